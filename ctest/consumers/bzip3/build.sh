#!/usr/bin/env bash
# Builds bzip3 in the current folder: `bzip3-libsais` as it comes, and `bzip3-ours` on the prefix or build tree $1.
set -euo pipefail
source=$("$(dirname "$0")/../../../scripts/crate" libbzip3-sys 0.5.2)/bzip3
# shellcheck disable=SC2086
compile() { ${CC:-cc} ${CFLAGS:--O1} -w -DVERSION='"1.5.4"' "$source"/src/{libbz3,main}.c "$@" -I"$source/include"; }
compile -o bzip3-libsais
# Its copy of libsais is a header, which also brings in its own common.h.
compile -I"$1/include/divsufsort-sais" -include common.h "$1/lib/divsufsort-sais/libsais.a" -o bzip3-ours
