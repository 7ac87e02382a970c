"""The repeats of texts in memory."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from . import _native
from ._texts import Integers, Text, count_of, integers, symbols


def _documents(texts: "Text | Sequence[Text]") -> "list[Text]":
    return list(texts) if isinstance(texts, list | tuple) else [texts]  # type: ignore[list-item]


def _joined(documents: "list[Text]") -> tuple[Integers, Integers]:
    """The symbols of all `documents` in one alphabet, and where each ends."""
    if len({isinstance(document, str) for document in documents}) > 1:
        raise TypeError("documents are all str, or none is")
    values = [integers(document) for document in documents] or [np.empty(0, np.uint8)]
    joined = values[0] if len(values) == 1 else np.concatenate(values)
    if joined.dtype.kind not in "iu":
        raise TypeError("no type of integer holds the symbols of all documents")
    return symbols(joined)[0], np.cumsum(list(map(len, values[: len(documents)])), dtype=np.uint64)


def repeats(
    text: "Text | Sequence[Text]",
    min_length: int,
    *,
    keep: Literal["first", "none"] = "first",
    against: "Text | Sequence[Text] | None" = None,
    memory: int | str | None = None,
    threads: int = 0,
) -> Integers:
    """The repeated ranges of a text, as rows (start, end), or of a list of documents, as rows (document, start, end).

    A window is `min_length` symbols in a row, inside one document. With `keep="first"` it is marked
    if the same symbols occur as a window that ends at or before its start, and with "none" if they
    occur as any other window. With `against`, a text or a list of documents, it is marked if it
    occurs there, and one of those that is shorter than a window is looked for whole. The ranges
    are the union of the marked windows. A str counts code points.
    `memory` is the most that the search takes; several documents are first joined in a copy.
    """
    references = [] if against is None else _documents(against)
    joined, ends = _joined(references + _documents(text))
    border = int(ends[len(references) - 1]) if references else 0
    theirs = None if against is None else (joined[:border], ends[: len(references)])
    ends = ends[len(references) :] - np.uint64(border)
    length, budget = count_of("min_length", min_length), None if memory is None else str(memory)
    found = _native.repeats((joined[border:], ends), theirs, length, keep, budget, count_of("threads", threads))
    ranges = found.reshape(-1, 2)
    if not isinstance(text, list | tuple):
        return ranges
    starts = np.concatenate([[0], ends.astype(np.int64)])
    numbers = np.searchsorted(starts, ranges[:, 0], "right") - 1
    return np.column_stack([numbers, ranges - starts[numbers, None]])
