"""Cuts against enumeration: none removes a tree, and the exact shrinks lose no violated one."""

import itertools

import numpy as np
import pytest

from switchroute.engine.limits import Limits
from switchroute.engine.pool import CutPool
from switchroute.steiner.directed_cuts import directed_cut_loop
from switchroute.steiner.potentials import Potentials
from switchroute.steiner.reductions.bound import Dual
from switchroute.steiner.separators import shrinking
from switchroute.steiner.separators.facets import find_facet, lightest_tree
from switchroute.steiner.separators.flow_balance import FlowBalance
from switchroute.steiner.separators.local import LocalCuts
from switchroute.steiner.separators.shrinking import Shrunk
from switchroute.steiner.separators.subtour import Subtours
from tests.steiner.instances import instance, odd_wheel, record_of, sparse
from tests.steiner.reference import arborescences, least_cost


def wheel_with_chords(seed):
    """The odd wheel, whose LP point is fractional, with dear edges and a node outside it."""
    random = np.random.default_rng(seed)
    chords = [(*random.choice(7, 2, replace=False) + 1, 9) for _ in range(2)]
    chords += [(8, end + 1, 9) for end in random.choice(7, 3, replace=False)]
    return instance(
        [*odd_wheel(3).graph.edges, *(tuple(map(int, edge)) for edge in chords)], (1, 2, 3, 4)
    )


def converged_loop(record, classes, root=0):
    problem = record.connected_problem()
    ascent = Dual.ascend(problem, problem.rooted_at(root))
    usable = ascent.reduced < np.inf
    loop = directed_cut_loop(Potentials.of(ascent), usable, record.run, classes, True)
    return problem, loop, loop.tighten().solution


def incidence(problem, arcs):
    return np.bincount(arcs, minlength=problem.graph.arcs).astype(float)


@pytest.mark.parametrize("seed", range(6))
def test_lifted_local_cuts_are_violated_and_remove_no_tree(seed):
    record, pool = record_of(wheel_with_chords(seed)), CutPool()
    problem, _, solution = converged_loop(record, ["flow-balance"])
    LocalCuts(problem, 0, record.run).separate(solution.x, pool)
    assert len(pool) and all(cut.violation(solution.x) > 0.01 for cut in pool)
    trees = [incidence(problem, arcs) for arcs in arborescences(problem, 0)]
    assert all(max(cut.violation(tree) for tree in trees) == 0 for cut in pool)


@pytest.mark.parametrize("seed", range(3))
def test_every_tree_extends_to_the_columns_of_split_vertices(seed):
    record = record_of(wheel_with_chords(seed))
    problem, loop, solution = converged_loop(record, ["flow-balance", "vertex-splitting"], root=1)
    arcs, lp = problem.graph.arcs, loop.lp
    assert len(lp.costs) > arcs and solution.value == pytest.approx(5)
    loop.reserve = ()
    for tree in list(arborescences(problem, 1))[::7]:
        lower, upper = np.zeros(len(lp.costs)), np.ones(len(lp.costs))
        lower[:arcs] = upper[:arcs] = incidence(problem, tree)
        lp.set_bounds(lower, upper)
        assert loop.tighten().converged


@pytest.mark.parametrize("seed", range(4))
def test_flow_balance_rows_remove_no_tree(seed):
    problem, pool = record_of(sparse(seed, 7, 6, 3)).connected_problem(), CutPool()
    graph, root = problem.graph, problem.terminals[0]
    rows = FlowBalance(graph, graph.head != root, problem.terminals, np.arange(graph.arcs), True)
    for x in np.random.default_rng(seed).random((20, graph.arcs)) ** 3:
        rows.separate(x, pool)
    trees = [incidence(problem, arcs) for arcs in arborescences(problem, root)]
    assert max(cut.violation(tree) for cut in pool for tree in trees) == 0


def test_subtour_separation_is_exact():
    problem = record_of(sparse(1, 6, 8, 3)).connected_problem()
    outcomes = set()
    for draw in np.random.default_rng(0).random((40, problem.edges + problem.nodes)):
        x, z, pool = draw[: problem.edges] * 0.6, 0.5 + draw[problem.edges :] / 2, CutPool()
        Subtours(problem, Limits()).separate(np.concatenate((x, z)), pool)
        sets = np.array(list(itertools.product((False, True), repeat=problem.nodes))[1:])
        violated = any(
            x[problem.edges_among(s)].sum() > z[s].sum() - z[s].max() + 1e-6 for s in sets
        )
        assert bool(len(pool)) == violated
        outcomes.add(violated)
    assert outcomes == {False, True}


def test_the_lightest_tree_is_that_of_the_dynamic_program():
    for seed in range(20):
        weight = np.triu(np.random.default_rng(seed).choice([0, 1, 2, 3, 5, np.inf], (9, 9)), 1)
        edges = [(u, v, weight[u, v]) for u, v in itertools.combinations(range(9), 2)]
        value, _ = lightest_tree(weight + weight.T, np.arange(9) < 4)
        assert value == least_cost(9, edges, range(4), np.zeros(9))


def point(edges, terminals):
    first, second, x = map(np.array, zip(*edges, strict=True))
    nodes = np.arange(max(first.max(), second.max()) + 1)
    return Shrunk(nodes, np.isin(nodes, terminals), first, second, x.astype(float))


# The LP point of the odd wheel, with root 0, which is no mixture of trees; and one that is.
OUTSIDE = [(u - 1, v - 1, 0.5) for u, v, _ in odd_wheel(3).graph.edges]
INSIDE = [(u, v, 0.5 if u else 0.7) for u, v, _ in OUTSIDE] + [(1, 2, 0.5), (0, 3, 0.5)]
TRIANGLE = [(7, 8, 0.7), (8, 9, 0.7), (7, 9, 0.7)]


def is_outside(shrunk):
    return find_facet(shrunk, Limits()) is not None


def test_find_facet_returns_the_odd_wheel_inequality():
    weight, rhs = find_facet(point(OUTSIDE, range(4)), Limits())
    assert sum(weight[u, v] * x for u, v, x in OUTSIDE) / rhs == pytest.approx(4.5 / 5)
    assert not is_outside(point(INSIDE, range(4)))


@pytest.mark.parametrize("core", [OUTSIDE, INSIDE])
def test_shrinks_1_and_2_remove_a_tail(core):
    whole = point([*core, (1, 7, 1), (7, 8, 0.3), (8, 1, 0.2)], [0, 1, 2, 3, 7])
    shrunk = shrinking.shrink_edges(whole)
    assert shrunk.nodes == 7 and is_outside(shrunk) == is_outside(whole) == (core is OUTSIDE)


@pytest.mark.parametrize("core", [OUTSIDE, INSIDE])
@pytest.mark.parametrize(
    ("split", "more"),
    [
        (shrinking.at_tight_cut, [*TRIANGLE, (0, 7, 0.5), (0, 8, 0.5)]),
        (shrinking.at_cut_node, [*TRIANGLE, (1, 7, 0.7), (1, 8, 0.7)]),
        (
            shrinking.at_terminal_pair,
            [(7, 8, 0.8), (1, 7, 0.8), (1, 8, 0.8), (9, 8, 0.5), (9, 0, 0.5)],
        ),
    ],
)
def test_shrinks_3_to_5_split_a_point_and_keep_its_verdict(core, split, more):
    whole = point([*core, *more], [0, 1, 2, 3, 7, 8, 9])
    pieces = [whole.collapse(half) for half in split(whole)]
    assert all(piece.nodes < whole.nodes for piece in pieces)
    assert any(map(is_outside, pieces)) == is_outside(whole)
    assert any(map(is_outside, shrinking.shrink_exactly(whole))) == is_outside(whole)


def test_the_heuristic_shrink_finds_a_wheel_in_a_larger_point():
    ring = [(v, v + 1, 0.9) for v in range(7, 30)] + [(v, v + 2, 0.9) for v in range(7, 29)]
    whole = point([*OUTSIDE, *ring, (0, 7, 0.9), (0, 30, 0.9)], [0, 1, 2, 3, *range(7, 31)])
    pieces = list(shrinking.neighbourhoods(whole, 10, np.array([1])))
    assert all(piece.nodes <= 10 for piece in pieces) and any(map(is_outside, pieces))
