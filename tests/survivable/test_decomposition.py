"""Each rule fires, keeps the optimum, and leads back to a network of that cost."""

from itertools import combinations

import numpy as np
import pytest

from switchroute.engine.limits import Limits
from switchroute.survivable.branches import possible_branches
from switchroute.survivable.decomposition import Ledger, decompose
from switchroute.survivable.faults import find_fault
from tests.survivable.instances import MODELS, network, random_network
from tests.survivable.reference import edge_sets, enumerated_optimum, feasibility
from tests.survivable.solving import proven_cost, whole_piece

K4 = list(combinations(range(4), 2))
# Nodes 4 to 6 hang between 0 and 1, which a bridge of theirs lets only one path join.
NARROW_SIDE = [*K4, (0, 4), (4, 5), (4, 6), (5, 6), (5, 1), (6, 1)]
WIDE_SIDE = [*K4, (0, 4), (0, 5), (4, 5), (4, 1), (5, 1)]
DIAMOND = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
TWO_DIAMONDS = [*DIAMOND, *((u + 4, v + 4) for u, v in DIAMOND), (0, 4), (3, 7)]

CASES = [
    ("bridge", MODELS, [*K4, (3, 4)], "22001"),
    ("articulation node", MODELS, [*K4, (3, 4), (4, 5), (3, 5)], "220011"),
    ("parallel edges", MODELS, [(0, 1)] * 3, "22"),
    ("degree 2, type 0", MODELS, [*K4, (0, 4), (4, 1)], "22110"),
    ("degree 2, type 1", MODELS, [*K4, (0, 4), (4, 1)], "21201"),
    ("degree 2, type 2", MODELS, [*K4, (0, 4), (4, 1)], "01202"),
    ("two-edge separator", ["2econ"], TWO_DIAMONDS, "02100120"),
    ("two-node separator", ["2ncon"], WIDE_SIDE, "012121"),
    ("1-edge gadget", MODELS, NARROW_SIDE, "1122011"),
    ("2-edge gadget", MODELS, NARROW_SIDE, "0122011"),
    ("3-edge gadget", MODELS, NARROW_SIDE, "0022111"),
    ("3-edge gadget", ["2ncon"], [*WIDE_SIDE, (4, 6), (5, 6), (0, 6)], "0022111"),
]


def rules_applied(instance, model):
    whole = whole_piece(instance, model)
    ledger = Ledger(whole)
    decompose(whole, ledger, Limits())
    return +ledger.rules


@pytest.mark.parametrize(("rule", "models", "pairs", "types"), CASES)
def test_rule_fires_and_keeps_the_optimum(rule, models, pairs, types):
    rng = np.random.default_rng(0)
    sets = edge_sets(len(pairs))
    for model in models:
        networks = sets[feasibility(network([(*pair, 1) for pair in pairs], types), model)]
        for costs in rng.integers(0, 6, (12, len(pairs))) ** 2:
            edges = [(*pair, cost) for pair, cost in zip(pairs, costs.tolist(), strict=True)]
            instance = network(edges, types)
            assert rule in rules_applied(instance, model)
            assert proven_cost(instance, model) == (networks @ costs).min()


@pytest.mark.parametrize("model", MODELS)
def test_no_gadget_replaces_a_side_that_must_carry_two_paths(model):
    """Here the paper's gadget would lose the optimum, a ring through the side alone."""
    edges = [(u, v, 100 if (u, v) in K4 else 1) for u, v in WIDE_SIDE]
    instance = network(edges, "220011")
    assert not any("gadget" in rule for rule in rules_applied(instance, model))
    assert proven_cost(instance, model) == enumerated_optimum(instance, model) == 4


@pytest.mark.parametrize("model", MODELS)
def test_no_cheapest_network_has_a_bridge_that_the_distance_test_rules_out(model):
    ruled_out = 0
    for seed in range(1, 120, 3):
        instance = random_network(seed, 6, 11)
        piece = whole_piece(instance, model)
        sets = edge_sets(len(instance.graph.edges))[feasibility(instance, model)]
        if not len(sets) or not piece.types.any():
            continue
        costs = sets[:, piece.edge_ids] @ piece.cost
        for chosen in sets[costs == costs.min()][:8, piece.edge_ids].astype(bool):
            for edge in np.flatnonzero(chosen & ~possible_branches(piece)):
                fault = find_fault(piece, chosen & (np.arange(piece.edges) != edge))
                assert fault is None or max(fault.bridge, fault.articulation) >= 0
        ruled_out += (~possible_branches(piece)).sum()
    assert ruled_out > 50
