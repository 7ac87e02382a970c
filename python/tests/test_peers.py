"""Other people's tools load our files, and count rightly in them."""

import functools
import importlib.machinery
import importlib.util
import subprocess

import numpy as np
import pytest
from conftest import installed, occurrences
from infini_gram.engine import InfiniGramEngine

ROUTES = [[], ["--memory=16M"]]


@functools.cache
def tokengrams():
    """Its native module alone. The package also imports `transformers`, for a helper."""
    folders = importlib.util.find_spec("tokengrams").submodule_search_locations
    return importlib.util.module_from_spec(importlib.machinery.PathFinder.find_spec("tokengrams", folders))


def expect_counts(count, values):
    for start in range(1, 2000, 211):
        pattern = values[start : start + 1 + start % 6]
        assert count(pattern.tolist()) == len(occurrences(values, pattern))
    assert count([49_999] * 9) == 0


@pytest.mark.parametrize("route", ROUTES)
def test_tokengrams(tmp_path, tokens, tool, route):
    # It takes minutes to load a text with the long repeat.
    tokens = tokens[:2_500_000]
    tokens.tofile(text := tmp_path / "tokens.bin")
    tool("sa", text, sa := tmp_path / "tokens.idx", "--symbols=u16", "--width=64", *route)
    index = tokengrams().MemmapIndex(str(text), str(sa))
    expect_counts(index.count, tokens)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("symbols, kind", [("u16", "<u2"), ("u32", "<u4")])
def test_infini_gram(tmp_path, tokens, tool, route, symbols, kind):
    values, starts = tokens.astype(kind), np.arange(0, len(tokens), 100_000, dtype="<u8")
    values[starts] = np.iinfo(kind).max
    values.tofile(text := tmp_path / "tokenized.0")
    (starts * values.itemsize).tofile(tmp_path / "offset.0")
    tool("sa", text, tmp_path / "table.0", f"--symbols={symbols}", "--format=infini-gram", *route)
    engine = InfiniGramEngine(str(tmp_path), eos_token_id=2, token_dtype=symbols)
    expect_counts(lambda pattern: engine.count(pattern)["count"], values)


def test_infini_gram_loads_nothing_that_a_killed_run_leaves(tmp_path, tokens, tool):
    tokens.tofile(text := tmp_path / "tokenized.0")
    np.zeros(1, "<u8").tofile(tmp_path / "offset.0")
    options = ["sa", text, tmp_path / "table.0", "--symbols=u16", "--format=infini-gram"]
    tool(*options)
    with subprocess.Popen([installed("divsufsort"), *options, "--memory=15M"]) as run:
        while not list(tmp_path.glob("*/*.plan")) + list(tmp_path.glob(".*/*.plan")):
            assert run.poll() is None
        run.kill()
    assert len(list(tmp_path.iterdir())) > 3
    engine = InfiniGramEngine(str(tmp_path), eos_token_id=2)
    expect_counts(lambda pattern: engine.count(pattern)["count"], tokens)
