"""Each function of libsais as a contestant, for our library and for its own."""

import array
from collections.abc import Callable
from ctypes import c_int64
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from buffers import Buffer
from builds import Build
from calls import Library, trial
from race import Contestant, Trial

# libbsc asks for about so many indexes.
INDEXES = 128


@dataclass(frozen=True)
class Family:
    """One of libsais's four headers."""

    name: str
    symbol_size: int
    index_size: int


FAMILIES = [Family("libsais", 1, 4), Family("libsais64", 1, 8), Family("libsais16", 2, 4), Family("libsais16x64", 2, 8)]


class Calls:
    """The functions of one family on one text. Each method prepares a trial.

    What a call needs is made beforehand by our library, and copied, so that no buffer is warm or on huge pages.
    """

    def __init__(self, family: Family, library: Any, build: Build, text: Buffer) -> None:
        self.family, self.library, self.build, self.text = family, library, build, text
        self.len = text.size // family.symbol_size
        self.rate = 1 << (self.len // INDEXES).bit_length() - 1

    def _call(self, library: Any, ending: str, *arguments: Buffer | int | None) -> Callable[[], int]:
        function = getattr(library, self.family.name + ending)
        passed = [each.start if isinstance(each, Buffer) else c_int64(each or 0) for each in arguments]
        return lambda: int(function(*passed))

    def _beforehand(self, ending: str, *arguments: Buffer | int | None) -> int:
        return self._call(self.build.library(), f"{ending}_omp", *arguments, 0)()

    def _array(self, entries: int = 0) -> Buffer:
        return Buffer(self.family.index_size * (entries or self.len + 1))

    def _sorted(self, kind: str) -> Buffer:
        self._beforehand(kind, self.text.copy(), sa := self._array(), self.len, 0, None)
        return sa.copy()

    def sort(self, kind: str = "") -> Trial:
        sa = self._array(self.len)
        return trial(self._call(self.library, kind, self.text, sa, self.len, 0, None), sa)

    def plcp(self, kind: str = "") -> Trial:
        plcp = self._array(self.len)
        return trial(self._call(self.library, f"_plcp{kind}", self.text, self._sorted(kind), plcp, self.len), plcp)

    def lcp(self) -> Trial:
        sa, lcp = self._sorted(""), self._array(self.len)
        self._beforehand("_plcp", self.text, sa, plcp := self._array(), self.len)
        return trial(self._call(self.library, "_lcp", plcp.copy(), sa, lcp, self.len), lcp)

    def bwt(self) -> Trial:
        output = Buffer(self.text.size)
        return trial(self._call(self.library, "_bwt", self.text, output, self._array(), self.len, 0, None), output)

    def unbwt(self) -> Trial:
        primary = self._beforehand("_bwt", self.text, self.text, self._array(), self.len, 0, None)
        output = Buffer(self.text.size)
        arguments = (self.text.copy(), output, self._array(), self.len, None, primary)
        return trial(self._call(self.library, "_unbwt", *arguments), output)

    def bwt_aux(self) -> Trial:
        """It works in place, as libbsc has it."""
        rows = self._array(-(-self.len // self.rate))
        arguments = (self.text, self.text, self._array(), self.len, 0, None, self.rate, rows)
        return trial(self._call(self.library, "_bwt_aux", *arguments), self.text, rows)

    def unbwt_aux(self) -> Trial:
        rows = self._array(-(-self.len // self.rate))
        self._beforehand("_bwt_aux", self.text, self.text, self._array(), self.len, 0, None, self.rate, rows)
        text = self.text.copy()
        arguments = (text, text, self._array(), self.len, None, self.rate, rows)
        return trial(self._call(self.library, "_unbwt_aux", *arguments), text)


# By the ends of their names.
OPERATIONS: dict[str, Callable[[Calls], Trial]] = {
    "": Calls.sort,
    "_gsa": lambda calls: calls.sort("_gsa"),
    "_bwt": Calls.bwt,
    "_bwt_aux": Calls.bwt_aux,
    "_unbwt": Calls.unbwt,
    "_unbwt_aux": Calls.unbwt_aux,
    "_plcp": Calls.plcp,
    "_plcp_gsa": lambda calls: calls.plcp("_gsa"),
    "_lcp": Calls.lcp,
}


def function(library: Library, family: Family, ending: str) -> Contestant:
    return lambda build, path: OPERATIONS[ending](Calls(family, library(build), build, Buffer.read(path)))


def integers(library: Library, name: str) -> Contestant:
    """`libsais_int`, `libsais64_long` or `libsais_plcp_int`, on a file of 32-bit symbols, with no spare room."""

    def prepare(build: Build, path: Path) -> Trial:
        symbols, call = array.array("I", path.read_bytes()), getattr(library(build), name)
        text = Buffer.of(array.array("q", symbols).tobytes()) if name.endswith("long") else Buffer.read(path)
        n, k, sa = c_int64(len(symbols)), c_int64(max(symbols) + 1), Buffer(text.size)
        del symbols
        if "plcp" not in name:
            return trial(lambda: call(text.start, sa.start, n, k, c_int64(0)), sa)
        build.library().libsais_int(text.copy().start, sa.start, n, k, 0)
        sa, plcp = sa.copy(), Buffer(text.size)
        return trial(lambda: call(text.start, sa.start, plcp.start, n), plcp)

    return prepare
