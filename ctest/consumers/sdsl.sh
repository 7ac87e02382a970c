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
