# A program that has its own copy of libsais, built as its Makefile says and then by the manual's recipe.
. "$SOURCE/ctest/common.sh"
"$CMAKE" --install "$BUILD" --prefix prefix >/dev/null
export PKG_CONFIG_PATH=$(dirname "$(find "$scratch/prefix" -name libdivsufsort-sais.pc)")
mkdir program && cd program
cp "$LIBSAIS"/include/* "$LIBSAIS"/src/libsais{,64}.c .
sed 's/<\(libsais.*\)>/"\1"/' "$SOURCE/ctest/libsais.c" >main.c
cat >Makefile <<'END'
CFLAGS = -DLIBSAIS_OPENMP -fopenmp
LIBS = -lm
program: main.o libsais.o libsais64.o
	$(CC) $(CFLAGS) $^ -o $@ $(LIBS)
END
make -s
./program >theirs

eval "$(sed -n '/^## If it has its own copy/,/^## If it f/p' "$SOURCE/docs/libsais.md" | sed -n '/^```sh/,/^```$/{/^```/!p}')"
./program | cmp - theirs
grep -c divsufsort program
