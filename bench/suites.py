"""Every race that the benchmark knows."""

from collections.abc import Callable
from ctypes import c_int64
from dataclasses import replace
from functools import partial

import builds
import calls
import programs
import swaps
from calls import Library, bwt, libsais, original, ours, sort, unbwt
from inputs import ALPHABETS, FAMILIES, FILES, MADE, MIB, REPETITIVE_DNA, TEXTS
from programs import dedup, dedup_by_array, on_input
from race import Contestant, Suite

LIBSAIS = "libsais 2.10.4"
PROSE = ["english", "sources"]
LONGS = [f"{name}-u32" for name in PROSE]
INTEGER_TEXTS = [*ALPHABETS, "k=n-twice", "words-of-3n"]
HAPLOTYPES = ["haplotypes-exact", "haplotypes-near"]
HARD_DNA = [name for name in MADE if name.startswith("dna-")]
HARD_GENOMES = ["haplotypes.fa", "three-letters.fa"]
ONE_THREAD = "--threads=1"
ZERO = c_int64(0)

OUR_SORT = sort(ours(), "divsufsort")
TWO_THREADS = sort(ours(2), "divsufsort")
SORTS = {"ours": OUR_SORT, LIBSAIS: sort(libsais, "libsais", 0, None)}
ON_HUGE_PAGES = {f"{LIBSAIS} on huge pages": sort(libsais, "libsais", 0, None, huge=True)}
ORIGINAL = {"the original": sort(original, "divsufsort")}
DNA_ARRAY = calls.dna_array(ours(0), "divsufsort")
LIMITED = dedup("--memory=100M", ulimit="-v 256000")


def swapped(about: str, inputs: list[str], contestant: Callable[[Library], Contestant]) -> Suite:
    """One of libsais's functions, in our library and in its own."""
    return Suite(about, inputs, {"ours": contestant(ours()), LIBSAIS: contestant(libsais)})


def blocks(length: int) -> Suite:
    contestants = {
        "ours": calls.blocks(ours(), "divsufsort", length),
        LIBSAIS: calls.blocks(libsais, "libsais", length),
    }
    return Suite(f"`divsufsort` on blocks of {length:,} bytes", TEXTS, contestants)


def repeats(length: int, inputs: list[str]) -> Suite:
    contestants = {"ours": programs.repeats(length), "our `sa`": programs.array_file()}
    checks = {"ours": programs.repeats_by_array(length), "our `sa`": programs.array_file("--memory=128M")}
    return Suite(f"`repeats`, L = {length}", inputs, contestants, checks)


def compressed(compressor: str) -> Suite:
    runs = {
        name: dedup(f"--threads={count}", compressor=compressor) for name, count in (("ours", 2), ("one thread", 1))
    }
    return Suite(f"`dedup` on one {compressor} shard, two threads", ["sources.jsonl"], runs)


def sdsl(kind: str, index: str, inputs: list[str]) -> Suite:
    return Suite(
        f"sdsl's `{index}`", inputs, {"ours": programs.sdsl(kind, True), "stock sdsl 2.1.1": programs.sdsl(kind, False)}
    )


def against_usual_dna(inputs: list[str]) -> Suite:
    usual = "itself on synthetic-96m"
    contestants = {"ours": calls.dna(1), usual: on_input("synthetic-96m", calls.dna(1))}
    return Suite(
        "`divbwt64_dna`", inputs, contestants, {"ours": DNA_ARRAY, usual: on_input("synthetic-96m", DNA_ARRAY)}
    )


def against_builder(aligner: programs.Aligner, builder: str) -> Suite:
    """A builder takes a minute, so it runs once."""
    contestants = {"ours": aligner.our_command(ONE_THREAD), builder: aligner.own_builder}
    return Suite(f"`{aligner.ours.split()[0]}`, one thread", ["dna.fa"], contestants, runs_once=builder)


def against_usual_genome(aligner: programs.Aligner) -> Suite:
    """The builders take too long on these, so the answers are checked on more threads and in less memory."""
    ours, other = aligner.our_command(ONE_THREAD), aligner.our_command("--threads=3", "--memory=200M")
    usual = "itself on dna.fa"
    return Suite(
        f"`{aligner.ours.split()[0]}`, one thread",
        HARD_GENOMES,
        {"ours": ours, usual: on_input("dna.fa", ours)},
        {"ours": other, usual: on_input("dna.fa", other)},
    )


def swaps_of(family: swaps.Family) -> dict[str, Suite]:
    plain, strings = ("sources-24", "lines-24") if family.symbol_size == 1 else ("sources-u16", "lines-u16")
    return {
        family.name + ending: swapped(
            f"`{family.name}{ending}`",
            [strings if ending.endswith("gsa") else plain],
            partial(swaps.function, family=family, ending=ending),
        )
        for ending in swaps.OPERATIONS
    }


# A suite for each function of libsais, by its name.
SWAPS = {name: suite for family in swaps.FAMILIES for name, suite in swaps_of(family).items()} | {
    name: swapped(f"`{name}`", inputs, partial(swaps.integers, name=name))
    for name, inputs in (
        ("libsais_int", INTEGER_TEXTS),
        ("libsais64_long", INTEGER_TEXTS),
        ("libsais_plcp_int", ["sources-u32"]),
    )
}

SUITES = {
    "sort": Suite("`divsufsort`", TEXTS, SORTS | ORIGINAL | ON_HUGE_PAGES),
    "files": Suite("`divsufsort`", FILES, SORTS),
    "large": Suite("`divsufsort`", ["sources-500"], SORTS),
    "mixed": Suite(
        "`divsufsort64`, in 20 GiB",
        ["mixed"],
        {
            "ours": sort(ours(), "divsufsort64", width=8),
            LIBSAIS: sort(libsais, "libsais64", ZERO, None, width=8),
        },
    ),
    "worst": Suite("`divsufsort`", FAMILIES, SORTS | ORIGINAL),
    **{
        f"blocks-{name}": blocks(length)
        for name, length in (("100", 100), ("1k", 1000), ("10k", 10_000), ("1m", 10**6))
    },
    "threads": Suite(
        "`divsufsort`, two threads",
        TEXTS,
        {
            "ours": TWO_THREADS,
            f"{LIBSAIS}, two threads": sort(lambda _: builds.libsais(2), "libsais_omp", 0, None, 2),
            "one thread": OUR_SORT,
        },
    ),
    "projection": Suite(
        "`divsufsort`, projected on 16 cores",
        ["sources-500"],
        {"ours": calls.projected_sort(16), "one thread": OUR_SORT},
    ),
    "caps": Suite(
        "`divsufsort`, two threads", TEXTS, {"ours": TWO_THREADS, "caps-sa 0.7.0": calls.helped_sort("caps")}
    ),
    "lcp": Suite("`divsufsort_lcp`", TEXTS, {"ours": calls.lcp(1), LIBSAIS: calls.lcp_by_plcp}),
    "bwt": Suite("`divbwt`", TEXTS, {"ours": bwt(ours(), "divbwt"), LIBSAIS: bwt(libsais, "libsais_bwt", 0, None)}),
    "unbwt": Suite(
        "`inverse_bw_transform`",
        PROSE,
        {"ours": unbwt(ours(), "inverse_bw_transform"), LIBSAIS: unbwt(libsais, "libsais_unbwt", None)},
    ),
    "mibz2": Suite(
        "`inverse_bw_transform_cyclic` on blocks of 900 KB",
        TEXTS,
        {"ours": calls.bzip2_blocks(True), "mibz2 0.2.1": calls.bzip2_blocks(False)},
    ),
    "search": Suite("`sa_search`", TEXTS, {"ours": calls.search(ours()), "the original": calls.search(original)}),
    "parts": Suite(
        "the sort in parts, in half the text plus 64 MiB",
        TEXTS,
        {"ours": calls.stream(64 * MIB), "in memory": OUR_SORT},
    ),
    "parts-copies": Suite(
        "the sort in parts, in half the text", ["ten-copies"], {"ours": calls.stream(0), "in memory": OUR_SORT}
    ),
    "parts-worst": Suite(
        "the sort in parts, in half the text plus 8 MiB",
        FAMILIES,
        {"ours": calls.stream(8 * MIB), "in memory": OUR_SORT},
    ),
    "parts-caps": Suite(
        "the sort in parts, two threads",
        TEXTS,
        {"ours": calls.stream(64 * MIB, 2), "caps-sa 0.7.0 on disk": calls.helped_sort("caps_on_disk")},
    ),
    "dna-bwt": Suite(
        "`divbwt64_dna`",
        ["synthetic-96m"],
        {"ours": calls.dna(1), f"32-bit {LIBSAIS}, the array alone": calls.dna_array(libsais, "libsais", 0, None)},
    ),
    "dna-threads": Suite(
        "`divbwt64_dna`, two threads", ["synthetic-96m"], {"ours": calls.dna(2), "one thread": calls.dna(1)}
    ),
    "dna-projection": Suite(
        "`divbwt64_dna`, projected on 16 cores",
        ["synthetic-96m"],
        {"ours": calls.dna(16, True), "one thread": calls.dna(1)},
    ),
    "dna-worst": against_usual_dna(HARD_DNA),
    "dna-haplotypes": against_usual_dna(HAPLOTYPES),
    "dna-repetitive": Suite(
        "`divbwt64_dna`", REPETITIVE_DNA, {"ours": calls.dna(1, has_samples=False), "our `divbwt`": calls.dna_as_bytes}
    ),
    "bwa-index": against_builder(programs.BWA, "`bwa index` 0.7.17"),
    "bwa-mem2-index": Suite(
        "`bwa-mem2-index`, one thread",
        ["dna.fa"],
        {
            "ours": programs.BWA_MEM2.our_command(ONE_THREAD),
            # Only the files that both write can be compared.
            "our `bwa-index`": replace(programs.BWA, files=programs.BWA_MEM2.files).our_command(ONE_THREAD),
        },
    ),
    "bowtie2-index": against_builder(programs.BOWTIE2, "`bowtie2-build` 2.5.0"),
    "star-index": against_builder(programs.STAR, "STAR 2.7.10b"),
    "star-index-200m": Suite(
        "`star-index --memory 200M`, one thread",
        ["dna.fa"],
        {
            "ours": programs.STAR.our_command(ONE_THREAD, "--memory=200M"),
            "itself by default": programs.STAR.our_command(ONE_THREAD),
        },
    ),
    "bwa-worst": against_usual_genome(programs.BWA),
    "bwa-mem2-worst": against_usual_genome(programs.BWA_MEM2),
    "bowtie2-worst": against_usual_genome(programs.BOWTIE2),
    "star-worst": against_usual_genome(programs.STAR),
    **SWAPS,
    "bzip3": Suite("bzip3", TEXTS, {"ours": programs.bzip3("ours"), "its own libsais": programs.bzip3("libsais")}),
    "repeats": repeats(100, PROSE),
    "repeats-500": repeats(500, PROSE),
    "repeats-worst": repeats(100, FAMILIES),
    "dedup": Suite("`dedup`, L = 100", ["english.jsonl", "sources.jsonl"], {"ours": dedup()}, {"ours": dedup_by_array}),
    "dedup-limited": Suite(
        "`dedup --memory 100M`", ["sources-500.jsonl"], {"ours": LIMITED, "itself without limits": dedup()}
    ),
    "dedup-worst": Suite(
        "`dedup --memory 100M`",
        ["copies.jsonl", "one-phrase.jsonl", "sources-5000.jsonl"],
        {"ours": LIMITED, "itself on sources": on_input("sources-500.jsonl", LIMITED)},
        {"ours": dedup(), "itself on sources": on_input("sources-500.jsonl", dedup())},
    ),
    "dedup-gzip": compressed("gzip"),
    "dedup-zstd": compressed("zstd"),
    "sdsl-csa": sdsl("csa", "csa_wt<>", PROSE),
    "sdsl-cst": sdsl("cst", "cst_sct3<>", PROSE),
    "sdsl-int": sdsl("int", "csa_wt<wt_int<>>", LONGS),
    "python": Suite("Python's `suffix_array`", TEXTS, {"ours": programs.python(1), "our C library": OUR_SORT}),
    "pydivsufsort": Suite(
        "Python's `suffix_array`, two threads",
        TEXTS,
        {"ours": programs.python(2), "pydivsufsort 0.0.23": programs.pydivsufsort},
    ),
}
