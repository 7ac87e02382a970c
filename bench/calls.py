"""The contestants that are C functions. Each gets freshly allocated buffers, as a C program has them."""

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


def _trial(run: Callable[[], Any], *outputs: Buffer) -> Trial:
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


def sort(library: Library, function: str, *extra: Any, size: int = 1, width: int = 4, huge: bool = False) -> Contestant:
    """`function(T, SA, *extra)`, for symbols of `size` bytes. Among `extra`, "n" is the length and "k" the alphabet."""

    def prepare(build: Build, path: Path) -> Trial:
        text = Buffer.read(path)
        n = text.size // size
        sa, call = Buffer(width * n), getattr(library(build), function)
        known = {"n": c_int64(n), "k": max(memoryview(text.memory).cast("I")) + 1 if "k" in extra else 0}
        if huge:
            text.use_huge_pages()
            sa.memory.madvise(mmap.MADV_HUGEPAGE)
        arguments = [known[each] if isinstance(each, str) else each for each in extra]
        return _trial(lambda: call(text.start, sa.start, *arguments), sa)

    return prepare


def blocks(library: Library, function: str, length: int) -> Contestant:
    def prepare(build: Build, path: Path) -> Trial:
        text, sa, call = Buffer.read(path), Buffer(4 * 5_000_000), getattr(library(build), function)
        functions = (None, call) if function == "libsais" else (call, None)
        sa.memory[:] = bytes(sa.size)
        return _trial(_helped("sort_blocks", *functions, text, c_size_t(length), sa), sa)

    return prepare


def stream(spare: int, threads: int = 1) -> Contestant:
    """The sort in parts, within half the text's size plus `spare` bytes."""

    def prepare(build: Build, path: Path) -> Trial:
        text, library, append = Buffer.read(path), ours(threads)(build), helpers().append
        sa, memory = Buffer(4 * text.size), c_int64(text.size // 2 + spare)
        return _trial(lambda: library.divsufsort_stream(text.start, text.size, memory, append, ctypes.byref(sa)), sa)

    return prepare


def helped_sort(function: str) -> Contestant:
    def prepare(_: Build, path: Path) -> Trial:
        text = Buffer.read(path)
        return _trial(_helped(function, text, sa := Buffer(4 * text.size)), sa)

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
        return _trial(lambda: library.divsufsort_lcp(text.start, sa.start, values.start, text.size), sa, values)

    return prepare


def lcp_by_plcp(library: Library, *steps: str) -> Contestant:
    """libsais's three steps. Those before the named `steps` are done beforehand."""

    def prepare(build: Build, path: Path) -> Trial:
        text, c = Buffer.read(path), library(build)
        n, sa = text.size, Buffer(4 * text.size) if "sort" in steps else _sorted(build, text)
        plcp, values = Buffer(4 * n), Buffer(4 * n)
        calls = {
            "sort": lambda: c.libsais(text.start, sa.start, n, 0, None),
            "plcp": lambda: c.libsais_plcp(text.start, sa.start, plcp.start, n),
            "lcp": lambda: c.libsais_lcp(plcp.start, sa.start, values.start, n),
        }
        if "plcp" not in steps:
            calls["plcp"]()
        return _trial(lambda: min(calls[step]() for step in steps), sa, values if "lcp" in steps else plcp)

    return prepare


def bwt(library: Library, function: str, *extra: Any, size: int = 1) -> Contestant:
    """`function(T, U, A, n, *extra)`."""

    def prepare(build: Build, path: Path) -> Trial:
        text, call = Buffer.read(path), getattr(library(build), function)
        n, output, scratch = text.size // size, Buffer(text.size), Buffer(4 * text.size)
        return _trial(lambda: call(text.start, output.start, scratch.start, n, *extra), output)

    return prepare


def unbwt(library: Library, function: str, *extra: Any, size: int = 1) -> Contestant:
    """`function(T, U, A, n, *extra, primary)`."""

    def prepare(build: Build, path: Path) -> Trial:
        text, call = Buffer.read(path), getattr(library(build), function)
        n, forward = text.size // size, build.library().libsais16_bwt if size == 2 else ours(0)(build).divbwt
        room = Buffer(4 * n)
        primary = forward(text.start, text.start, room.start, n, 0, None)
        build.library().divsufsort_set_threads(1)
        given, output, scratch = Buffer.of(text.memory[:]), Buffer(text.size), Buffer(4 * n + 4)
        return _trial(lambda: call(given.start, output.start, scratch.start, n, *extra, primary), output)

    return prepare


def sampled(library: Library, count: int, is_inverse: bool) -> Contestant:
    """`libsais_bwt_aux` or its inverse, in place and with at least `count` indexes, as libbsc calls them."""

    def prepare(build: Build, path: Path) -> Trial:
        text, c = Buffer.read(path), library(build)
        n, rate = text.size, 1 << (text.size // count).bit_length() - 1
        scratch, rows = Buffer(4 * n + 4), Buffer(4 * -(-n // rate))
        if not is_inverse:
            return _trial(
                lambda: c.libsais_bwt_aux(text.start, text.start, scratch.start, n, 0, None, rate, rows.start),
                text,
                rows,
            )
        build.library().libsais_bwt_aux_omp(text.start, text.start, scratch.start, n, 0, None, rate, rows.start, 0)
        text, scratch = Buffer.of(text.memory[:]), Buffer(4 * n + 4)
        return _trial(
            lambda: c.libsais_unbwt_aux(text.start, text.start, scratch.start, n, None, rate, rows.start), text
        )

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
            return _trial(lambda: min(c.inverse_bw_transform_cyclic(*call) for call in calls), output)
        counts = (Counter(given.memory[start : start + n]) for start in starts)
        tables = [rows, [own[byte] for own in counts for byte in range(256)]]
        words = [Buffer.of(bytes((ctypes.c_uint32 * len(table))(*table))) for table in tables]
        return _trial(_helped("mibz2", given, c_size_t(n), *words, output), output)

    return prepare


def search(library: Library) -> Contestant:
    def prepare(build: Build, path: Path) -> Trial:
        text, found = Buffer.read(path), Buffer(8 * 200_000)
        return _trial(_helped("search_patterns", library(build).sa_search, text, _sorted(build, text), found), found)

    return prepare


def dna(threads: int, is_projected: bool = False) -> Contestant:
    """Both strands of a packed text. The answer is every 32nd entry of the suffix array, which the peers have too."""

    def prepare(build: Build, path: Path) -> Trial:
        packed = Buffer.read(path)
        output, samples = Buffer(2 * packed.size), Buffer(8 * (8 * packed.size // RATE + 1))

        def answer(_: object) -> int:
            return zlib.crc32(memoryview(samples.memory)[8:])

        if is_projected:
            call = helpers().projected_dna
            call.restype = c_double
            arguments: Any = (c_size_t(threads), packed, output, c_size_t(RATE), samples)
            return Trial(lambda: call(*arguments), answer, lambda all, saved: all - saved)
        call = ours(threads)(build).divbwt64_dna
        arguments = (packed.start, output.start, c_int64(4 * packed.size), 2, c_int64(RATE), samples.start, c_int64(0))
        return Trial(lambda: call(*arguments), answer)

    return prepare


def dna_array(library: Library, function: str, *extra: Any) -> Contestant:
    """The whole array of both strands, with a byte for each base."""

    def prepare(build: Build, path: Path) -> Trial:
        packed, call = Buffer.read(path), getattr(library(build), function)
        _helped("both_strands", packed, text := Buffer(8 * packed.size))()
        sa = Buffer(8 * text.size)
        entries = memoryview(sa.memory).cast("q")
        return Trial(
            lambda: call(text.start, sa.start, c_int64(text.size), *extra),
            lambda _: zlib.crc32(entries[RATE - 1 :: RATE].tobytes()),
        )

    return prepare
