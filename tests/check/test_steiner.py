"""The checker adds up a Steiner tree, and names what is wrong with anything else."""

from dataclasses import replace

import pytest

import switchroute
from switchroute.check import VerificationError, check_wires
from switchroute.model import Options, RoutedNet, SteinerProblem, WeightedGraph

EDGES = ((1, 2, 5), (2, 1, 2), (2, 3, 1), (1, 3, 7), (4, 5, 1), (3, 3, 0))
PROBLEM = SteinerProblem("x", WeightedGraph((1, 2, 3, 4, 5), EDGES), (1, 3), {1: 10, 2: 20, 4: 40})


def tally(*nets):
    return check_wires(PROBLEM, Options("steiner"), [RoutedNet("tree", 0, net) for net in nets])


def test_a_tree_pays_its_nodes_and_the_cheapest_parallel_edges():
    total = tally(((1, 2), (3, 2)))
    assert (total.cost, total.lengths) == (33, (3,))


@pytest.mark.parametrize(
    ("nets", "fault"),
    [
        ([], "one net"),
        ([()], "3 is not connected"),
        ([((1, 3), (4, 5))], "4 is not connected"),
        ([((1, 3), (3, 4))], "no edge from 3 to 4"),
        ([(((0, 0, 0), 1),)], "no edge"),
        ([((1, 2), (2, 3), (3, 1))], "cycle"),
        ([((1, 3), (3, 1))], "cycle"),
        ([((1, 3), (3, 3))], "cycle"),
    ],
)
def test_a_fault_is_named(nets, fault):
    with pytest.raises(VerificationError, match=fault):
        tally(*nets)


def test_a_tree_with_a_proof_is_refused():
    result = replace(switchroute.solve(PROBLEM), proof={"cuts": []})
    with pytest.raises(VerificationError, match="only a routing can have a certificate"):
        switchroute.verify(PROBLEM, result)
