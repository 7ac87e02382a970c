# A program that has its own copy of libsais in an archive, built as its Makefile says and then by the manual's recipe.
. "$SOURCE/ctest/common.sh"
"$CMAKE" --install "$BUILD" --prefix prefix >/dev/null
export PKG_CONFIG_PATH=$(dirname "$(find "$scratch/prefix" -name libdivsufsort-sais.pc)")
mkdir program && cd program
cp "$LIBSAIS"/include/* "$LIBSAIS"/src/libsais{,64}.c .
sed 's/<\(libsais.*\)>/"\1"/' "$SOURCE/ctest/libsais.c" >main.c
cat >Makefile <<'END'
CFLAGS = -DLIBSAIS_OPENMP -fopenmp
program: main.o libsais.o libsais64.o
	ar rc libown.a libsais.o libsais64.o
	$(CC) $(CFLAGS) main.o -o $@ -L. -lown
clean:
	rm program
END
make -s
DIVSUFSORT_ANNOUNCE=1 ./program >theirs 2>said
[ ! -s said ]

eval "$(sed -n '/^## If it has its own libsais.c/,/^## If its/p' "$SOURCE/docs/libsais.md" | sed -n '/^```sh/,/^```$/{/^```/!p}')"
./program 2>&1 | cmp - theirs
DIVSUFSORT_ANNOUNCE=1 ./program 2>said | cmp - theirs
[ "$(grep -c 'libsais is served by divsufsort-rs' said)" = 1 ]
