"""How two threads divide the work."""

import threading

import pytest

from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.search.threads import SharedState, beside_heuristics
from tests.routing.boxes import classic
from tests.routing.solving import encoded


@pytest.mark.parametrize(("share", "turns"), [(0.5, 0), (1, 0), (3, 10), (5, 20)])
def test_the_proofs_thread_makes_up_a_share_above_one(share, turns, monkeypatch):
    encoding, run = encoded(classic("dense"), threads=2)
    shared = SharedState(Guide(ColumnGeneration(encoding.packing, run.limits)), share)
    here, guides = threading.current_thread(), []

    def step(scheduler, guide, limits):
        guides.extend([guide] * (threading.current_thread() is here))
        return 1.0

    monkeypatch.setattr(HeuristicScheduler, "step", step)
    heuristics = HeuristicScheduler(Incumbent(encoding, run), run.random)
    list(beside_heuristics(lambda limits: iter([1.0] * 10), heuristics, shared, run))
    assert len(guides) == turns and shared.guide not in guides
