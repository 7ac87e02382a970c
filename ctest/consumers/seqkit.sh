# `pack` and `search --locate` find what `seqkit locate` finds, in the FASTA files that are named, or else
# in made-up ones.
files=("$@")
. "$SOURCE/ctest/common.sh"
if [ ${#files[@]} = 0 ]; then
    prose | tr -dc a-p | tr a-p acgtACGTacgtACGT | fold -w 30000 | awk '{ print ">seq" NR " made up"; print }' | fold -w 70 >plain.fa
    sed 's/^>/>z/' plain.fa | gzip >zipped.fa.gz
    files=(plain.fa zipped.fa.gz)
fi
"$TOOL" pack "${files[@]}" text
"$TOOL" sa text sa --symbols strings
for pattern in GAATTC GATTACA TTTTTTTT "$(head -c 100 text | tail -c 50)" "$(tail -c 21 text | head -c 20)"; do
    "$TOOL" search "$pattern" text sa --strings --locate | sort >ours
    seqkit locate --only-positive-strand --ignore-case --bed -p "$pattern" "${files[@]}" | cut -f 1,2 | sort | cmp - ours
    wc -l <ours
done
[ -s ours ]
