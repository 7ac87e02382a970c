#!/usr/bin/env python3
"""Races the working tree against a commit, through the C interface, and prints the commit's time over ours.

The two take turns. Each call runs in a new process on freshly allocated buffers, as a C program has
them. A figure is the median of the ratios of those pairs, and the answers must be equal.
"""

import argparse
import ctypes
import mmap
import os
import subprocess
import time
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from ctypes import c_int64, c_void_p
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

BENCH = Path(__file__).resolve().parent
SETS = {
    "texts": ["dna", "english", "xml", "sources", "proteins", "genomes"],
    "files": ["executable", "data", "archive", "logs", "table", "fasta", "japanese", "compressed"],
    "large": ["sources-500"],
    "mixed": ["mixed"],
}


class Call:
    """A library and a text. An operation prepares what it needs, and returns the part that is timed."""

    def __init__(self, library: Path, path: Path) -> None:
        self.c: Any = ctypes.CDLL(str(library))
        self.n = path.stat().st_size
        self.buffers: list[mmap.mmap] = []
        self.text = self.fresh(1)
        with path.open("rb") as file:
            file.readinto(self.buffers[0])

    def fresh(self, size: int) -> c_void_p:
        """Untouched memory, as `malloc` gives it, with `size` bytes for each of the text's."""
        self.buffers.append(mmap.mmap(-1, size * self.n, mmap.MAP_PRIVATE))
        return c_void_p(ctypes.addressof(ctypes.c_char.from_buffer(self.buffers[-1])))

    def sorted(self) -> c_void_p:
        assert self.c.divsufsort(self.text, sa := self.fresh(4), self.n) == 0
        return sa


Timed = Callable[[], int]


def sort(x: Call) -> Timed:
    sa = x.fresh(4 if x.n < 2**31 else 8)
    return lambda: int((x.c.divsufsort if x.n < 2**31 else x.c.divsufsort64)(x.text, sa, c_int64(x.n)))


def blocks(x: Call) -> Timed:
    text, sa = x.text.value or 0, x.fresh(4)
    return lambda: min(x.c.divsufsort(c_void_p(text + i), sa, 10_000) for i in range(0, x.n - 10_000, 40_000))


def lcp(x: Call) -> Timed:
    sa, values = x.fresh(4), x.fresh(4)
    return lambda: int(x.c.divsufsort_lcp(x.text, sa, values, x.n))


def bwt(x: Call) -> Timed:
    scratch, output = x.fresh(4), x.fresh(1)
    return lambda: int(x.c.divbwt(x.text, output, scratch, x.n))


def unbwt(x: Call) -> Timed:
    primary = x.c.divbwt(x.text, x.text, None, x.n)
    scratch, output = x.fresh(4), x.fresh(1)
    return lambda: int(x.c.inverse_bw_transform(x.text, output, scratch, x.n, primary))


def u16(x: Call) -> Timed:
    sa = x.fresh(2)
    return lambda: int(x.c.divsufsort_u16(x.text, sa, None, x.n // 2))


def check(x: Call) -> Timed:
    sa = x.sorted()
    return lambda: int(x.c.sufcheck(x.text, sa, x.n, 0))


def stream(x: Call) -> Timed:
    sa = ctypes.c_void_p(x.fresh(4).value)

    @ctypes.CFUNCTYPE(ctypes.c_int, c_void_p, c_void_p, ctypes.c_int32)
    def append(_: int, entries: int, count: int) -> int:
        sa.value = ctypes.memmove(sa, entries, 4 * count) + 4 * count
        return 0

    return lambda: int(x.c.divsufsort_stream(x.text, x.n, c_int64(x.n // 2 + (64 << 20)), append, None))


OPERATIONS = {operation.__name__: operation for operation in (sort, blocks, lcp, bwt, unbwt, u16, check, stream)}


def measure(library: Path, path: Path, operation: str, threads: int) -> tuple[float, tuple[int, int]]:
    os.environ["DIVSUFSORT_THREADS"] = str(threads)
    call = Call(library, path)
    timed = OPERATIONS[operation](call)
    start = time.perf_counter()
    status = timed()
    seconds = time.perf_counter() - start
    assert status >= 0, f"{operation} failed on {path}"
    return seconds, (status, zlib.crc32(call.buffers[-1]))


def build(source: Path, target: Path) -> Path:
    options = ["--release", "--locked", "--no-default-features", "--features=capi", f"--target-dir={target}"]
    subprocess.run(["cargo", "build", "--quiet", *options], cwd=source, check=True)
    return target / "release/libdivsufsort.so"


def build_commit(name: str) -> Path:
    commit = subprocess.check_output(["git", "rev-parse", "--verify", f"{name}^{{commit}}"], cwd=BENCH, text=True)
    source = BENCH / "target/commits" / commit.strip()
    if not (source / "Cargo.toml").exists():
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit.strip()], cwd=BENCH.parent)
        subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
    return build(source, source / "target")


def main() -> None:
    parser = argparse.ArgumentParser("bench/run --against", description=__doc__)
    parser.add_argument("commit")
    about = f"operations ({', '.join(OPERATIONS)}), and sets ({', '.join(SETS)}) or files; default: sort texts"
    parser.add_argument("words", nargs="*", metavar="WORD", help=about)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_intermixed_args()
    paths = []
    for word in [word for word in options.words if word not in OPERATIONS] or ["texts"]:
        if word in SETS and not (BENCH / "corpus" / SETS[word][-1]).exists():
            subprocess.run([BENCH / "fetch.sh", word], check=True)
        paths += [BENCH / "corpus" / name for name in SETS[word]] if word in SETS else [Path(word)]
    libraries = [build(BENCH.parent, BENCH / "target/tree"), build_commit(options.commit)]

    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for operation in [word for word in options.words if word in OPERATIONS] or ["sort"]:
            ratios = []
            for path in paths:
                pairs = []
                for _ in range(options.runs):
                    calls = [
                        pool.submit(measure, side, path, operation, options.threads).result() for side in libraries
                    ]
                    (ours, answer), (theirs, expected) = calls
                    assert answer == expected, f"{operation} gives other answers on {path}"
                    pairs.append((theirs / ours, ours))
                ratios.append(median(ratio for ratio, _ in pairs))
                print(
                    f"{operation:7} {path.name:14} {median(ours for _, ours in pairs):8.3f} s {ratios[-1]:5.2f}x",
                    flush=True,
                )
            print(
                f"=> {operation}: geometric mean {geometric_mean(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}"
            )


if __name__ == "__main__":
    main()
