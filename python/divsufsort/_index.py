"""Counting and locating patterns."""

import itertools
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from . import _native
from ._build import Path, Symbols, absolute
from ._texts import STRETCH, Alphabet, Integers, Pattern, Text, count_of, index_type, symbols

_SIZES = {"bytes": 1, "strings": 1, "u16": 2, "u32": 4}

# Enough patterns to share their probes, and few enough that Ctrl-C is soon seen.
_BATCH = 1 << 16


class Match(NamedTuple):
    """The longest prefix of a pattern that occurs, and one position at which it does."""

    length: int
    position: int


@dataclass(eq=False)
class _InMemory:
    text: Integers
    sa: Integers

    def __len__(self) -> int:
        return len(self.sa)

    def find_all(self, patterns: list[bytes]) -> list[tuple[int, int]]:
        return _native.find_all(self.text, self.sa, patterns)

    def longest_match(self, pattern: bytes) -> tuple[int, int]:
        return _native.longest_match(self.text, self.sa, pattern)

    def read(self, start: int, entries: Integers) -> None:
        entries[:] = self.sa[start : start + len(entries)]


def _versions(*paths: str) -> list[tuple[int, int, int]]:
    return [(file.st_size, file.st_mtime_ns, file.st_ctime_ns) for file in map(os.stat, paths)]


class Index:
    """A text with its suffix array, in which a search takes microseconds.

    A pattern is a str for a str; bytes, or a str as UTF-8, for bytes; and a sequence of integers
    for any text. Threads may share an index, and it can be pickled for worker processes.
    """

    _array: _InMemory | _native.StoredIndex
    _alphabet: Alphabet
    _opened_as: tuple[Any, ...] | None = None
    _is_separated = False

    def __init__(self, text: Text, *, threads: int = 0) -> None:
        """Sorts `text`, which is not copied and must not change afterwards. See `suffix_array`."""
        own, self._alphabet = symbols(text)
        self._array = _InMemory(own, np.empty(len(own), index_type(len(own))))
        _native.sort(own, self._array.sa, None, count_of("threads", threads))

    @classmethod
    def open(cls, text_path: Path, sa_path: Path, *, symbols: Symbols | None = None, check: bool = True) -> Self:
        """Maps a text and its suffix array, in any format that `build` writes.

        An array that `build` wrote for this text opens at once, if neither has changed since. Any
        other is checked first, unless `check` is false, and raises ValueError if it is wrong.
        A pickle holds only the paths.
        """
        index, paths = cls.__new__(cls), (absolute(text_path), absolute(sa_path))
        index._opened_as = (*paths, symbols, check, _versions(*paths))
        index._array = _native.StoredIndex(*paths, symbols, check)
        index._alphabet = Alphabet(_SIZES[index._array.symbols()])
        index._is_separated = index._array.symbols() == "strings"
        return index

    @classmethod
    def _reopen(cls, text: str, sa: str, symbols: Symbols | None, check: bool, versions: object) -> Self:
        index = cls.open(text, sa, symbols=symbols, check=check and versions != _versions(text, sa))
        index._opened_as = (text, sa, symbols, check, _versions(text, sa))
        return index

    def __reduce_ex__(self, protocol: Any) -> str | tuple[Any, ...]:
        if self._opened_as is None:
            return super().__reduce_ex__(protocol)
        return type(self)._reopen, self._opened_as

    def __len__(self) -> int:
        """The length of the text, in symbols."""
        return len(self._array)

    def _encode(self, pattern: Pattern) -> tuple[bytes, bool]:
        encoded, is_whole = self._alphabet.encode(pattern)
        # No string holds a 0.
        if self._is_separated and 0 in encoded:
            return encoded[: encoded.index(0)], False
        return encoded, is_whole

    def _find_all(self, patterns: Iterable[Pattern]) -> list[range]:
        encoded = [self._encode(pattern) for pattern in patterns]
        found = self._array.find_all([pattern for pattern, _ in encoded])
        return [range(*ends) if is_whole else range(0) for ends, (_, is_whole) in zip(found, encoded, strict=True)]

    def _entries(self, indices: range) -> Integers:
        entries = np.empty(len(indices), np.int64)
        for start in range(0, len(entries), STRETCH):
            self._array.read(indices.start + start, entries[start : start + STRETCH])
        if len(entries) > 0 and not 0 <= entries.min() <= entries.max() < len(self):
            raise ValueError("an entry of the suffix array is no position in the text")
        return entries.astype(index_type(len(self)), copy=False)

    def count(self, pattern: Pattern) -> int:
        """How often `pattern` occurs, overlaps included."""
        return len(self._find_all([pattern])[0])

    def count_many(self, patterns: Iterable[Pattern]) -> Integers:
        """`count` for each of `patterns`, faster than a loop."""
        if isinstance(patterns, str | bytes):
            raise TypeError("count_many takes a list of patterns; use count for one")
        counts: list[int] = []
        rest = iter(patterns)
        while found := self._find_all(itertools.islice(rest, _BATCH)):
            counts.extend(map(len, found))
        return np.array(counts, index_type(len(self)))

    def locate(self, pattern: Pattern, *, limit: int | None = None) -> Integers:
        """The positions at which `pattern` occurs, ascending. With `limit`, any that many of them."""
        found = self._find_all([pattern])[0]
        positions = self._entries(found if limit is None else found[: count_of("limit", limit)])
        positions.sort()
        return positions

    def longest_match(self, pattern: Pattern) -> Match:
        """The length of the longest prefix of `pattern` that occurs, and a position of that prefix."""
        length, first = self._array.longest_match(self._encode(pattern)[0])
        return Match(length, int(self._entries(range(first, first + 1))[0]) if length else 0)
