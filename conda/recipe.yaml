# Two packages from one build. `scripts/conda-packages` builds and tests them.
context:
  version: "0.5.0"

recipe:
  name: divsufsort-rs-all
  version: ${{ version }}

source:
  path: ..

build:
  number: 0

outputs:
  - staging:
      name: everything
    requirements:
      build:
        - ${{ compiler('c') }}
        - ${{ stdlib('c') }}
        - cmake
        - make
        - rust >=1.95
    build:
      script:
        - export CARGO_PROFILE_RELEASE_STRIP=debuginfo
        - cmake -S . -B build-conda -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib "-DDIVSUFSORT_CARGO_FLAGS=--config;target.'cfg(all())'.linker='$CC'"
        - cmake --build build-conda
        - cmake --install build-conda

  - package:
      name: libdivsufsort-rs
    inherit: everything
    build:
      files:
        - include/**
        - lib/**
    requirements:
      run_exports:
        - ${{ pin_subpackage('libdivsufsort-rs', upper_bound='x') }}
      run_constraints:
        # The original has files of the same names.
        - libdivsufsort <0a0
    tests:
      - script:
          - test -f "$PREFIX/lib/libdivsufsort.so.3"
          - test -f "$PREFIX/lib/divsufsort-sais/libsais.a"
          - test ! -e "$PREFIX/bin/divsufsort"
    about:
      summary: Suffix sorting with the C interfaces of libdivsufsort and libsais
      license: MIT
      license_file:
        - LICENSE
        - cli/NOTICES.txt

  - package:
      name: divsufsort-rs
    inherit: everything
    build:
      files:
        - bin/divsufsort
        - share/bash-completion/**
        - share/fish/**
        - share/man/**
        - share/zsh/**
    tests:
      - script:
          - printf '>a\nGATTACA\n' >genome.fa
          - divsufsort bwa-index genome.fa
          - test -s genome.fa.bwt
    about:
      summary: Suffix arrays, and the indexes of bwa, bwa-mem2, bowtie2 and STAR in little memory
      license: MIT AND Apache-2.0 AND BSD-3-Clause AND Zlib AND bzip2-1.0.6
      license_file:
        - LICENSE
        - cli/NOTICES.txt
