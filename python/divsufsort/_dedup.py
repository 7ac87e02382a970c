"""Removing repeated text from shards of JSON lines or Parquet."""

import os
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from . import _native, _parquet
from ._build import Limits, Path, Report, absolute, reporting
from ._texts import count_of

Keep: TypeAlias = Literal["first", "none"]


class Summary(NamedTuple):
    """What `dedup` read and removed. With `annotate`, it is what it would have removed."""

    documents: int
    documents_removed: int
    bytes: int
    bytes_removed: int


@dataclass
class Dedup:
    """The options of a deduplication, which mean the same in any process and working directory."""

    # Each with its name, its input and its output.
    shards: list[tuple[str, str, str]]
    folder: str
    min_length: int
    keep: str
    # Each with its name.
    against: list[tuple[str, str]]
    field: str
    against_field: str | None
    annotate: bool
    report: str | None
    limits: Limits

    @staticmethod
    def of(
        inputs: Path | Iterable[Path],
        output_dir: Path,
        min_length: int,
        keep: Keep,
        against: Path | Iterable[Path] | None,
        fields: tuple[str, str | None],
        annotate: bool,
        report: Path | None,
        limits: Limits,
    ) -> "Dedup":
        ours, theirs, folder = _named(inputs), _named([] if against is None else against), absolute(output_dir)
        if count_of("min_length", min_length) == 0:
            raise ValueError("min_length must be 1 or more")
        # An empty list is what a glob gives that matched nothing.
        if not ours or (against is not None and not theirs):
            raise ValueError("the list of files is empty")
        if theirs and keep != "first":
            raise ValueError("against decides what is marked, so leave out keep")
        outputs = _native.outputs_in([path for _, path in ours], folder, [path for _, path in theirs])
        shards = [(name, path, str(output)) for (name, path), output in zip(ours, outputs, strict=True)]
        report = None if report is None else absolute(report)
        taken = {os.path.realpath(path) for _, *paths in [*shards, *theirs] for path in paths}
        if report is not None and os.path.realpath(report) in taken:
            raise ValueError(f"{report}: is also an input or an output")
        return Dedup(shards, folder, min_length, keep, theirs, *fields, annotate, report, limits)

    def run(self, report: Report, run: Callable[[], tuple[int, int, int, int]]) -> Summary:
        """Calls `run` with a stand-in of JSON lines in the place of each Parquet file."""
        folder = os.path.join(self.folder, ".dedup.divsufsort-parquet")
        converted = []
        for number, (name, path) in enumerate(self.against):
            if _parquet.is_parquet(path):
                self.against[number] = name, _parquet.stand_in(path, self.against_field or self.field, folder, report)
        for number, (name, path, output) in enumerate(self.shards):
            if _parquet.is_parquet(path):
                lines = _parquet.stand_in(path, self.field, folder, report)
                self.shards[number] = name, lines, f"{lines}.out"
                converted.append((path, lines, output))
        summary = Summary(*run())
        for done, (path, lines, output) in enumerate(converted):
            report("writing Parquet", done / len(converted), [])
            _parquet.apply(path, self.field, lines, output, self.annotate)
        shutil.rmtree(folder, ignore_errors=True)
        return summary


def _named(paths: Path | Iterable[Path]) -> list[tuple[str, str]]:
    listed = [paths] if isinstance(paths, str | bytes | os.PathLike) else paths
    return [(os.fsencode(path).decode(errors="replace"), absolute(path)) for path in listed]


def dedup(
    inputs: Path | Iterable[Path],
    output_dir: Path,
    min_length: int,
    *,
    keep: Keep = "first",
    against: Path | Iterable[Path] | None = None,
    field: str = "text",
    against_field: str | None = None,
    annotate: bool = False,
    report: Path | None = None,
    memory: int | str | None = None,
    scratch: Path | None = None,
    threads: int = 0,
    progress: bool | None = None,
) -> Summary:
    """Writes `inputs` to `output_dir` without their repeated text, as `divsufsort dedup` does.

    An input is JSON lines, compressed or not, or Parquet, which needs the extra
    `divsufsort-rs[parquet]`. `min_length` counts the UTF-8 bytes of the text in `field`; see
    `repeats` for what is marked. `annotate` removes nothing, and adds the field `sa_remove_ranges`.
    With `against`, `report` names a file that says what of each of its documents occurs in the
    inputs. After an interruption, the same call continues.
    """
    limits = Limits.of(memory, scratch)
    options = Dedup.of(inputs, output_dir, min_length, keep, against, (field, against_field), annotate, report, limits)
    with reporting(progress) as tell:
        return options.run(tell, lambda: _native.dedup(options, count_of("threads", threads), tell))
