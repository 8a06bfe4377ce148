"""Whole solves: against brute force, on odd inputs, and with each option."""

from dataclasses import replace

import numpy as np
import pytest

import switchroute
from switchroute.model import InputError
from switchroute.steiner import CUT_CLASSES, closing
from switchroute.steiner.potentials import Potentials
from switchroute.steiner.presolve import Relaxed
from switchroute.steiner.reductions.bound import Dual
from tests.steiner.instances import covering, g6, grid, instance, mixed, record_of, shared, sparse
from tests.steiner.reference import optimum


def solved(case, **options):
    result = switchroute.solve(case, **options)
    switchroute.verify(case, result)
    assert result.status == "optimal"
    return result


def edges_of(result):
    return sorted(tuple(sorted(edge)) for edge in result.nets[0].edges)


@pytest.mark.parametrize("search", ["auto", "branch-and-cut"])
def test_the_optimum_is_that_of_brute_force(search):
    for seed in range(60):
        assert solved(mixed(seed), search=search, seed=seed).upper_bound == optimum(mixed(seed))


def close_alone(case, classes, seed):
    """Branch-and-cut from a poor tree, without presolve."""
    record = record_of(case, seed)
    problem = record.connected_problem()
    record.offer(problem, problem.span(np.ones(problem.edges, bool)))
    ascent = Dual.ascend(problem, problem.terminals)
    relaxed = Relaxed(ascent, Potentials.of(ascent))
    assert closing.close(relaxed, record, classes) is None
    return record.run


@pytest.mark.parametrize("classes", [(), ("vertex-splitting",), ("local",), CUT_CLASSES])
def test_branch_and_cut_alone_finds_the_optimum(classes, monkeypatch):
    monkeypatch.setattr(closing, "eliminate", lambda problem, *_: problem)
    cases = [covering(seed, 9, 12, weighted=seed % 2) for seed in range(12)]
    runs = [close_alone(case, classes, seed) for seed, case in enumerate(cases)]
    assert [run.solution.cost for run in runs] == [optimum(case) for case in cases]
    assert any(
        run.counts.cuts[classes[-1]] if len(classes) == 1 else run.counts.nodes or classes
        for run in runs
    )


def test_an_isolated_non_terminal_is_ignored():
    assert edges_of(solved(instance([(1, 3, 2)], (1, 3), nodes=5))) == [(1, 3)]


def test_zero_weights_leave_no_cycle_and_no_stray_edge():
    edges = [(1, 2, 0), (2, 3, 0), (3, 1, 0), (3, 4, 2), (4, 5, 0), (6, 7, 0), (7, 1, 1)]
    result = solved(instance(edges, (1, 2, 3, 4)))
    assert (result.upper_bound, len(result.nets[0].edges)) == (2, 3)
    assert solved(instance(edges[:3], (1, 2, 3))).upper_bound == 0


def test_free_edges_beside_the_tree_do_not_draw_it_aside():
    edges = [(1, 2, 3), (1, 3, 2), (3, 4, 0), (4, 2, 2)]
    record = record_of(instance(edges, (1, 2)))
    problem = record.original.contract(record.original.cost == 0)
    record.offer(problem, problem.cost == 3)
    assert record.run.solution.cost == 3


def test_the_cheapest_of_parallel_edges_is_taken_and_a_loop_never():
    result = solved(instance([(1, 2, 5), (2, 1, 3), (1, 2, 4), (2, 2, 0), (1, 1, 1)], (1, 2)))
    assert (result.upper_bound, edges_of(result)) == (3, [(1, 2)])


@pytest.mark.parametrize(("terminals", "cost"), [((2,), 4), ((2, 2), 4), ((1,), 0), ((), 0)])
def test_one_terminal_or_none_needs_no_edge(terminals, cost):
    result = solved(instance([(1, 2, 1)], terminals, weights={2: 4}))
    assert (result.upper_bound, edges_of(result)) == (cost, [])


def test_a_graph_may_be_empty():
    assert solved(instance([], ())).upper_bound == 0


def test_decimal_weights_add_up_exactly():
    result = solved(instance([(1, 2, 0.1), (2, 3, 0.2), (1, 3, 0.30001)], (1, 3)))
    assert (result.upper_bound, edges_of(result)) == (0.3, [(1, 2), (2, 3)])


@pytest.mark.parametrize("costs", [(2**0.5, 3**0.5, np.pi), (1e-9, 1 / 3, 1e12), (1e99, 3e99)])
def test_any_real_weights_give_the_optimum(costs):
    for seed in range(8):
        case = sparse(seed, 20, 30, 6, costs)
        assert solved(case, search="branch-and-cut").upper_bound == pytest.approx(
            optimum(case), rel=1e-9
        )


def test_a_heavy_node_is_avoided_and_terminals_are_paid():
    edges = [(1, 2, 1), (2, 3, 1), (1, 4, 2), (4, 3, 2)]
    result = solved(instance(edges, (1, 3), weights={2: 5, 4: 1, 1: 10}))
    assert (result.upper_bound, result.wire_length, edges_of(result)) == (15, 4, [(1, 4), (3, 4)])


def test_terminals_in_different_components_are_named():
    result = switchroute.solve(instance([(1, 2, 1), (3, 4, 1)], (1, 2, 4, 5)))
    assert result.status == "infeasible"
    assert result.reason.endswith("3 components that no edge joins: {1, 2}, {4}, {5}")


def test_one_seed_gives_one_tree():
    first, second = (solved(grid(1, 20, 25), seed=3) for _ in range(2))
    assert replace(first, seconds=0) == replace(second, seconds=0)


def test_a_start_is_the_first_incumbent():
    case, events = grid(2, 15, 20), []
    start = solved(case)
    solved(case, start=start, progress=events.append)
    assert {getattr(event, "upper_bound", None) for event in events} == {None, start.upper_bound}


@pytest.mark.parametrize(
    ("options", "hint"), [({"search": "cp-sat"}, "branch-and-cut"), ({"cuts": ["grid"]}, "local")]
)
def test_options_of_other_problems_are_refused(options, hint):
    with pytest.raises(InputError, match=hint):
        switchroute.solve(g6(), **options)


@pytest.mark.parametrize(
    ("file", "published"),
    [
        ("B/b18.stp", 218),
        ("C/c13.stp", 258),
        ("ALUE/alue2087.stp", 1049),
        ("DMXA/dmxa0368.stp", 1017),
        ("SP/se03.stp", 12),
    ],
)
def test_published_optima_are_proven(file, published):
    assert solved(shared(file)).upper_bound == published
