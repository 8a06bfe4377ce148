"""The first-order bound is valid at every step, and comes close to the LP's."""

import numpy as np
import pytest

import switchroute
from switchroute.steiner.potentials import Potentials
from switchroute.steiner.reductions.bound import Dual
from switchroute.steiner.reductions.rounds import simplify
from tests.steiner.instances import covering, grid, record_of, sparse
from tests.steiner.reference import arborescences


def advanced(problem, restarts):
    potentials = Potentials.of(Dual.ascend(problem, problem.terminals))
    for _ in range(restarts):
        potentials.advance()
    return potentials


@pytest.mark.parametrize("seed", range(6))
def test_every_tree_pays_the_bound_and_its_reduced_costs(seed):
    problem = record_of(sparse(seed, 7, 8, 4, range(9), weighted=seed % 2)).connected_problem()
    potentials, trees = advanced(problem, 0), list(arborescences(problem, problem.terminals[0]))
    for iterations in (1, 3, 50):
        potentials.advance(iterations)
        dual = potentials.dual()
        assert dual.reduced.min() >= 0
        for tree in trees:
            cost = problem.price(problem.edges_of(tree))
            assert max(dual.bound + dual.reduced[tree].sum(), *dual.through_arcs[tree]) <= cost


@pytest.mark.parametrize("case", [grid(0, 15, 12), grid(1, 15, 30), covering(0, 12, 20)])
def test_the_bound_nears_that_of_directed_cuts(case):
    bound = advanced(record_of(case).connected_problem(), 40).dual().bound
    assert 0.998 <= bound / switchroute.bounds(case).lp_value <= 1 + 1e-9


def test_most_of_the_bound_survives_a_reduction():
    record = record_of(grid(2, 20, 25))
    potentials = advanced(record.connected_problem(), 20)
    dual = potentials.dual()
    reduced = simplify(dual.problem.keep(dual.through_edges <= dual.bound + 25), record)
    carried = potentials.carried_to(reduced)
    carried.advance()
    assert reduced.edges < dual.problem.edges and carried.dual().bound > 0.99 * dual.bound


def test_the_cuts_part_the_root_from_a_terminal():
    problem = record_of(sparse(3, 7, 8, 4)).connected_problem()
    cuts, trees = list(advanced(problem, 3).cuts()), arborescences(problem, problem.terminals[0])
    assert cuts and all(np.isin(cut, tree).any() for tree in trees for cut in cuts)
