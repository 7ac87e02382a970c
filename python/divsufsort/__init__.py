"""Suffix arrays, LCP arrays and the Burrows-Wheeler transform, by DivSufSort.

>>> import divsufsort
>>> divsufsort.suffix_array("banana").tolist()
[5, 3, 1, 0, 4, 2]
>>> divsufsort.Index("banana").locate("ana").tolist()
[1, 3]

`build` writes the array of a file of any size, and `divsufsort.cluster.build` does that on Ray.
The algorithm is Yuta Mori's, and the LCP method Johannes Fischer's and Florian Kurpicz's.
"""

import importlib
from typing import TYPE_CHECKING

from ._native import __version__

if TYPE_CHECKING:
    from . import cluster as cluster
    from ._arrays import (
        bwt,
        inverse_bwt,
        lcp_array,
        suffix_and_lcp_arrays,
        suffix_array,
    )
    from ._build import build
    from ._dedup import Summary, dedup
    from ._dna import DnaBwt, dna_bwt
    from ._index import Index, Match
    from ._repeats import repeats

__all__ = [
    "DnaBwt",
    "Index",
    "Match",
    "Summary",
    "__version__",
    "build",
    "bwt",
    "dedup",
    "dna_bwt",
    "inverse_bwt",
    "lcp_array",
    "repeats",
    "suffix_and_lcp_arrays",
    "suffix_array",
]

_HOMES = {
    "Index": "._index",
    "Match": "._index",
    "build": "._build",
    "Summary": "._dedup",
    "dedup": "._dedup",
    "DnaBwt": "._dna",
    "dna_bwt": "._dna",
    "repeats": "._repeats",
}


# The `divsufsort` command imports this package too, and must not wait for NumPy.
def __getattr__(name: str) -> object:
    if name == "cluster":
        return importlib.import_module(".cluster", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = importlib.import_module(_HOMES.get(name, "._arrays"), __name__)
    return globals().setdefault(name, getattr(home, name))


def __dir__() -> list[str]:
    return [*__all__, "cluster"]
