"""Workers that die, locally and on Dask; and what a rerun may skip."""

import multiprocessing
import os
import signal
import threading
import time

import pytest

from switchroute.batch import pool
from switchroute.batch.cluster import run_on_cluster
from switchroute.batch.discover import discover
from switchroute.batch.jobs import Job, Outcome, perform
from switchroute.batch.pool import run_locally
from switchroute.batch.run import run_batch
from switchroute.batch.store import Store
from switchroute.model import Result
from tests.cli.running import SMALL, run, slow_box, written
from tests.cli.test_batch import by_name


def job(name, text=SMALL):
    return Job(name, text.encode(), {}, {"threads": 1})


def test_a_killed_worker_costs_its_own_job_and_a_living_one_is_kept(tmp_path):
    slow, others, workers = (
        slow_box(tmp_path / "s.sbx").read_text(),
        set(multiprocessing.active_children()),
        [],
    )

    def jobs():
        yield job("first", "broken")
        workers.extend(set(multiprocessing.active_children()) - others)
        threading.Timer(0.3, workers[0].kill).start()
        yield job("slow", slow)
        yield job("last")

    first, slow, last = run_locally(jobs(), threading.Event(), size=1)
    assert first.bad_input
    assert "slow: its worker died (signal 9" in slow.error
    assert last.result.upper_bound == 5
    assert set(multiprocessing.active_children()) == others


def test_a_crash_becomes_an_outcome(monkeypatch):
    monkeypatch.setattr("switchroute.api.solve", lambda *_, **__: 1 / 0)
    assert "a: crashed with ZeroDivisionError" in perform(job("a"), threading.Event()).error


def test_only_what_finished_with_the_same_content_and_options_is_skipped(tmp_path):
    path = written(tmp_path / "a.sbx", SMALL)
    entries = discover([str(path)]).entries

    def reused(interrupted=False, **settings):
        def runner(jobs, _):
            for each in jobs:
                yield Outcome(each.file, Result("a", "m", "unknown"), interrupted=interrupted)

        seen, store = [], Store(str(tmp_path / "out"), ["a"])
        run_batch(
            entries, {}, settings, runner, store, threading.Event(), lambda _, o: seen.append(o)
        )
        return seen[0].reused

    assert [reused(interrupted=True), reused(), reused(), reused(threads=2)] == [0, 0, 1, 1]
    assert [reused(interrupted=True, seed=1), reused(), reused(seed=1)] == [0, 1, 0]
    written(path, SMALL + "pin c 1 1")
    assert [reused(seed=1), reused(seed=1)] == [0, 1]
    written(tmp_path / "out/a.json", "{")
    assert not reused(seed=1)


def test_instances_of_one_name_get_their_own_result_files(tmp_path):
    for name in ("x/a.sbx", "x/a.sb", "y/a.sbx", "y/deep/a.sbx", "y/README.md", "y/.hidden.sbx"):
        written(tmp_path / name, SMALL)
    (tmp_path / "y/loop").symlink_to(tmp_path / "y")
    entries = discover(str(tmp_path / name) for name in ("x", "y", "x/a.sbx")).entries
    assert len({entry.name for entry in entries}) == len(entries) == 4


def test_a_dask_batch_outlives_a_worker_and_shares_no_disk(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    for index in range(4):
        written(tmp_path / f"in/{index}.sbx", SMALL)
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": None,
    }
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim = cluster.workers[0].process.process
        pid = victim.pid

        def kill_midway():
            while not any(client.processing().values()):
                time.sleep(0.01)
            os.kill(pid, signal.SIGKILL)

        killer = threading.Thread(target=kill_midway, daemon=True)
        killer.start()
        # The workers began in another folder, so these relative paths mean nothing to them.
        monkeypatch.chdir(tmp_path)
        done = run("batch", "in", "--scheduler", cluster.scheduler_address, "--json")
        assert victim.exitcode == -9
    assert done.exit_code == 0
    assert [row["upper_bound"] for row in by_name(done.stdout).values()] == [5] * 4


def test_a_solver_that_outlives_its_limit_is_noticed(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr("switchroute.routing.solve", lambda *_: release.wait())
    late = Job("a", SMALL.encode(), {}, {"time_limit": 0.01})
    assert perform(late, threading.Event()).still_running
    release.set()
    assert not perform(late, threading.Event()).still_running


@pytest.mark.parametrize("still_running", [False, True])
def test_such_a_worker_is_replaced(still_running):
    worker = pool._Worker()
    worker.pipe, other = multiprocessing.Pipe()
    other.send(Outcome("a", Result("a", "m", "unknown"), still_running=still_running))
    worker.process.kill = lambda: ended.append(worker.process._popen.kill())
    ended = []
    worker.receive(job("a"))
    assert bool(ended) == still_running
    worker.end()


def test_the_keys_of_stored_results_stay_as_they_were_released():
    def key(**settings):
        return Job("a", b"", {}, {"model": None, **settings}).key()

    assert (
        key(layers=None)
        == "397c42682804946569da6cdb6ca31a10a29b3bb6f55231c7296602586c8489f8"
        != key(layers=2)
    )
    assert key(certify=False) == key() != key(certify=True)


def test_a_scheduler_without_workers_draws_a_warning():
    distributed, said = pytest.importorskip("distributed"), []
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        address = cluster.scheduler_address
        assert not list(
            run_on_cluster([], threading.Event(), address=address, size=1, warn=said.append)
        )
    assert said == [f"warning: the scheduler at {address} has no workers; waiting for some to join"]
