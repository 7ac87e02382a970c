# sdsl writes the same bytes on the original, on ours, and through the adapter.
. "$SOURCE/ctest/common.sh"
cat "$SOURCE"/src/*/*.rs >text
on_original "$BUILD/ctest/sdsl_plain" text original
on_ours "$BUILD/ctest/sdsl_plain" text swapped
cmp original swapped
for version in 2 3; do
    mkdir $version
    (cd $version && "$BUILD/ctest/sdsl_$version")
done
