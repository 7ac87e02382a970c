"""Repeats and deduplication, against a naive program of their definition."""

import bz2
import gzip
import json
import lzma
import random

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import divsufsort

PIECES = ["a", "b", "ab", "é", "€", "😀", "\n", '"', "\\", "\0", "\ud800 ", "/"]
OPENERS = {"jsonl": open, "jsonl.gz": gzip.open, "jsonl.xz": lzma.open, "jsonl.bz2": bz2.open}


def encode(text):
    return text.encode("utf-8", "surrogatepass")


def naive(documents, length, keep="first", against=None):
    """The positions of each document that marked windows cover."""
    places = {}
    for number, text in enumerate(documents if against is None else against):
        for start in range(len(text) - length + 1):
            places.setdefault(text[start : start + length], []).append((number, start + length))
    covered = [set() for _ in documents]
    for number, text in enumerate(documents):
        for start in range(len(text) - length + 1):
            ends = places.get(text[start : start + length], [])
            if bool(ends) if against is not None else ends[0] <= (number, start) if keep == "first" else ends[1:]:
                covered[number].update(range(start, start + length))
        for item in [item for item in against or [] if len(item) < length]:
            for start in [start for start in range(len(text)) if text.startswith(item, start)]:
                covered[number].update(range(start, start + len(item)))
    return covered


def without(text, covered):
    kept, start = [], 0
    for character in text:
        end = start + len(encode(character))
        kept += [] if covered.issuperset(range(start, end)) else [character]
        start = end
    return "".join(kept)


def corpus(seed, count, pieces=PIECES):
    chance = random.Random(seed)
    source = chance.choices(pieces, k=count * 8)
    starts = [chance.randrange(len(source)) for _ in range(count)]
    return ["".join(source[start : start + chance.randrange(30)] + chance.choices(pieces, k=2)) for start in starts]


def spelled(text, chance):
    """Each character raw or escaped, at random."""
    escapes = [json.dumps(c, ensure_ascii="\ud800" <= c <= "\udfff" or chance.random() < 0.5)[1:-1] for c in text]
    return '"' + "".join(escapes) + '"'


@pytest.mark.parametrize("keep", ["first", "none"])
def test_repeats_of_every_kind_of_text(keep):
    documents = corpus(1, 40)
    for texts in documents, list(map(encode, documents)):
        found = [set() for _ in texts]
        for number, start, end in divsufsort.repeats(texts, 6, keep=keep, threads=5):
            found[number].update(range(start, end))
        assert found == naive(texts, 6, keep) and any(found)
    assert divsufsort.repeats(np.array([7, -1, 2**40, 7, -1]), 2).tolist() == [[3, 5]]
    assert divsufsort.repeats(b"to be or not", 3, against=[b"x", b"is not", b"be"]).tolist() == [[3, 5], [8, 12]]
    assert divsufsort.repeats([], 3).shape == (0, 3) and divsufsort.repeats("abab", 2, against=[]).shape == (0, 2)
    for options in {"min_length": 0}, {"min_length": 2, "keep": "last"}, {"min_length": 2, "memory": 10}:
        with pytest.raises(ValueError):
            divsufsort.repeats("abab", **options)
    for options in [{"min_length": 2, "keep": "none", "against": "ab"}]:
        with pytest.raises(ValueError):
            divsufsort.repeats("abab", **options)


@pytest.mark.parametrize("seed", range(8))
def test_only_the_repeated_characters_of_a_line_change(tmp_path, seed):
    chance, documents, keep = random.Random(seed), corpus(seed, 80), ["first", "none"][seed % 2]
    around = (
        ' { "n" : 1e999, "text":null,"o":{"text":"x"}, "te\\u0078t" : ',
        ' ,"big":123456789012345678901234567890}\r\n',
    )
    others = '\n{"text":null}\n{}\n[1]\n{"text":""}'
    paths = [tmp_path / f"shard.{ending}" for ending in OPENERS]
    for number, (path, opener) in enumerate(zip(paths, OPENERS.values(), strict=True)):
        with opener(path, "wb") as out:
            lines = [spelled(text, chance).join(around) for text in documents[20 * number :][:20]]
            out.write("".join(["\ufeff", *lines, others]).encode())
    (empty := tmp_path / "empty").touch()
    covered = naive(list(map(encode, documents)), 9, keep)
    expected = list(map(without, documents, covered))

    summary = divsufsort.dedup([empty, *paths], tmp_path / "out", 9, keep=keep, threads=7, memory="9M")
    divsufsort.dedup(paths, tmp_path / "noted", 9, keep=keep, annotate=True)
    left, noted = [], []
    for path, opener in zip(paths, OPENERS.values(), strict=True):
        with opener(tmp_path / "out" / path.name, "rb") as file:
            content = file.read().decode()
        assert content.startswith("\ufeff") and content.endswith(others)
        for line in content[1 : -len(others)].split("\n")[:-1]:
            assert line.startswith(around[0]) and (line + "\n").endswith(around[1])
            left.append(json.loads(line)["text"])
        with opener(tmp_path / "noted" / path.name, "rb") as file:
            noted += map(json.loads, file.readlines()[:20])
    assert left == list(filter(None, expected)) and (tmp_path / "out/empty").read_bytes() == b""
    size = sum(len(encode(text)) for text in documents)
    assert summary[:4] == (96, expected.count(""), size, size - len(encode("".join(expected))))
    for row, text, rest in zip(noted, documents, expected, strict=True):
        ranges = {position for start, end in row["sa_remove_ranges"] for position in range(start, end)}
        assert (
            row["text"] == text
            and without(text, ranges) == rest
            and len(ranges) == len(encode(text)) - len(encode(rest))
        )


def test_parquet_beside_json_lines_and_the_report(tmp_path):
    documents = corpus(9, 2500, PIECES[:-2])
    tests, first, second = documents[:30], documents[30:100], documents[100:]
    (lines := tmp_path / "first.jsonl").write_text("".join(json.dumps({"text": text}) + "\n" for text in first))
    table = pa.table({"id": range(len(second) + 1), "text": [*second, None]})
    pq.write_table(table, shard := tmp_path / "second.parquet", compression="zstd", row_group_size=700)
    pq.write_table(pa.table({"question": tests}), test_set := tmp_path / "tests.parquet")

    divsufsort.dedup([lines, shard], tmp_path / "out", 12)
    expected = list(map(without, first + second, naive(list(map(encode, first + second)), 12)))[len(first) :]
    rows = [{"id": number, "text": text} for number, text in enumerate([*expected, None]) if text != ""]
    output = pq.ParquetFile(tmp_path / "out/second.parquet")
    assert output.read().to_pylist() == rows and output.metadata.row_group(0).column(0).compression == "ZSTD"
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [lines.name, shard.name]

    options = {"against": test_set, "against_field": "question", "report": tmp_path / "report", "annotate": True}
    divsufsort.dedup([lines, shard], tmp_path / "out", 12, **options)
    assert any(pq.read_table(tmp_path / "out/second.parquet")["sa_remove_ranges"].to_pylist())
    places = [
        (str(path), i + 1, encode(text))
        for path, own in [(lines, first), (shard, second)]
        for i, text in enumerate(own)
    ]
    report = map(json.loads, (tmp_path / "report").read_text().splitlines())
    shared = naive(list(map(encode, tests)), 12, against=[text for *_, text in places if len(text) >= 12])
    for line, (row, text, covered) in enumerate(zip(report, map(encode, tests), shared, strict=True), 1):
        windows = [text[start : start + 12] for start in range(len(text) - 11)]
        found = [{"file": file, "line": i} for file, i, own in places if any(window in own for window in windows)]
        assert (row["file"], row["line"], row["documents"]) == (str(test_set), line, found[:100])
        assert row["share"] == (len(covered) / len(text) if len(text) >= 12 else None)
