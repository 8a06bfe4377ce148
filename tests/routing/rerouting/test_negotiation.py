"""Rip-up and reroute, in subgraphs and by maze routing."""

import numpy as np
import pytest

from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.rerouting.negotiation import negotiate, polish
from switchroute.routing.rerouting.router import Router
from switchroute.routing.rerouting.schedule import QUICK
from tests.routing.boxes import classic, parse
from tests.routing.enumeration import routable_encodings
from tests.routing.solving import encoded


def router_for(encoding, run, in_subgraphs):
    packing = encoding.packing
    orders = ColumnGeneration(packing, run.limits).best.orders if in_subgraphs else ()
    router = Router(packing, packing.allowed, orders)
    router.reroute(np.arange(packing.nets), np.zeros(len(packing.capacity)), 0.0)
    return router


@pytest.mark.parametrize("in_subgraphs", [True, False])
def test_negotiation_removes_the_overlaps_of_shortest_trees(in_subgraphs):
    encoding, run = encoded(classic("pedagogical"))
    router, packing = router_for(encoding, run, in_subgraphs), encoding.packing
    assert not packing.fits(router.trees)
    assert negotiate(router, np.zeros(len(packing.capacity)), QUICK, run.random, run.limits)
    assert packing.fits(router.trees)
    assert all(packing.tree_within(*each) is not None for each in enumerate(router.trees))


def test_negotiation_gives_up_where_there_is_no_routing():
    encoding, run = encoded(parse("size 2 4; top 1 2; bottom 2 1"))
    router = router_for(encoding, run, in_subgraphs=True)
    assert not negotiate(router, np.zeros(len(router.usage)), QUICK, run.random, run.limits)


def test_polishing_shortens_a_routing_and_keeps_it_valid():
    shortened = 0
    for encoding, run, routings in routable_encodings():
        packing, router = encoding.packing, router_for(encoding, run, in_subgraphs=True)
        worst = max(routings, key=packing.cost)
        router.place(worst)
        trees = polish(router, np.arange(packing.nets), run.random)
        assert packing.fits(trees)
        shortened += packing.cost(trees) < packing.cost(worst)
        if packing.nets == 1 and packing.on_one_face[0]:
            assert packing.cost(trees) == min(map(packing.cost, routings))
    assert shortened > 15
