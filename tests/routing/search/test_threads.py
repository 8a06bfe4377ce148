"""How two threads divide the work."""

import threading

import pytest

from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.search.threads import beside_heuristics
from tests.routing.boxes import classic
from tests.routing.solving import encoded


@pytest.mark.parametrize("threads", [1, 2])
def test_with_a_second_thread_the_heuristics_run_there(threads, monkeypatch):
    encoding, run = encoded(classic("dense"), threads=threads)
    users = set()

    def proof(shared, limits):
        while not users:
            yield 1.0

    def step(scheduler, guide, limits):
        users.add(threading.current_thread())
        return 1.0

    monkeypatch.setattr(HeuristicScheduler, "step", step)
    heuristics = HeuristicScheduler(Incumbent(encoding, run), {}, run.random)
    list(beside_heuristics(proof, heuristics, ColumnGeneration(encoding.packing, run.limits)))
    assert len(users) == 1 and (threading.current_thread() in users) == (threads == 1)
