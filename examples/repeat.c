/* Prints the longest substring that occurs twice in a file. */
#include <divsufsort.h>
#include <stdio.h>
#include <stdlib.h>

enum { SHOWN = 400 };

static int fail(const char *path, const char *cause) {
    fprintf(stderr, "%s: %s\n", path, cause);
    return 1;
}

int main(int argc, char **argv) {
    if (argc != 2) return fail("usage", "repeat FILE");
    FILE *file = fopen(argv[1], "rb");
    if (!file || (getc(file) == EOF && ferror(file)) || fseek(file, 0, SEEK_END) != 0) {
        perror(argv[1]);
        return 1;
    }
    long size = ftell(file);
    if (size > INT32_MAX) return fail(argv[1], "2 GiB or more needs divsufsort64_lcp");
    rewind(file);

    saidx_t n = (saidx_t)size;
    sauchar_t *text = malloc((size_t)n + 1);
    saidx_t *sa = malloc(((size_t)n + 1) * sizeof *sa);
    saidx_t *lcp = malloc(((size_t)n + 1) * sizeof *lcp);
    if (!text || !sa || !lcp) return fail(argv[1], "out of memory");
    if (fread(text, 1, (size_t)n, file) != (size_t)n) return fail(argv[1], "cannot read it all");
    fclose(file);

    if (divsufsort_lcp(text, sa, lcp, n) != 0) return fail(argv[1], "sorting failed");

    saidx_t best = 0;
    for (saidx_t i = 1; i < n; i++)
        if (lcp[i] > lcp[best]) best = i;
    if (best == 0) {
        puts("nothing repeats");
    } else {
        printf("%" PRIdSAIDX_T " bytes occur at both %" PRIdSAIDX_T " and %" PRIdSAIDX_T ":\n",
               lcp[best], sa[best - 1], sa[best]);
        for (saidx_t i = 0; i < lcp[best] && i < SHOWN; i++) {
            int byte = text[sa[best] + i];
            putchar(byte < ' ' && byte != '\n' && byte != '\t' ? '.' : byte);
        }
        puts(lcp[best] > SHOWN ? "..." : "");
    }
    free(text);
    free(sa);
    free(lcp);
    return 0;
}
