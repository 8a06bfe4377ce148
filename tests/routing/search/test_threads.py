"""How two threads divide the work."""

import threading

import pytest

from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.search.threads import beside_heuristics
from tests.routing.boxes import classic
from tests.routing.solving import encoded


@pytest.mark.parametrize(("share", "turns"), [(0.5, 0), (1, 0), (3, 10), (5, 20)])
def test_the_proofs_thread_makes_up_a_share_above_one(share, turns, monkeypatch):
    encoding, run = encoded(classic("dense"), threads=2)
    here, guides, first = threading.current_thread(), [], []

    def proof(shared, limits):
        shared.heuristic_share = share
        first.append(shared.guide)
        return iter([1.0] * 10)

    def step(scheduler, guide, limits):
        guides.extend([guide] * (threading.current_thread() is here))
        return 1.0

    monkeypatch.setattr(HeuristicScheduler, "step", step)
    heuristics = HeuristicScheduler(Incumbent(encoding, run), {}, run.random)
    list(beside_heuristics(proof, heuristics, ColumnGeneration(encoding.packing, run.limits)))
    assert len(guides) == turns and first[0] not in guides
