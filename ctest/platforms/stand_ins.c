/* What Debian's Wine and its musl toolchain lack, and real systems have. Only the tests use this. */
#include <stddef.h>

#ifdef _WIN32
#include <windows.h>

BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return SystemFunction036(bytes, (ULONG)count); }
#else
/* GCC's unwinder here was built for glibc. No test unwinds. */
int _dl_find_object(void *address, void *result) { return (void)address, (void)result, -1; }
#endif
