/* Buffers against unreadable pages, so that a stray access is a crash. */
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "harness.h"

placement buffer_placement;

/* The same pages mapped twice, each time between two guards. */
static struct {
    uint8_t *writable, *readable;
    size_t size;
    void *allocated;
} slots[SLOTS];

static uint8_t *map_guarded(int file, size_t size, size_t page, int access) {
    uint8_t *area = mmap(NULL, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (area == MAP_FAILED || mmap(area + page, size, access, MAP_SHARED | MAP_FIXED, file, 0) == MAP_FAILED)
        fail("cannot map %zu bytes", size);
    return area + page;
}

static void grow(int slot, size_t bytes) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE), size = (bytes / page + 1) * page;
    if (slots[slot].size > 0) {
        munmap(slots[slot].writable - page, slots[slot].size + 2 * page);
        munmap(slots[slot].readable - page, slots[slot].size + 2 * page);
    }
    int file = memfd_create("buffer", 0);
    if (file < 0 || ftruncate(file, (off_t)size) != 0) fail("cannot make a buffer of %zu bytes", size);
    slots[slot].writable = map_guarded(file, size, page, PROT_READ | PROT_WRITE);
    slots[slot].readable = map_guarded(file, size, page, PROT_READ);
    slots[slot].size = size;
    close(file);
}

void *buffer(int slot, size_t bytes) {
    if (buffer_placement == FROM_MALLOC) {
        /* Left uninitialised, so that valgrind sees any use of it. */
        free(slots[slot].allocated);
        return slots[slot].allocated = allocate(bytes);
    }
    size_t skipped = buffer_placement == ODD_ADDRESS ? random_below(8) : 0;
    if (slots[slot].size <= skipped + bytes) grow(slot, skipped + bytes);
    uint8_t *start = slots[slot].writable + (buffer_placement == GUARD_AFTER ? slots[slot].size - bytes : skipped);
    return memset(start, (int)random_below(256), bytes);
}

void *copy(int slot, const void *from, size_t bytes) {
    return memcpy(buffer(slot, bytes), from, bytes);
}

const void *read_only(int slot, const void *from, size_t bytes) {
    uint8_t *start = copy(slot, from, bytes);
    return buffer_placement == FROM_MALLOC ? start : slots[slot].readable + (start - slots[slot].writable);
}
