"""The suffix array of a file, as a file."""

import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

from . import _native
from ._texts import count_of

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Symbols: TypeAlias = Literal["bytes", "strings", "u16", "u32"]
Format: TypeAlias = Literal["raw", "npy", "text", "packed", "infini-gram"]
Report: TypeAlias = Callable[[str, float | None, list[str]], None]


def absolute(path: Path) -> str:
    """Unlike `abspath`, this leaves `..` for the system, since it may follow a link."""
    return os.path.join(os.getcwd(), os.fsdecode(path))


def _spelled(value: object) -> str | None:
    return None if value is None else str(value)


@dataclass(frozen=True)
class Limits:
    memory: str | None
    scratch: str | None

    @classmethod
    def of(cls, memory: int | str | None, scratch: Path | None) -> Self:
        return cls(_spelled(memory), None if scratch is None else absolute(scratch))


@dataclass(frozen=True)
class Build:
    """The options of a build, which mean the same in any process and working directory."""

    text: str
    output: str
    symbols: str | None
    format: str | None
    width: str | None
    force: bool
    limits: Limits

    @classmethod
    def of(
        cls,
        text: Path,
        output: Path,
        symbols: Symbols | None,
        format: Format | None,
        width: int | None,
        force: bool,
        limits: Limits,
    ) -> Self:
        return cls(
            absolute(text), absolute(output), _spelled(symbols), _spelled(format), _spelled(width), force, limits
        )


@contextmanager
def reporting(progress: bool | None) -> Iterator[Report]:
    """Gives a function that takes what is being done, the share done, and notes for the user."""
    from tqdm.auto import tqdm

    if progress is None:
        progress = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    # The bar is drawn on every report, so it needs no thread to do that.
    bar_type = type("Bar", (tqdm,), {"monitor_interval": 0})
    bar, step = None, None

    def report(doing: str, share: float | None, notes: list[str]) -> None:
        nonlocal bar, step
        for note in notes:
            if progress:
                tqdm.write(note, sys.stderr)
            else:
                logging.getLogger("divsufsort").info(note)
        if not progress:
            return
        if bar is None or step != (doing, share is None):
            if bar is not None:
                bar.close()
            shape = "{desc} [{elapsed}]" if share is None else "{l_bar}{bar}| [{elapsed}, {remaining} left]"
            bar = bar_type(
                desc=doing or "working", total=1, initial=share or 0, bar_format=shape, leave=False, miniters=0
            )
            step = (doing, share is None)
        bar.update((share or 0) - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()


def build(
    text_path: Path,
    out_path: Path,
    *,
    symbols: Symbols | None = None,
    format: Format | None = None,
    memory: int | str | None = None,
    width: Literal[32, 64] | None = None,
    scratch: Path | None = None,
    force: bool = False,
    threads: int = 0,
    progress: bool | None = None,
) -> None:
    """Writes the suffix array of the file `text_path`, as `divsufsort sa` does.

    `symbols` is by default "strings" for a packed collection, the type of the elements of a .npy file,
    and "bytes" for any other file. A file that is no earlier suffix array is replaced only with `force`.
    `memory` is the most that is used beyond the mapped text: bytes, or a size such as "8G". Without
    it, the limit is what is available. If the sort does not fit it runs in parts, and after an
    interruption the same call continues from those that are finished. The output appears only when
    it is complete. `format` is "npy" for *.npy, "text" for *.txt, and otherwise "raw", in which
    `width` is 32 if that is enough. By default there is a progress bar in terminals and notebooks.
    """
    options = Build.of(text_path, out_path, symbols, format, width, force, Limits.of(memory, scratch))
    with reporting(progress) as report:
        _native.build(options, count_of("threads", threads), report)
