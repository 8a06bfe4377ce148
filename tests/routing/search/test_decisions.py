"""Each pair of decisions, against all routings of tiny boxes."""

import itertools

import numpy as np
import pytest

from switchroute.routing.column_generation.lagrangian import lagrangian_bound
from switchroute.routing.problem.routing_graph import LAYER, X
from switchroute.routing.search.decisions import (
    PointDecision,
    ResourceDecision,
    ViaDecision,
    obeying,
)
from tests.routing.boxes import parse
from tests.routing.enumeration import all_routings, as_columns
from tests.routing.solving import encoded

WIDE = "size 3 2; top a b c; bottom c a b; " + "; ".join(
    f"edge {x} {y} {x + 1} {y} 1 2" for x in (0, 1) for y in (0, 1)
)


def pairs(encoding):
    packing, place = encoding.packing, encoding.routing_graph.place
    for net, resource in itertools.product(range(packing.nets), np.unique(packing.resource)):
        yield [ResourceDecision(net, resource, each) for each in (True, False)]
    for pin, axis in itertools.product(np.flatnonzero(packing.has_steiner_point), (X, LAYER)):
        yield [PointDecision(pin, (place[:, axis] > 0) == each) for each in (True, False)]
    for net, pins in enumerate(packing.terminals if packing.layers else ()):
        if not place[pins, LAYER].any():
            yield from [[ViaDecision(net, each) for each in (True, False)]] * 8


def obeys(packing, trees, columns):
    points = packing.steiner_point_pins, columns.steiner_points
    loads = packing.loads(columns).sum(axis=0)
    return (
        all(packing.allowed[net, tree].all() for net, tree in enumerate(trees))
        and (packing.forbidden is None or not packing.forbidden[points].any())
        and (loads <= packing.limits[packing.resources :]).all()
    )


@pytest.mark.parametrize(
    ("text", "model"),
    [(WIDE, "knock-knee"), ("size 4 2; top a 0 a b; bottom 0 a 0 b", "crossed")],
)
def test_the_leaves_cover_all_routings_and_bound_their_own(text, model):
    (encoding, run), random = encoded(parse(text), model), np.random.default_rng(0)
    root, choices = encoding.packing, list(pairs(encoding))
    routings = [(trees, as_columns(root, trees)) for trees in all_routings(root)][:400]
    left_out = 0
    for _ in range(25):
        covered = set()
        for decisions in itertools.product(
            *(choices[i] for i in random.integers(len(choices), size=3))
        ):
            packing = obeying(decisions, root)
            own = [index for index, routing in enumerate(routings) if obeys(packing, *routing)]
            prices = random.random(len(packing.limits)) * (
                np.arange(len(packing.limits)) >= root.resources
            )
            bound = lagrangian_bound(packing, 4 * prices, run.limits).bound
            assert all(bound <= root.cost(routings[index][0]) for index in own)
            covered.update(own)
            left_out += len(own) < len(routings)
        assert len(covered) == len(routings) > 0
    assert left_out > 100
