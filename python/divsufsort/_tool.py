"""The `divsufsort` command."""

import sys

from . import _native


def main() -> int:
    return _native.main(["divsufsort", *sys.argv[1:]])
