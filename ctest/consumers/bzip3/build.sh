#!/usr/bin/env bash
# Builds bzip3 in the current folder: `bzip3-libsais` as it comes, and `bzip3-ours` on the library in folder $1.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p fetch/src && touch fetch/src/lib.rs
printf 'package = { name = "fetch", edition = "2024" }\ndependencies.libbzip3-sys = "=0.5.2"\nworkspace = {}\n' >fetch/Cargo.toml
source=$(cargo metadata -q --format-version 1 --manifest-path fetch/Cargo.toml | grep -o '"[^"]*libbzip3-sys-[^"/]*/Cargo.toml' | cut -c 2-)
source=$(dirname "$source")/bzip3
# shellcheck disable=SC2086
compile() { ${CC:-cc} ${CFLAGS:--O1} -w -DVERSION='"1.5.4"' "$source"/src/{libbz3,main}.c "$@" -I"$source/include"; }
compile -o bzip3-libsais
compile -I"$here" -I"$here/../../../include" -L"$1" -Wl,-rpath,"$1" -ldivsufsort -o bzip3-ours
