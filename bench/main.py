"""Races this library against its peers, or against a commit, and checks that their answers are equal.

It prints a JSON line for each suite and input, and the same for people on standard error. A ratio is the other
side's time over ours: the median of the pairs, each side of which runs in a new process.
"""

import argparse
import json
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import figures
from builds import Build
from inputs import path_of
from race import Suite, apart, race
from suites import SUITES


def parse() -> argparse.Namespace:
    listing = "\n".join(f"  {name:22} {suite.about.replace('`', '')}" for name, suite in SUITES.items())
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        "bench/run", description=__doc__, epilog=f"suites:\n{listing}", formatter_class=layout
    )
    about = "suites, by default `sort`, and inputs or files that replace their own"
    parser.add_argument("words", nargs="*", metavar="WORD", help=about)
    parser.add_argument("--against", metavar="COMMIT", help="race our contestant against itself at this commit")
    parser.add_argument("--pairs", type=int, default=3)
    parser.add_argument("--figures", action="store_true", help="run the suites that the manual cites")
    parser.add_argument("--publish", type=Path, metavar="FILE", help="write the manual's figures from these JSON lines")
    return parser.parse_intermixed_args()


def run_suite(name: str, suite: Suite, inputs: list[str], pairs: int) -> None:
    rows: list[dict[str, Any]] = []
    for source in inputs:
        path = Path(apart(partial(lambda name: str(path_of(name)), source)))
        row: dict[str, Any] = race(suite, Build.of_tree(), path, pairs) | {
            "suite": name,
            "input": source,
            "bytes": path.stat().st_size,
        }
        rows.append(row)
        print(json.dumps(row), flush=True)
        seconds, peak = median(next(iter(row["seconds"].values()))), next(iter(row["peak_mib"].values()))
        ratios = "".join(f" | {who} {ratio:.2f}" for who, ratio in row["ratios"].items())
        print(f"{name:22} {path.name:20} {seconds:8.3f} s {peak:6} MiB{ratios}", file=sys.stderr)
    if len(rows) > 1:
        means = (f" | {who} {geometric_mean(row['ratios'][who] for row in rows):.2f}" for who in rows[0]["ratios"])
        print(f"{name:22} {'geometric mean':42}{''.join(means)}", file=sys.stderr)


def main() -> None:
    options = parse()
    if options.publish:
        return figures.publish([json.loads(line) for line in options.publish.read_text().splitlines()])
    inputs = [
        str(Path(word).resolve()) if Path(word).is_file() else word for word in options.words if word not in SUITES
    ]
    names = figures.CITED if options.figures else [word for word in options.words if word in SUITES] or ["sort"]
    for name in names:
        suite = (
            SUITES[name].against(options.against, Build.of_commit(options.against)) if options.against else SUITES[name]
        )
        run_suite(name, suite, inputs or suite.inputs, options.pairs)


if __name__ == "__main__":
    main()
