#!/usr/bin/env python3
"""Races whole programs: the tool, the Python package and a cluster, against their peers.

It prints as `bench/run` does, and installs what it needs under bench/target. Without arguments it
runs every suite.
"""

import argparse
import array
import ctypes
import hashlib
import importlib
import importlib.machinery
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
CORPUS, TARGET = BENCH / "corpus", BENCH / "target"
WORK, ENVIRONMENT, LIBRARY = TARGET / "programs", TARGET / "python", TARGET / "library"
TOOL = LIBRARY / "installed/bin/divsufsort"
TEXTS = ["dna", "english", "xml", "sources", "proteins", "genomes"]
PACKAGES = ["ray==2.61.0", "pydivsufsort==0.0.23"]
INDEXERS = ["tokengrams==0.3.3", "infini-gram==2.6.0"]

Contestants = dict[str, Callable[[], object]]
Race = Callable[[str, Contestants], None]


def run(*command: object, **options: Any) -> bytes:
    words = list(map(str, command))
    output: bytes = subprocess.run(words, check=True, stdout=subprocess.PIPE, **options).stdout
    return output


def set_up(suites: set[str]) -> None:
    run(BENCH / "../scripts/need", "clang", "cmake", "g++", "iproute2", "libsdsl-dev", "python3-venv")
    run(BENCH / "fetch.sh", "texts")
    run("cmake", "-S", BENCH.parent, "-B", LIBRARY)
    run("cmake", "--build", LIBRARY)
    run("cmake", "--install", LIBRARY, "--prefix", LIBRARY / "installed")
    run(sys.executable, "-m", "venv", ENVIRONMENT)
    WORK.mkdir(exist_ok=True)
    if any(suite.startswith("sdsl") for suite in suites):
        compiler = ["c++", "-O3", "-march=native", "-DNDEBUG", BENCH / "sdsl.cpp"]
        libraries = ["-lsdsl", "-ldivsufsort", "-ldivsufsort64"]
        ours = ["-DADAPTER", f"-I{LIBRARY}/include", f"-L{LIBRARY}", f"-Wl,-rpath,{LIBRARY}"]
        with ThreadPoolExecutor() as pool:
            commands = [[*ours, "-o", WORK / "sdsl-ours"], ["-o", WORK / "sdsl-stock"]]
            list(pool.map(lambda options: run(*compiler, *options, *libraries), commands))
    if not suites <= set(OF_THE_JOBS):
        set_up_peers()


def set_up_peers() -> None:
    run(BENCH / "fetch.sh", "large")
    if not (CORPUS / "tokens").exists():
        run(BENCH / "run", "--runs", 1, "--only", "tokens", "parts-alone")
    run(ENVIRONMENT / "bin/pip", "install", BENCH.parent / "python", *PACKAGES)
    run(ENVIRONMENT / "bin/pip", "install", "--no-deps", *INDEXERS)
    best = {"CC": "clang", "CFLAGS": "-O3 -march=native -DNDEBUG"}
    run(BENCH / "../ctest/consumers/bzip3/build.sh", LIBRARY, cwd=WORK, env=os.environ | best)


def race(runs: int, name: str, contestants: Contestants) -> None:
    """Each contestant returns its answer, or the file that holds it. All must be equal, unless they are None."""
    best = dict.fromkeys(contestants, float("inf"))
    for _ in range(runs):
        answers = set()
        for contestant, attempt in contestants.items():
            start = time.perf_counter()
            answer: Any = attempt()
            best[contestant] = min(best[contestant], time.perf_counter() - start)
            if isinstance(answer, Path):
                answers.add(run("cksum", answer).split()[0])
                answer.unlink()
            elif answer is not None:
                answers.add(hashlib.sha256(answer).digest())
            # While an answer is kept, the next contestant gets memory that is slower to touch first.
            del answer
        assert len(answers) <= 1, f"{name}: the answers differ"
    ours = next(iter(best.values()))
    cells = [f"{who} {seconds:.4f} s {seconds / ours:.2f}x" for who, seconds in best.items()]
    print(f"{name:18} | " + " | ".join(cells), flush=True)


def in_parts(text: Path, *options: str) -> Path:
    memory = text.stat().st_size // 2 + (64 << 20)
    run(TOOL, "sa", text, WORK / "ours", f"--memory={memory}", "--threads=2", *options)
    return WORK / "ours"


def tokengrams(race: Race) -> None:
    # Its package imports `transformers` for a helper, so this takes the native module alone.
    package: Any = importlib.util.find_spec("tokengrams")
    native: Any = importlib.machinery.PathFinder.find_spec("tokengrams", package.submodule_search_locations)
    index = importlib.util.module_from_spec(native).MemmapIndex

    def theirs() -> Path:
        index.build(str(CORPUS / "tokens"), str(WORK / "theirs"))
        return WORK / "theirs"

    ours = partial(in_parts, CORPUS / "tokens", "--symbols=u16", "--width=64")
    race("tokens", {"ours": ours, "tokengrams": theirs})


def infini_gram(race: Race) -> None:
    shutil.copy(CORPUS / "tokens", text := WORK / "tokenized.0")
    # Its indexer needs `transformers` only to tokenize.
    script = f"""
import argparse, resource, sys, unittest.mock
for name in "transformers", "zstandard": sys.modules[name] = unittest.mock.Mock()
from infini_gram.indexing import build_sa
folders = dict(save_dir={str(WORK)!r}, temp_dir={str(WORK)!r})
build_sa(argparse.Namespace(**folders, worker_id=0, shards=1, workers=1, mem=16, cpus=2, token_width=2))
"""

    def theirs() -> Path:
        run(sys.executable, "-c", script, stderr=subprocess.DEVNULL)
        return WORK / "table.0"

    ours = partial(in_parts, text, "--symbols=u16", "--format=infini-gram")
    race("tokens", {"ours": ours, "infini-gram": theirs})
    text.unlink()


def query(race: Race) -> None:
    text, sa = CORPUS / "sources-500", WORK / "sa"
    run(TOOL, "sa", text, sa)
    # No line holds either of these twice, so grep's count is ours.
    for name, pattern in ("rare", "kmem_cache_create_usercopy("), ("frequent", "#include <linux/module.h>"):
        ours = partial(run, TOOL, "search", pattern, text, sa, "--count")
        race(name, {"ours": ours, "grep": partial(run, "grep", "-acF", pattern, text)})
    sa.unlink()


def bzip3(race: Race, mode: str) -> None:
    for name in TEXTS:
        # One block of the default size.
        given = (CORPUS / name).read_bytes()[: 16 << 20]
        if mode == "-d":
            given = run(WORK / "bzip3-ours", "-e", input=given)
        programs = {who: partial(run, WORK / f"bzip3-{who}", mode, input=given) for who in ("ours", "libsais")}
        race(name, dict(programs))


def python_against_c(race: Race) -> None:
    numpy, package = importlib.import_module("numpy"), importlib.import_module("divsufsort")
    library = ctypes.CDLL(str(LIBRARY / "libdivsufsort.so.3"))

    def in_c(text: bytes) -> object:
        sa = numpy.empty(len(text), numpy.int32)
        assert library.divsufsort(text, ctypes.c_void_p(sa.ctypes.data), len(text)) == 0
        return sa

    # Python sorts on a second thread, and the cores of a shared host differ in speed by a tenth or more.
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    for name in TEXTS:
        text = (CORPUS / name).read_bytes()
        race(name, {"c": partial(in_c, text), "python": partial(package.suffix_array, text, threads=1)})
    os.sched_setaffinity(0, cores)


def against_pydivsufsort(race: Race, names: list[str]) -> None:
    numpy, package, peer = map(importlib.import_module, ["numpy", "divsufsort", "pydivsufsort"])
    for name in names:
        text = numpy.fromfile(CORPUS / name, "<u2" if name == "tokens" else "u1", 50 << 20)
        ours = partial(package.suffix_array, text, threads=2)
        race(name, {"ours": ours, "pydivsufsort": partial(peer.divsufsort, text)})


def on_a_cluster(race: Race) -> None:
    cluster, text = importlib.import_module("divsufsort.cluster"), CORPUS / "sources-500"
    node = {"node_ip_address": "127.0.0.1", "num_cpus": 1, "object_store_memory": 80 << 20}
    head = node | {"include_dashboard": False}
    nodes = importlib.import_module("ray.cluster_utils").Cluster(initialize_head=True, head_node_args=head)
    nodes.add_node(**node)

    def on_two_nodes() -> Path:
        cluster.build(text, WORK / "theirs", address=nodes.address, progress=False)
        return WORK / "theirs"

    race(text.name, {"tool": partial(in_parts, text), "cluster": on_two_nodes})
    nodes.shutdown()


def sdsl(race: Race, kind: str) -> None:
    def build(who: str, text: Path) -> Path:
        run(WORK / f"sdsl-{who}", kind, text, WORK / who, cwd=WORK)
        return WORK / who

    for name in ["english", "sources"] if kind == "int" else TEXTS:
        # sdsl allows no zero symbol.
        text = (CORPUS / name).read_bytes().replace(b"\0", b"\1")
        if kind == "int":
            numbers: dict[bytes, int] = {}
            words = re.findall(rb"\w+|[^\w\s]", text)
            text = array.array("I", (numbers.setdefault(word, len(numbers) + 1) for word in words)).tobytes()
        (WORK / name).write_bytes(text)
        race(name, {who: partial(build, who, WORK / name) for who in ("ours", "stock")})


def tool(*arguments: object) -> None:
    run(TOOL, *arguments, stderr=subprocess.DEVNULL)


def repeats(race: Race, length: int) -> None:
    for name in "english", "sources":
        ours = partial(tool, "repeats", CORPUS / name, "--min-length", length)
        race(name, {"ours": ours, "sa": partial(tool, "sa", CORPUS / name, WORK / "sa")})


def dedup(race: Race) -> None:
    for name in "english", "sources":
        text, shards = (CORPUS / name).read_text(errors="replace"), [WORK / f"{i}.jsonl" for i in range(8)]
        for number, shard in enumerate(shards):
            own = text[len(text) * number // 8 : len(text) * (number + 1) // 8]
            rows = ({"id": start, "text": own[start : start + 4000]} for start in range(0, len(own), 4000))
            shard.write_text("".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows))
        os.sync()
        ours = partial(tool, "dedup", *shards, "--output-dir", WORK / "out", "--min-length", 100)
        race(name, {"ours": ours, "repeats": partial(tool, "repeats", CORPUS / name, "--min-length", 100)})


def hostile_repeats(race: Race) -> None:
    english, size = (CORPUS / "english").read_bytes(), 50 << 20
    texts = {
        "one-byte": b"a" * size,
        "period-27": english[:27] * (size // 27),
        "short-runs": b"".join(b"a" * (30 + i * i % 271) + english[i : i + 1] for i in range(size // 166)),
        "50-copies": english[: size // 50] * 50,
    }
    for name, text in texts.items():
        (WORK / "text").write_bytes(text)
        find = partial(tool, "repeats", "--min-length", 100)
        race(name, {"ours": partial(find, WORK / "text"), "sources": partial(find, CORPUS / "sources")})


def growth_of_repeats(race: Race) -> None:
    def find(text: Path, times: int) -> None:
        # The limit counts all memory but the mapped text, so a run that outgrows its budget fails.
        for _ in range(times):
            run("prlimit", f"--data={1 << 30}", TOOL, "repeats", text, "--min-length=100", "--memory=1G")

    run(BENCH / "fetch.sh", "mixed")
    whole, tenth = CORPUS / "mixed", WORK / "text"
    with whole.open("rb") as file:
        tenth.write_bytes(file.read(whole.stat().st_size // 10))
    run("cksum", whole)  # This brings it into the page cache.
    race("mixed", {"ours": partial(find, whole, 1), "ten tenths": partial(find, tenth, 10)})


# These need no peer from Python's registry.
OF_THE_JOBS: dict[str, Callable[[Race], None]] = {
    "repeats-100": partial(repeats, length=100),
    "repeats-500": partial(repeats, length=500),
    "repeats-worst": hostile_repeats,
    "repeats-growth": growth_of_repeats,
    "dedup": dedup,
    "sdsl-csa": partial(sdsl, kind="csa"),
    "sdsl-cst": partial(sdsl, kind="cst"),
    "sdsl-int": partial(sdsl, kind="int"),
}

SUITES: dict[str, Callable[[Race], None]] = {
    **OF_THE_JOBS,
    "tokengrams": tokengrams,
    "infini-gram": infini_gram,
    "query": query,
    "bzip3": partial(bzip3, mode="-e"),
    "bunzip3": partial(bzip3, mode="-d"),
    "python": python_against_c,
    "pydivsufsort": partial(against_pydivsufsort, names=TEXTS),
    "pydivsufsort-u16": partial(against_pydivsufsort, names=["tokens"]),
    "cluster": on_a_cluster,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    # Only `scripts/offline` sets this, and Ray runs nowhere else.
    if "DIVSUFSORT_OFFLINE" not in os.environ:
        set_up(set(options.suites or SUITES))
        offline = str(BENCH / "../scripts/offline")
        os.execve(offline, [offline, str(ENVIRONMENT / "bin/python"), *sys.argv], os.environ | {"OMP_NUM_THREADS": "2"})
    for suite in options.suites or SUITES:
        print(f"\n{suite}: whole programs", flush=True)
        SUITES[suite](partial(race, options.runs))


if __name__ == "__main__":
    main()
