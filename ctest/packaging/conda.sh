# The conda packages in the channel $1 as their user has them, with no Rust. `scripts/conda-packages` runs this.
. "$SOURCE/ctest/common.sh"
prefix=$scratch/environment
micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel "file://$1" --channel conda-forge \
    divsufsort-rs libdivsufsort-rs
for package in "$prefix"/conda-meta/{,lib}divsufsort-rs-*.json; do
    grep 'Apache License' "$(sed -n 's/.*"extracted_package_dir": "\(.*\)".*/\1/p' "$package")/info/licenses/cli/NOTICES.txt" >/dev/null
done
mkdir bin
for program in cc as ld pkg-config bwa cmp grep rm; do ln -s "$(command -v $program)" bin; done
export PATH=$prefix/bin:$scratch/bin PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig
[ -z "$(command -v cargo rustc)" ]

printf '>one\nGATTACANNACGT\n>two\nTTGACCA\n' >genome.fa
divsufsort bwa-index genome.fa
bwa index -p theirs genome.fa 2>/dev/null
for kind in pac ann amb bwt sa; do cmp genome.fa.$kind theirs.$kind; done

cc "$SOURCE/ctest/headers.c" $(pkg-config --cflags --libs libdivsufsort libdivsufsort64) -Wl,-rpath,"$prefix/lib" -o c
./c 2>/dev/null | grep divsufsort-rs
cc "$SOURCE/ctest/libsais.c" $(pkg-config --cflags --libs libdivsufsort-sais) -o swapped
./swapped | grep '5 -1 2'
