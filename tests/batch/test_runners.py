"""Workers that die, locally and on Dask; and what a rerun may skip."""

import multiprocessing
import os
import signal
import threading
import time

import pytest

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
