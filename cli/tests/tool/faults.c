/* Preloaded into the tool. At its FAULT_AT-th change to the disk, it is killed; or, with FAULT_FILLS,
 * that change and all later writes find the disk full. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static int fails(int needs_space) {
    static int changes;
    if (++changes < atoi(getenv("FAULT_AT"))) return 0;
    if (!getenv("FAULT_FILLS")) raise(SIGKILL);
    errno = ENOSPC;
    return needs_space;
}

#define INTERCEPT(type, name, parameters, arguments, has_failed) \
    type name parameters { return has_failed ? -1 : ((type(*) parameters)dlsym(RTLD_NEXT, #name))arguments; }

INTERCEPT(ssize_t, write, (int file, const void *bytes, size_t count), (file, bytes, count), file > 2 && fails(1))
INTERCEPT(int, fallocate, (int file, int mode, off_t start, off_t length), (file, mode, start, length), fails(1))
INTERCEPT(int, fsync, (int file), (file), fails(1))
INTERCEPT(int, fdatasync, (int file), (file), fails(1))
INTERCEPT(int, mkdir, (const char *path, mode_t mode), (path, mode), fails(1))
INTERCEPT(int, rename, (const char *from, const char *to), (from, to), fails(1))
INTERCEPT(int, unlink, (const char *path), (path), fails(0))
