"""A suffix array or a deduplication on a Ray cluster. It needs the extra `divsufsort-rs[ray]`.

Each task is one step of the job that a single machine would run. Steps share nothing but files, and
any of them can be repeated. So Ray may schedule and retry them as it likes.
"""

import argparse
import sys
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from typing import Literal, TypeAlias, get_args

from . import _native
from ._build import Build, Format, Limits, Path, Symbols, reporting
from ._dedup import Dedup, Keep, Summary
from ._ray import Cluster, ClusterError, connected

__all__ = ["build", "dedup"]

_Ticket: TypeAlias = tuple[int, int, int | None]

# What a task takes that reads or writes shards.
_MEMORY_OF_A_SHARD = 64 << 20

# The stages of a deduplication that search all texts: for the repeats, and for the report.
_SEARCHES = (1, 2)


def _examine(options: Build, ticket: _Ticket) -> None:
    """Reads the whole text, which also brings it into this node's memory."""
    _native.Job.join(options, (ticket[0], ticket[1], None))


def _make_plan(options: Build, ticket: _Ticket, threads: int) -> None:
    _native.Job.join(options, ticket).make_plan(threads)


def _run_part(options: Build, ticket: _Ticket, threads: int, part: int) -> None:
    _native.Job.join(options, ticket).run_part(part, threads)


def build(
    text_path: Path,
    out_path: Path,
    *,
    symbols: Symbols | None = None,
    format: Format | None = None,
    memory: int | str | None = None,
    width: Literal[32, 64] | None = None,
    scratch: Path | None = None,
    cpus: int | None = None,
    address: str | None = None,
    progress: bool | None = None,
) -> None:
    """`divsufsort.build` as Ray tasks. The output is the same, in any format but "text".

    All nodes must see the paths. Each task asks for `cpus` cores, by default those of a typical
    node, and for `memory`, by default half the text's size plus 64 MiB. It uses the Ray that is
    connected, or that at `address` or RAY_ADDRESS, or else starts a local one with usage reporting
    off. After any interruption, the same call continues from the finished parts.
    """
    options = Build.of(text_path, out_path, symbols, format, width, Limits.of(memory, scratch))
    if cpus is not None and cpus < 1:
        raise ValueError("cpus must be at least 1")
    with (
        reporting(progress) as report,
        closing(_native.Job.begin(options, report)) as job,
        connected(address, report) as cluster,
    ):
        needs, ticket = job.memory_of_a_step(), job.ticket()
        cores, nodes = cluster.choose(cpus, needs)
        cluster.examine(nodes, _examine, options, ticket)
        if not job.has_plan():
            cluster.finish_all([cluster.task(_make_plan, cores, needs).remote(options, ticket, cores)], "planning")
            cluster.await_files(job.has_plan)
        # A cluster that scales up may have grown for the plan.
        cores, _ = cluster.choose(cpus, needs)
        run_part = cluster.task(_run_part, cores, needs)
        tasks = [run_part.remote(options, ticket, cores, part) for part in job.parts_left()]
        cluster.finish_all(tasks, "sorting in parts", of=job.parts())
        cluster.await_files(lambda: not job.parts_left())
        job.finish()


def _examine_shards(options: Dedup, ticket: tuple[int, int]) -> None:
    _native.SharedDedup.join(options, ticket)


def _run_step(options: Dedup, ticket: tuple[int, int], stage: int, step: int, threads: int) -> None:
    _native.SharedDedup.join(options, ticket).run_step(stage, step, threads)


def _is_done(job: _native.SharedDedup, stage: int) -> bool:
    return not job.steps_left(stage)


def _run_stages(cluster: Cluster, job: _native.SharedDedup, options: Dedup, cpus: int | None) -> None:
    cluster.examine(cluster.choose(1, _MEMORY_OF_A_SHARD)[1], _examine_shards, options, job.ticket())
    for stage, doing in enumerate(job.stages()):
        cores, needs = 1, _MEMORY_OF_A_SHARD
        if stage in _SEARCHES:
            # Each part scans all texts, so there are only as many as can run at once.
            cores, nodes = cluster.choose(cpus, 0)
            needs = job.plan(sum(int(node["Resources"]["CPU"]) // cores for node in nodes))
            cores, _ = cluster.choose(cpus, needs)
        run_step = cluster.task(_run_step, cores, needs)
        tasks = [run_step.remote(options, job.ticket(), stage, step, cores) for step in job.steps_left(stage)]
        cluster.finish_all(tasks, doing, of=job.steps(stage))
        cluster.await_files(partial(_is_done, job, stage))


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
    cpus: int | None = None,
    address: str | None = None,
    progress: bool | None = None,
) -> Summary:
    """`divsufsort.dedup` as Ray tasks, with the same output. Parquet is converted in this process.

    `cpus` and `address` are as for `build`. Each task of the search asks for `memory`, by default a
    quarter of the size of all texts plus 64 MiB.
    """
    limits = Limits.of(memory, scratch)
    options = Dedup.of(inputs, output_dir, min_length, keep, against, (field, against_field), annotate, report, limits)
    if cpus is not None and cpus < 1:
        raise ValueError("cpus must be at least 1")
    with reporting(progress) as tell, connected(address, tell) as cluster:

        def run() -> tuple[int, int, int, int]:
            with closing(_native.SharedDedup.begin(options, tell)) as job:
                _run_stages(cluster, job, options, cpus)
                return job.finish()

        return options.run(tell, run)


def main() -> int:
    """The `divsufsort-cluster` command."""
    parser = argparse.ArgumentParser(
        "divsufsort-cluster", description="Write the suffix array of a text, on a Ray cluster."
    )
    parser.add_argument("text_path", metavar="TEXT", help="the file to sort, on storage that all nodes share")
    parser.add_argument("out_path", metavar="OUTPUT", help="where the array goes, on the same")
    parser.add_argument("--symbols", choices=get_args(Symbols), help="default: the type in a .npy file, or bytes")
    parser.add_argument(
        "--format",
        choices=[name for name in get_args(Format) if name != "text"],
        help="default: npy for *.npy, otherwise raw",
    )
    parser.add_argument("--width", type=int, choices=[32, 64], help="bits in an index; default: 32 if that is enough")
    parser.add_argument("--memory", metavar="SIZE", help="for each task; default: half the text's size plus 64M")
    parser.add_argument("--scratch", metavar="FOLDER", help="shared too; default: beside the output")
    parser.add_argument("--cpus", type=int, metavar="N", help="for each task; default: those of a typical node")
    parser.add_argument("--address", help="of the cluster, such as auto; default: start a local Ray")
    try:
        build(**vars(parser.parse_args()))
    except KeyboardInterrupt:
        return 130
    except (OSError, ValueError, MemoryError, ImportError, ClusterError) as error:
        print(f"divsufsort-cluster: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
