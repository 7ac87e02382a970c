# shellcheck shell=bash
# Sourced by the script tests. CTest sets SOURCE, BUILD, TOOL, CMAKE, ORIGINAL, the folder of
# the original libraries, and LIBSAIS, that of libsais's source. Each test runs in a scratch folder outside the checkout.
set -euo pipefail
trap 'echo "failed at $0:$LINENO: $BASH_COMMAND" >&2' ERR
# The build that CTest belongs to has compiled zstd's C. Scripts that build again take the system's.
shared_zstd() { export ZSTD_SYS_USE_PKG_CONFIG=1; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Runs a command, and fails unless the loader bound its suffix sorting to libraries in folder $1.
bound_to() {
    local folder=$1
    shift
    rm -f bindings.*
    LD_DEBUG=bindings LD_DEBUG_OUTPUT=$scratch/bindings "$@"
    grep -hE "symbol .(divsufsort|divbwt|inverse_bw_transform|sa_search)(64)?'" bindings.* |
        sed -E 's|.* to (.*)/[^/]* \[.*|\1|' | sort -u | xargs -r realpath >bound
    [ "$(cat bound)" = "$(realpath "$folder")" ]
}

on_original() { bound_to "$ORIGINAL" env LD_LIBRARY_PATH="$ORIGINAL" "$@"; }
on_ours() { bound_to "$BUILD" env LD_LIBRARY_PATH="$BUILD" "$@"; }
preloaded() { bound_to "$BUILD" env LD_PRELOAD="$BUILD/libdivsufsort.so.3 $BUILD/libdivsufsort64.so.3" "$@"; }

# Prints about 1.6 MB of real text.
prose() { for _ in 1 2 3; do cat "$SOURCE"/src/*.rs "$SOURCE"/src/*/*.rs "$SOURCE"/src/*/*/*.rs; seq 70000; done; }

# Commits the files of the checkout to a new repository in folder $1.
snapshot() {
    mkdir "$1"
    tar -C "$SOURCE" -c Cargo.toml Cargo.lock build.rs CMakeLists.txt README.md LICENSE cli cmake corpus ctest include src store \
        python/{LICENSE,NOTICES.txt,Cargo.toml,Cargo.lock,pyproject.toml,divsufsort,src} | tar -C "$1" -x
    git -C "$1" init -q -b main
    git -C "$1" add .
    git -C "$1" -c user.name=test -c user.email=test@example.invalid commit -q -m Snapshot
}

# Installs pinned Python packages into a folder of the build, once, and prints that folder.
python_packages() {
    local folder=$BUILD/python/${1%%=*}
    [ -e "$folder/complete" ] || { python3 -m pip install -q --upgrade --target "$folder" "$@" >&2 && touch "$folder/complete"; }
    echo "$folder"
}
