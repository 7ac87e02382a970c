"""Writes the tables of docs/performance.md, the chart, and the README's figures, from the lines of one run."""

import math
import re
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from builds import ROOT
from inputs import FILES, TEXTS
from suites import HARD_DNA, LIBSAIS, SUITES

CITED = [
    *("sort", "files", "blocks-10k", "threads", "lcp", "bwt", "unbwt", "parts", "parts-copies"),
    *(name for name in SUITES if name.startswith("sais-")),
    *("dna-bwt", "dna-threads", "dna-projection", "dna-worst", "bwa-index"),
    *("repeats", "dedup-limited", "dedup-gzip", "dedup-zstd", "sdsl-csa"),
]
HEADLINES = ["sort", "threads", "lcp", "bwt", "dna-bwt", "bwa-index", "repeats", "sdsl-csa"]
NEWER = f"A newer libsais than {LIBSAIS.split()[1]} exists, and was not run."
GROUPS = {"six texts": TEXTS, "other files": FILES, "hard DNA": HARD_DNA}

Row = dict[str, Any]


def two_digits(ratio: float) -> str:
    return f"{ratio:.{max(0, 1 - math.floor(math.log10(float(f'{ratio:.2g}'))))}f}"


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join("| " + " | ".join(line) + " |" for line in [header, ["---"] * len(header), *rows])


def cells(name: str, rows: list[Row]) -> list[list[str]]:
    """For each contestant but ours: the operation, the inputs, that contestant, the mean, the worst, and the suite."""
    inputs = [row["input"] for row in rows]
    label = next((label for label, names in GROUPS.items() if names == inputs), ", ".join(inputs))
    lines = []
    for other in rows[0]["ratios"]:
        worst = min(rows, key=lambda row: row["ratios"][other])
        mean = two_digits(geometric_mean(row["ratios"][other] for row in rows))
        least = f"{two_digits(worst['ratios'][other])} ({worst['input']})" if len(rows) > 1 else ""
        lines.append([SUITES[name].about, label, other, mean, least, f"`{name}`"])
    return lines


def chart(rows: list[Row]) -> str:
    def label(x: float, y: float, words: str, anchor: str = "start") -> str:
        return f"<text x='{x:.0f}' y='{y:.0f}' text-anchor='{anchor}'>{words}</text>"

    def bar(x: float, y: float, width: float, colour: str) -> str:
        return f"<rect x='{x}' y='{y}' width='{width:.1f}' height='13' fill='{colour}'/>"

    colours = {"ours": "#1b7f5c", LIBSAIS: "#d98a1f", "the original": "#8a8f98"}
    longest = max(median(row["seconds"][name]) for row in rows for name in colours)
    marks = [label(670, 22, "seconds on one thread; shorter is better", "end")]
    for i, (name, colour) in enumerate(colours.items()):
        marks += [bar(90 + 115 * i, 11, 13, colour), label(108 + 115 * i, 22, name)]
    y = 40
    for row in rows:
        marks.append(label(82, y + 26, row["input"], "end"))
        for name, colour in colours.items():
            seconds = median(row["seconds"][name])
            width = 540 * seconds / longest
            marks += [bar(90, y, width, colour), label(95 + width, y + 11, f"{seconds:.2f}")]
            y += 15
        y += 12
    marks.append(label(10, y := y + 16, NEWER))
    size = f"width='680' height='{y + 12}' font-family='sans-serif' font-size='12'"
    background = "<rect width='100%' height='100%' fill='white'/>"
    return "\n".join([f"<svg xmlns='http://www.w3.org/2000/svg' {size}>", background, *marks, "</svg>\n"])


def fill(page: Path, name: str, content: str) -> None:
    """Replaces what stands between `<!-- NAME -->` and `<!-- end -->`."""
    marked = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page.write_text(marked.sub(lambda found: f"{found[1]}{content}\n{found[2]}", page.read_text()))


def publish(rows: list[Row]) -> None:
    suites = {name: [row for row in rows if row["suite"] == name] for name in CITED}
    if missing := [name for name, own in suites.items() if [row["input"] for row in own] != SUITES[name].inputs]:
        raise SystemExit(f"these are not the lines of one run with --figures: see {', '.join(missing)}")
    lines = [line for name, own in suites.items() for line in cells(name, own)]
    fill(
        ROOT / "docs/performance.md",
        "figures",
        table(["Operation", "Inputs", "Against", "Mean", "Worst", "Suite"], lines),
    )
    best = [line for name in HEADLINES for line in cells(name, suites[name]) if line[2] != "one thread"]
    speeds = [[operation, inputs, f"{mean}x {other}"] for operation, inputs, other, mean, _, _ in best]
    fill(ROOT / "README.md", "headline", table(["Operation", "Inputs", "Speed"], speeds))
    (ROOT / "docs/sort.svg").write_text(chart(suites["sort"]))
