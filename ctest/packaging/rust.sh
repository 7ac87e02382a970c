# A Rust project that depends on the crate by git URL, `cargo package`, and `cargo install`.
. "$SOURCE/ctest/common.sh"
shared_zstd
snapshot source
export CARGO_TARGET_DIR=$scratch/target CARGO_PROFILE_DEV_DEBUG=false CARGO_PROFILE_TEST_DEBUG=false CARGO_INCREMENTAL=0
cargo new -q --lib --vcs none dependent
cat >>dependent/Cargo.toml <<END
divsufsort = { git = "file://$scratch/source" }
[lib]
crate-type = ["cdylib"]
END
cat >dependent/src/lib.rs <<'END'
#[unsafe(no_mangle)]
pub extern "C" fn smallest() -> i32 { divsufsort::suffix_array("banana").unwrap()[0] }
#[test]
fn sorts() { assert_eq!(smallest(), 5); }
END
(cd dependent && cargo build -q && cargo test -q)
[ "$(grep '^name' dependent/Cargo.lock | xargs)" = "name = dependent name = divsufsort name = libc" ]
[ "$(nm -D --defined-only target/debug/libdependent.so | awk '{ print $3 }')" = smallest ]

# A plain build of the checkout has the C symbols.
(cd source && cargo build -q)
nm -D --defined-only target/debug/libdivsufsort.so | grep -w divsufsort64
(cd source && cargo package -q --locked --package divsufsort)
cargo install -q --debug --locked --git "file://$scratch/source" --root installed divsufsort-cli
[ "$(printf banana | installed/bin/divsufsort sa - - --format text | xargs)" = "5 3 1 0 4 2" ]
