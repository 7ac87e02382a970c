"""Builds each aligner's index of a synthetic genome of 3.1 billion bases, where positions pass 2^32, and verifies it.

bwa and bowtie2 must align reads with theirs. The other two would need more memory, so their files are probed by code
that shares nothing with the tool. It prints a JSON line for each, and takes 11 GB of memory and 35 GB of disk.
"""

import argparse
import json
import os
import random
import struct
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import figures
from builds import TARGET, Build, need, run
from inputs import MAMMAL_BASES, path_of
from race import apart

PROBES = 2000
READ_LEN = 150
COMPLEMENT = bytes.maketrans(b"\0\1\2\3", b"\3\2\1\0")


class File:
    """One that is too large to read whole."""

    def __init__(self, path: str | Path) -> None:
        self.descriptor, self.size = os.open(path, os.O_RDONLY), os.path.getsize(path)

    def read(self, offset: int, size: int) -> bytes:
        return os.pread(self.descriptor, size, offset)

    def bits(self, offset: int, size: int) -> int:
        return int.from_bytes(self.read(offset // 8, 9), "little") >> offset % 8 & (1 << size) - 1


def precedes(suffix: Callable[[int, int], bytes], first: int, second: int) -> bool:
    """`suffix` gives so many symbols from a position, or fewer where it ends. Equal ones go by position."""
    if first == second:
        return False
    size = 64
    while (own := suffix(first, size)) == (other := suffix(second, size)):
        if len(own) < size:
            return first < second
        size *= 8
    return own < other


def write_reads(genome: Path) -> None:
    """Each is named by its record and its position. The genome has one line for each record."""
    draws, file, offset = random.Random(1), File(genome), 0
    with genome.open("rb") as lines, open("reads.fa", "wb") as reads:
        for header in lines:
            offset += len(header)
            size = len(next(lines))
            for start in (draws.randrange(size - READ_LEN) for _ in range(PROBES // 20)):
                if b"N" not in (read := file.read(offset + start, READ_LEN)):
                    reads.write(b">%s:%d\n%s\n" % (header[1:].strip(), start + 1, read))
            offset += size


def expect_places(*aligner: str) -> str:
    lines = run(*aligner, stderr=subprocess.DEVNULL).decode().splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("@")]
    confident = [row for row in rows if int(row[4]) >= 30]
    assert all(row[5] == f"{READ_LEN}M" for row in rows) and len(confident) > 0.8 * len(rows)
    assert all(row[0] == f"{row[2]}:{row[3]}" for row in confident)
    return f"{len(rows):,} reads align, and the {len(confident):,} confident ones are in their places"


def verify_bwa_mem2() -> str:
    """Sampled rows must ascend, and a walk through the transform from each must read the text and meet another."""
    text, index = File("index.0123"), File("index.bwt.2bit.64")
    rows, *smaller = struct.unpack("<6Q", index.read(0, 48))
    samples, high = rows // 8 + 1, 48 + 64 * (rows // 64 + 1)
    assert rows == text.size + 1 == 2 * MAMMAL_BASES + 1 and index.size == high + 5 * samples + 8

    def position(row: int) -> int:
        return index.bits(8 * (high + row // 8), 8) << 32 | index.bits(8 * (high + samples + row // 2), 32)

    draws, beyond = random.Random(2), 0
    for row in (8 * draws.randrange(1, samples - 1) for _ in range(PROBES)):
        at = position(row)
        assert precedes(text.read, at, position(row + 8))
        assert text.read(at, 1) == text.read(text.size - 1 - at, 1).translate(COMPLEMENT)
        beyond += at >> 32
        while True:
            block, base = struct.unpack("<8Q", index.read(48 + 64 * (row // 64), 64)), text.read(at - 1, 1)[0]
            assert block[4 + base] >> 63 - row % 64 & 1
            row, at = 1 + smaller[base] + block[base] + (block[4 + base] >> 64 - row % 64).bit_count(), at - 1
            if row % 8 == 0:
                break
        assert position(row) == at
    assert beyond > PROBES / 4
    return f"{PROBES:,} walks between samples agree with the text"


def verify_star() -> str:
    """A binary search must find any suffix, between a smaller and a greater one, and within the rows of its prefix."""
    genome, array, table = File("index/Genome"), File("index/SA"), File("index/SAindex")
    rows, prefix_len = (8 * array.size - 57) // 33 + 1, table.bits(0, 64)

    def suffix(position: int, size: int) -> bytes:
        end = 2 * genome.size - position
        if position < genome.size:
            letters = genome.read(position, size)
        else:
            letters = (genome.read(max(end - size, 0), min(size, end))[::-1] + b"\5")[:size].translate(COMPLEMENT)
        return b"".join(letters.partition(b"\5")[:2])

    def position(row: int) -> int:
        strand, offset = divmod(array.bits(33 * row, 33), 1 << 32)
        return strand * genome.size + offset

    def first_row(prefix: int) -> int:
        return table.bits(64 * (prefix_len + 2) + 35 * (table.bits(64 * prefix_len, 64) + prefix), 33)

    draws, found = random.Random(3), 0
    while found < PROBES:
        start = draws.randrange(2 * genome.size)
        if max(bases := suffix(start, prefix_len)) > 3 or min(bases) == 3:
            continue
        prefix = int(bytes(base + ord("0") for base in bases), 4)
        low, high = first_row(prefix), first_row(prefix + 1)
        assert suffix(position(low), prefix_len) == bases and (
            low == 0 or suffix(position(low - 1), prefix_len) < bases
        )
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if precedes(suffix, position(middle), start) else (low, middle)
        assert position(low) == start and (low + 1 == rows or precedes(suffix, start, position(low + 1)))
        found += 1
    return f"{PROBES:,} suffixes are found through the table and the array"


@dataclass
class Index:
    arguments: str
    verify: Callable[[], str]


INDEXES = {
    "bwa-index": Index("-p index genome.fa", lambda: expect_places("bwa", "mem", "index", "reads.fa")),
    "bwa-mem2-index": Index("-p index genome.fa", verify_bwa_mem2),
    "bowtie2-index": Index("genome.fa index", lambda: expect_places("bowtie2", "-x", "index", "-f", "-U", "reads.fa")),
    "star-index": Index("--genomeDir index --genomeFastaFiles genome.fa", verify_star),
}


def measure(command: str, tool: Path, genome: Path) -> dict[str, object]:
    with tempfile.TemporaryDirectory(dir=TARGET) as folder:
        os.chdir(folder)
        os.symlink(genome, "genome.fa")
        run("time", "-f", "%e %U %S %M", "-o", "usage", tool, command, "--verbose", *INDEXES[command].arguments.split())
        seconds, user, system, kib = map(float, Path("usage").read_text().split())
        disk = sum(file.stat().st_size for file in [*Path().glob("index.*"), *Path().glob("index/*")])
        write_reads(genome)
        return {
            "command": command,
            "seconds": seconds,
            "cpu_seconds": user + system,
            "peak_bytes": 1024 * kib,
            "disk_bytes": disk,
            "verified": INDEXES[command].verify(),
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", default=list(INDEXES))
    parser.add_argument("--publish", type=Path, metavar="FILE", help="write the manual's table from these JSON lines")
    options = parser.parse_args()
    if options.publish:
        return figures.publish_mammal([json.loads(line) for line in options.publish.read_text().splitlines()])
    need("bowtie2", "bwa", "time")
    tool, genome = Build.of_tree().tool(), Path(apart(lambda: str(path_of("synthetic-mammal.fa"))))
    for command in options.commands:
        print(json.dumps(measure(command, tool, genome)), flush=True)


if __name__ == "__main__":
    main()
