import logging
import multiprocessing
import operator
import pickle
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from conftest import occurrences

import divsufsort
from divsufsort import Index
from divsufsort._build import Build, Limits


def expect_answers(index, values):
    patterns = [values[start : start + 1 + start % 5].tolist() for start in range(0, 300, 37)]
    patterns += [[*patterns[1], int(values.max()) + 1], [-(2**70)], [2**70]]
    found = [occurrences(values, pattern) if abs(pattern[0]) < 2**70 else [] for pattern in patterns]
    assert len(index) == index.count([]) == len(values)
    assert index.count_many(patterns * 10).tolist() == list(map(len, found)) * 10
    for pattern, positions in zip(patterns, found, strict=True):
        assert index.count(pattern) == len(positions)
        assert index.locate(pattern).tolist() == list(positions)
        some = set(index.locate(pattern, limit=2))
        assert some <= set(positions) and len(some) == min(2, len(positions))
        length, position = index.longest_match(pattern)
        assert length == len(pattern) - (len(positions) == 0)
        assert values[position : position + length].tolist() == pattern[:length]


@pytest.mark.parametrize("kind, scale, shift", [("u2", 1, 0), (">i4", 3, -70_000), ("i8", 2**40, -(2**50))])
def test_an_index_in_memory(tokens, kind, scale, shift):
    values = (tokens[:50_000].astype("i8") * scale + shift).astype(kind)
    expect_answers(pickle.loads(pickle.dumps(Index(values))), values)


def test_patterns_of_str_and_bytes():
    assert Index("né à né").locate("né").tolist() == [0, 5]
    assert Index("né à né".encode()).locate("né").tolist() == [0, 7]
    assert Index("banana").longest_match("nan€") == (3, 2)
    assert Index("").longest_match("a") == (0, 0)
    for text, pattern in ("ab", b"a"), (np.zeros(2, "u2"), b"a"), (np.zeros(2, "u2"), "a"), (b"ab", [0.5]), (b"ab", 1):
        with pytest.raises(TypeError):
            Index(text).count(pattern)


@pytest.mark.parametrize("format", ["raw", "npy", "packed", "infini-gram"])
def test_build_is_the_tool_and_its_array_opens(tmp_path, tokens, tool, format, capfd):
    tokens.tofile(text := tmp_path / "text")
    divsufsort.build(text, sa := tmp_path / "sa", symbols="u16", format=format, memory="15M", progress=True)
    assert "sorting in parts" in capfd.readouterr().err
    assert sa.read_bytes() == tool("sa", text, "-", "--symbols=u16", f"--format={format}")
    assert sorted(path.name for path in tmp_path.iterdir() if path.suffix != ".stamp") == ["sa", "text"]
    expect_answers(Index.open(text, sa, symbols="u16"), tokens)


def test_an_opened_index_goes_to_workers_by_its_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("text").write_bytes(b"banana\0" * 1000)
    divsufsort.build("text", "sa", symbols="strings")
    index = Index.open("text", "sa", symbols="strings")
    monkeypatch.chdir("/")
    assert len(saved := pickle.dumps(index)) < 1000 and index.count(b"a\0b") == 0
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(operator.methodcaller("count", b"ana"), index).result() == 2000
    (tmp_path / "text").write_bytes(b"cabana\0" * 1000)
    with pytest.raises(ValueError, match="not the suffix array"):
        pickle.loads(saved)


def test_errors_are_ordinary(tmp_path):
    (text := tmp_path / "text").write_bytes(b"ACGTACGT")
    with pytest.raises(FileNotFoundError, match="missing"):
        divsufsort.build(tmp_path / "missing", tmp_path / "sa")
    for options, message in [
        ({"memory": 1000}, 'memory="15M" at least'),
        ({"memory": "lots"}, "512M"),
        ({"format": "csv"}, "packed"),
    ]:
        with pytest.raises(ValueError, match=message):
            divsufsort.build(text, tmp_path / "sa", **options)
    text.write_bytes(b">a\nACGT\n")
    with pytest.raises(ValueError, match='FASTA.*symbols="bytes"'):
        divsufsort.build(text, sa := tmp_path / "sa")
    text.write_bytes(b"ACGTACGT")
    sa.write_bytes(b"mine")
    with pytest.raises(FileExistsError, match="force=True"):
        divsufsort.build(text, sa)
    divsufsort.build(text, sa, force=True)
    np.full(8, 2**31 - 1, "<i4").tofile(sa)
    with pytest.raises(ValueError, match="no position"):
        Index.open(text, sa, check=False).locate(b"")


def test_tokens_in_a_numpy_file(tmp_path, tokens):
    np.save(text := tmp_path / "tokens.npy", values := tokens[:50_000])
    divsufsort.build(text, sa := tmp_path / "sa.npy")
    assert np.array_equal(np.load(sa), divsufsort.suffix_array(values))
    expect_answers(pickle.loads(pickle.dumps(Index.open(text, sa))), values)
    with pytest.raises(ValueError, match='pass symbols="u16"'):
        divsufsort.build(text, sa, symbols="u32")
    for array, message in (values.astype("f4"), "type '<f4'"), (values.reshape(2, -1), "shape"):
        np.save(text, array)
        with pytest.raises(ValueError, match=message):
            divsufsort.build(text, sa)


def test_a_collection_says_what_it_is(tmp_path, tool):
    (fasta := tmp_path / "fasta").write_bytes(b">a\ngattaca\n>b\nTACO\n")
    tool("pack", fasta, text := tmp_path / "text")
    divsufsort.build(text, sa := tmp_path / "sa")
    index = Index.open(text, sa)
    assert (index.count("tac"), index.count(b"A\0T")) == (2, 0)


def test_an_interrupted_build_continues(tmp_path, tokens, tool, caplog, capfd):
    tokens.tofile(text := tmp_path / "text")
    options = Build.of(text, sa := tmp_path / "sa", None, None, None, False, Limits.of("15M", None))

    def interrupt(*_):
        if list(tmp_path.glob("*/*.sort-*.0")):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        divsufsort._native.build(options, 1, interrupt)
    assert not sa.exists()
    with caplog.at_level(logging.INFO):
        divsufsort.build(text, sa, memory="15M")
    assert re.search("continuing, with [1-9]", caplog.text) and capfd.readouterr().err == ""
    assert sa.read_bytes() == tool("sa", text, "-")
    divsufsort.build(text, sa, memory="15M", progress=True)
    assert re.search(r"sorting in parts: +\d+%.* left", capfd.readouterr().err)


def test_the_examples_of_the_manual(tmp_path, request):
    page = (request.config.rootpath / "../docs/python.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(examples) >= 3
    (tmp_path / "examples.py").write_text("".join(examples))
    subprocess.run([sys.executable, "examples.py"], cwd=tmp_path, check=True)
