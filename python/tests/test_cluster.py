"""A real Ray cluster of several nodes on this machine."""

import inspect
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import pytest
from conftest import installed

import divsufsort
from divsufsort import _native, _ray, cluster
from divsufsort._build import Build, Limits
from divsufsort._dedup import Dedup

MEMORY = "15M"


@pytest.fixture(scope="module")
def nodes():
    from ray.cluster_utils import Cluster

    nodes = Cluster(initialize_head=True, head_node_args=node_options(num_cpus=0, include_dashboard=False))
    for _ in range(2):
        nodes.add_node(**node_options(num_cpus=1))
    yield nodes
    nodes.shutdown()


def node_options(**options):
    return {"node_ip_address": "127.0.0.1", "object_store_memory": 80 << 20, **options}


@pytest.fixture
def files(tmp_path, tokens, tool):
    tokens.tofile(text := tmp_path / "text")
    return text, tmp_path / "sa", tool("sa", text, "-", "--format=packed")


def start(nodes, text, sa):
    command = [installed("divsufsort-cluster"), text, sa, "--format=packed", f"--memory={MEMORY}"]
    return subprocess.Popen([*command, f"--address={nodes.address}"], stderr=subprocess.PIPE, text=True)


def wait_until(condition, driver):
    while not condition():
        assert driver.poll() is None, driver.stderr.read()
        time.sleep(0.002)


def receipts(sa):
    return {path: path.stat().st_mtime_ns for path in sa.parent.glob("*/*.sort-*")}


def busy_node(nodes, driver):
    """Waits for a node to be at a step. Ray puts the task's name into its worker's title."""
    while True:
        for node in nodes.worker_nodes:
            raylet = node.all_processes["raylet"][0].process.pid
            workers = subprocess.run(["pgrep", "-P", str(raylet), "-f", "ray::_step"], capture_output=True)
            if workers.stdout:
                return node
        assert driver.poll() is None, driver.stderr.read()


def expect_done(driver, files):
    text, sa, expected = files
    errors = driver.communicate(timeout=300)[1]
    assert driver.returncode == 0, errors
    assert sa.read_bytes() == expected and not list(sa.parent.glob("*-parts"))


def test_a_node_is_killed_while_planning_and_another_while_sorting(nodes, files):
    text, sa, _ = files
    driver = start(nodes, text, sa)
    for is_due in lambda: True, lambda: receipts(sa):
        wait_until(is_due, driver)
        nodes.remove_node(busy_node(nodes, driver), allow_graceful=False)
        nodes.add_node(wait=False, **node_options(num_cpus=1))
    expect_done(driver, files)


def test_a_killed_driver_continues(nodes, files):
    text, sa, _ = files
    driver = start(nodes, text, sa)
    wait_until(lambda: len(receipts(sa)) >= 2, driver)
    finished = receipts(sa)
    driver.send_signal(signal.SIGKILL)
    driver.wait()
    assert not sa.exists()
    driver = start(nodes, text, sa)
    wait_until(lambda: len(receipts(sa)) >= len(finished) + 4, driver)
    assert finished.items() <= receipts(sa).items()
    expect_done(driver, files)


def test_dedup_gives_what_one_machine_does(nodes, tmp_path, tokens):
    words = " ".join(map(str, [*tokens[:20_000], *tokens[5000:15_000]]))
    for number in range(4):
        lines = [json.dumps({"text": words[i : i + 900]}) for i in range(number * 700, len(words), 2800)]
        (tmp_path / f"{number}.jsonl").write_text("\n".join(lines))
    *shards, test_set = sorted(tmp_path.iterdir())
    for name, run, more in ("here", divsufsort.dedup, {}), ("there", cluster.dedup, {"address": nodes.address}):
        assert run(shards, tmp_path / name, 50, **more).bytes_removed > 10_000
        run(shards[1:], tmp_path / name / "words", 50, after=shards[0], cut="words", drop_above=0.9, **more)
        run(shards, tmp_path / name / "against", 50, against=test_set, report=tmp_path / name / "report", **more)
    subprocess.run(["diff", "-r", tmp_path / "here", tmp_path / "there"], check=True)


def test_rays_own_errors_are_explained(nodes, monkeypatch):
    monkeypatch.setattr(_ray, "_RETRIES", 1)
    with pytest.raises(RuntimeError, match="Ray failed with WorkerCrashedError.*same call continues"):
        with _ray.connected(nodes.address, lambda *_: None) as connection:
            connection.run_all(os._exit, [1], "crashing", of=1)


def test_a_task_that_is_killed_for_memory_is_not_repeated_for_ever():
    import ray

    tries = []

    def killed(_):
        raise ray.exceptions.OutOfMemoryError("the monitor killed it")

    def remote(max_retries):
        return lambda _: SimpleNamespace(remote=lambda *_: tries.append(max_retries) or len(tries))

    monitored = SimpleNamespace(
        exceptions=ray.exceptions, put=id, remote=remote, wait=lambda tasks, timeout: (tasks, []), get=killed
    )
    with pytest.raises(MemoryError, match="lower memory"):
        _ray.Cluster(monitored, lambda *_: None, is_own=False).run_all(id, [0], "growing", of=1)
    assert tries == [0, 0, 0]


def test_a_task_fits_a_typical_node():
    def choose(sizes, cpus=None):
        nodes = [{"Alive": True, "Resources": {"CPU": size, "memory": 9}} for size in sizes]
        cores, fitting = _ray.Cluster(SimpleNamespace(nodes=lambda: nodes), id, is_own=True).choose(cpus, 9)
        return cores, len(fitting)

    assert choose([2, 32, 32]) == (32, 2) and choose([16, 16, 16, 16, 48]) == (16, 5)
    with pytest.raises(ValueError, match="no node offers 8 cores"):
        choose([2], cpus=8)


def test_a_task_waits_for_a_node_that_fits(nodes):
    added = []

    def add_a_node(doing, *_):
        if doing == "waiting for nodes" and not added:
            added.append(nodes.add_node(wait=False, **node_options(num_cpus=3)))

    with _ray.connected(nodes.address, add_a_node) as connection:
        assert len(connection.choose(3, 1 << 20)[1]) == 1
    nodes.remove_node(*added)


@pytest.mark.parametrize("mount, message", [("--bind other text", "are other files here")])
def test_a_node_with_other_files_is_refused_before_any_work(nodes, files, mount, message):
    text, sa, _ = files
    (text.parent / "other").write_bytes(text.read_bytes()[::-1])
    ray = f"{installed('ray')} start --block --address {nodes.address} --node-ip-address 127.0.0.1 --num-cpus 1"
    script = f"mount {mount} && cd / && exec {ray} --object-store-memory {80 << 20}"
    stray = subprocess.Popen(
        ["unshare", "-m", "sh", "-c", script],
        cwd=text.parent,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env={**os.environ, "PYTHONUNBUFFERED": "1"},
    )
    try:
        assert any("Ray runtime started" in line for line in stray.stdout)
        driver = start(nodes, text, sa)
        errors = driver.communicate(timeout=300)[1].splitlines()
    finally:
        stray.terminate()
        stray.wait()
    assert driver.returncode == 1 and "nodes cannot take part" in errors[-1] and message in errors[-1]
    assert sorted(path.name for path in text.parent.iterdir()) == ["other", "text"]


def test_steps_can_run_twice_at_once(files):
    text, sa, expected = files
    listed = Build.of(text, sa, None, "packed", None, False, Limits.of(MEMORY, None))
    job = _native.Job.begin(listed, lambda *_: None)
    with pytest.raises(ValueError, match="another run"):
        _native.Job.begin(listed, lambda *_: None)
    with ThreadPoolExecutor(4) as pool:
        for stage, *_ in job.stages():
            count, left = job.steps(stage)
            twice = [cluster._Step(step, job.brief(stage, step, count)) for step in sorted(left * 2, reverse=True)]
            list(pool.map(partial(cluster._run_step, listed, job.identity(), stage, 1, 2), twice))
    assert len(twice) > 10
    job.finish()
    assert sa.read_bytes() == expected


def test_a_task_needs_only_its_own_shard_and_a_dead_worker_leaves_no_draft(tmp_path):
    shards = [tmp_path / f"{number}.jsonl" for number in range(3)]
    for shard in shards:
        shard.write_text('{"text":"one two three"}\n')
    arguments = inspect.signature(cluster.dedup).bind(shards, tmp_path / "out", 8)
    arguments.apply_defaults()
    options = Dedup.of(arguments.arguments)
    job = _native.Job.begin(options, lambda *_: None)
    for stage, *_ in job.stages():
        count, left = job.steps(stage)
        for number in left:
            others = [shard for own, shard in enumerate(shards) if stage not in ("read", "write") or own != number]
            step = cluster._Step(number, job.brief(stage, number, count))
            for shard in others:
                shard.rename(shard.with_suffix(".away"))
            if stage == "write":
                run_until_it_writes(options, job.identity(), step)
            cluster._run_step(options, job.identity(), stage, 1, 1, step)
            for shard in others:
                shard.with_suffix(".away").rename(shard)
    assert list((tmp_path / "out").glob(".divsufsort-draft-*"))
    assert job.finish()[:2] == [3, 2]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [shard.name for shard in shards]


def run_until_it_writes(options, identity, step):
    """A worker on a node of another name, which dies at its first write."""
    script = f"""
import resource, signal, socket
from divsufsort.cluster import _run_step, _Step, Dedup, Limits
socket.sethostname("another-node")
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
_run_step({options!r}, {identity}, "write", 1, 1, {step!r})
"""
    assert subprocess.run(["unshare", "--uts", sys.executable, "-c", script]).returncode == -signal.SIGXFSZ
