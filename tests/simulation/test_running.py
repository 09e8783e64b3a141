"""Threads, clusters, Ctrl-C, memory and the cache of compiled code."""

import logging
import os
import signal
import subprocess
import sys
import threading
import tracemalloc

import pytest
from simulation.checks import stage, steady, weibull

import onstream
from onstream.engines.simulation.job import Job

PLANT = {"stages": [stage(units=2, running=1, failure=weibull(2, 100), mttr=20), stage("Fan", mtbf=300, mttr=5)]}
CHAIN = {"chain": {"states": {"up": 1, "down": 0}, "transitions": [["up", "down", 0.01], ["down", "up", 0.1]]}}


def test_a_seed_gives_the_same_digits_on_any_number_of_threads():
    plant = onstream.load(PLANT)
    one, three, other = (
        onstream.simulate(plant, horizon="100 y", runs=150, jobs=jobs, seed=seed)
        for jobs, seed in ((1, 7), (3, 7), (1, 8))
    )
    assert one == three
    assert one.availability != other.availability


def test_a_unit_meets_the_same_luck_in_every_variant():
    logs = (
        onstream.simulate_log(onstream.load({"stages": s}))
        for s in (PLANT["stages"], [steady("New"), *PLANT["stages"]])
    )
    assert len({log.outages for log in logs}) == 1


def test_a_cluster_that_loses_a_worker_gives_the_same_digits(caplog):
    distributed = pytest.importorskip("distributed")
    plant, options = onstream.load(PLANT), {"horizon": "100 y", "runs": 600, "priorities": False}
    expected = onstream.simulate(plant, **options)
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, silence_logs=logging.CRITICAL, **loopback
    ) as cluster:
        victims = [cluster.workers[0].pid]

        def kill_one_midway(record):
            if victims and getattr(record, "progress", 0) > 0.2:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))
            return True

        with caplog.at_level(logging.DEBUG, "onstream"), caplog.filtering(kill_one_midway):
            assert onstream.simulate(plant, scheduler=cluster.scheduler_address, **options) == expected
    assert not victims


def test_a_malformed_scheduler_address_is_refused():
    pytest.importorskip("distributed")
    with pytest.raises(onstream.InputError, match="Check its address"):
        onstream.simulate(onstream.load(PLANT), scheduler="nonsense://")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a signal aimed at one thread")
@pytest.mark.parametrize("keys", [PLANT, CHAIN], ids=["stages", "chain"])
def test_ctrl_c_cuts_short_the_histories_under_way(keys, monkeypatch):
    fill, ended = Job.fill, []

    def interrupted(job, world, first):
        if not len(world.rows):
            return fill(job, world, first)
        if first == 0:
            threading.Timer(0.05, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT)).start()
        tallies = fill(job, world, first)
        ended.append(world.run["now"][0] / job.span.window)
        return tallies

    monkeypatch.setattr(Job, "fill", interrupted)
    with pytest.raises(KeyboardInterrupt):
        onstream.simulate(onstream.load(keys), horizon="1000000 y", runs=100, jobs=2)
    # How many end before the signal comes depends on the machine.
    assert len(ended) < 100
    assert min(ended) < 1


def test_memory_does_not_grow_with_the_horizon():
    def peak(horizon):
        tracemalloc.start()
        try:
            onstream.simulate(onstream.load(PLANT), horizon=horizon, runs=2, jobs=1, priorities=False)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak("10 y")  # loads the engine
    assert peak("2000 y") < 1.2 * peak("10 y")


@pytest.fixture
def run_kernel(tmp_path):
    """Run, in a new process, a tiny kernel that takes a constant from another file."""
    (tmp_path / "sizes.py").write_text("FACTOR = 2\n")
    (tmp_path / "kernel.py").write_text(
        "import logging\nfrom sizes import FACTOR\nfrom onstream.engines.compiled import compiled\n"
        "def scaled(x): return FACTOR * x\n"
        "logging.getLogger('onstream').addHandler(logging.StreamHandler())\n"
        "logging.getLogger('onstream').setLevel('INFO')\n"
        "print(compiled(scaled)(21))\n"
    )

    def run(**environment):
        inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        command = [sys.executable, "-B", tmp_path / "kernel.py"]
        done = subprocess.run(command, env=inherited | environment, capture_output=True, text=True, check=True)
        return int(done.stdout), done.stderr

    return run


def test_compiled_code_is_kept_until_it_is_stale_or_damaged(run_kernel, tmp_path):
    announced = "Compiling an engine for this machine; this is needed only once.\n"
    assert run_kernel() == (42, announced)
    for file in tmp_path.glob("__pycache__/*.nb?"):
        file.write_bytes(file.read_bytes()[:40])
    assert run_kernel() == (42, announced)
    assert run_kernel() == (42, "")
    (tmp_path / "sizes.py").write_text("FACTOR = 3\n")
    assert run_kernel() == (63, announced)


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set this way on Linux")
def test_no_cache_folder_is_needed(run_kernel, tmp_path):
    blocked = tmp_path / "__pycache__"
    blocked.write_text("a file, where a folder is wanted")
    answer, said = run_kernel(HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert answer == 42
    assert "Set NUMBA_CACHE_DIR" in said
