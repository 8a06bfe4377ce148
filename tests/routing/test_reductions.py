"""Fixing, elimination and the slack rule keep every routing that they claim to keep."""

import numpy as np
import pytest

from switchroute.routing import valuation
from switchroute.routing.heuristics.exact_moves import FewNets
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.incumbent import Incumbent
from switchroute.routing.interleaving import Interleaving
from switchroute.routing.joint_bound import JointBound
from switchroute.routing.preprocess import find_obstacle, fix_behind_critical_cuts
from switchroute.routing.prices import Pricer
from switchroute.routing.sat_search import SatSearch
from switchroute.routing.separators.selection import CLASSES
from switchroute.routing.tightening import tighten_prices
from tests.routing.boxes import small_box
from tests.routing.enumeration import all_routings, laid
from tests.routing.test_separators import CROSSING, LAYERED


def routable_boards():
    boxes = [(small_box(seed, largest=3, most_nets=3), "knock-knee") for seed in range(50)]
    boxes += [(box, "knock-knee") for box in CROSSING] + [(box, "crossed") for box in LAYERED]
    for box, model in boxes:
        board, run = laid(box, model)
        routings = all_routings(board.packing) if board.names else []
        if routings:
            assert not find_obstacle(board)
            yield board, run, routings


def test_critical_cuts_fix_no_arc_of_any_routing():
    fixed = 0
    for board, _, routings in routable_boards():
        allowed = fix_behind_critical_cuts(board)
        fixed += (board.packing.allowed & ~allowed).sum()
        assert not any((board.packing.arcs_of(trees) & ~allowed).any() for trees in routings)
    assert fixed > 50


@pytest.mark.parametrize("most_entries", [0, 10**6])
def test_at_any_prices_each_routing_survives_for_its_own_cost(most_entries, monkeypatch):
    monkeypatch.setattr(valuation, "_MOST_ENTRIES", most_entries)
    random, eliminated = np.random.default_rng(0), 0
    for board, run, routings in routable_boards():
        packing = board.packing
        prices = random.random(len(packing.capacity)) * packing.typical_weight
        prices[np.setdiff1d(np.arange(len(prices)), packing.resource)] = 0
        value = valuation.evaluate(packing, prices * (random.random(len(prices)) < 0.3), run.limits)
        interleaving = Interleaving(board) if board.model == "crossed" else None
        for index in random.permutation(len(routings))[:4]:
            cost, arcs = packing.cost(routings[index]), packing.arcs_of(routings[index])
            assert value.bound <= cost
            assert value.surviving(cost)[arcs].all()
            eliminated += (packing.allowed & ~value.surviving(cost)).sum()
            found = SatSearch(value, cost, arcs, interleaving).solve(run.limits, 10, 0)
            assert packing.cost(found.trees) == cost
    assert eliminated > 100


def test_the_joint_bound_keeps_every_better_routing():
    for board, run, routings in routable_boards():
        packing, incumbent = board.packing, Incumbent(board, run)
        incumbent.offer(max(routings, key=packing.cost))
        joint = JointBound(incumbent, Pricer(packing, run.limits).best, CLASSES)
        for _ in range(4):
            joint.advance(run.limits)
        for trees in sorted(routings, key=packing.cost)[:5]:
            assert run.lower <= packing.cost(trees)
            if packing.cost(trees) <= run.cutoff:
                assert joint.surviving(packing.cost(trees))[packing.arcs_of(trees)].all()


def test_exact_resolves_reach_the_optimum_from_the_worst_routing():
    for board, run, routings in routable_boards():
        packing, incumbent = board.packing, Incumbent(board, run)
        incumbent.offer(max(routings, key=packing.cost))
        pricer = Pricer(packing, run.limits)
        FewNets(incumbent, run.random).step(Guide(pricer.best, pricer.blend), run.limits)
        assert run.upper == min(map(packing.cost, routings))


def test_prices_on_parity_cuts_lift_the_bound_and_keep_every_routing():
    lifted = 0
    for board, run, routings in routable_boards():
        packing, pricer = board.packing, Pricer(board.packing, run.limits)
        while not pricer.converged:
            pricer.step()
        plain = pricer.best.bound
        for _ in tighten_prices(board, pricer, run) if board.model == "knock-knee" else ():
            assert pricer.best.bound <= min(map(packing.cost, routings))
        lifted += pricer.best.bound > plain + 0.1 * packing.typical_weight
        for trees in sorted(routings, key=packing.cost)[:4]:
            search = SatSearch(pricer.best, packing.cost(trees), packing.arcs_of(trees))
            assert search.solve(run.limits, 10, 0).trees is not None
    assert lifted > 0
