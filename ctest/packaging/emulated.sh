# The tarball $1 of another platform: programs from the compiler $2 on its libraries, and its tool. The other arguments
# are the emulator. `scripts/release` runs this.
. "$SOURCE/ctest/common.sh"
mkdir unpacked
tar -xzf "$1" -C unpacked --strip-components 1
compiler=$2 emulator=("${@:3}") prefix=$scratch/unpacked ending=
export PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig
grep -c 'Apache License' "$prefix/share/doc/divsufsort-rs/NOTICES.txt"

if [ "${emulator[0]}" = wine ]; then
    export WINEPREFIX=$scratch/wine WINEPATH=$prefix/bin WINEDEBUG=-all
    ending=.exe
    "$compiler" -shared "$SOURCE/ctest/platforms/stand_ins.c" -o "$prefix/bin/bcryptprimitives.dll"
    wineboot --init >/dev/null 2>&1
fi

"$compiler" -O2 "$SOURCE/ctest/platforms/definition.c" $(pkg-config --cflags --libs libdivsufsort libdivsufsort64) \
    -Wl,-rpath,"$prefix/lib" -o definition$ending
"${emulator[@]}" ./definition$ending
"$compiler" "$SOURCE/ctest/libsais.c" $(pkg-config --cflags --libs --static libdivsufsort-sais) -o swapped$ending
"${emulator[@]}" ./swapped$ending | grep '5 -1 2'
bash "$SOURCE/ctest/platforms/tool.sh" "${emulator[@]}" "$prefix/bin/divsufsort$ending"
[ -z "$ending" ] || wineserver --wait
