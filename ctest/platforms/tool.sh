# The tool, whose command is the arguments, writes and reads the same files as on x86-64 Linux.
. "$SOURCE/ctest/common.sh"
d=("$@")
cp -r "$SOURCE/ctest/release/files" old
for name in bytes-32.raw bytes-32.text strings-64.raw u16-32.npy u32-64.npy; do
    IFS=-. read -r symbols width format <<<"$name"
    "${d[@]}" lcp old/text lcp --write-sa sa --force --symbols "$symbols" --width "$width" --format "$format"
    cmp sa "old/sa-$name"
    cmp lcp "old/lcp-$name"
    "${d[@]}" check old/text "old/sa-$name" --symbols "$symbols"
done

# Standard streams are binary: the text holds CR, LF and 0.
# shellcheck disable=SC2002
cat old/text | "${d[@]}" bwt - - | cmp - old/text.bwt
"${d[@]}" unbwt - - <old/text.bwt | cmp - old/text
[ "$(printf 'ssi\r\nan\r\n' | "${d[@]}" search --batch --count - old/text old/sa-bytes-64.raw | xargs)" = "2 4" ]

# A sort in parts, a collection and a search by name.
{ seq 300000; echo; } >long
"${d[@]}" sa long whole --symbols u16 --format infini-gram
"${d[@]}" sa long parts --symbols u16 --format infini-gram --memory 15M
cmp whole parts
"${d[@]}" lcp long whole --symbols u16 --force
"${d[@]}" lcp long parts --symbols u16 --memory 15M --force
cmp whole parts
printf '>x\r\nGAT\r\nTACA\r\n' | gzip | "${d[@]}" pack - genome
"${d[@]}" sa genome sa --symbols strings
[ "$("${d[@]}" search TTA genome sa --strings --locate | xargs)" = "x 2" ]

# A file is replaced only by a complete one, and never by its own array.
prose >text
cp text same
"${d[@]}" bwt same same
"${d[@]}" unbwt same same
if "${d[@]}" unbwt old/text same --force 2>log; then false; fi
if "${d[@]}" sa same ./same 2>log; then false; fi
grep 'is also the input' log
cmp same text
[ -z "$(find . -name '*.divsufsort*' ! -name '*.divsufsort-mark')" ]

# The indexes of the aligners are little-endian everywhere. The sum is that of x86-64 Linux, where the builders check them.
{ echo '>x'; seq 9000 | tr 0-9 ACGTACGTAN; echo '>y'; seq 500 | tr 0-9 TTGCAACGTG; } >g.fa
mkdir indexes
"${d[@]}" bwa-index -p indexes/one g.fa
"${d[@]}" bwa-mem2-index -p indexes/two g.fa
"${d[@]}" bowtie2-index g.fa indexes/three
"${d[@]}" star-index --genomeDir indexes --genomeFastaFiles g.fa
[ "$(cat indexes/{one.bwt,one.sa,two.bwt.2bit.64,three.{,rev.}{1,2}.bt2,Genome,SA,SAindex} | cksum)" = '2866223965 9027500' ]
