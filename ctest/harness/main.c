/* Runs every comparison on the built-in inputs, or on the files that are named. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness.h"

size_t width;

static const char USAGE[] = "usage: harness [--quick] [--malloc] [--libsais OURS REAL] OURS OURS64 ORIGINAL ORIGINAL64 [FILE...]\n"
                            "  --quick    fewer and shorter inputs\n"
                            "  --malloc   plain allocations for a memory checker, in place of guard pages\n"
                            "  --libsais  two more libraries, with that interface";

/* Longer inputs skip the other guard and the other tunings. */
enum { THOROUGH_UP_TO = 5000 };

static bool uses_malloc;
static long inputs;

/* The algorithm of Kasai and others, on the original's array. */
static void kasai(const solved *input) {
    int64_t n = input->n, known = 0;
    void *ranks = allocate(n * width);
    for (int64_t i = 0; i < n; i++) set(ranks, get(input->sa, i), i);
    for (int64_t position = 0; position < n; position++) {
        int64_t rank = get(ranks, position), before = rank > 0 ? get(input->sa, rank - 1) : n;
        if (rank == 0) known = 0;
        while (position + known < n && before + known < n && input->text[position + known] == input->text[before + known]) known++;
        set(input->lcp, rank, known);
        if (known > 0) known--;
    }
    free(ranks);
}

static void compare_all(const solved *input, placement where, int threads) {
    buffer_placement = uses_malloc ? FROM_MALLOC : where;
    (void)CALL(ours, divsufsort_set_threads, threads);
    compare_classic(input);
    compare_additions(input);
    compare_variants(input);
    compare_damaged(input);
    compare_libsais(input);
}

static void visit(const char *name, const uint8_t *text, int64_t n) {
    describe_input(name, text, n);
    inputs++;
    for (width = n > INT32_MAX ? 8 : 4; width <= 8; width += 4) {
        solved input = {text, n, allocate(n * width), allocate(n * width)};
        expect_value("original divsufsort", "the result", CALL(original, divsufsort, text, input.sa, n), 0);
        kasai(&input);
        compare_all(&input, (inputs + width / 4) % 2, (int)width / 4);
        if (!uses_malloc && (n <= THOROUGH_UP_TO || inputs % 3 == 0)) compare_all(&input, ODD_ADDRESS, 2);
        if (n <= THOROUGH_UP_TO) {
            compare_all(&input, (inputs + width / 4 + 1) % 2, 1);
            /* A test build has lowered thresholds, under which short inputs take the long paths. */
            for (size_t preset = 1; ours.choose_preset && ours.choose_preset(preset); preset++)
                compare_all(&input, (inputs + preset) % 3, random_below(8) == 0 ? 3 : 1);
        }
        free(input.sa);
        free(input.lcp);
    }
}

static void visit_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file || (getc(file) == EOF && ferror(file)) || fseek(file, 0, SEEK_END) != 0) fail("%s: cannot read it", path);
    size_t n = (size_t)ftell(file);
    uint8_t *text = allocate(n);
    rewind(file);
    if (fread(text, 1, n, file) != n) fail("%s: cannot read it all", path);
    fclose(file);
    visit(path, text, (int64_t)n);
    printf("%s: identical\n", path);
    free(text);
}

int main(int argc, char **argv) {
    bool quick = false;
    for (argv++, argc--; argc > 0 && argv[0][0] == '-'; argv++, argc--) {
        if (strcmp(*argv, "--quick") == 0) quick = true;
        else if (strcmp(*argv, "--malloc") == 0) uses_malloc = true;
        else if (strcmp(*argv, "--libsais") == 0 && argc > 2) load_libsais(argv[1], argv[2]), argv += 2, argc -= 2;
        else fail("%s", USAGE);
    }
    if (argc < 4) fail("%s", USAGE);
    load_libraries(argv);
    for (int i = 4; i < argc; i++) visit_file(argv[i]);
    if (argc == 4) {
        for_each_input(quick, visit);
        for (width = 4; width <= 8; width += 4) compare_bad_arguments();
        expect_all_of_libsais();
    }
    printf("%ld comparisons on %ld inputs, and no difference\n", comparisons, inputs);
    return 0;
}
