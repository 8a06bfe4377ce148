"""Every thread that a solve is given takes part."""

import threading
from collections import Counter, defaultdict

import pytest

import switchroute
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.column_generation.pricer import _Shift
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.search.branch_and_price import BranchAndPrice
from switchroute.routing.search.threads import beside_heuristics
from tests.routing.boxes import classic, generated_boxes
from tests.routing.solving import encoded


def test_all_threads_price_and_take_nodes_and_all_but_the_first_run_heuristics(monkeypatch):
    threads, stop = defaultdict(set), threading.Event()

    def watch(owner, method):
        plain = getattr(owner, method)

        def watched(*arguments):
            threads[owner, threading.current_thread().name].add(threading.get_ident())
            if len(threads[BranchAndPrice, "switchroute-worker"]) == 3:
                stop.set()
            return plain(*arguments)

        monkeypatch.setattr(owner, method, watched)

    watch(_Shift, "solve")
    watch(HeuristicScheduler, "step")
    watch(BranchAndPrice, "_evaluate")
    *_, box = generated_boxes(8)  # one that branches for long
    parameters = Parameters(min_parallel_work=1e-9, node_rounds=2)
    switchroute.solve(box, threads=4, stop=stop, time_limit=60, parameters=parameters)
    assert len(threads[_Shift, "switchroute-pricer_0"]) == 3
    assert len(threads[HeuristicScheduler, "switchroute-worker"]) >= 3
    assert len(threads[BranchAndPrice, "switchroute-worker"]) == 3


@pytest.mark.parametrize(
    ("threads", "share", "turns"), [(1, 0.5, 50), (1, 3, 300), (2, 1, 0), (2, 3, 100), (4, 3, 0)]
)
def test_the_first_thread_runs_only_the_heuristics_that_the_others_cannot(
    threads, share, turns, monkeypatch
):
    calls = Counter()

    def proof(shared, limits):
        shared.heuristic_share = share
        yield from [1.0] * 100

    def step(*_):
        calls[threading.get_ident()] += 1
        return 1.0

    monkeypatch.setattr(HeuristicScheduler, "step", step)
    encoding, run = encoded(classic("dense"), threads=threads)
    heuristics = HeuristicScheduler(Incumbent(encoding, run), {}, run.random)
    list(beside_heuristics(proof, heuristics, ColumnGeneration(encoding.packing, run.limits)))
    assert calls[threading.get_ident()] == pytest.approx(turns, abs=threads == 1)
