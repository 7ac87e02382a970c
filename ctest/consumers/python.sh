# The Python package: a wheel built from a git URL, in a new virtual environment, and its tests.
. "$SOURCE/ctest/common.sh"
snapshot source
python3 -m venv environment
PATH=$scratch/environment/bin:$PATH
CARGO_PROFILE_RELEASE_OPT_LEVEL=1 pip wheel -q --no-deps "git+file://$scratch/source#subdirectory=python"
pip install -q --no-compile "$(echo divsufsort_rs-*-abi3-*.whl)[ray,parquet]" ray==2.61.0 pytest==9.2.0
pip install -q --no-deps tokengrams==0.3.3 infini-gram==2.6.0
"$SOURCE/scripts/offline" pytest -q -p no:cacheprovider --basetemp "$scratch/files" "$SOURCE/python/tests"
