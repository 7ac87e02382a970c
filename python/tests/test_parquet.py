"""Parquet shards, as other programs write and read them."""

import datetime
import decimal
import json
from functools import partial

import datasets
import duckdb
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


def test_items_with_ids_and_lists_of_strings(tmp_path):
    items = {"id": [7, 8, 9], "q": ["seven", None, "eight"], "choices": [["nine", None, "five six"], [], None]}
    pq.write_table(pa.table(items), tmp_path / "items.parquet")
    pq.write_table(pa.table({"text": TEXTS}), tmp_path / "in.parquet")
    options = {"against": tmp_path / "items.parquet", "against_field": ["q", "choices"], "report": tmp_path / "report"}
    summary = divsufsort.dedup(tmp_path / "in.parquet", tmp_path / "out", 13, drop_above=0, **options)
    assert (summary.documents_removed, summary.items_without_text) == (3, 1)
    report = map(json.loads, (tmp_path / "report").read_text().splitlines())
    assert [(row["id"], [own["line"] for own in row["documents"]]) for row in report] == [(7, [2, 4, 7]), (9, [])]
