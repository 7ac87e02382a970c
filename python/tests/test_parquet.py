"""Parquet shards, as other programs write and read them."""

import datetime
import decimal
import json
from functools import partial

import datasets
import duckdb
import pandas
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from test_repeats import corpus

import divsufsort

TEXTS = ["one two three", "four five six", "one two three", "four five six", None, "> one two three <", "seven"]
KEPT = [0, 1, 4, 5, 6]
LEFT = ["one two three", "four five six", None, ">  <", "seven"]
OTHERS = {
    "old": [datetime.datetime(1 + 1400 * row, 2, 3) for row in range(7)],
    "price": [decimal.Decimal(row) / 4 for row in range(7)],
    "nested": [[{"k": row, "v": ["a"] * row}] * (row % 3) for row in range(7)],
    "flag": [None, True, False] * 2 + [True],
}


def deduplicated(folder, table, annotate=False, **options):
    pq.write_table(table, folder / "in.parquet", row_group_size=2, **options)
    divsufsort.dedup(folder / "in.parquet", folder / "out", 13, annotate=annotate)
    return folder / "out/in.parquet"


@pytest.mark.parametrize("kind", [pa.string(), pa.binary(), pa.large_string()])
def test_all_but_the_text_stays(tmp_path, kind):
    table = pa.table({"text": pa.array(TEXTS).cast(kind), **OTHERS}, metadata={"source": "a crawl"})
    codecs = {"text": "zstd", "old": "snappy", "price": "gzip", "flag": "brotli"}
    output = deduplicated(tmp_path, table, compression=codecs, use_deprecated_int96_timestamps=True)
    before, after = (
        pq.ParquetFile(path, coerce_int96_timestamp_unit="us") for path in (tmp_path / "in.parquet", output)
    )
    assert after.read().drop("text") == before.read().drop("text").take(KEPT)
    assert after.read()["text"].cast(pa.string()).to_pylist() == LEFT
    assert after.schema == before.schema and after.metadata.metadata == before.metadata.metadata
    assert [after.metadata.row_group(group).num_rows for group in range(after.num_row_groups)] == [2, 2, 1]
    for column in range(len(before.schema)):
        assert len({file.metadata.row_group(0).column(column).compression for file in (before, after)}) == 1
    years = duckdb.execute("select year(old) from read_parquet(?)", [str(output)]).fetchall()
    assert years == [(1 + 1400 * row,) for row in KEPT]


@pytest.mark.parametrize("annotate", [False, True])
def test_hugging_face_loads_the_result(tmp_path, annotate):
    table = datasets.Dataset.from_dict({"text": TEXTS}).data.table
    output = str(deduplicated(tmp_path, table, annotate))
    loaded = datasets.Dataset.from_parquet(output, cache_dir=tmp_path / "cache")
    assert list(loaded["text"]) == (TEXTS if annotate else LEFT)
    if annotate:
        ranges = datasets.List(datasets.List(datasets.Value("int64")))
        features = datasets.Features(text=datasets.Value("string"), sa_remove_ranges=ranges)
        typed = datasets.Dataset.from_parquet(output, features=features, cache_dir=tmp_path / "cache")
        assert typed[5] == loaded[5] == {"text": TEXTS[5], "sa_remove_ranges": [[2, 15]]}
        divsufsort.dedup(output, tmp_path / "again", 9, annotate=True, keep="none")
        again = duckdb.execute("select sa_remove_ranges from read_parquet(?)", [str(tmp_path / "again/in.parquet")])
        assert again.fetchall()[::5] == [([[0, 13]],), ([[2, 15]],)]


def test_a_damaged_page_is_refused(tmp_path):
    pq.write_table(pa.table({"text": TEXTS}), path := tmp_path / "in", compression="none", write_page_checksum=True)
    path.write_bytes(path.read_bytes().replace(b"seven", b"eight", 1))
    with pytest.raises(ValueError, match="damaged"):
        divsufsort.dedup(path, tmp_path / "out", 13)
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize(
    "options", [{"cut": "words"}, {"cut": "lines", "min_remainder": 12}, {"cut": "nothing", "drop_above": 0.5}]
)
def test_a_folder_of_nested_columns_obeys_the_options_as_json_lines_do(tmp_path, options):
    rows = [{"page": {"n": n, "body": text}} for n, text in enumerate(corpus(3, 200, ["a", "é", "cd", " ", "\n"]))]
    (tmp_path / "in/deep").mkdir(parents=True)
    pq.write_table(pa.Table.from_pylist(rows[:50]), earlier := tmp_path / "earlier.parquet")
    pq.write_table(pa.Table.from_pylist(rows[50:]), tmp_path / "in/deep/shard.parquet", row_group_size=40)
    (lines := tmp_path / "shard.jsonl").write_text("\n".join(map(json.dumps, rows[50:])))
    run = partial(divsufsort.dedup, min_length=12, field="page.body", after=earlier, **options)

    summary = run(tmp_path / "in", tmp_path / "dry", dry_run=True, summary=tmp_path / "summary")
    assert summary == run(tmp_path / "in", tmp_path / "out") == run(lines, tmp_path / "out")
    assert summary.bytes_removed == json.loads((tmp_path / "summary").read_text())["bytes_removed"] > 0
    expected = list(map(json.loads, (tmp_path / "out/shard.jsonl").read_text().splitlines()))
    assert pq.read_table(tmp_path / "out/deep/shard.parquet").to_pylist() == expected
    assert not (tmp_path / "dry").exists()


def test_items_with_ids_and_strings_in_lists_and_objects(tmp_path):
    choices = [[{"label": "seven", "text": ["nine", None, "four five six"]}], [], None, None]
    items = {"id": [7, 8, 9, 10], "q": ["seven", None, "eight", "eight nine ten"], "choices": choices}
    pq.write_table(pa.table(items), tmp_path / "items.parquet")
    pq.write_table(pa.table({"text": TEXTS}), tmp_path / "in.parquet")
    for field in "choices", "choices.text":
        options = {"against": tmp_path / "items.parquet", "against_field": ["q", field], "report": tmp_path / "report"}
        summary = divsufsort.dedup(tmp_path / "in.parquet", tmp_path / "out", 13, drop_above=0, **options)
        assert (summary.documents_removed, summary.items_without_text, summary.items_too_short) == (2, 1, 1)
        report = map(json.loads, (tmp_path / "report").read_text().splitlines())
        found = [(row["id"], row["share"], [own["line"] for own in row["documents"]]) for row in report]
        assert found == [(7, 1, [2, 4]), (9, None, []), (10, 0, [])]
    with pytest.raises(ValueError, match="leads into a list"):
        divsufsort.dedup(tmp_path / "items.parquet", tmp_path / "out", 13, field="choices.text")


def test_polars_opens_floats_and_old_timestamps(tmp_path):
    assert polars.__version__.startswith("1.41.")
    times = [datetime.datetime(2000 + row, 2, 3) for row in range(7)]
    table = pa.table({"text": TEXTS, "score": [row / 4 for row in range(7)], "time": times})
    output = polars.read_parquet(deduplicated(tmp_path, table, use_deprecated_int96_timestamps=True))
    assert output.rows() == [(text, row / 4, times[row]) for text, row in zip(LEFT, KEPT, strict=True)]


@pytest.mark.parametrize("name", ["doc_id", None])
def test_ids_that_are_only_a_range_are_not_lost(tmp_path, name):
    frame = pandas.DataFrame({"text": TEXTS}, index=pandas.RangeIndex(101, 108, name=name))
    frame.to_parquet(path := tmp_path / "in.parquet")
    with pytest.raises(ValueError, match=name or "from 101"):
        divsufsort.dedup(path, tmp_path / "out", 13)
    divsufsort.dedup(path, tmp_path / "noted", 13, annotate=True)
    assert pandas.read_parquet(tmp_path / "noted/in.parquet").index.equals(frame.index)
    frame.to_parquet(path, index=True)
    divsufsort.dedup(path, tmp_path / "out", 13)
    assert list(pandas.read_parquet(tmp_path / "out/in.parquet").index) == [101 + row for row in KEPT]


def test_an_unknown_type_is_refused_as_such(tmp_path):
    pq.write_table(pa.table({"text": TEXTS, "other": TEXTS}), path := tmp_path / "in.parquet", store_schema=False)
    # The logical type follows the name and the converted type. In the place of both comes the member 30 of
    # the logical types, which no version of the format has.
    string = b"\x05other\x25\x00\x4c\x1c\x00\x00"
    assert string in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(string, b"\x05other\x6c\x0c\xbc\x00\x00\x00"))
    with pytest.raises(ValueError, match='"other" has a type that is unknown'):
        divsufsort.dedup(path, tmp_path / "out", 13)
