"""The contestants that are C functions. Each gets freshly allocated buffers, as a C program has them."""

import array
import ctypes
import mmap
import os
import zlib
from collections import Counter
from collections.abc import Callable
from ctypes import c_double, c_int64, c_size_t
from pathlib import Path
from typing import Any

import builds
from buffers import Buffer
from builds import Build, helpers
from race import Contestant, Trial

# It gives a library with the interface that the contestant calls.
Library = Callable[[Build], Any]
RATE = 32


def ours(threads: int = 1) -> Library:
    def library(build: Build) -> Any:
        os.environ["DIVSUFSORT_THREADS"] = str(threads)
        return build.library()

    return library


def original(_: Build) -> Any:
    return builds.original()


def libsais(_: Build) -> Any:
    return builds.libsais()


def trial(run: Callable[[], Any], *outputs: Buffer) -> Trial:
    """The answer is what `run` returns, which must be no error, and what it leaves in the `outputs`."""

    def answer(status: int) -> list[int]:
        assert status >= 0, f"the call returned {status}"
        return [status, *(output.digest() for output in outputs)]

    return Trial(run, answer)


def _helped(function: str, *arguments: Any) -> Callable[[], int]:
    helper = getattr(helpers(), function)
    helper.restype = None
    return lambda: helper(*arguments) or 0


def _sorted(build: Build, text: Buffer) -> Buffer:
    """It sorts a copy, so that the text stays on small pages, and so does the array that it returns."""
    copy, sa = Buffer.of(text.memory[:]), Buffer(4 * text.size)
    assert ours(0)(build).divsufsort(copy.start, sa.start, text.size) == 0
    build.library().divsufsort_set_threads(1)
    return Buffer.of(sa.memory[:])


def sort(library: Library, function: str, *extra: Any, width: int = 4, huge: bool = False) -> Contestant:
    """`function(T, SA, n, *extra)`, with entries of `width` bytes."""

    def prepare(build: Build, path: Path) -> Trial:
        text = Buffer.read(path)
        sa, call = Buffer(width * text.size), getattr(library(build), function)
        if huge:
            text.use_huge_pages()
            sa.memory.madvise(mmap.MADV_HUGEPAGE)
        return trial(lambda: call(text.start, sa.start, c_int64(text.size), *extra), sa)

    return prepare


def blocks(library: Library, function: str, length: int) -> Contestant:
    def prepare(build: Build, path: Path) -> Trial:
        text, sa, call = Buffer.read(path), Buffer(4 * 5_000_000), getattr(library(build), function)
        functions = (None, call) if function == "libsais" else (call, None)
        sa.memory[:] = bytes(sa.size)
        return trial(_helped("sort_blocks", *functions, text, c_size_t(length), sa), sa)

    return prepare


def stream(spare: int, threads: int = 1) -> Contestant:
    """The sort in parts, within half the text's size plus `spare` bytes."""

    def prepare(build: Build, path: Path) -> Trial:
        text, library, append = Buffer.read(path), ours(threads)(build), helpers().append
        sa, memory = Buffer(4 * text.size), c_int64(text.size // 2 + spare)
        return trial(lambda: library.divsufsort_stream(text.start, text.size, memory, append, ctypes.byref(sa)), sa)

    return prepare


def helped_sort(function: str) -> Contestant:
    def prepare(_: Build, path: Path) -> Trial:
        text = Buffer.read(path)
        return trial(_helped(function, text, sa := Buffer(4 * text.size)), sa)

    return prepare


def projected_sort(cores: int) -> Contestant:
    def prepare(_: Build, path: Path) -> Trial:
        text, call = Buffer.read(path), helpers().projected_sort
        sa, call.restype = Buffer(4 * text.size), c_double
        return Trial(
            lambda: call(c_size_t(cores), text, sa), lambda _: [0, sa.digest()], lambda all, saved: all - saved
        )

    return prepare


def lcp(threads: int) -> Contestant:
    def prepare(build: Build, path: Path) -> Trial:
        text, library = Buffer.read(path), ours(threads)(build)
        sa, values = Buffer(4 * text.size), Buffer(4 * text.size)
        return trial(lambda: library.divsufsort_lcp(text.start, sa.start, values.start, text.size), sa, values)

    return prepare


def lcp_by_plcp(build: Build, path: Path) -> Trial:
    """libsais's three steps."""
    text, c = Buffer.read(path), libsais(build)
    n, sa, plcp, values = text.size, Buffer(4 * text.size), Buffer(4 * text.size), Buffer(4 * text.size)

    def run() -> int:
        status = c.libsais(text.start, sa.start, n, 0, None) or c.libsais_plcp(text.start, sa.start, plcp.start, n)
        return int(status or c.libsais_lcp(plcp.start, sa.start, values.start, n))

    return trial(run, sa, values)


def bwt(library: Library, function: str, *extra: Any) -> Contestant:
    """`function(T, U, A, n, *extra)`."""

    def prepare(build: Build, path: Path) -> Trial:
        text, call = Buffer.read(path), getattr(library(build), function)
        n, output, scratch = text.size, Buffer(text.size), Buffer(4 * text.size)
        return trial(lambda: call(text.start, output.start, scratch.start, n, *extra), output)

    return prepare


def unbwt(library: Library, function: str, *extra: Any) -> Contestant:
    """`function(T, U, A, n, *extra, primary)`."""

    def prepare(build: Build, path: Path) -> Trial:
        text, call = Buffer.read(path), getattr(library(build), function)
        n, room = text.size, Buffer(4 * text.size)
        primary = ours(0)(build).divbwt(text.start, text.start, room.start, n)
        build.library().divsufsort_set_threads(1)
        given, output, scratch = Buffer.of(text.memory[:]), Buffer(text.size), Buffer(4 * n + 4)
        return trial(lambda: call(given.start, output.start, scratch.start, n, *extra, primary), output)

    return prepare


def bzip2_blocks(is_ours: bool) -> Contestant:
    """Inverts the cyclic transforms of twenty blocks of 900 KB."""

    def prepare(build: Build, path: Path) -> Trial:
        c, n, whole = ours()(build), 900_000, path.read_bytes()
        given = Buffer.of(b"".join(whole[i * (len(whole) // 20) :][:n] for i in range(20)))
        output, scratch, starts = Buffer.of(bytes(given.size)), Buffer(4 * n), range(0, given.size, n)
        rows = [c.divbwt_cyclic(given.at(start), given.at(start), scratch.start, n) for start in starts]
        if is_ours:
            calls = [(given.at(start), output.at(start), scratch.start, n, rows[start // n]) for start in starts]
            return trial(lambda: min(c.inverse_bw_transform_cyclic(*call) for call in calls), output)
        counts = (Counter(given.memory[start : start + n]) for start in starts)
        tables = [rows, [own[byte] for own in counts for byte in range(256)]]
        words = [Buffer.of(bytes((ctypes.c_uint32 * len(table))(*table))) for table in tables]
        return trial(_helped("mibz2", given, c_size_t(n), *words, output), output)

    return prepare


def search(library: Library) -> Contestant:
    def prepare(build: Build, path: Path) -> Trial:
        text, found = Buffer.read(path), Buffer(8 * 200_000)
        return trial(_helped("search_patterns", library(build).sa_search, text, _sorted(build, text), found), found)

    return prepare


def _dna_answer(packed_bwt: Buffer, primary: int, samples: bytes) -> list[int]:
    """The transform, its primary index, and every 32nd entry of the suffix array."""
    return [packed_bwt.digest(), primary, zlib.crc32(samples)]


def _both_strands(path: Path) -> Buffer:
    """A byte for each base."""
    packed = Buffer.read(path)
    _helped("both_strands", packed, text := Buffer(8 * packed.size))()
    return text


def dna(threads: int, is_projected: bool = False, has_samples: bool = True) -> Contestant:
    """Both strands of a packed text."""

    def prepare(build: Build, path: Path) -> Trial:
        packed = Buffer.read(path)
        output, samples = Buffer(2 * packed.size), Buffer(8 * (8 * packed.size // RATE + 1))

        def answer(primary: int) -> list[int]:
            return _dna_answer(output, primary, samples.memory[8:] if has_samples else b"")

        if is_projected:
            call, saved = helpers().projected_dna, c_double()
            arguments: Any = (c_size_t(threads), packed, output, c_size_t(RATE), samples, ctypes.byref(saved))
            return Trial(lambda: call(*arguments), answer, lambda all, _: all - saved.value)
        call = ours(threads)(build).divbwt64_dna
        arguments = (packed.start, output.start, c_int64(4 * packed.size), 2, c_int64(RATE), samples.start, c_int64(0))
        return Trial(lambda: call(*arguments), answer)

    return prepare


def dna_array(library: Library, function: str, *extra: Any) -> Contestant:
    """The array of both strands, in 32 bits. The transform is read off it afterwards, and is not timed."""

    def prepare(build: Build, path: Path) -> Trial:
        text, call = _both_strands(path), getattr(library(build), function)
        sa = Buffer(4 * text.size)

        def answer(_: object) -> list[int]:
            primary = helpers().packed_transform(text, sa, output := Buffer(text.size // 4))
            entries = memoryview(sa.memory).cast("i")[RATE - 1 :: RATE]
            return _dna_answer(output, primary, array.array("q", entries).tobytes())

        return Trial(lambda: call(text.start, sa.start, text.size, *extra), answer)

    return prepare


def dna_as_bytes(build: Build, path: Path) -> Trial:
    """`divbwt` on both strands. It gives no samples."""
    text, call = _both_strands(path), ours()(build).divbwt

    def answer(primary: int) -> list[int]:
        _helped("pack_bases", text, output := Buffer(text.size // 4))()
        return _dna_answer(output, primary, b"")

    return Trial(lambda: call(text.start, text.start, None, text.size), answer)
