"""Heuristics return trees, and find what they are made to find."""

import numpy as np
import pytest

from switchroute.steiner.heuristics import rounding
from switchroute.steiner.heuristics.local_search import improve
from switchroute.steiner.heuristics.prune import prune
from tests.steiner.instances import instance, mixed, record_of
from tests.steiner.reference import optimum


def is_tree(problem, edges):
    return np.array_equal(problem.span(edges), edges)


def test_local_search_keeps_a_tree_and_never_makes_it_dearer():
    gain = 0
    for seed in range(60):
        problem = record_of(mixed(seed)).connected_problem()
        tree = problem.span(np.ones(problem.edges, bool))
        better = improve(problem, tree, problem.terminals[0])
        assert is_tree(problem, better) and problem.price(better) <= problem.price(tree)
        gain += problem.price(tree) - problem.price(better)
    assert gain > 100


@pytest.mark.parametrize(
    ("start", "others", "terminals", "cost"),
    [
        ([(1, 3, 5), (3, 2, 5)], [(1, 4, 3), (4, 5, 3), (5, 2, 3)], (1, 2), 9),
        ([(1, 4, 5), (2, 4, 5), (3, 4, 5)], [(1, 5, 4), (2, 5, 4), (3, 5, 4)], (1, 2, 3), 12),
    ],
    ids=["key-path exchange", "key-vertex elimination"],
)
def test_each_move_finds_its_improvement(start, others, terminals, cost):
    problem = record_of(instance(start + others, terminals)).original
    assert problem.price(improve(problem, np.arange(problem.edges) < len(start), 0)) == cost


@pytest.mark.parametrize("seed", range(12))
def test_the_three_roundings_recover_the_tree_of_an_integer_point(seed):
    record = record_of(mixed(seed))
    problem = record.connected_problem()
    prune(problem, record)
    best = problem.span(problem.edges_among(problem.images_of(record.elite[0][1])))
    x = best[problem.graph.edge].astype(float)
    trees = rounding.round_point(problem, problem.terminals[0], x, record.run.random)
    assert len(trees) == 3
    assert all(is_tree(problem, tree) and problem.price(tree) <= record.run.upper for tree in trees)


def test_pruning_comes_close_to_the_optimum():
    for seed in range(30):
        record = record_of(mixed(seed))
        prune(record.connected_problem(), record)
        assert record.run.solution.cost <= 1.1 * optimum(mixed(seed))
