"""The graph kernels under the Steiner solver, on directed costs with forbidden arcs."""

import itertools

import numpy as np
import pytest

from switchroute.graphs.dual_ascent import dual_ascent, joining_steps
from switchroute.graphs.flows import sink_side_cuts, violated_steiner_cuts
from switchroute.graphs.path_heuristic import shortest_path_tree
from switchroute.graphs.paths import shortest_paths
from switchroute.graphs.trees import kruskal
from tests.steiner.instances import record_of, sparse


def directed(seed, nodes=9):
    problem = record_of(sparse(seed, nodes, 2 * nodes, 4)).original
    cost = np.random.default_rng(seed).choice([0, 1, 2, 3, 7, np.inf], problem.graph.arcs)
    return problem.graph, cost, problem.terminals


def test_the_path_heuristic_gives_an_arborescence_whenever_there_is_one():
    outcomes = set()
    for seed in range(60):
        graph, cost, terminals = directed(seed, 14)
        cost[cost == 7] = np.inf
        arcs = shortest_path_tree(graph, cost, terminals)
        distance = shortest_paths(graph, cost, terminals[:1])[0][terminals]
        outcomes.add(arcs is None)
        assert (arcs is None) == (distance.max() == np.inf)
        if arcs is not None:
            reached = {terminals[0]}
            for arc in arcs:
                assert graph.tail[arc] in reached and graph.head[arc] not in reached
                reached.add(graph.head[arc])
            assert reached >= set(terminals)
            assert dual_ascent(graph, cost, terminals).bound <= cost[arcs].sum() <= distance.sum()
    assert outcomes == {False, True}


@pytest.mark.parametrize("seed", range(10))
def test_the_steps_of_an_ascent_add_up_to_its_reduced_costs(seed):
    graph, cost, terminals = directed(seed)
    cost = np.minimum(cost, 20)
    ascent = dual_ascent(graph, cost, terminals)
    for step, (owner, amount) in enumerate(zip(*ascent.steps[:2], strict=True)):
        inside = joining_steps(graph, ascent.steps, owner) <= step
        assert inside[owner] and not inside[terminals[0]]
        cost -= amount * (inside[graph.head] & ~inside[graph.tail])
    assert np.array_equal(cost, ascent.reduced) and ascent.bound == ascent.steps.amount.sum()


def test_both_cut_searches_are_exact():
    outcomes = set()
    for seed in range(40):
        graph, cost, terminals = directed(seed, 7)
        usable = cost < np.inf
        x = np.random.default_rng(seed).choice([0, 0.25, 0.5, 1], graph.arcs) * usable
        violated = set()
        for inside in map(np.array, itertools.product((False, True), repeat=graph.nodes)):
            cut = np.flatnonzero(usable & inside[graph.head] & ~inside[graph.tail])
            if inside[terminals].any() and not inside[terminals[0]] and x[cut].sum() < 1:
                violated.add(frozenset(cut))
        back = sink_side_cuts(graph, x, usable, terminals[0], terminals[1:])
        for cuts in (back, violated_steiner_cuts(graph, x, usable, terminals)):
            assert bool(cuts) == bool(violated) and set(map(frozenset, cuts)) <= violated
        outcomes.add(bool(violated))
    assert outcomes == {False, True}


def test_kruskals_chain_holds_the_bottleneck_of_every_pair():
    problem = record_of(sparse(0, 10, 15, 2, range(20))).original
    forest = kruskal(10, problem.first, problem.second, problem.cost)
    bottleneck = np.full((10, 10), np.inf)
    np.minimum.at(bottleneck, (problem.graph.tail, problem.graph.head), problem.arc_cost)
    for via in range(10):
        bottleneck = np.minimum(bottleneck, np.maximum(bottleneck[:, via, None], bottleneck[via]))
    chain = [int(np.argmax(forest.leader == np.arange(10)))]
    while forest.after[chain[-1]] >= 0:
        chain.append(forest.after[chain[-1]])
    assert len(chain) == 10 and forest.chosen.sum() == 9
    for i, j in itertools.combinations(range(10), 2):
        assert bottleneck[chain[i], chain[j]] == forest.gap[chain[i:j]].max()
