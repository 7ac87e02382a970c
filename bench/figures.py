"""Writes the tables of docs/performance.md, the chart, and the README's figures, from the lines of one run."""

import math
import re
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import swaps
from builds import ROOT
from inputs import FILES, MAMMAL_BASES, REPETITIVE_DNA, TEXTS
from suites import HARD_DNA, INTEGER_TEXTS, LIBSAIS, SUITES, SWAPS

TABLE = [
    *("sort", "files", "blocks-10k", "threads", "lcp", "bwt", "unbwt", "parts"),
    *("dna-bwt", "dna-threads", "dna-worst", "dna-haplotypes", "dna-repetitive"),
    *("bwa-index", "bwa-mem2-index", "bowtie2-index", "star-index", "star-index-200m"),
    *("bwa-worst", "bwa-mem2-worst", "bowtie2-worst", "star-worst"),
    "sdsl-csa",
]
CITED = [*TABLE, *SWAPS]
# Each with the contestants that the README shows.
HEADLINES = {
    "sort": [LIBSAIS, "the original"],
    "threads": [f"{LIBSAIS}, two threads"],
    "lcp": [LIBSAIS],
    "bwt": [LIBSAIS],
    **{name: list(SUITES[name].contestants)[1:] for name in ("bwa-index", "bowtie2-index", "star-index", "sdsl-csa")},
}
NEWER = f"A newer libsais than {LIBSAIS.split()[1]} exists, and was not run."
GROUPS = {
    "six texts": TEXTS,
    "other files": FILES,
    "hard DNA": HARD_DNA,
    "repetitive DNA": REPETITIVE_DNA,
    "integer texts": INTEGER_TEXTS,
}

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


def swaps_table(suites: dict[str, list[Row]]) -> str:
    """A row for each operation of libsais, and a column for each of its headers."""

    def ratio(name: str) -> str:
        [row] = suites[name]
        return two_digits(row["ratios"][LIBSAIS])

    families = [family.name for family in swaps.FAMILIES]
    rows = [[f"`{end}`" if end else "the sort", *(ratio(name + end) for name in families)] for end in swaps.OPERATIONS]
    return table(["Function", *(f"`{name}`" for name in families)], rows)


def swaps_headline(suites: dict[str, list[Row]]) -> list[str]:
    ratios = {name: [row["ratios"][LIBSAIS] for row in suites[name]] for name in SWAPS}
    worst, best = min(ratios, key=lambda name: min(ratios[name])), max(map(max, ratios.values()))
    least = two_digits(min(ratios[worst]))
    operation = f"each of {len(SWAPS)} functions of libsais"
    return [operation, "sources, integer texts", LIBSAIS, f"{least} to {two_digits(best)}", f"{least} (`{worst}`)"]


def publish(rows: list[Row]) -> None:
    suites = {name: [row for row in rows if row["suite"] == name] for name in CITED}
    if missing := [name for name, own in suites.items() if [row["input"] for row in own] != SUITES[name].inputs]:
        raise SystemExit(f"these are not the lines of one run with --figures: see {', '.join(missing)}")
    on_integers = [name for name in SWAPS if name.endswith(("_int", "_long"))]
    lines = [line for name in [*TABLE, *on_integers] for line in cells(name, suites[name])]
    header = ["Operation", "Inputs", "Against", "Mean", "Worst"]
    fill(ROOT / "docs/performance.md", "figures", table([*header, "Suite"], lines))
    fill(ROOT / "docs/performance.md", "swaps", swaps_table(suites))
    best = [line[:5] for name, shown in HEADLINES.items() for line in cells(name, suites[name]) if line[2] in shown]
    best.insert(5, swaps_headline(suites))
    fill(ROOT / "README.md", "headline", table([*header[:3], "Times as fast", "Worst"], best))
    (ROOT / "docs/sort.svg").write_text(chart(suites["sort"]))


def publish_mammal(rows: list[Row]) -> None:
    lines = [
        [
            f"`{row['command']}`",
            f"{row['seconds']:.0f}",
            f"{row['cpu_seconds']:.0f}",
            f"{row['peak_bytes'] / 1e9:.1f} GB",
            f"{row['peak_bytes'] / MAMMAL_BASES:.2f}",
            f"{row['disk_bytes'] / 1e9:.1f} GB",
            row["verified"],
        ]
        for row in rows
    ]
    header = ["Command", "Seconds", "CPU seconds", "Peak memory", "Bytes for each base", "Files", "Check"]
    fill(ROOT / "docs/performance.md", "mammal", table(header, lines))
