# The original's five example programs, unchanged, against our header; and their files against the
# tool's, in both directions.
. "$SOURCE/ctest/common.sh"
examples=/usr/share/doc/libdivsufsort-dev/examples
if [ ! -e $examples/bwt.c ]; then
    # Slim images leave documentation out.
    apt-get -qq download libdivsufsort-dev || { apt-get -qq update && apt-get -qq download libdivsufsort-dev; }
    dpkg-deb -x libdivsufsort-dev_*.deb package
    examples=package$examples
fi
# The original's build generates this header, and Debian does not ship it.
printf '#define LFS_%s\n' 'OFF_T long' 'FOPEN fopen' 'FTELL ftell' 'FSEEK fseek' >lfs.h
echo '#define PRIdOFF_T "ld"' >>lfs.h
for program in bwt mksary sasearch suftest unbwt; do
    cc -w -O1 -DHAVE_STRING_H -DHAVE_STDLIB_H -I. -I"$SOURCE/include" $examples/$program.c -L"$BUILD" -ldivsufsort -o $program
done

prose >text
for side in original ours; do
    on_$side ./mksary text $side.sa
    on_$side ./bwt -b 1 text $side.bwt
    on_$side ./unbwt $side.bwt $side.text
    on_$side ./sasearch 'pub fn' text $side.sa >$side.found
    on_$side ./suftest text 2>&1 | grep 'sufcheck: Done'
done
[ -s ours.found ]
for kind in sa bwt text found; do cmp original.$kind ours.$kind; done

"$TOOL" sa text - | cmp - original.sa
"$TOOL" search 'pub fn' text original.sa | cmp - original.found
"$TOOL" bwt -b 1 text - | cmp - original.bwt
: >empty
for input in text empty; do
    LD_LIBRARY_PATH=$ORIGINAL ./bwt $input theirs.bwt
    "$TOOL" bwt $input $input.bwt
    cmp theirs.bwt $input.bwt
    "$TOOL" unbwt theirs.bwt - | cmp - $input
    LD_LIBRARY_PATH=$ORIGINAL ./unbwt $input.bwt - | cmp - $input
done
