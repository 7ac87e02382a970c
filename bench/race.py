"""The race: the contestants take turns, their answers are compared, and a ratio is the median of its pairs."""

import json
import os
import resource
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

from builds import TARGET, Build, run

_USE_MEMORY = """
import mmap, sys
memory = mmap.mmap(-1, int(sys.argv[1]), mmap.MAP_PRIVATE)
memory.madvise(mmap.MADV_HUGEPAGE)
for page in range(0, len(memory), 1 << 16):
    memory[page] = 1
"""


@dataclass
class Trial:
    """Only `run` is timed. `answer` is then given its result, and returns something that JSON can hold."""

    run: Callable[[], Any]
    answer: Callable[[Any], object]
    # Turns the seconds that passed into those that count, given the result.
    counted: Callable[[float, Any], float] = lambda seconds, _: seconds


# It prepares a trial on an input, in an empty working folder.
Contestant = Callable[[Build, Path], Trial]


@dataclass
class Suite:
    """The first contestant is ours. One that does other work has a check: another way to the same answer."""

    about: str
    inputs: list[str]
    contestants: dict[str, Contestant]
    checks: dict[str, Contestant] = field(default_factory=dict)
    # The one time of this contestant counts in every pair.
    runs_once: str | None = None

    def against(self, name: str, other: Build) -> "Suite":
        """Our contestant against itself in another build."""
        first, ours = next(iter(self.contestants.items()))
        return Suite(self.about, self.inputs, {first: ours, name: lambda _, path: ours(other, path)})


def _warm_free_memory(path: Path) -> None:
    """A virtual machine may hand its free pages back to its host, and then pays much more for the next use of each.

    That would depend on how long the trial took to prepare. So another process uses and frees some just before.
    """
    size = min(16 * path.stat().st_size + (64 << 20), 1 << 30)
    # The shell leaves that process behind, so that its memory is not counted as ours. Its output ends when it does.
    run("sh", "-c", '"$@" &', "sh", sys.executable, "-S", "-c", _USE_MEMORY, size)


def _measure(contestant: Contestant, build: Build, path: Path) -> dict[str, Any]:
    trial = contestant(build, path)
    _warm_free_memory(path)
    start = time.perf_counter()
    result = trial.run()
    seconds = trial.counted(time.perf_counter() - start, result)
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return {"seconds": seconds, "peak_mib": peak // 1024, "answer": trial.answer(result)}


def apart(work: Callable[[], Any]) -> Any:
    """Does `work` in a new process and an empty folder, so that nothing is left warm or on huge pages."""
    reader, writer = os.pipe()
    TARGET.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=TARGET) as folder:
        if (child := os.fork()) == 0:
            try:
                os.chdir(folder)
                os.write(writer, json.dumps(work()).encode())
            except BaseException:
                traceback.print_exc()
            os._exit(0)
        os.close(writer)
        with open(reader) as pipe:
            message = pipe.read()
        os.waitpid(child, 0)
    if not message:
        raise SystemExit("a contestant failed")
    return json.loads(message)


def race(suite: Suite, build: Build, path: Path, pairs: int) -> dict[str, Any]:
    """A ratio is a contestant's time over that of the first."""

    def measure(contestant: Contestant) -> Any:
        return apart(lambda: _measure(contestant, build, path))

    unchecked = [name for name in suite.contestants if name not in suite.checks]
    assert len(unchecked) != 1, f"nothing checks {unchecked[0]}"
    runs: dict[str, list[Any]] = {name: [] for name in suite.contestants}
    for _ in range(pairs):
        for name, contestant in suite.contestants.items():
            runs[name].append(runs[name][0] if runs[name] and name == suite.runs_once else measure(contestant))
    for name, own in runs.items():
        expected = measure(suite.checks[name]) if name in suite.checks else runs[unchecked[0]][0]
        if any(run["answer"] != expected["answer"] for run in own):
            raise SystemExit(f"{name} gives another answer on {path}")

    seconds = {name: [run["seconds"] for run in own] for name, own in runs.items()}
    ours, *others = seconds
    return {
        "seconds": {name: [round(each, 4) for each in own] for name, own in seconds.items()},
        "ratios": {name: median(a / b for a, b in zip(seconds[name], seconds[ours], strict=True)) for name in others},
        "peak_mib": {name: min(run["peak_mib"] for run in own) for name, own in runs.items()},
    }
