#!/usr/bin/env python3
"""Measures every table of docs/performance.md, and writes them, the chart and the README's figures.

It takes about two hours, 20 GiB of memory and 60 GB of disk. The output of the benchmarks is added to
bench/target/figures.log, where a suite's last run counts. So named suites can be measured again
alone, and `--from-log` writes the figures without measuring.
"""

import argparse
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import programs

ROOT = Path(__file__).resolve().parent.parent
LOG = ROOT / "bench/target/figures.log"
RUNS = 3
LIBSAIS = "libsais 2.10.4"
NEWER = f"A newer libsais than {LIBSAIS.split()[1]} exists, and was not run."
NAMES = {
    "libsais": LIBSAIS,
    "original": "the original",
    "one thread": "our one thread",
    "tokengrams": "tokengrams 0.3.3",
    "infini-gram": "infini-gram 2.6.0",
    "grep": "`grep -cF`",
    "pydivsufsort": "pydivsufsort 0.0.23",
}

# Seconds by suite, input and contestant. The first contestant is ours.
Times = dict[str, dict[str, dict[str, float]]]


@dataclass
class Row:
    """A contestant's time over that of the suite's first."""

    operation: str
    inputs: str
    suite: str
    peer: str = "libsais"
    is_headline: bool = False
    peer_name: str = ""

    def against(self) -> str:
        return self.peer_name or NAMES[self.peer]

    def ratios(self, times: Times) -> dict[str, float]:
        return {name: row[self.peer] / next(iter(row.values())) for name, row in times[self.suite].items()}


ONE_THREAD = [
    Row("`divsufsort`", "six texts", "sort", is_headline=True),
    Row("`divsufsort`", "six texts", "sort", "original", is_headline=True),
    Row("`divsufsort`", "other files", "files"),
    Row("`divsufsort`", "500 MiB of sources", "large"),
    Row("`divsufsort64`", "mixed, 2.2 GB", "mixed", is_headline=True),
    Row("`divsufsort`", "degenerate", "degenerate"),
    Row("`divsufsort`", "hostile", "worst", "original"),
    Row("`divsufsort`", "100-byte blocks", "blocks-100"),
    Row("`divsufsort`", "1 KB blocks", "blocks-1k"),
    Row("`divsufsort`", "2 KB blocks", "blocks-2k"),
    Row("`divsufsort`", "10 KB blocks", "blocks-10k"),
    Row("`divsufsort`", "100 KB blocks", "blocks-100k"),
    Row("`divsufsort`", "1 MB blocks", "blocks-1m"),
    Row("`divsufsort_lcp`", "six texts", "lcp", is_headline=True),
    Row("`divsufsort_lcp`", "other files", "lcp-files"),
    Row("`divbwt`", "six texts", "bwt", is_headline=True),
    Row("`inverse_bw_transform`", "six texts", "unbwt", is_headline=True),
    Row("`inverse_bw_transform`", "100 KB blocks", "unbwt-100k"),
    Row("`inverse_bw_transform`", "900 KB blocks", "unbwt-900k"),
    Row("`sa_lcp`", "six texts", "lcp-from-sa"),
    Row("`sa_plcp`", "six texts", "plcp"),
    Row("`divbwt_aux`", "six texts", "bwt-aux"),
    Row("`inverse_bw_transform_aux`", "six texts, 128 indexes or more", "unbwt-aux"),
    Row("`inverse_bw_transform_aux`", "six texts, 8 indexes or more", "unbwt-aux-8"),
    Row("`bw_transform`, given `SA`", "six texts", "transform", "original"),
    Row("`sufcheck`", "six texts", "check", "original"),
    Row("`sa_search`", "six texts", "search", "original"),
    Row("`sa_search_batch`", "six texts", "batch", "original"),
    Row("`divsufsort_u16`", "word tokens", "u16"),
    Row("`divsufsort_u32`", "word tokens", "u32"),
    Row("`divsufsort_gsa`", "collections", "gsa"),
]
TWO_THREADS = [
    Row("`divsufsort`, two threads each", "six texts", "threads", is_headline=True),
    Row("`divsufsort`", "six texts", "threads", "one thread"),
    Row("`divsufsort`", "other files", "two-files", "one thread"),
    Row("`divsufsort`", "500 MiB of sources", "two-large", "one thread"),
    Row("`divsufsort_lcp`", "six texts", "two-lcp", "one thread"),
    Row("`divbwt`", "six texts", "two-bwt", "one thread"),
    Row("`divsufsort_u16`", "word tokens", "two-u16", "one thread"),
    Row("`divsufsort_gsa`", "collections", "two-gsa", "one thread"),
    Row("two separate `divsufsort` calls at once", "six texts", "two-apart", "one thread"),
]
IN_PARTS = [
    Row("`sa --memory`", "corpora", "parts", peer_name=f"{LIBSAIS} in memory"),
    Row("`sa --memory`", "corpora", "parts-two", "one thread"),
    Row("`sa --memory`", "75 million tokens", "tokengrams", "tokengrams", is_headline=True),
    Row("`sa --memory`", "75 million tokens", "infini-gram", "infini-gram"),
]
PROGRAMS = [
    Row("`search --count`", "500 MiB of sources", "query", "grep"),
    Row("bzip3 on this library, compressing", "16 MiB of six texts", "bzip3", peer_name="bzip3 1.5.4"),
    Row("bzip3 on this library, decompressing", "16 MiB of six texts", "bunzip3", peer_name="bzip3 1.5.4"),
    Row("Python's `suffix_array`", "six texts", "pydivsufsort", "pydivsufsort", is_headline=True),
    Row("Python's `suffix_array`", "52 million tokens", "pydivsufsort-u16", "pydivsufsort"),
]
GAINS = ONE_THREAD + TWO_THREADS + IN_PARTS + PROGRAMS
COSTS = [
    Row("`divsufsort64` over `divsufsort`", "six texts", "wide", "64-bit"),
    Row("two sorts in a row on two threads, over both at once on one each", "six texts", "two-apart", "two threads"),
    Row("eight threads on two cores, over two", "six texts", "crowded", "eight threads"),
    Row("projected for two cores, over real", "six texts", "validation", "projected"),
    Row("the cyclic BWT and its inverse, over the plain pair", "six texts", "cyclic", "cyclic"),
    Row("Python's `suffix_array`, over `divsufsort` in C", "six texts", "python", "python"),
    Row("two one-core Ray nodes, over `sa --memory` on two threads", "500 MiB of sources", "cluster", "cluster"),
]
SUITES = [*dict.fromkeys(row.suite for row in GAINS + COSTS), "projection", "parts-worst", "parts-growth"]


def measure(suites: list[str]) -> None:
    LOG.parent.mkdir(exist_ok=True)
    whole = [suite for suite in suites if suite in programs.SUITES]
    for script, own in ("run", [suite for suite in suites if suite not in whole]), ("programs.py", whole):
        if own:
            with LOG.open("a") as log:
                subprocess.run([ROOT / "bench" / script, "--runs", str(RUNS), *own], stdout=log, check=True)


def parse(log: str) -> Times:
    times: Times = {}
    suite = ""
    for line in log.splitlines():
        if heading := re.match(r"([\w-]+): ", line):
            suite = heading[1]
            times[suite] = {}
        elif found := re.findall(r"\| ([\w +-]+?) +([\d.]+) s ", line):
            times[suite][line.split()[0]] = {name: float(s) for name, s in found}
    return times


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def gains(rows: list[Row], times: Times) -> str:
    def cells(row: Row) -> list[str]:
        ratios = row.ratios(times)
        worst = min(ratios, key=ratios.__getitem__)
        figures = [
            f"{geometric_mean(ratios.values()):.2f}",
            f"{ratios[worst]:.2f} ({worst})",
        ]
        return [row.operation, row.inputs, row.against(), *figures, f"`{row.suite}`"]

    header = ["Operation", "Inputs", "Against", "Mean", "Worst", "Suite"]
    return table(header, [cells(row) for row in rows])


def costs(times: Times) -> str:
    def cells(row: Row) -> list[str]:
        ratios = row.ratios(times).values()
        figures = [geometric_mean(ratios), min(ratios), max(ratios)]
        return [
            row.operation,
            row.inputs,
            *(f"{figure:.2f}" for figure in figures),
            f"`{row.suite}`",
        ]

    return table(["Time", "Inputs", "Mean", "Least", "Most", "Suite"], [cells(row) for row in COSTS])


def projection(times: Times) -> str:
    def cells(name: str, row: dict[str, float]) -> list[str]:
        one, *many = row.values()
        return [name, f"{one:.1f} s", *(f"{one / seconds:.1f}x" for seconds in many)]

    header = ["Input", "One thread", "Projected on 8 cores", "Projected on 32"]
    return table(header, [cells(*item) for item in times["projection"].items()])


def in_parts(times: Times) -> str:
    def cells(name: str, row: dict[str, float]) -> list[str]:
        gain = row["one thread"] / row["projected on 32"]
        return [name, *(f"{row[who]:.1f} s" for who in ("one thread", "two threads")), f"{gain:.1f}x"]

    header = ["Input", "One thread", "Two threads", "Projected on 32 cores, against one"]
    return table(header, [cells(*item) for item in times["parts-two"].items()])


def families(times: Times) -> str:
    seconds = {name: row["ours"] for name, row in times["parts-worst"].items()}
    sources = seconds.pop("sources")
    slowest = sorted(seconds, key=seconds.__getitem__, reverse=True)[:3]
    named = ", ".join(f"{name} ({seconds[name] / sources:.2f})" for name in slowest)
    mean = geometric_mean(seconds.values()) / sources
    return f"At 50 MiB the hostile families take {mean:.2f} times as long as sources in the mean.\nThe slowest are {named}."


def growth(times: Times) -> str:
    tenth, whole = times["parts-growth"]["mixed"].values()
    return f"All of mixed takes {whole:.0f} s. A byte takes {whole / tenth:.2f} times as long as in its first tenth."


def losses(times: Times) -> list[str]:
    lost = []
    for row in GAINS:
        inputs = [f"{name} ({r:.2f})" for name, r in row.ratios(times).items() if r < 1]
        if inputs and row.peer != "one thread":
            lost.append(f"{row.operation} on {row.inputs}, to {row.against()}: {', '.join(inputs)}")
    return lost or ["none"]


def headline(times: Times) -> str:
    def cells(row: Row) -> list[str]:
        mean = geometric_mean(row.ratios(times).values())
        return [row.operation, row.inputs, f"{mean:.1f}x {row.against()}"]

    rows = [cells(row) for row in GAINS if row.is_headline]
    return table(["Operation", "Inputs", "Speed"], rows)


def chart(times: Times) -> str:
    def label(x: float, y: float, words: str, anchor: str = "start") -> str:
        return f"<text x='{x:.0f}' y='{y:.0f}' text-anchor='{anchor}'>{words}</text>"

    def bar(x: float, y: float, width: float, colour: str) -> str:
        return f"<rect x='{x}' y='{y}' width='{width:.1f}' height='13' fill='{colour}'/>"

    rows, colours = times["sort"], ["#1b7f5c", "#d98a1f", "#8a8f98"]
    longest = max(max(row.values()) for row in rows.values())
    marks = [label(670, 22, "seconds on one thread; shorter is better", "end")]
    for i, name in enumerate(["ours", LIBSAIS, NAMES["original"]]):
        marks += [bar(90 + 115 * i, 11, 13, colours[i]), label(108 + 115 * i, 22, name)]
    y = 40
    for name, row in rows.items():
        marks.append(label(82, y + 26, name, "end"))
        for colour, seconds in zip(colours, row.values(), strict=True):
            width = 540 * seconds / longest
            marks += [
                bar(90, y, width, colour),
                label(95 + width, y + 11, f"{seconds:.2f}"),
            ]
            y += 15
        y += 12
    for note in [NEWER, "We lose on these inputs, where the peer's time over ours is:"]:
        marks.append(label(10, y := y + 16, note))
    for loss in losses(times):
        for line in re.findall(r".{1,100}(?: |$)", loss.replace("`", "")):
            marks.append(label(22, y := y + 16, line))
    size = f"width='680' height='{y + 12}' font-family='sans-serif' font-size='12'"
    background = "<rect width='100%' height='100%' fill='white'/>"
    return "\n".join(
        [
            f"<svg xmlns='http://www.w3.org/2000/svg' {size}>",
            background,
            *marks,
            "</svg>\n",
        ]
    )


def fill(page: Path, parts: dict[str, str]) -> None:
    """Replaces what stands between `<!-- NAME -->` and `<!-- end -->`."""
    marked = re.compile(r"<!-- ([\w ]+) -->\n.*?<!-- end -->", re.DOTALL)
    page.write_text(marked.sub(lambda m: f"<!-- {m[1]} -->\n{parts[m[1]]}\n<!-- end -->", page.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--from-log", action="store_true", help="do not measure")
    parser.add_argument("suites", nargs="*", metavar="SUITE", default=SUITES)
    options = parser.parse_args()
    if not options.from_log:
        measure(options.suites)
    times = parse(LOG.read_text() if LOG.exists() else "")
    if missing := [suite for suite in SUITES if not times.get(suite)]:
        parser.exit(1, f"The figures were not written. These suites are not in the log yet: {' '.join(missing)}\n")
    parts = {
        "one thread": gains(ONE_THREAD, times),
        "two threads": gains(TWO_THREADS, times),
        "in parts": gains(IN_PARTS, times),
        "times in parts": in_parts(times),
        "families": families(times),
        "growth": growth(times),
        "programs": gains(PROGRAMS, times),
        "costs": costs(times),
        "projection": projection(times),
        "headline": headline(times),
        "losses": "\n".join(f"- {loss}" for loss in losses(times)),
    }
    fill(ROOT / "docs/performance.md", parts)
    fill(ROOT / "README.md", parts)
    (ROOT / "docs/sort.svg").write_text(chart(times))


if __name__ == "__main__":
    main()
