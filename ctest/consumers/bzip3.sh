# bzip3, with our libsais in the place of its own, writes the same archives and reads them.
. "$SOURCE/ctest/common.sh"
"$SOURCE/ctest/consumers/bzip3/build.sh" "$BUILD"
grep -c divsufsort bzip3-ours
prose >long
head -c 3000000 "$TOOL" >binary
head -c 100 long >short
for file in long binary short; do
    ./bzip3-ours -e -b 1 <$file >ours.bz3
    ./bzip3-libsais -e -b 1 <$file | cmp - ours.bz3
    ./bzip3-ours -d <ours.bz3 | cmp - $file
done
