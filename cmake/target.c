/* Names one part of the Rust target that matches the C compiler and its flags. The answer is an
 * error message, since that needs no linker and no flag can hide it. */
#if defined(__linux__)
#include <limits.h>
#endif

#if defined(ASK_PROCESSOR)
#if defined(__x86_64__) && defined(__ILP32__)
#elif defined(__aarch64__) && defined(__AARCH64EB__)
#elif defined(__aarch64__) || defined(_M_ARM64)
#error RUST_TARGET_PART[aarch64]
#elif defined(__x86_64__) || defined(_M_X64)
#error RUST_TARGET_PART[x86_64]
#elif defined(__i386__) || defined(_M_IX86)
#error RUST_TARGET_PART[i686]
#elif defined(__arm__) && __ARM_ARCH >= 7
#error RUST_TARGET_PART[armv7]
#elif defined(__arm__)
#error RUST_TARGET_PART[arm]
#elif defined(__s390x__)
#error RUST_TARGET_PART[s390x]
#elif defined(__powerpc64__) && defined(__LITTLE_ENDIAN__)
#error RUST_TARGET_PART[powerpc64le]
#elif defined(__powerpc64__)
#error RUST_TARGET_PART[powerpc64]
#elif defined(__riscv) && __riscv_xlen == 64
#error RUST_TARGET_PART[riscv64gc]
#elif defined(__loongarch64)
#error RUST_TARGET_PART[loongarch64]
#endif
#elif defined(ASK_SYSTEM)
#if defined(_MSC_VER)
#error RUST_TARGET_PART[pc-windows-msvc]
#elif defined(__MINGW32__) && defined(__clang__)
#error RUST_TARGET_PART[pc-windows-gnullvm]
#elif defined(__MINGW32__)
#error RUST_TARGET_PART[pc-windows-gnu]
#elif defined(__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__)
#error RUST_TARGET_PART[apple-darwin]
#elif defined(__FreeBSD__)
#error RUST_TARGET_PART[unknown-freebsd]
#elif defined(__ANDROID__)
#error RUST_TARGET_PART[linux-android]
#elif defined(__linux__) && defined(__GLIBC__)
#error RUST_TARGET_PART[unknown-linux-gnu]
#elif defined(__linux__)
#error RUST_TARGET_PART[unknown-linux-musl]
#endif
#elif defined(__arm__) && defined(__ARM_PCS_VFP)
#error RUST_TARGET_PART[eabihf]
#elif defined(__arm__)
#error RUST_TARGET_PART[eabi]
#endif
