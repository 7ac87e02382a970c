"""What every job on a Ray cluster does: connecting, choosing nodes, and waiting for tasks."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ._build import Report

# Enough for nodes that come and go, and an end for a task that kills every worker it gets.
_RETRIES = 16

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

    def _nodes(self) -> list[Any]:
        return [node for node in self.ray.nodes() if node["Alive"] and node["Resources"].get("CPU", 0) >= 1]

    def _can_grow(self) -> bool:
        """Whether more nodes may come: to a head without cores, or from an autoscaler."""
        if self.is_own:
            return False
        # Ray has no public call for the autoscaler's limits, and older versions lack this one.
        most = getattr(self.ray._private.state.state, "get_max_resources_from_cluster_config", dict)() or {}
        return not self._nodes() or bool(most.get("CPU", 0) > self.ray.cluster_resources().get("CPU", 0))

    def choose(self, cpus: int | None, memory: int) -> tuple[int, list[Any]]:
        """The cores of a task, and the nodes that can run one now.

        By default a task fills a node of the size that half of the cluster's cores belong to. So
        neither a small head nor one large node decides for the rest.
        """
        nodes = [node for node in self._nodes() if node["Resources"].get("memory", 0) >= memory]
        sizes = sorted(int(node["Resources"]["CPU"]) for node in nodes)
        cores = [size for size in sizes for _ in range(size)]
        cpus = cpus or (cores[len(cores) // 2] if cores else 1)
        nodes = [node for node in nodes if node["Resources"]["CPU"] >= cpus]
        if not nodes and not self._can_grow():
            raise ValueError(f"no node offers {cpus} cores and {memory >> 20}M of memory; lower cpus or memory")
        if not nodes:
            self.report("waiting for nodes", None, [f"waiting for a node with {cpus} cores and {memory >> 20}M"])
        return cpus, nodes

    def task(self, function: Callable[..., None], cpus: int, memory: int) -> Any:
        return self.ray.remote(num_cpus=cpus, memory=memory, max_retries=_RETRIES)(function)

    def finish_all(self, tasks: list[Any], doing: str, of: int | None = None) -> None:
        """Waits for `tasks`, which are the last `of` a step's. If one fails, the rest are cancelled."""
        try:
            while tasks:
                self.report(doing, of and 1 - len(tasks) / of, [])
                done, tasks = self.ray.wait(tasks, timeout=_TICK)
                self.ray.get(done)
        except self.ray.exceptions.RayTaskError as error:
            raise error.cause from None
        finally:
            for task in tasks:
                self.ray.cancel(task, force=True)

    def examine(self, nodes: list[Any], examine: Callable[..., None], *arguments: object) -> None:
        """Runs `examine` on each of `nodes`, and fails unless it succeeds on all."""
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        task = self.ray.remote(num_cpus=0, max_retries=_RETRIES)(examine)
        # A soft affinity gives way only if the node has died.
        places = [NodeAffinitySchedulingStrategy(node["NodeID"], soft=True) for node in nodes]
        tasks = [task.options(scheduling_strategy=place).remote(*arguments) for place in places]
        faults = []
        for node, running in zip(nodes, tasks, strict=True):
            try:
                self.finish_all([running], "comparing the nodes' files")
            except (OSError, ValueError, RuntimeError, ImportError) as error:
                faults.append(f"{node['NodeName']} ({node['NodeID'][:8]}): {_last_line(error)}")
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
                ray.init(address, logging_level="warning")
            except (ConnectionError, RuntimeError) as error:
                raise ConnectionError(f"no Ray cluster answers at {address}: {_last_line(error)}") from error
        elif not was_connected:
            os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
            ray.init("local", include_dashboard=False, logging_level="warning")
        yield Cluster(ray, report, is_own=not (address or was_connected))
    except ray.exceptions.RayError as error:
        advice = "The finished parts are kept, and the same call continues from them"
        cause = _last_line(error).rstrip(".")
        raise ClusterError(f"Ray failed with {type(error).__name__}: {cause}. {advice}") from error
    finally:
        if not was_connected:
            ray.shutdown()
