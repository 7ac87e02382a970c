# sdsl writes the same bytes on the original, on ours, and through the adapter.
. "$SOURCE/ctest/common.sh"
prose >text
on_original "$BUILD/ctest/sdsl_plain" text original
on_ours "$BUILD/ctest/sdsl_plain" text swapped
on_ours "$BUILD/ctest/sdsl_adapter" text adapted
grep -q "symbol .divsufsort_lcp'" bindings.*
for kind in csa cst; do
    cmp original.$kind swapped.$kind
    cmp original.$kind adapted.$kind
done

# A file size limit cuts the suffix array short, as a full disk would.
if (trap '' XFSZ && ulimit -f $((2 * $(wc -c <text) / 1024)) && "$BUILD/ctest/sdsl_adapter" text cut cache-only) 2>log; then false; fi
grep 'divsufsort: cannot write .*sa_' log
