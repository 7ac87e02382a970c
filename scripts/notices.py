#!/usr/bin/env python3
"""Writes the notices of the crates that the tool and the Python package link, as cargo-bundle-licenses finds them.

With --check it writes nothing. It then fails if a crate has a licence that we cannot ship, or is not in the notices.
"""

import argparse
import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PRODUCTS = [ROOT / "cli", ROOT / "python"]
RULE = "\n\n" + "=" * 100 + "\n"
INTRODUCTION = """\
These are the notices of the software that is linked into this package. scripts/notices.py writes them.

The C libraries link only Rust's standard library and the crate libc. That standard library is copyright The Rust Project
Contributors, under the MIT licence or the Apache License 2.0, whose texts are below."""
PLATFORMS = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "x86_64-pc-windows-gnu", "aarch64-apple-darwin"]
# The tool misses some names. Apache's licence asks for a NOTICE too, and zstd's C has a licence of its own.
OTHER_FILES = ["LICENSE*", "COPYRIGHT", "NOTICE*", "zstd/LICENSE"]
# The first crate was published without the licence of its repository, which the second has.
SIBLINGS = {"alloc-stdlib 0.2.4": "alloc-no-stdlib 2.0.4"}


def run(*command: object, folder: Path = ROOT) -> str:
    return subprocess.run(list(map(str, command)), cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates(product: Path) -> set[str]:
    """Each is a name and a version. Our own have a path after those, and so do not match."""
    targets = (f"--target={platform}" for platform in PLATFORMS)
    tree = run("cargo", "tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none", *targets, folder=product)
    return {f"{name} {version}" for name, version in re.findall(r"^(\S+) v(\S+)(?: \(\*\))?$", tree, re.MULTILINE)}


def write(product: Path) -> None:
    tools = ROOT / "target/notices"
    run("cargo", "install", "--quiet", "--debug", "--locked", f"--root={tools}", "cargo-bundle-licenses@4.2.0")
    bundle = json.loads(run(tools / "bin/cargo-bundle-licenses", "--format=json", folder=product))
    packages = json.loads(run("cargo", "metadata", "--locked", "--format-version=1", folder=product))["packages"]
    folders = {f"{each['name']} {each['version']}": Path(each["manifest_path"]).parent for each in packages}
    found = {f"{each['package_name']} {each['package_version']}": each for each in bundle["third_party_libraries"]}
    crates_of: dict[str, list[str]] = {}
    for crate in sorted(linked_crates(product)):
        texts = [each["text"] for each in found[crate]["licenses"] if each["text"] != "NOT FOUND"]
        folder = folders[SIBLINGS.get(crate, crate)]
        texts += [path.read_text() for pattern in OTHER_FILES for path in sorted(folder.glob(pattern))]
        if not texts:
            sys.exit(f"{crate} carries no text of its licence, {found[crate]['license']}")
        for text in dict.fromkeys("\n".join(line.rstrip() for line in text.splitlines()).strip("\n") for text in texts):
            crates_of.setdefault(text, []).append(crate)
    sections = ("".join(f"Crate: {crate}\n" for crate in crates) + "\n" + text for text, crates in crates_of.items())
    (product / "NOTICES.txt").write_text(RULE.join([INTRODUCTION, *sections]) + "\n")


def check(product: Path) -> None:
    deny = Path(run(ROOT / "scripts/conda", "cargo-deny", "cargo-deny=0.19").strip()) / "bin/cargo-deny"
    run(
        deny, "--locked", "--exclude-dev", "check", f"--config={ROOT / 'scripts/deny.toml'}", "licenses", folder=product
    )
    noted = set(re.findall(r"^Crate: (.*)$", (product / "NOTICES.txt").read_text(), re.MULTILINE))
    if differing := noted ^ linked_crates(product):
        sys.exit(
            f"run scripts/notices.py, since {product.name}/NOTICES.txt is wrong about {', '.join(sorted(differing))}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    action = check if parser.parse_args().check else write
    for product in PRODUCTS:
        action(product)


if __name__ == "__main__":
    main()
