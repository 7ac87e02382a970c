"""One suffix array, built on a Ray cluster. It needs the extra `divsufsort-rs[ray]`.

The steps are those of a sort in parts: one task makes the plan, and then there is a task for each
part. They share nothing but files, and any of them can be repeated. So Ray may schedule and retry
them as it likes.
"""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any, Literal, TypeAlias, get_args

from . import _native
from ._build import Format, Path, Report, Symbols, arguments, reporting

__all__ = ["build"]

_Ticket: TypeAlias = tuple[int, int, int | None]

# Enough for nodes that come and go, and an end for a task that kills every worker it gets.
_RETRIES = 16

_TICK = 0.2


def _examine(listed: list[str], ticket: _Ticket) -> None:
    """Reads the whole text, which also brings it into this node's memory."""
    _native.Job.join(listed, (ticket[0], ticket[1], None))


def _make_plan(listed: list[str], ticket: _Ticket, threads: int) -> None:
    _native.Job.join(listed, ticket).make_plan(threads)


def _run_part(listed: list[str], ticket: _Ticket, threads: int, part: int) -> None:
    _native.Job.join(listed, ticket).run_part(part, threads)


@contextmanager
def _connected(address: str | None) -> Iterator[Any]:
    try:
        import ray
    except ImportError as error:
        raise ImportError("a cluster needs Ray: install this package with its extra, [ray]") from error
    if ray.is_initialized():
        if address is not None:
            raise ValueError("Ray is connected already, so leave out the address")
        yield ray
        return
    if address := address or os.environ.get("RAY_ADDRESS"):
        ray.init(address, logging_level="warning")
    else:
        os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
        ray.init("local", include_dashboard=False, logging_level="warning")
    try:
        yield ray
    finally:
        ray.shutdown()


def _finish_all(ray: Any, tasks: list[Any], report: Report, doing: str, of: int | None = None) -> None:
    """Waits for `tasks`, which are the last `of` a step's. If one fails, the rest are cancelled."""
    try:
        while tasks:
            report(doing, of and 1 - len(tasks) / of, [])
            done, tasks = ray.wait(tasks, timeout=_TICK)
            ray.get(done)
    except ray.exceptions.RayTaskError as error:
        raise error.cause from None
    finally:
        for task in tasks:
            ray.cancel(task, force=True)


def _examine_nodes(ray: Any, nodes: list[Any], listed: list[str], ticket: _Ticket, report: Report) -> None:
    from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

    examine = ray.remote(num_cpus=0, max_retries=_RETRIES)(_examine)
    # A soft affinity gives way only if the node has died.
    places = [NodeAffinitySchedulingStrategy(node["NodeID"], soft=True) for node in nodes]
    tasks = [examine.options(scheduling_strategy=place).remote(listed, ticket) for place in places]
    faults = []
    for node, task in zip(nodes, tasks, strict=True):
        try:
            _finish_all(ray, [task], report, "comparing the nodes' files")
        except (OSError, ValueError, RuntimeError, ImportError) as error:
            faults.append(f"{node['NodeName']} ({node['NodeID'][:8]}): {str(error).strip().splitlines()[-1]}")
    if faults:
        count = f"{len(faults)} of {len(nodes)} nodes cannot take part"
        raise ValueError(f"{count}. All need this package, and the same files under the same paths. Node {faults[0]}")


def build(
    text_path: Path,
    out_path: Path,
    *,
    symbols: Symbols = "bytes",
    format: Format | None = None,
    memory: int | str | None = None,
    width: Literal[32, 64] | None = None,
    scratch: Path | None = None,
    cpus: int | None = None,
    address: str | None = None,
    progress: bool | None = None,
) -> None:
    """`divsufsort.build` as Ray tasks. The output is the same, in any format but "text".

    All nodes must see the paths. Each task asks for `cpus` cores, by default those of the smallest
    node, and for `memory`, by default half the text's size plus 64 MiB. It uses the Ray that is
    connected, or that at `address` or RAY_ADDRESS, or else starts a local one with usage reporting
    off. After any interruption, the same call continues from the finished parts.
    """
    listed = arguments(text_path, out_path, scratch, symbols=symbols, format=format, memory=memory, width=width)
    if cpus is not None and cpus < 1:
        raise ValueError("cpus must be at least 1")
    with reporting(progress) as report, closing(_native.Job.begin(listed, report)) as job, _connected(address) as ray:
        nodes = [node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU", 0) >= 1]
        cpus = cpus or min((int(node["Resources"]["CPU"]) for node in nodes), default=1)
        needs, ticket = job.memory_of_a_step(), job.ticket()
        nodes = [
            node for node in nodes if node["Resources"]["CPU"] >= cpus and node["Resources"].get("memory", 0) >= needs
        ]
        if not nodes:
            raise ValueError(f"no node offers {cpus} cores and {needs >> 20}M of memory; lower cpus or memory")
        _examine_nodes(ray, nodes, listed, ticket, report)

        as_task = ray.remote(num_cpus=cpus, memory=needs, max_retries=_RETRIES)
        if not job.has_plan():
            _finish_all(ray, [as_task(_make_plan).remote(listed, ticket, cpus)], report, "planning")
        run_part = as_task(_run_part)
        tasks = [run_part.remote(listed, ticket, cpus, part) for part in job.parts_left()]
        _finish_all(ray, tasks, report, "sorting in parts", of=job.parts())
        job.finish()


def main() -> int:
    """The `divsufsort-cluster` command."""
    parser = argparse.ArgumentParser(
        "divsufsort-cluster", description="Write the suffix array of a text, on a Ray cluster."
    )
    parser.add_argument("text_path", metavar="TEXT", help="the file to sort, on storage that all nodes share")
    parser.add_argument("out_path", metavar="OUTPUT", help="where the array goes, on the same")
    parser.add_argument("--symbols", choices=get_args(Symbols), default="bytes", help="what the text is made of")
    parser.add_argument(
        "--format",
        choices=[name for name in get_args(Format) if name != "text"],
        help="default: npy for *.npy, otherwise raw",
    )
    parser.add_argument("--width", type=int, choices=[32, 64], help="bits in an index; default: 32 if that is enough")
    parser.add_argument("--memory", metavar="SIZE", help="for each task; default: half the text's size plus 64M")
    parser.add_argument("--scratch", metavar="FOLDER", help="shared too; default: beside the output")
    parser.add_argument("--cpus", type=int, metavar="N", help="for each task; default: those of the smallest node")
    parser.add_argument("--address", help="of the cluster, such as auto; default: start a local Ray")
    try:
        build(**vars(parser.parse_args()))
    except KeyboardInterrupt:
        return 130
    except (OSError, ValueError, MemoryError, ImportError) as error:
        print(f"divsufsort-cluster: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
