#!/usr/bin/env python3
"""Fails if the code does not have the layers that docs/contributing.md states.

For each crate that page has a table, whose first column names modules. Every module must be in one row, and may import
only from the rows below its own. Within a module, no two files or folders may import each other, directly or by way of
others. A `mod` line is no import, and tests may use anything.
"""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CRATES = ["src", "store/src", "corpus/src"]
TESTS = {"tests", "paper_example", "fuzz"}

Module = tuple[str, ...]
Graph = dict[Module, set[Module]]


def stated_rows(crate: str) -> dict[str, int]:
    """The number of each module's row, from the top."""
    page = (ROOT / "docs/contributing.md").read_text()
    table = page.split(f"| In `{crate}/` |")[1].split("\n\n")[0]
    rows = table.splitlines()[2:]
    return {name: number for number, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row.split("|")[1])}


def paths(tree: str) -> list[Module]:
    """The paths that a `use` names."""
    while inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        members = (inner[1] + name.strip() for name in inner[2].split(",") if name.strip())
        tree = tree.replace(inner[0], ",".join(members), 1)
    return [tuple(path.split()[0].split("::")) for path in tree.split(",")]


def imports(module: Module, source: str, modules: set[Module]) -> set[Module]:
    code = re.split(r"^#\[(?:test\]|cfg\(test\)\]\nmod tests \{)", source, flags=re.MULTILINE)[0]
    code = re.sub(r"//.*", "", code)
    trees = re.findall(r"^(?:pub(?:\(\w+\))? )?use (.*?);", code, re.MULTILINE | re.DOTALL)
    # A macro's `$crate` is used where the macro is, and not here.
    trees += re.findall(r"(?<!use )(?<![$])\bcrate(?:::\w+)+", code)
    found = set()
    for tree in trees:
        for first, *rest in paths(tree):
            start = {"crate": (), "super": module[:-1]}.get(first, (*module, first))
            whole = (*start, *rest)
            if start in modules:
                found.add(next(whole[:end] for end in range(len(whole), -1, -1) if whole[:end] in modules))
    return found


def graph_of(crate: str) -> Graph:
    files = {}
    for file in (ROOT / crate).rglob("*.rs"):
        parts = file.relative_to(ROOT / crate).with_suffix("").parts
        if not TESTS.intersection(parts):
            files[tuple(part for part in parts if part not in ("mod", "lib"))] = file
    return {module: imports(module, file.read_text(), set(files)) for module, file in files.items() if module}


def expect_order(crate: str, graph: Graph) -> None:
    rows = stated_rows(crate)
    if differing := {module[0] for module in graph} ^ set(rows):
        sys.exit(f"{crate}: the code and its table do not both have {', '.join(sorted(differing))}")
    for module, used in graph.items():
        # What is taken from the crate's root is its public interface.
        for other in {other[0] if other else "api" for other in used} - {module[0]}:
            if rows.get(other, -1) <= rows[module[0]]:
                sys.exit(f"{crate}: {'::'.join(module)} imports {other}, which is not in a row below it")


def expect_no_circle(crate: str, graph: Graph) -> None:
    for depth in range(2, max(map(len, graph)) + 1):
        level: Graph = {}
        for module, used in graph.items():
            level.setdefault(module[:depth], set()).update({other[:depth] for other in used} - {module[:depth]})
        try:
            TopologicalSorter(level).prepare()
        except CycleError as error:
            circle = " <- ".join("::".join(module) for module in error.args[1])
            sys.exit(f"{crate}: these import each other: {circle}")


for crate in CRATES:
    graph = graph_of(crate)
    expect_order(crate, graph)
    # The tests' oracles and the generated C functions use their own module's root.
    expect_no_circle(crate, {module: used for module, used in graph.items() if module[0] not in ("testing", "capi")})
