"""The Python package as the manual of release 0.3.0 showed it. It must never need a change."""

from pathlib import Path

import numpy as np

import divsufsort


def test_arrays():
    sa, lcp = divsufsort.suffix_and_lcp_arrays("banana")
    assert sa.tolist() == divsufsort.suffix_array(b"banana", threads=2).tolist() == [5, 3, 1, 0, 4, 2]
    assert lcp.tolist() == divsufsort.lcp_array("banana", sa).tolist() == [0, 1, 3, 0, 0, 2]
    transform, primary = divsufsort.bwt(b"banana")
    assert (bytes(transform), primary) == (b"annbaa", 4)
    assert bytes(divsufsort.inverse_bwt(transform, primary)) == b"banana"


def test_an_index():
    index = divsufsort.Index("to be or not to be")
    assert (index.count("to be"), index.locate("be").tolist()) == (2, [3, 16])
    assert index.count_many(["o", "not", "whether"]).tolist() == [4, 1, 0]
    assert index.longest_match("or not at all") == (7, 6)


def test_files(tmp_path):
    np.tile([17, 4, 290], 1000).astype("<u2").tofile(text := tmp_path / "tokens")
    divsufsort.build(text, sa := tmp_path / "sa", symbols="u16", format="packed", memory="1G")
    assert divsufsort.Index.open(text, sa, symbols="u16", check=False).count([290, 17]) == 999
    old = Path(__file__).with_name("files")
    assert divsufsort.Index.open(old / "genome", old / "genome.sa", symbols="strings").count("ACGT") == 3


def test_repeats(tmp_path):
    assert divsufsort.repeats("to be or not to be", 5).tolist() == [[13, 18]]
    assert divsufsort.repeats([b"a banana", b"bandana"], 3).tolist() == [
        [1, 0, 3],
        [1, 4, 7],
    ]
    (shard := tmp_path / "shard.jsonl").write_text('{"text": "to be or not to be"}\n')
    assert divsufsort.dedup([shard], tmp_path / "deduplicated", 5).bytes_removed == 5
