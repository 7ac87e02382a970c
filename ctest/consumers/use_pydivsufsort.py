"""Prints digests of pydivsufsort's answers, and to stderr the versions of its libraries."""

import ctypes
import hashlib
import sys
from pathlib import Path

import numpy
import pydivsufsort
from pydivsufsort.dll import libdivsufsort, libdivsufsort64

for version in (libdivsufsort.divsufsort_version, libdivsufsort64.divsufsort64_version):
    version.restype = ctypes.c_char_p
    print(version().decode(), file=sys.stderr)

text = numpy.frombuffer(Path("text").read_bytes(), dtype=numpy.uint8).copy()
for force64 in (False, True):
    sa = pydivsufsort.divsufsort(text, force64=force64)
    primary, bwt = pydivsufsort.bw_transform(text, force64=force64)
    back = pydivsufsort.inverse_bw_transform(primary, bwt, force64=force64)
    assert numpy.array_equal(back, text)
    for array in (sa, pydivsufsort.kasai(text, sa), bwt):
        print(hashlib.sha256(array.tobytes()).hexdigest())
    print(primary, pydivsufsort.sa_search(text, sa, text[100:110].copy()))
