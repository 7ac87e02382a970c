"""Every kind of text as unsigned symbols of 8, 16 or 32 bits, in the same order."""

import array
import mmap
import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.integer[Any]]
Text: TypeAlias = "str | bytes | bytearray | memoryview | mmap.mmap | array.array[int] | Integers"
Pattern: TypeAlias = "Text | Iterable[int]"

ACCEPTED = "a str, a bytes-like object, a mapped file, or a one-dimensional NumPy array of integers"

# NumPy does not look for Ctrl-C inside a call, so slow ones take this many items at a time.
STRETCH = 1 << 22


def integers(text: object) -> Integers:
    """The values of `text`, without a copy unless it is a str."""
    if isinstance(text, str):
        try:
            return np.frombuffer(text.encode("latin-1"), np.uint8)
        except UnicodeEncodeError:
            return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")
    values: Any = text
    found = type(text).__name__
    if not isinstance(text, np.ndarray):
        try:
            view = memoryview(values)
        except TypeError:
            raise TypeError(f"a text is {ACCEPTED}, not {found}") from None
        values = np.asarray(view)
        if view.format.lstrip("@=<>!") == "c":
            values = values.view(np.uint8)
    if values.ndim != 1 or values.dtype.kind not in "iu":
        found += f" of {values.dtype} with shape {values.shape}"
        raise TypeError(f"a text is {ACCEPTED}, not {found}")
    return np.asarray(values)


@dataclass(frozen=True, eq=False)
class Alphabet:
    """How values become symbols: by their rank among `distinct`, or else by subtracting `least`."""

    size: int
    least: int = 0
    distinct: Integers | None = None
    is_str: bool = False

    def encode(self, pattern: Pattern) -> tuple[bytes, bool]:
        """The little-endian symbols of `pattern`, up to the first that no text of this alphabet
        has, and whether that is all of them."""
        if isinstance(pattern, str) and not self.is_str and self.size == 1:
            pattern = pattern.encode()
        if isinstance(pattern, str | bytes | bytearray):
            is_str = isinstance(pattern, str)
            if is_str != self.is_str or not (is_str or self.size == 1):
                wanted = "a str" if self.is_str else "a sequence of integers"
                raise TypeError(f"a pattern for this text is {wanted}, not {type(pattern).__name__}")
            if not isinstance(pattern, str) and self.least == 0 and self.distinct is None:
                return bytes(pattern), True
        is_listed = isinstance(pattern, Iterable) and not isinstance(pattern, str | np.ndarray | mmap.mmap)
        values: Any = pattern if is_listed else integers(pattern).tolist()
        symbols = bytearray()
        for value in values:
            symbol = self._symbol(operator.index(value))
            if not 0 <= symbol < 1 << 8 * self.size:
                return bytes(symbols), False
            symbols += symbol.to_bytes(self.size, "little")
        return bytes(symbols), True

    def _symbol(self, value: int) -> int:
        if self.distinct is None:
            return value - self.least
        if not int(self.distinct[0]) <= value <= int(self.distinct[-1]):
            return -1
        rank = int(np.searchsorted(self.distinct, self.distinct.dtype.type(value)))
        return rank if int(self.distinct[rank]) == value else -1


def symbols(text: object) -> tuple[Integers, Alphabet]:
    """`text` as the library takes it. It is copied only if it cannot be read where it lies."""
    values, is_str = integers(text), isinstance(text, str)
    size, is_signed = values.itemsize, values.dtype.kind == "i"
    is_plain = size <= 4 and values.dtype.isnative and values.flags.c_contiguous and values.flags.aligned
    if is_plain and not (is_signed and values.min(initial=0) < 0):
        return values.view(f"u{size}"), Alphabet(size, is_str=is_str)
    least, most = (int(values.min()), int(values.max())) if len(values) else (0, 0)
    least = 0 if 0 <= least <= most < 1 << 16 else least
    if most - least >= 1 << 32:
        return ranks(values, np.unique(values))
    # The subtraction wraps around, as the cast does.
    copy = values.astype(np.min_scalar_type(most - least))
    copy -= copy.dtype.type(least % (1 << 8 * copy.itemsize))
    return copy, Alphabet(copy.itemsize, least, is_str=is_str)


def ranks(values: Integers, distinct: Integers) -> tuple[Integers, Alphabet]:
    """Each of `values` as its rank among `distinct`."""
    copy = np.empty(len(values), np.min_scalar_type(max(len(distinct) - 1, 0)))
    for start in range(0, len(values), STRETCH):
        stretch = slice(start, start + STRETCH)
        copy[stretch] = np.searchsorted(distinct, values[stretch])
    return copy, Alphabet(copy.itemsize, distinct=distinct)


def index_type(length: int) -> type[np.signedinteger[Any]]:
    return np.int32 if length < 1 << 31 else np.int64


def count_of(name: str, value: int) -> int:
    if operator.index(value) < 0:
        raise ValueError(f"{name} must not be negative")
    return min(operator.index(value), (1 << 63) - 1)
