"""The contestants that are whole programs. They are timed from end to end, with their inputs in the page cache."""

import importlib
import json
import os
import re
import subprocess
import zlib
from collections.abc import Iterable
from ctypes import c_size_t
from dataclasses import dataclass
from pathlib import Path

from buffers import Buffer
from builds import BENCH, BEST, ROOT, TARGET, Build, helpers, need, once, pip, run
from inputs import path_of
from race import Contestant, Trial


def _program(command: list[object], *outputs: str, ulimit: str = "") -> Trial:
    """The answer is what it prints, and what the files among `outputs` hold."""
    if ulimit:
        command = ["sh", "-c", f'ulimit {ulimit} && exec "$@"', "sh", *command]

    def answer(printed: bytes) -> list[object]:
        return [zlib.crc32(printed), *(run("cksum", name).decode() for name in outputs)]

    return Trial(lambda: run(*command, stderr=subprocess.DEVNULL), answer)


def on_input(name: str, contestant: Contestant) -> Contestant:
    """The contestant on another input. Its time is scaled to the size of the suite's."""

    def prepare(build: Build, path: Path) -> Trial:
        trial, factor = contestant(build, path_of(name)), path.stat().st_size / path_of(name).stat().st_size
        return Trial(trial.run, trial.answer, lambda seconds, _: factor * seconds)

    return prepare


def array_file(*options: str) -> Contestant:
    return lambda build, path: _program([build.tool(), "sa", path, "sa", "--symbols=bytes", *options], "sa")


def repeats(length: int) -> Contestant:
    return lambda build, path: _program([build.tool(), "repeats", path, "--symbols=bytes", f"--min-length={length}"])


def _marks(text: bytes, is_separated: bool, length: int) -> bytes:
    helpers().mark_repeats(Buffer.of(text), is_separated, c_size_t(length), marks := Buffer(len(text)))
    return marks.memory[:]


def repeats_by_array(length: int) -> Contestant:
    def lines(path: Path) -> bytes:
        return b"".join(
            b"%d\t%d\n" % found.span() for found in re.finditer(b"\1+", _marks(path.read_bytes(), False, length))
        )

    return lambda _, path: Trial(lambda: lines(path), lambda printed: [zlib.crc32(printed)])


def _digest(texts: Iterable[bytes]) -> int:
    digest = 0
    for text in texts:
        digest = zlib.crc32(text + b"\0", digest) if text else digest
    return digest


def _texts(lines: Iterable[bytes]) -> Iterable[bytes]:
    return (json.loads(line)["text"].encode() for line in lines)


def dedup(*options: str, ulimit: str = "", compressor: str = "") -> Contestant:
    def prepare(build: Build, path: Path) -> Trial:
        if compressor:
            Path("shard").write_bytes(run(compressor, "-c", path))
            path = Path("shard")
        os.sync()
        command = [build.tool(), "dedup", path, "--output-dir=clean", "--min-length=100", *options]

        def answer(_: object) -> int:
            output = Path("clean") / path.name
            return _digest(
                _texts(
                    run(compressor, "-dc", input=output.read_bytes()).splitlines() if compressor else output.open("rb")
                )
            )

        return Trial(_program(command, ulimit=ulimit).run, answer)

    return prepare


def dedup_by_array(_: Build, path: Path) -> Trial:
    def kept() -> bytes:
        text = b"".join(document + b"\0" for document in _texts(path.open("rb")))
        return b"".join(text[found.start() : found.end()] for found in re.finditer(b"\0+", _marks(text, True, 100)))

    return Trial(kept, lambda text: _digest(text.split(b"\0")))


@dataclass
class Aligner:
    """One of our commands that index a genome, and the builder that it replaces. `{}` stands for the FASTA."""

    ours: str
    builder: str
    package: str
    files: list[str]

    def _trial(self, command: str, path: Path, *before: object) -> Trial:
        os.sync()
        trial = _program([*before, *(path if word == "{}" else word for word in command.split())], *self.files)
        # Builders print their progress, which is no part of the answer.
        return Trial(trial.run, lambda _: trial.answer(b""))

    def our_command(self, *options: str) -> Contestant:
        return lambda build, path: self._trial(" ".join([self.ours, *options]), path, build.tool())

    def own_builder(self, _: Build, path: Path) -> Trial:
        need(self.package)
        return self._trial(self.builder, path)


_STAR_OPTIONS = "--genomeDir index --genomeFastaFiles {} --genomeSAindexNbases 11"
BWA = Aligner(
    "bwa-index -p index {}", "bwa index -p index {}", "bwa", [f"index.{end}" for end in "pac ann amb bwt sa".split()]
)
# No package has its builder. So the benchmark checks the files that it shares with bwa, and the tests check all.
BWA_MEM2 = Aligner("bwa-mem2-index -p index {}", BWA.builder, "bwa", BWA.files[:3])
BOWTIE2 = Aligner(
    "bowtie2-index {} index",
    "bowtie2-build -q {} index",
    "bowtie2",
    [f"index.{end}.bt2" for end in "1 2 3 4 rev.1 rev.2".split()],
)
STAR = Aligner(
    f"star-index {_STAR_OPTIONS}",
    f"STAR --runMode genomeGenerate {_STAR_OPTIONS}",
    "rna-star",
    ["index/Genome", "index/SA", "index/SAindex"],
)


def sdsl(kind: str, is_ours: bool) -> Contestant:
    def prepare(build: Build, path: Path) -> Trial:
        program, options = TARGET / "sdsl", []
        if is_ours:
            program, prefix = build.target / "sdsl", build.installed()
            options = ["-DADAPTER", f"-I{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib"]
        need("g++", "libsdsl-dev")
        libraries = ["-lsdsl", "-ldivsufsort", "-ldivsufsort64"]
        once(program, lambda: run("c++", *BEST, BENCH / "sdsl.cpp", *options, *libraries, "-o", program))
        # sdsl allows no zero symbol.
        Path("text").write_bytes(path.read_bytes() if kind == "int" else path.read_bytes().replace(b"\0", b"\1"))
        return _program([program, kind, "text", "index"], "index")

    return prepare


def bzip3(side: str) -> Contestant:
    """Compresses one block of the default size."""

    def prepare(build: Build, path: Path) -> Trial:
        need("clang")
        best = os.environ | {"CC": "clang", "CFLAGS": " ".join(BEST)}
        make = [ROOT / "ctest/consumers/bzip3/build.sh", build.installed()]
        once(build.target / "bzip3-ours", lambda: run(*make, cwd=build.target, env=best))
        Path("text").write_bytes(path.read_bytes()[: 16 << 20])
        return _program([build.target / f"bzip3-{side}", "-e", "-c", "text"])

    return prepare


def python(threads: int) -> Contestant:
    def prepare(build: Build, path: Path) -> Trial:
        build.python()
        package, text = importlib.import_module("divsufsort"), path.read_bytes()
        return Trial(lambda: package.suffix_array(text, threads=threads), lambda sa: [0, zlib.crc32(sa)])

    return prepare


def pydivsufsort(_: Build, path: Path) -> Trial:
    pip(TARGET / "pydivsufsort", "pydivsufsort==0.0.23")
    text, package = importlib.import_module("numpy").fromfile(path, "u1"), importlib.import_module("pydivsufsort")
    return Trial(lambda: package.divsufsort(text), lambda sa: [0, zlib.crc32(sa)])
