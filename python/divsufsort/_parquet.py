"""Parquet shards. Each is deduplicated by way of a stand-in: its texts as JSON lines, with their row numbers."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._build import Report

_ANNOTATION = "sa_remove_ranges"

# Documents can be long, so few rows are held at a time.
_ROWS = 1024

# Where a file and the writer name a compression differently.
_CODECS = {"UNCOMPRESSED": "NONE", "LZ4_RAW": "LZ4"}


def is_parquet(path: str) -> bool:
    with open(path, "rb") as file:
        return file.read(4) == b"PAR1"


@contextmanager
def _opened(path: str) -> Iterator[tuple[Any, Any]]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError as error:
        raise ImportError(f"{path}: Parquet needs pyarrow: install this package with its extra, [parquet]") from error
    try:
        with pyarrow.parquet.ParquetFile(path) as table:
            yield pyarrow, table
    except pyarrow.ArrowInvalid as error:
        raise ValueError(f"{path}: {error}") from error


def _name_of_stand_in(path: str, field: str) -> str:
    """It changes with the file, so an earlier run's stand-in is used only while it is right."""
    file = os.stat(path)
    return hashlib.sha256(repr((path, field, file.st_size, file.st_mtime_ns, file.st_ctime_ns)).encode()).hexdigest()


def _put_in_place(draft: str, path: str) -> None:
    with open(draft, "r+b") as file:
        os.fsync(file.fileno())
    os.replace(draft, path)


def stand_in(path: str, field: str, folder: str, report: Report) -> str:
    """The stand-in for `path` in `folder`."""
    lines = os.path.join(folder, _name_of_stand_in(path, field))
    if os.path.exists(lines):
        return lines
    with _opened(path) as (_, table):
        if field not in table.schema_arrow.names:
            raise ValueError(f"{path}: has no column {field!r}")
        os.makedirs(folder, exist_ok=True)
        with open(f"{lines}.draft", "w", encoding="utf-8") as out:
            row, key = 0, json.dumps(field)
            for batch in table.iter_batches(_ROWS, columns=[field]):
                report("reading Parquet", None, [])
                for text in batch[field].to_pylist():
                    if not isinstance(text, str | None):
                        raise ValueError(f"{path}: the column {field!r} holds no strings")
                    out.write(f"{{{json.dumps(field + ' row')}:{row},{key}:{json.dumps(text, ensure_ascii=False)}}}\n")
                    row += 1
    _put_in_place(f"{lines}.draft", lines)
    return lines


def apply(path: str, field: str, lines: str, output: str, annotate: bool) -> None:
    """Writes `path` to `output`, changed as its stand-in `lines` was. Other columns stay as they are."""
    if os.path.basename(lines) != _name_of_stand_in(path, field):
        raise ValueError(f"{path}: changed while it was in use")
    with _opened(path) as (pyarrow, table), open(f"{lines}.out", "rb") as edited:
        schema, name = table.schema_arrow, _ANNOTATION if annotate else field
        if name not in schema.names:
            schema = schema.append(pyarrow.field(name, pyarrow.list_(pyarrow.list_(pyarrow.int64()))))
        codec = table.metadata.row_group(0).column(0).compression if table.num_row_groups else "SNAPPY"
        rows = map(json.loads, edited)
        row, start = next(rows, None), 0
        with pyarrow.parquet.ParquetWriter(f"{lines}.parquet", schema, compression=_CODECS.get(codec, codec)) as out:
            for batch in table.iter_batches(_ROWS):
                kept, values = [], []
                while row is not None and row[f"{field} row"] < start + len(batch):
                    kept.append(row[f"{field} row"] - start)
                    values.append(row[name])
                    row = next(rows, None)
                start += len(batch)
                columns = batch.take(pyarrow.array(kept, pyarrow.int64())).columns
                place = schema.names.index(name)
                columns[place : place + 1] = [pyarrow.array(values, schema.field(name).type)]
                out.write_batch(pyarrow.RecordBatch.from_arrays(columns, schema=schema))
    os.makedirs(os.path.dirname(output), exist_ok=True)
    _put_in_place(f"{lines}.parquet", output)
