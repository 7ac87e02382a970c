# Debian's andi, phylonium and fsm-lite, unrecompiled, by library path and by preloading.
. "$SOURCE/ctest/common.sh"
for strain in 1 2 3; do
    awk -v strain=$strain 'BEGIN {
        srand(1); for (i = 0; i < 150000; i++) base[i] = int(rand() * 4)
        srand(strain + 1); print ">strain" strain
        for (i = 0; i < 150000; i++) printf "%s", substr("ACGT", 1 + (rand() < 0.01 * strain ? int(rand() * 4) : base[i]), 1)
        print ""
    }' >strain$strain.fasta
    cut -c 1-4000 strain$strain.fasta >short$strain.fasta
    echo "strain$strain short$strain.fasta" >>list
done

compare() {
    on_original "$@" >expected
    [ "$(wc -l <expected)" -gt 3 ]
    for run in on_ours preloaded; do
        DIVSUFSORT_THREADS=2 $run "$@" >found
        cmp expected found
    done
}
compare andi --threads 2 strain?.fasta
compare phylonium -r strain1.fasta strain?.fasta
compare fsm-lite -l list -t index
