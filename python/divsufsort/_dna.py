"""The Burrows-Wheeler transform of DNA, in small memory."""

from typing import Literal, NamedTuple

import numpy as np

from . import _native
from ._build import Limits
from ._texts import Integers, Text, count_of, integers


class DnaBwt(NamedTuple):
    """The transform with four bases to a byte, its primary index, and every `rate`-th row of the suffix array."""

    bwt: Integers
    primary: int
    samples: Integers


def dna_bwt(
    bases: Text,
    *,
    length: int | None = None,
    strands: Literal[1, 2] = 1,
    rate: int = 32,
    memory: int | str | None = None,
    threads: int = 0,
) -> DnaBwt:
    """`bwt` for the letters A, C, G and T. Any other raises ValueError, with its position.

    With `length`, `bases` are so many that are packed as the result is: four to a byte, the first in the top
    two bits, with those letters as 0 to 3. With two `strands`, their reverse complement follows them. Row 0
    is the empty suffix, so the first sample is the length of all strands. `memory` is the most that is used
    beyond the bases and the result, by default half a byte for each base of all strands plus 16 MiB.
    """
    if strands not in (1, 2) or count_of("rate", rate) == 0:
        raise ValueError("strands must be 1 or 2, and rate 1 or more")
    values = integers(bases.encode("ascii", "replace") if isinstance(bases, str) else bases)
    if values.itemsize != 1:
        raise TypeError(f"bases are letters or packed bytes, not {values.dtype}")
    if length is not None and count_of("length", length) > 4 * len(values):
        raise ValueError(f"{len(values)} bytes hold fewer than {length} bases")
    total = strands * (len(values) if length is None else length)
    output, samples = np.empty(-(-total // 4), np.uint8), np.empty(total // rate + 1, np.int64)
    text, budget = (np.ascontiguousarray(values).view(np.uint8), length, strands == 2), Limits.of(memory, None).memory
    primary = _native.dna_bwt(text, output, (count_of("rate", rate), samples), budget, count_of("threads", threads))
    return DnaBwt(output, primary, samples)
