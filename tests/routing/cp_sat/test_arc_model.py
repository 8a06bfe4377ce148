"""The CP-SAT model cuts off no routing of its target cost."""

import numpy as np
import pytest

from switchroute.routing.column_generation.lagrangian import lagrangian_bound
from switchroute.routing.cp_sat.arc_model import ArcModel
from switchroute.routing.parameters import Parameters
from tests.routing.enumeration import routable_encodings
from tests.routing.solving import random_prices


@pytest.mark.parametrize("most_entries", [0, 10**6])
def test_at_any_prices_each_routing_is_found_for_its_own_cost(most_entries):
    parameters = Parameters(max_table_entries=most_entries)
    random = np.random.default_rng(0)
    for encoding, run, routings in routable_encodings(parameters=parameters):
        packing = encoding.packing
        lagrangian = lagrangian_bound(packing, random_prices(packing, random), run.limits)
        interleaving = encoding.interleaving if encoding.model.free_layers else None
        for index in random.permutation(len(routings))[:4]:
            cost, arcs = packing.cost(routings[index]), packing.arcs_of(routings[index])
            found = ArcModel(lagrangian, cost, arcs, interleaving).solve(run.limits, 10, 0)
            assert packing.cost(found.trees) == cost
