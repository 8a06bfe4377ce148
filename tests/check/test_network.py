"""The checker of survivable networks."""

import pytest

from switchroute.check import VerificationError, check_wires
from switchroute.model import Options, RoutedNet
from tests.survivable.instances import MODELS, network, random_network
from tests.survivable.reference import edge_sets, feasibility


def cost(instance, edges, model="2econ"):
    return check_wires(instance, Options(model), [RoutedNet("network", 0, tuple(edges))]).cost


@pytest.mark.parametrize("model", MODELS)
def test_accepts_exactly_the_edge_sets_of_the_integer_program(model):
    for seed in range(1, 90, 3):
        instance = random_network(seed, 4 + seed % 4, 9)
        edges = instance.graph.edges
        for chosen, feasible in zip(
            edge_sets(len(edges)), feasibility(instance, model), strict=True
        ):
            links = [edges[index][:2] for index in chosen.nonzero()[0]]
            if feasible:
                cost(instance, links, model)
            else:
                with pytest.raises(VerificationError, match="offices"):
                    cost(instance, links, model)


def test_parallel_edges_count_forced_first_and_then_cheapest():
    instance = network([(0, 1, 9), (1, 0, 2), (0, 1, 4)], "11", [0])
    assert [cost(instance, [(1, 0)] * count) for count in (1, 2, 3)] == [9, 11, 15]


@pytest.mark.parametrize(
    ("edges", "fault"),
    [
        ([(0, 1)], "forced edge 1 - 2 is missing"),
        ([(0, 1), (1, 2), (0, 2)], "0 - 2 is not in the graph"),
        ([(0, 1), (1, 2), (1, 0)], "more often"),
        ([((0, 0, 0), (1, 0, 0))], "node ids"),
    ],
)
def test_refuses_wrong_edges(edges, fault):
    with pytest.raises(VerificationError, match=fault):
        cost(network([(0, 1, 1), (1, 2, 1)], "110", [1]), edges)
