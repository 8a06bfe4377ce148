"""Each primal heuristic finds routings by itself."""

from collections import Counter

import numpy as np
import pytest

from switchroute.routing.arc_lp.rounding import round_arc_lp
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.heuristics import repairs
from switchroute.routing.heuristics.core_problem import CoreProblem
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.repairs import Repairs
from switchroute.routing.heuristics.restarts import Restarts
from switchroute.routing.heuristics.rounding import round_master
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.strategy import choose
from tests.routing.boxes import classic, layered
from tests.routing.enumeration import as_points, routable_encodings
from tests.routing.solving import encoded


def priced(encoding, run):
    """An incumbent without a routing, and the guide that the master LP gives."""
    generation = ColumnGeneration(encoding.packing, run.limits)
    for _ in generation.converge(60):
        pass
    return Incumbent(encoding, run), Guide(generation)


@pytest.mark.parametrize("heuristic", [Restarts, CoreProblem])
@pytest.mark.parametrize(("model", "optimum"), [("knock-knee", 464), ("aligned", 526)])
def test_a_routing_from_scratch_is_nearly_optimal(heuristic, model, optimum):
    encoding, run = encoded(classic("difficult"), model)
    incumbent, guide = priced(encoding, run)
    search = heuristic(incumbent, run.random)
    for _ in range(30):
        if run.upper > 1.01 * optimum:
            assert search.step(guide, run.limits) > 0
    assert optimum <= run.upper <= 1.01 * optimum
    assert encoding.packing.fits(incumbent.trees)


def test_a_large_packing_gets_one_maze_router_for_all_widths():
    encoding, run = encoded(classic("difficult"))
    _, guide = priced(encoding, run)
    assert guide.router(0.0) is not guide.router(2.0)
    parameters = Parameters(max_subgraph_pairs=100)
    _, guide = priced(*encoded(classic("difficult"), parameters=parameters))
    assert guide.router(0.0) is guide.router(2.0)


@pytest.mark.parametrize(
    ("heuristic", "steps", "may_miss"), [(Repairs, 60, 2), (CoreProblem, 40, 0)]
)
def test_the_worst_routing_is_improved_to_the_optimum(heuristic, steps, may_miss):
    improved = missed = 0
    for encoding, run, routings in routable_encodings():
        (incumbent, guide), costs = priced(encoding, run), [*map(encoding.packing.cost, routings)]
        incumbent.offer(routings[np.argmax(costs)])
        search = heuristic(incumbent, run.random)
        for _ in range(steps):
            if run.upper > min(costs):
                search.step(guide, run.limits)
        missed += run.upper > min(costs)
        improved += run.upper < max(costs)
    assert missed <= may_miss
    assert improved > 15


def test_a_repair_on_free_layers_stays_local(monkeypatch):
    def work_of_repairs():
        encoding, run = encoded(layered("pedagogical"), "crossed")
        incumbent, guide = priced(encoding, run)
        restarts, search = Restarts(incumbent, run.random), Repairs(incumbent, run.random)
        while incumbent.trees is None:
            restarts.step(guide, run.limits)
        return sum(search.step(guide, run.limits) for _ in range(200))

    firm = work_of_repairs()
    monkeypatch.setattr(repairs, "REPAIR", repairs.REPAIR._replace(present_cost=0.3))
    assert 0 < firm < 0.6 * work_of_repairs()


def test_rounding_the_master_gives_a_routing():
    encoding, run = encoded(classic("pedagogical"))
    incumbent, guide = priced(encoding, run)
    assert guide.lagrangian.routing() is None
    assert round_master(incumbent, guide, run.random, run.limits) > 0
    assert 331 <= run.upper <= 333


@pytest.mark.parametrize("mixed", [1, 3])
def test_rounding_the_arc_lp_does_no_worse_than_the_routings_in_its_point(mixed):
    for encoding, run, routings in routable_encodings():
        (incumbent, guide), packing = priced(encoding, run), encoding.packing
        columns = ArcColumns(packing, packing.allowed)
        chosen = sorted(routings, key=packing.cost)[-mixed:]
        round_arc_lp(incumbent, guide.lagrangian, columns, as_points(columns, chosen).mean(axis=0))
        assert run.upper <= packing.cost(chosen[-1])


def test_the_scheduler_divides_the_work_by_shares(monkeypatch):
    calls = Counter()
    for kind in (Restarts, Repairs, CoreProblem):
        monkeypatch.setattr(kind, "step", lambda self, *_: calls.update([type(self)]) or 0.01)
    encoding, run, routings = next(routable_encodings())
    incumbent, guide = priced(encoding, run)
    scheduler = HeuristicScheduler(incumbent, choose(encoding, run.options).heuristics, run.random)
    for _ in range(100):
        scheduler.step(guide, run.limits)
    assert set(calls) == {Restarts, CoreProblem}
    incumbent.offer(routings[0])
    calls.clear()
    for _ in range(800):
        scheduler.step(guide, run.limits)
    expected = {Restarts: 400, Repairs: 300, CoreProblem: 100}
    assert calls == pytest.approx(expected, abs=3)
