#!/usr/bin/env bash
# Builds the benchmark inputs from Debian packages, in bench/corpus. Files that exist are kept.
set -eu
corpus=$(cd "$(dirname "$0")" && pwd)/corpus
mkdir -p "$corpus/packages"
cd "$corpus"
MIB=$((1024 * 1024))

# Prints the folder that holds the files of package $1, downloading it on first use.
package() {
    local folder=packages/$1
    if [ ! -d "$folder" ]; then
        (
            cd packages
            apt-get -qq download "$1" || { apt-get -qq update && apt-get -qq download "$1"; }
            dpkg-deb -x "$1"_*.deb "$1.part" && mv "$1.part" "$1" && rm "$1"_*.deb
        ) >&2
    fi
    echo "$folder"
}

# Prints the files of package $1 whose paths match $2, in byte order of path.
files() { find "$(package "$1")" -type f -path "$2" -print0 | LC_ALL=C sort -z | xargs -0 -r cat; }
bases() { grep -v '^>' | tr -d '\n'; }
kernel() { files linux-source-6.1 '*/linux-source-6.1.tar.xz'; }

dna() { files smalt-examples '*/hs37chrXtrunc.fa.gz' | zcat | bases; }
english() { files dict-gcide '*/gcide.dict.dz' | zcat; files dict-wn '*/wn.dict.dz' | zcat; }
xml() { files unicode-cldr-core '*.xml'; }
sources() { kernel | tar -xJO --wildcards '*.c'; }
proteins() { files metastudent-data '*/BPO/goasp.fasta.psq'; }
genomes() { files ragout-examples '*/references/*.fasta.gz' | zcat | bases; }

executable() { files libllvm14 '*/libLLVM-14.so.1'; }
# Its tables and constants, without its code.
data() {
    executable >packages/executable
    for section in .rodata .data.rel.ro .eh_frame .rela.dyn; do
        objcopy -O binary --only-section=$section packages/executable packages/section && cat packages/section
    done
}
archive() { kernel | xzcat; }
logs() { files debian-keyring '*/changelog.gz' | zcat; files linux-doc-6.1 '*/changelog*.gz' | zcat; }
table() { files mecab-ipadic '*.csv'; }
fasta() { files smalt-examples '*/hs37chrXtrunc.fa.gz' | zcat; }
japanese() { files edict '*/edict/edict' | iconv -f EUC-JP -t UTF-8; }
compressed() { kernel; }

TEXTS=(dna english xml sources proteins genomes)
FILES=(executable data archive logs table fasta japanese compressed)
LIBRARIES=(libllvm13 libllvm15 libclang-cpp14 libgl1-mesa-dri)
MIXED_BYTES=2200000000
mixed() {
    {
        archive
        cat "${TEXTS[@]}" "${FILES[@]}"
        for library in "${LIBRARIES[@]}"; do files "$library" '*.so*'; done
    } | head -c $MIXED_BYTES
}
front() { cat mixed; }
back() { tail -c $((MIXED_BYTES / 2)) mixed; }

# Stores the first $3 MiB of what function $2 prints as file $1.
store() {
    [ -s "$1" ] && return
    echo "fetching $1" >&2
    "$2" 2>"$1.log" | head -c $(($3 * MIB)) >"$1.part"
    [ -s "$1.part" ] || { cat "$1.log" >&2; echo "could not build $1" >&2; exit 1; }
    mv "$1.part" "$1"
    rm "$1.log"
}

store_all() { for name in "$@"; do store "$name" "$name" 50; done; }

for set in "${@:-texts}"; do
    case $set in
    texts) store_all "${TEXTS[@]}" ;;
    files) store_all "${FILES[@]}" ;;
    mixed) store_all "${TEXTS[@]}" "${FILES[@]}" && store mixed mixed 4096 && store mixed-front front 500 && store mixed-back back 500 ;;
    large) store sources-500 sources 500 ;;
    *) echo "usage: $0 [texts|files|large|mixed]..." >&2; exit 2 ;;
    esac
done
rm -rf packages
