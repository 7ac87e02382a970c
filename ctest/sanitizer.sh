# The harness under AddressSanitizer, with the Rust side instrumented and every tuning.
. "$SOURCE/ctest/common.sh"
host=$(rustc -vV | sed -n 's/^host: //p')
# The flag is unstable, and this variable lets a stable compiler take it.
RUSTC_BOOTSTRAP=1 RUSTFLAGS="-Zsanitizer=address -Zexternal-clangrt" CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=off \
    cargo rustc -q --release --locked --manifest-path "$SOURCE/Cargo.toml" --package divsufsort --target "$host" \
    --target-dir "$BUILD/sanitized" --lib --crate-type cdylib --features sais,internals
ours=$BUILD/sanitized/$host/release/libdivsufsort.so
nm -D "$ours" | grep -c __asan_report_load
cc -O1 -g -fsanitize=address -I"$SOURCE/include" "$SOURCE"/ctest/harness/*.c -ldl -o harness
# Older runtimes cannot cope with the address randomisation of newer kernels.
setarch -R ./harness --quick --malloc --libsais "$ours" "$BUILD/ctest/libreal_libsais.so" "$ours" "$ours" "$ORIGINAL"/libdivsufsort{,64}.so.3
