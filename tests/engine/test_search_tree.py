"""The order in which the shared tree search takes its nodes, and the bounds that it reports."""

import math
from dataclasses import dataclass

import pytest

from switchroute.engine.search_tree import Evaluation, SearchTree


@dataclass(frozen=True)
class Node:
    name: str
    bound: float


CHILDREN = {
    "root": [Node("a", 2), Node("b", 1), Node("c", 1)],
    "c": [Node("d", 1)],
    "a": [Node("e", 5)],
}


@pytest.mark.parametrize(
    ("how", "order", "expected_bounds"),
    [
        ({}, "root c d b a e", [0, 1, 1, 1, 2, 5, math.inf]),
        ({"dive": True}, "root a e c d b", [0, 1, 1, 1, 1, 1, math.inf]),
        ({"postponed": True}, "root b c d a e", [0, 1, 1, 1, 2, 5, math.inf]),
    ],
)
def test_order(how, order, expected_bounds):
    seen, bounds = [], []

    def evaluate(node):
        seen.append(node.name)
        return Evaluation(CHILDREN[node.name], 1, **how) if node.name in CHILDREN else Evaluation()

    tree = SearchTree(Node("root", 0), bounds.append)
    nodes, work = tree.explore(evaluate), 0
    while not tree.is_finished:
        work += next(nodes)
    assert (" ".join(seen), bounds, work) == (order, expected_bounds, 3)


def test_a_node_that_another_explorer_holds_keeps_the_bound_down():
    bounds = []
    tree = SearchTree(Node("root", 0), bounds.append)
    holder = tree.explore(lambda node: Evaluation([Node("held", 1), Node("free", 7)], dive=True))
    other = tree.explore(lambda node: Evaluation())
    next(holder)
    assert (next(other), next(other)) == (0, None)
    assert max(bounds) == 1
    assert not tree.is_finished


def test_an_explorer_that_pauses_leaves_all_nodes_to_the_others():
    bounds = []
    tree = SearchTree(Node("root", 0), bounds.append)
    paused = tree.explore(lambda node: Evaluation([Node("best", 1), Node("next", 7)]))
    other = tree.explore(lambda node: Evaluation())
    next(paused)
    assert (next(other), next(other)) == (0, 0)
    assert bounds == [0, 1, 1, 7, math.inf] and tree.is_finished
