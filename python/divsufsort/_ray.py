"""What every job on a Ray cluster does: connecting, choosing nodes, and waiting for tasks."""

import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ._build import Report

# Enough for nodes that come and go, and an end for a task that kills every worker it gets.
_RETRIES = 16

# Ray's memory monitor may choose an innocent task, but not again and again.
_RETRIES_FOR_MEMORY = 2

# Ray has no public call that says whether a cluster can grow. Autoscalers add a node within minutes.
_NODE_WITHIN = 600.0

_TICK = 0.2

# NFS keeps the attributes of a folder for up to a minute by default (acdirmax in nfs(5)).
_VISIBLE_WITHIN = 90.0


class ClusterError(RuntimeError):
    """Ray itself failed. The finished steps are kept, so the same call continues from them."""


@dataclass
class Cluster:
    ray: Any
    report: Report
    # Whether this process started it, on this machine alone.
    is_own: bool
    _examined: set[str] = field(default_factory=set)

    def _nodes(self) -> list[Any]:
        return [node for node in self.ray.nodes() if node["Alive"] and node["Resources"].get("CPU", 0) >= 1]

    def _fitting(self, cpus: int | None, memory: int) -> tuple[int, list[Any]]:
        nodes = [node for node in self._nodes() if node["Resources"].get("memory", 0) >= memory]
        sizes = sorted(int(node["Resources"]["CPU"]) for node in nodes)
        cores = [size for size in sizes for _ in range(size)]
        cpus = cpus or (cores[len(cores) // 2] if cores else 1)
        return cpus, [node for node in nodes if node["Resources"]["CPU"] >= cpus]

    def choose(self, cpus: int | None, memory: int) -> tuple[int, list[Any]]:
        """The cores of a task, and the nodes that can run one. If there is none, this waits for one.

        By default a task fills a node of the size that half of the cluster's cores belong to. So
        neither a small head nor one large node decides for the rest.
        """
        cores, nodes = self._fitting(cpus, memory)
        wanted = f"{cores} cores and {memory >> 20}M of memory"
        if not nodes and not self.is_own:
            self.report("waiting for nodes", None, [f"waiting for a node with {wanted}"])
            # An autoscaler adds nodes for tasks that cannot run.
            demand = self.ray.remote(num_cpus=cores, memory=memory, max_retries=0)(_step).remote(int)
            deadline = time.monotonic() + _NODE_WITHIN
            while not nodes and time.monotonic() < deadline:
                self.report("waiting for nodes", None, [])
                time.sleep(_TICK)
                cores, nodes = self._fitting(cpus, memory)
            self.ray.cancel(demand, force=True)
        if not nodes:
            raise ValueError(f"no node offers {wanted}; lower cpus or memory")
        return cores, nodes

    def workers(self, cpus: int | None) -> int:
        """How many tasks of so many cores can run at once."""
        cores, nodes = self._fitting(cpus, 0)
        return sum(int(node["Resources"]["CPU"]) // cores for node in nodes)

    def run_all(self, work: Callable[[Any], None], items: list[Any], doing: str, of: int, **options: object) -> None:
        """Runs `work` for each of `items`, which are the last `of` a stage's. If one fails, the rest are cancelled.

        Tasks are repeated here, since Ray repeats one that its memory monitor kills for ever unless it may not repeat any.
        """
        exceptions, shared = self.ray.exceptions, self.ray.put(work)
        task = self.ray.remote(max_retries=0, **options)(_step)
        running = {task.remote(shared, item): (item, 0) for item in items}
        try:
            while running:
                self.report(doing, 1 - len(running) / of if of > 1 else None, [])
                for done in self.ray.wait(list(running), timeout=_TICK)[0]:
                    item, failures = running.pop(done)
                    try:
                        self.ray.get(done)
                    except exceptions.RayTaskError as error:
                        raise error.cause from None
                    except exceptions.RayError as error:
                        lacks_memory = isinstance(error, exceptions.OutOfMemoryError)
                        if lacks_memory and failures >= _RETRIES_FOR_MEMORY:
                            raise MemoryError(
                                "Ray keeps killing a task because its node is out of memory; lower memory"
                            ) from error
                        if failures >= _RETRIES:
                            raise
                        running[task.remote(shared, item)] = (item, failures + 1)
        finally:
            for left in running:
                self.ray.cancel(left, force=True)

    def examine(self, nodes: list[Any], examine: Callable[[], None]) -> None:
        """Runs `examine` on each of `nodes` that is new, and fails unless it succeeds on all."""
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        task = self.ray.remote(num_cpus=0, max_retries=0)(_step)
        new = [node for node in nodes if node["NodeID"] not in self._examined]
        self._examined.update(node["NodeID"] for node in new)
        places = [NodeAffinitySchedulingStrategy(node["NodeID"], soft=False) for node in new]
        faults = []
        for node, running in zip(
            new, [task.options(scheduling_strategy=place).remote(examine) for place in places], strict=True
        ):
            try:
                while not self.ray.wait([running], timeout=_TICK)[0]:
                    self.report("comparing the nodes' files", None, [])
                self.ray.get(running)
            except self.ray.exceptions.RayTaskError as error:
                faults.append(f"{node['NodeName']} ({node['NodeID'][:8]}): {_last_line(error.cause)}")
            except self.ray.exceptions.RayError:
                # The node has died. If it comes back, each of its steps still checks the inputs.
                self._examined.remove(node["NodeID"])
        if faults:
            count = f"{len(faults)} of {len(nodes)} nodes cannot take part"
            raise ValueError(
                f"{count}. All need this package, and the same files under the same paths. Node {faults[0]}"
            )

    def await_files(self, are_visible: Callable[[], bool]) -> None:
        """Waits until this machine sees what finished tasks wrote."""
        deadline = time.monotonic() + _VISIBLE_WITHIN
        while not are_visible():
            if time.monotonic() > deadline:
                raise ClusterError("this machine does not see the files that the tasks wrote; call again to continue")
            self.report("waiting for the shared storage", None, [])
            time.sleep(_TICK)


def _step(work: Callable[..., object], *arguments: object) -> None:
    work(*arguments)


def _last_line(error: BaseException) -> str:
    return (str(error).strip().splitlines() or [type(error).__name__])[-1]


@contextmanager
def connected(address: str | None, report: Report) -> Iterator[Cluster]:
    """The Ray that is connected, or that at `address` or RAY_ADDRESS, or else a local one."""
    try:
        import ray
    except ImportError as error:
        raise ImportError("a cluster needs Ray: install this package with its extra, [ray]") from error
    was_connected = ray.is_initialized()
    if was_connected and address is not None:
        raise ValueError("Ray is connected already, so leave out the address")
    address = address or os.environ.get("RAY_ADDRESS")
    try:
        if address and not was_connected:
            try:
                ray.init(address, logging_level=logging.WARNING)
            except (ConnectionError, RuntimeError) as error:
                raise ConnectionError(f"no Ray cluster answers at {address}: {_last_line(error)}") from error
        elif not was_connected:
            os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
            ray.init("local", include_dashboard=False, logging_level=logging.WARNING)
        yield Cluster(ray, report, is_own=not (address or was_connected))
    except ray.exceptions.RayError as error:
        advice = "The finished parts are kept, and the same call continues from them"
        cause = _last_line(error).rstrip(".")
        raise ClusterError(f"Ray failed with {type(error).__name__}: {cause}. {advice}") from error
    finally:
        if not was_connected:
            ray.shutdown()
