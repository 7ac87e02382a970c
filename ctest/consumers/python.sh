# The Python package: a wheel built from a git URL, in a new virtual environment, and its tests.
. "$SOURCE/ctest/common.sh"
snapshot source
python3 -m venv environment
PATH=$scratch/environment/bin:$PATH
# Only the sort and the hashes are optimised here. pip builds under TMPDIR, where Cargo finds this file.
shared_zstd
mkdir -p building/.cargo
cat >building/.cargo/config.toml <<END
[profile.release]
opt-level = 0
package = { divsufsort.opt-level = 1, xxhash-rust.opt-level = 1 }
END
TMPDIR=$scratch/building pip wheel -q --no-deps "git+file://$scratch/source#subdirectory=python"
python3 -m zipfile -l divsufsort_rs-*.whl | grep licenses/NOTICES.txt
pip install -q --no-compile "$(echo divsufsort_rs-*-abi3-*.whl)[ray]" ray==2.61.0 pytest==9.2.0 \
    pyarrow==27.0.0 duckdb==2.0.1 datasets==5.2.0 "polars==1.41.*"
pip install -q --no-deps tokengrams==0.3.3 infini-gram==2.6.0
"$SOURCE/scripts/offline" pytest -q -p no:cacheprovider --basetemp "$scratch/files" "$SOURCE/python/tests"
pytest -q -p no:cacheprovider --basetemp "$scratch/files" "$SOURCE/ctest/release"
