"""Arrays and transforms of texts in memory."""

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._texts import Integers, Text, count_of, index_type, integers, ranks, symbols


def _indices(text: Integers) -> Integers:
    return np.empty(len(text), index_type(len(text)))


def suffix_array(text: Text, *, threads: int = 0) -> Integers:
    """The positions of the suffixes of `text`, in lexicographic order.

    A text is a bytes-like object, a mapped file, a one-dimensional NumPy array of integers, or a
    str, which sorts by code point. The result is of int32, or of int64 from 2**31 symbols on.
    `threads` is the most that are used, and 0 means all cores.
    """
    text = symbols(text)[0]
    sa = _indices(text)
    _native.sort(text, sa, None, count_of("threads", threads))
    return sa


def suffix_and_lcp_arrays(text: Text, *, threads: int = 0) -> tuple[Integers, Integers]:
    """`suffix_array` and `lcp_array` together, which is faster than one after the other."""
    text = symbols(text)[0]
    sa, lcp = _indices(text), _indices(text)
    _native.sort(text, sa, lcp, count_of("threads", threads))
    return sa, lcp


def lcp_array(text: Text, sa: ArrayLike, *, threads: int = 0) -> Integers:
    """How many symbols each suffix in `sa` shares with the one before it. The first value is 0.

    An entry that is no position in `text` raises ValueError. If `sa` is wrong in another way, so are
    the values.
    """
    text, entries = symbols(text)[0], np.asarray(sa)
    if entries.ndim != 1 or (entries.dtype.kind not in "iu" and len(entries) > 0):
        raise TypeError("a suffix array is a one-dimensional array of integers")
    lcp = _indices(text)
    # A cast could wrap a wrong entry around to a position.
    if entries.dtype != lcp.dtype and len(entries) > 0 and not 0 <= entries.min() <= entries.max() < len(text):
        raise ValueError("an entry of the suffix array is no position in the text")
    entries = np.require(entries, lcp.dtype, ["C", "A"])
    _native.lcp(text, entries, lcp, count_of("threads", threads))
    return lcp


def _as_bytes(text: Text) -> tuple[Integers, Integers | None]:
    """`text` as bytes in the same order, and the value of each byte if that is another."""
    values = integers(text)
    if values.dtype == np.uint8:
        return np.ascontiguousarray(values), None
    distinct = np.unique(values)
    if len(distinct) > 256:
        raise ValueError(f"the BWT takes at most 256 distinct symbols, and this text has {len(distinct)}")
    return ranks(values, distinct)[0], distinct


def bwt(text: Text, *, threads: int = 0) -> tuple[Integers, int]:
    """The Burrows-Wheeler transform of `text` with an implicit sentinel, and its primary index.

    The text may have at most 256 distinct symbols, and the result has their type.
    """
    source, distinct = _as_bytes(text)
    output = np.empty_like(source)
    primary = _native.bwt(source, output, _indices(source), count_of("threads", threads))
    return (output if distinct is None else distinct[output]), primary


def inverse_bwt(bwt: Text, primary: int, *, threads: int = 0) -> Integers:
    """The text for which `bwt` gives this transform and primary index, or else ValueError."""
    source, distinct = _as_bytes(bwt)
    output = np.empty_like(source)
    _native.inverse_bwt(source, count_of("primary", primary), output, _indices(source), count_of("threads", threads))
    return output if distinct is None else distinct[output]
