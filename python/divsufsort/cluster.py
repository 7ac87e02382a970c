"""A suffix array or a deduplication on a Ray cluster. It needs the extra `divsufsort-rs[ray]`.

Each task is one step of the job that a single machine would run. Steps share nothing but files, and
any of them can be repeated. So Ray may schedule and retry them as it likes.
"""

import argparse
import re
import sys
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from typing import Literal, NamedTuple, get_args

from . import _native
from ._build import Build, Format, Limits, Path, Symbols, reporting
from ._dedup import Cut, Dedup, Keep, Summary
from ._ray import ClusterError, connected

__all__ = ["build", "dedup"]


def _examine(options: Build | Dedup, identity: int) -> None:
    """Fails unless this node sees the same inputs. Reading a whole text for that also brings it into memory."""
    _native.Job.join(options, identity, b"")


class _Step(NamedTuple):
    number: int
    # It names the step's own inputs, so that a task opens no others.
    brief: bytes


def _run_step(options: Build | Dedup, identity: int, stage: str, threads: int, workers: int, step: _Step) -> None:
    _native.Job.join(options, identity, step.brief).run_step(stage, step.number, threads, workers)


def _is_done(job: _native.Job, stage: str) -> bool:
    return not job.steps(stage)[1]


def _run(options: Build | Dedup, cpus: int | None, address: str | None, progress: bool | None) -> list[int]:
    if cpus is not None and cpus < 1:
        raise ValueError("cpus must be at least 1")
    with (
        reporting(progress) as report,
        closing(_native.Job.begin(options, report)) as job,
        connected(address, report) as cluster,
    ):
        identity = job.identity()
        for stage, doing, is_light in job.stages():
            count, left = job.steps(stage)
            if not left:
                continue
            memory = job.memory(stage)
            cores, nodes = cluster.choose(cpus or (1 if is_light else None), memory)
            cluster.examine(nodes, partial(_examine, options, identity))
            run_step = partial(_run_step, options, identity, stage, cores, cluster.workers(cores))
            steps = [_Step(number, job.brief(stage, number, count)) for number in left]
            cluster.run_all(run_step, steps, doing, of=count, num_cpus=cores, memory=memory)
            cluster.await_files(partial(_is_done, job, stage))
        return job.finish()


def build(
    text_path: Path,
    out_path: Path,
    *,
    symbols: Symbols | None = None,
    format: Format | None = None,
    memory: int | str | None = None,
    width: Literal[32, 64] | None = None,
    scratch: Path | None = None,
    force: bool = False,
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
    _run(
        Build.of(text_path, out_path, symbols, format, width, force, Limits.of(memory, scratch)),
        cpus,
        address,
        progress,
    )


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
    cpus: int | None = None,
    address: str | None = None,
    progress: bool | None = None,
) -> Summary:
    """`divsufsort.dedup` as Ray tasks, with the same output.

    `address` is as for `build`. Each task asks for `cpus` cores, by default one. A task of the search
    reads only its share of the corpus, and asks for `memory`, by default about 256 MiB.
    """
    return Summary(*_run(Dedup.of(locals()), cpus, address, progress))


def main() -> int:
    """The `divsufsort-cluster` command."""
    parser = argparse.ArgumentParser(
        "divsufsort-cluster", description="Write the suffix array of a text, on a Ray cluster."
    )
    parser.add_argument("text_path", metavar="TEXT", help="the file to sort, on storage that all nodes share")
    parser.add_argument("out_path", metavar="OUTPUT", help="where the array goes, on the same")
    parser.add_argument("--symbols", choices=get_args(Symbols), help="default: as for `divsufsort sa`")
    parser.add_argument(
        "--format",
        choices=[name for name in get_args(Format) if name != "text"],
        help="default: npy for *.npy, otherwise raw",
    )
    parser.add_argument("--width", type=int, choices=[32, 64], help="bits in an index; default: 32 if that is enough")
    parser.add_argument("--memory", metavar="SIZE", help="for each task; default: half the text's size plus 64M")
    parser.add_argument("--scratch", metavar="FOLDER", help="shared too; default: beside the output")
    parser.add_argument("--force", action="store_true", help="replace an output that is no earlier suffix array")
    parser.add_argument("--cpus", type=int, metavar="N", help="for each task; default: those of a typical node")
    parser.add_argument("--address", help="of the cluster, such as auto; default: start a local Ray")
    try:
        build(**vars(parser.parse_args()))
    except KeyboardInterrupt:
        return 130
    except (OSError, ValueError, MemoryError, ImportError, ClusterError) as error:
        # The package names its options as keywords.
        message = re.sub(r'\b(\w+)="(\w+)"', r"--\1 \2", str(error)).replace("force=True", "--force")
        print(f"divsufsort-cluster: {message}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
