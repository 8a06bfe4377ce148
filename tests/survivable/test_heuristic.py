"""The construction and its local improvement."""

import numpy as np
import pytest

from switchroute.survivable.faults import find_fault
from switchroute.survivable.heuristic import Designer
from tests.survivable.instances import MODELS, telephone_network
from tests.survivable.solving import proven_cost, whole_piece


@pytest.mark.parametrize("model", MODELS)
def test_builds_minimal_networks_and_improves_them(model):
    built = improved = best = 0
    for seed in range(4):
        instance = telephone_network("5l", seed, half_optional=seed % 2)
        piece = whole_piece(instance, model)
        designer, x = Designer(piece), np.zeros(piece.edges)
        network = designer.build(x)
        for edge in np.flatnonzero(network):
            assert find_fault(piece, network & (np.arange(piece.edges) != edge))
        better = designer.improve(network, x)
        assert find_fault(piece, network) is find_fault(piece, better) is None
        built += piece.cost @ network
        improved += piece.cost @ better
        best += proven_cost(instance, model)
    assert best <= improved < min(built, 1.1 * best)
