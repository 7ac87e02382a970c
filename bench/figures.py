#!/usr/bin/env python3
"""Measures the tables of docs/performance.md, and writes them, the chart and the README's figures.

The output of the benchmarks goes to bench/target/figures.log, and `--from-log` writes the figures from
that without measuring. `--gigabytes` measures the table of large texts instead, which takes 20 GiB of memory.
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
LIBSAIS = "libsais 2.10.4"
NEWER = f"A newer libsais than {LIBSAIS.split()[1]} exists, and was not run."
NAMES = {
    "libsais": LIBSAIS,
    "original": "the original",
    "libsais+huge": f"{LIBSAIS} on huge pages",
    "caps-sa": "caps-sa 0.7.0",
    "mibz2": "mibz2 0.2.1",
    "ten tenths": "ten times its first tenth",
    "one thread": "our one thread",
    "sa": "our `sa`",
    "repeats": "our `repeats`",
    "sources": "itself on sources",
    "stock": "stock sdsl 2.1.1",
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


ROWS = [
    Row("`divsufsort`", "six texts", "sort", is_headline=True),
    Row("`divsufsort`", "six texts", "sort", "original", is_headline=True),
    Row("`divsufsort`", "six texts", "sort", "libsais+huge", is_headline=True),
    Row("`divsufsort`", "other files", "files"),
    Row("`divsufsort`", "10 KB blocks", "blocks-10k"),
    Row("`divsufsort`, two threads each", "six texts", "threads", is_headline=True),
    Row("`divsufsort`, two threads", "six texts", "threads", "one thread"),
    Row("`divsufsort`, two threads each", "six texts", "caps", "caps-sa"),
    Row("the sort in parts, two threads each", "six texts", "caps-parts", "caps-sa"),
    Row("`divsufsort_lcp`", "six texts", "lcp", is_headline=True),
    Row("`divbwt`", "six texts", "bwt", is_headline=True),
    Row("`inverse_bw_transform`", "six texts", "unbwt"),
    Row("`inverse_bw_transform_cyclic`", "900 KB blocks", "mibz2", "mibz2"),
    Row("`divsufsort_u16`", "word tokens", "u16"),
    Row("`divsufsort_gsa`", "collections", "gsa"),
    Row("`repeats`, L = 100", "prose and sources", "repeats-100", "sa", is_headline=True),
    Row("`repeats`, L = 500", "prose and sources", "repeats-500", "sa"),
    Row("`repeats`, L = 100", "runs, periods and copies", "repeats-worst", "sources"),
    Row("`dedup`, L = 100", "prose and sources", "dedup", "repeats"),
    Row("sdsl's `csa_wt<>`", "six texts", "sdsl-csa", "stock", is_headline=True),
    Row("sdsl's `cst_sct3<>`", "six texts", "sdsl-cst", "stock", is_headline=True),
    Row("sdsl's `csa_wt<wt_int<>>`", "word tokens", "sdsl-int", "stock"),
]
GIGABYTES = [
    Row("`divsufsort`", "500 MiB of sources", "large"),
    Row("`divsufsort`", "500 MiB of sources", "large", "libsais+huge"),
    Row("`divsufsort64`", "mixed, 2.2 GB", "mixed"),
    Row("`divsufsort64`", "mixed, 2.2 GB", "mixed", "libsais+huge"),
    Row("`sa --memory`, two threads", "corpora", "parts", peer_name=f"{LIBSAIS} in memory"),
    Row("`repeats --memory 1G`, L = 100", "mixed, 2.2 GB", "repeats-growth", "ten tenths"),
]


def measure(suites: list[str], runs: int) -> None:
    LOG.parent.mkdir(exist_ok=True)
    whole = [suite for suite in suites if suite in programs.SUITES]
    with LOG.open("w") as log:
        for script, own in ("run", [suite for suite in suites if suite not in whole]), ("programs.py", whole):
            if own:
                subprocess.run([ROOT / "bench" / script, "--runs", str(runs), *own], stdout=log, check=True)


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


def losses(times: Times) -> list[str]:
    lost = []
    for row in ROWS:
        inputs = [f"{name} ({r:.2f})" for name, r in row.ratios(times).items() if r < 1]
        if inputs and row.peer in ("libsais", "libsais+huge", "original", "caps-sa", "mibz2", "stock"):
            lost.append(f"{row.operation} on {row.inputs}, to {row.against()}: {', '.join(inputs)}")
    return lost or ["none"]


def headline(times: Times) -> str:
    def cells(row: Row) -> list[str]:
        mean = geometric_mean(row.ratios(times).values())
        return [row.operation, row.inputs, f"{mean:.1f}x {row.against()}"]

    rows = [cells(row) for row in ROWS if row.is_headline]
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
        for colour, seconds in zip(colours, row.values(), strict=False):
            width = 540 * seconds / longest
            marks += [
                bar(90, y, width, colour),
                label(95 + width, y + 11, f"{seconds:.2f}"),
            ]
            y += 15
        y += 12
    marks.append(label(10, y := y + 16, NEWER))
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
    page.write_text(
        marked.sub(
            lambda m: f"<!-- {m[1]} -->\n{parts[m[1]]}\n<!-- end -->" if m[1] in parts else m[0], page.read_text()
        )
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--from-log", action="store_true", help="do not measure")
    parser.add_argument("--gigabytes", action="store_true", help="the table of large texts")
    parser.add_argument("--runs", type=int, default=1, help="the best of so many counts")
    options = parser.parse_args()
    rows = GIGABYTES if options.gigabytes else ROWS
    if not options.from_log:
        measure([*dict.fromkeys(row.suite for row in rows)], options.runs)
    times = parse(LOG.read_text())
    if options.gigabytes:
        return fill(ROOT / "docs/performance.md", {"gigabytes": gains(rows, times)})
    fill(
        ROOT / "docs/performance.md",
        {"figures": gains(rows, times), "losses": f"Inputs on which a peer was faster: {'; '.join(losses(times))}."},
    )
    fill(ROOT / "README.md", {"headline": headline(times)})
    (ROOT / "docs/sort.svg").write_text(chart(times))


if __name__ == "__main__":
    main()
