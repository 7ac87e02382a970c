#!/usr/bin/env python3
"""Fails if two modules of the library or of the store import each other, directly or by way of others.

It looks at files, and at the folders of each level. A `mod` line is no import.
"""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]


def paths(tree: str) -> list[Module]:
    """The paths that a `use` names."""
    while inner := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        tree = tree.replace(
            inner[0], ",".join(inner[1] + name.strip() for name in inner[2].split(",") if name.strip()), 1
        )
    return [tuple(path.split()[0].split("::")) for path in tree.split(",")]


def imports(module: Module, source: str, modules: set[Module]) -> set[Module]:
    found = set()
    for tree in re.findall(r"^(?:pub(?:\(\w+\))? )?use (.*?);", source, re.MULTILINE | re.DOTALL):
        for first, *rest in paths(tree):
            start = {"crate": (), "super": module[:-1]}.get(first, (*module, first))
            whole = (*start, *rest)
            if start in modules:
                found.add(next(whole[:end] for end in range(len(whole), -1, -1) if whole[:end] in modules))
    return found


def check(root: Path) -> None:
    files = {
        tuple(p for p in file.relative_to(root).with_suffix("").parts if p not in ("mod", "lib")): file
        for file in root.rglob("*.rs")
    }
    graph = {module: imports(module, file.read_text(), set(files)) for module, file in files.items()}
    # These two stand above the public interface, and use it by the crate's root.
    graph = {module: used for module, used in graph.items() if module[:1] not in (("testing",), ("capi",), ("fuzz",))}
    graph.pop(("sort", "paper_example"), None)
    for depth in range(1, max(map(len, graph)) + 1):
        level: dict[Module, set[Module]] = {}
        for module, used in graph.items():
            level.setdefault(module[:depth], set()).update({other[:depth] for other in used} - {module[:depth]})
        try:
            TopologicalSorter(level).prepare()
        except CycleError as error:
            sys.exit(f"{root}: these import each other: {' <- '.join('::'.join(module) for module in error.args[1])}")


for crate in "src", "store/src", "corpus/src":
    check(Path(__file__).resolve().parent.parent / crate)
