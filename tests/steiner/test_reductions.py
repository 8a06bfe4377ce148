"""Each reduction keeps the optimum, removes something, and has a way back."""

import numpy as np
import pytest

from switchroute.graphs.steiner_dp import SteinerTable, subset_plan
from switchroute.steiner.potentials import Potentials
from switchroute.steiner.reductions.bound import Dual
from switchroute.steiner.reductions.degree import reduce_degrees
from switchroute.steiner.reductions.distances import break_ties, measure
from switchroute.steiner.reductions.extended import Depth, reduce_extended
from switchroute.steiner.reductions.special_distance import long_edges
from switchroute.steiner.reductions.terminal_distance import needed_edges
from tests.steiner.instances import instance, mixed, record_of
from tests.steiner.reference import optimum, reduced_optimum


def measured(problem, random):
    cost = break_ties(problem, random, random.choice((-1, 1)))
    return cost, measure(problem, cost)


def special_distance(problem, best, random):
    return problem.keep(~long_edges(problem, *measured(problem, random)))


def terminal_distance(problem, best, random):
    return problem.contract(needed_edges(problem, *measured(problem, random)))


def bound_based(problem, best, random):
    return problem.keep(
        Dual.ascend(problem, random.permutation(problem.terminals)).through_edges <= best
    )


def extended(problem, best, random, duals=()):
    depth = Depth(levels=8, cases=300, ball=30)
    return reduce_extended(problem, *measured(problem, random), duals, best, depth, lambda: None)


def extended_with_bounds(problem, best, random):
    duals = [Dual.ascend(problem, random.permutation(problem.terminals)) for _ in range(2)]
    potentials = Potentials.of(duals[0])
    potentials.advance(30)
    return extended(problem, best, random, [potentials.dual(), *duals])


def check_reduction(reduce, seed):
    """Apply a reduction three times; return how many edges it removed."""
    case = mixed(seed)
    best, record, removed = optimum(case), record_of(case, seed), 0
    problem = reduce_degrees(record.connected_problem())
    for _ in range(3):
        if len(problem.terminals) > 1:
            reduced = reduce(problem, best, record.run.random)
            removed += problem.edges - reduced.edges
            problem = reduce_degrees(reduced.around_terminals())
    assert reduced_optimum(problem) == best
    arcs, count = np.zeros(0, int), len(problem.terminals)
    if count > 1:
        arcs = SteinerTable(
            problem.graph, problem.arc_cost, problem.terminals, subset_plan(count)
        ).tree
    record.offer(problem, problem.edges_of(arcs))
    assert record.run.solution.cost == best
    return removed


@pytest.mark.parametrize(
    "reduce", [special_distance, terminal_distance, bound_based, extended, extended_with_bounds]
)
def test_a_reduction_keeps_the_optimum_and_leads_back_to_it(reduce):
    assert sum(check_reduction(reduce, seed) for seed in range(60)) > 60


def test_degree_tests_solve_a_tree_with_a_ring():
    edges = [(1, 2, 1), (2, 3, 2), (3, 4, 3), (4, 2, 9), (4, 5, 1), (3, 6, 7)]
    problem = reduce_degrees(record_of(instance(edges, (1, 5), weights={3: 2})).original)
    assert (problem.edges, problem.offset) == (0, 9)


def test_equal_edges_do_not_all_delete_each_other():
    problem = record_of(instance([(1, 2, 1), (2, 3, 1), (1, 3, 1)], (1, 2, 3))).original
    for seed in range(20):
        assert special_distance(problem, 2, np.random.default_rng(seed)).edges == 2


def test_ties_stay_unbroken_where_sums_would_not_be_exact():
    problem = record_of(instance([(1, 2, 1)], (1, 2))).original
    problem.cost[0] = 2.0**51
    assert break_ties(problem, np.random.default_rng(0), 1).tolist() == [2.0**51]
