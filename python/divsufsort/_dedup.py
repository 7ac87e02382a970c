"""Removing repeated text from shards of JSON lines or Parquet."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from . import _native
from ._build import Limits, Path, reporting
from ._texts import count_of

Cut: TypeAlias = Literal["characters", "words", "lines", "nothing"]
Keep: TypeAlias = Literal["first", "none"]


class Summary(NamedTuple):
    """What `dedup` read and removed. With `annotate`, it is what it would have removed."""

    documents: int
    documents_removed: int
    bytes: int
    bytes_removed: int
    documents_changed: int
    documents_without_text: int
    items_without_text: int
    items_too_short: int


@dataclass(frozen=True)
class Dedup:
    """The options of a deduplication. Its paths start from `base`, so they mean the same in any process."""

    base: str
    inputs: list[str]
    output_dir: str
    min_length: int
    keep: str
    against: list[str]
    field: str
    against_field: list[str]
    after: list[str]
    cut: str
    drop_above: float | None
    min_remainder: int
    dry_run: bool
    summary: str | None
    annotate: bool
    report: str | None
    report_limit: int | None
    force: bool
    allow_truncated: bool
    limits: Limits

    @staticmethod
    def of(given: dict[str, Any]) -> "Dedup":
        """From the arguments of `dedup`, by their names."""
        if count_of("min_length", given["min_length"]) == 0:
            raise ValueError("min_length must be 1 or more")
        plain = ("min_length", "keep", "field", "cut", "drop_above", "annotate", "dry_run", "force", "allow_truncated")
        fields = given["against_field"]
        return Dedup(
            base=os.getcwd(),
            inputs=_listed(given["inputs"]),
            output_dir=os.fsdecode(given["output_dir"]),
            against=[] if given["against"] is None else _listed(given["against"]),
            against_field=[] if fields is None else [fields] if isinstance(fields, str) else list(fields),
            after=[] if given["after"] is None else _listed(given["after"]),
            min_remainder=count_of("min_remainder", given["min_remainder"]),
            summary=None if given["summary"] is None else os.fsdecode(given["summary"]),
            report=None if given["report"] is None else os.fsdecode(given["report"]),
            report_limit=given["report_limit"] and count_of("report_limit", given["report_limit"]),
            limits=Limits.of(given["memory"], given["scratch"]),
            **{name: given[name] for name in plain},
        )


def _listed(paths: Path | Iterable[Path]) -> list[str]:
    listed = list(map(os.fsdecode, [paths] if isinstance(paths, str | bytes | os.PathLike) else paths))
    # That is what a glob gives that matched nothing.
    if not listed:
        raise ValueError("the list of files is empty")
    return listed


def dedup(
    inputs: Path | Iterable[Path],
    output_dir: Path,
    min_length: int,
    *,
    keep: Keep = "first",
    against: Path | Iterable[Path] | None = None,
    field: str = "text",
    against_field: str | Iterable[str] | None = None,
    after: Path | Iterable[Path] | None = None,
    cut: Cut = "characters",
    drop_above: float | None = None,
    min_remainder: int = 0,
    dry_run: bool = False,
    summary: Path | None = None,
    annotate: bool = False,
    report: Path | None = None,
    report_limit: int | None = None,
    force: bool = False,
    allow_truncated: bool = False,
    memory: int | str | None = None,
    scratch: Path | None = None,
    threads: int = 0,
    progress: bool | None = None,
) -> Summary:
    """Writes `inputs` to `output_dir` without their repeated text, as `divsufsort dedup` does.

    An input is JSON lines, compressed or not, Parquet, or a folder of those. `min_length` counts the UTF-8
    bytes of the text in `field`; see `repeats` for what is marked. The shards of `after` count as earlier ones.

    A unit of `cut` is removed if all its bytes are marked. A whole document goes if more than the share
    `drop_above` is, or if it is changed and has fewer than `min_remainder` bytes left. `annotate` removes
    nothing, and adds to the field `sa_remove_ranges`. A `dry_run` writes no shard.

    `summary` names a file for the counts as JSON. With `against`, `report` names one that says what of each of
    its documents occurs in the inputs, and lists up to `report_limit` of those, or 100. A file that is
    no earlier output from the same, unchanged input is replaced only with `force`. After an interruption, the
    same call continues.
    """
    options = Dedup.of(locals())
    with reporting(progress) as tell:
        return Summary(*_native.dedup(options, count_of("threads", threads), tell))
