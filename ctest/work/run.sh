# No family makes any operation do much more work a symbol on a longer text. See main.rs.
. "$SOURCE/ctest/common.sh"
host=$(rustc -vV | sed -n 's/^host: //p')
# Every branch touches the thread-local counter. This model reaches it without a call, in a shared library too.
cc -O2 -Wall -Wextra -Werror -fPIC -ftls-model=initial-exec -c "$SOURCE/ctest/work/counter.c" -o "$BUILD/counter.o"
RUSTFLAGS="-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 -Cllvm-args=-sanitizer-coverage-trace-pc \
    -Clink-arg=$BUILD/counter.o -Clink-arg=-Wl,--wrap=memcmp,--wrap=bcmp,--wrap=memcpy,--wrap=memmove,--wrap=memset \
    --cfg counted" \
    cargo run -q --release --locked --manifest-path "$SOURCE/Cargo.toml" --target "$host" \
    --target-dir "$BUILD/counted" --package divsufsort --example work
