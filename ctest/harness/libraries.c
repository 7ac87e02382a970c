/*
 * Loading both sides. They share SONAMEs and symbol names, so the harness links neither: each is
 * opened by path and locally, and its internal calls can find only itself.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <string.h>

#include "harness.h"

library ours, original;

void *open_library(const char *path) {
    if (!strchr(path, '/')) fail("%s: a library needs a path, or the loader would pick one", path);
    void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!handle) fail("%s", dlerror());
    return handle;
}

void *find(void *handle, const char *name) {
    void *function = dlsym(handle, name);
    if (!function) fail("%s", dlerror());
    if (dlsym(RTLD_DEFAULT, name)) fail("%s is global, so calls could bind to the wrong side", name);
    return function;
}

/* `paths` are ours in 32 and in 64 bits, then the original's. */
void load_libraries(char **paths) {
    void *handles[4];
    for (int i = 0; i < 4; i++) handles[i] = open_library(paths[i]);

#define LOAD(side, first, narrow, wide) \
    side.narrow = find(handles[first], #narrow); \
    side.narrow##_wide = find(handles[first + 1], #wide);
#define LOAD_OURS(narrow, wide) LOAD(ours, 0, narrow, wide)
#define LOAD_ORIGINAL(narrow, wide) \
    LOAD(original, 2, narrow, wide) \
    if (ours.narrow == original.narrow || ours.narrow##_wide == original.narrow##_wide) \
        fail("both sides are the same code");
    CLASSIC(LOAD_OURS) ADDED(LOAD_OURS) CLASSIC(LOAD_ORIGINAL)
    ours.choose_preset = dlsym(handles[0], "divsufsort_test_preset");

    const char *prefix = "2.0.2 (divsufsort-rs ";
    const char *versions[] = {ours.divsufsort_version(), ours.divsufsort_version_wide(),
                              original.divsufsort_version(), original.divsufsort_version_wide()};
    for (int i = 0; i < 4; i++)
        if ((strncmp(versions[i], prefix, strlen(prefix)) == 0) != (i < 2))
            fail("%s is on the wrong side: its version is %s", paths[i], versions[i]);
}
