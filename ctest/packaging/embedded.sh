# A project that builds divsufsort as part of itself: one way with this CMake, one with CMake 4.
. "$SOURCE/ctest/common.sh"
# How it builds is under test here, and not how it runs.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0
snapshot source
newest=$(python_packages cmake==4.1.2)/cmake/data/bin/cmake

embed() {
    "$1" -S "$SOURCE/ctest/packaging/consumer" -B "$2" -DWAY="$2" -DFROM="$scratch/source" >/dev/null
    "$1" --build "$2" >log 2>&1 || { cat log; false; }
    # Nothing of the tool, the headers' generator or the tests is built.
    [ "$(grep -o 'Compiling [a-z_-]*' log | sort | xargs)" = "Compiling divsufsort Compiling libc" ]
    for linked in "$2"/linked_{shared,static}; do "$linked" 2>/dev/null | grep divsufsort-rs; done
}
embed "$CMAKE" add_subdirectory
embed "$newest" FetchContent
[ -z "$(git -C source status --porcelain --ignored)" ]

"$newest" -S source -B top-level >/dev/null
if "$CMAKE" -S source -B no-cargo -DDIVSUFSORT_CARGO=/nowhere/cargo >log 2>&1; then false; fi
grep 'cargo was not found' log
