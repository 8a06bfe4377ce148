"""The recursion that charges for joins, against every tree of tiny layered grids."""

import numpy as np
import pytest

from switchroute.graphs.joins import DoubledGraph, JoinTable, Layers, count_joins
from switchroute.graphs.steiner_dp import Answers, Nets, SteinerTable, subset_plan
from tests.routing.boxes import parse
from tests.routing.enumeration import all_trees, joins, steiner_points
from tests.routing.solving import encoded


def cases():
    random = np.random.default_rng(0)
    whole = encoded(parse("size 3 2; top a 0 a"), "crossed")[0].packing
    for _ in range(25):
        graph, layers = whole.graph, Layers(whole.layers.layer, random.random(12) < 0.8)
        terminals = random.permutation(graph.nodes)[: random.integers(2, 6)]
        cost = random.integers(1, 5, graph.arcs).astype(float)
        cost[graph.arcs_into(terminals[0])] = np.inf
        yield graph, layers, terminals, cost, subset_plan(len(terminals))


@pytest.mark.parametrize("price", [(0.25, 0.125), (7.0, 0.0), (3.0, 5.0)])
def test_it_bounds_every_tree_pays_what_it_says_and_is_exact_at_low_prices(price):
    price, random = np.array(price), np.random.default_rng(1)
    for graph, layers, terminals, cost, plan in cases():
        on_points = random.integers(3, size=(len(terminals), graph.nodes)) / 32
        table = JoinTable(DoubledGraph(graph, layers), cost, terminals, plan, price, on_points)
        paid = on_points[np.arange(len(terminals)), table.steiner_points][1:-1].sum()
        assert table.value == cost[table.tree].sum() + table.joins @ price + paid
        through, values = table.through(), []
        for tree in all_trees(graph, terminals, cost < np.inf):
            paid = sum(on_points[at] for at in steiner_points(graph, terminals, tree).items())
            values.append(cost[tree].sum() + joins(graph, layers, terminals, tree) @ price + paid)
            assert through[tree].max() <= values[-1]
        assert through.min() == table.value <= min(values)
        assert price.max() > 1 or table.value == min(values)


def test_the_joins_of_a_tree_are_counted():
    for graph, layers, terminals, cost, plan in cases():
        tree = SteinerTable(graph, cost, terminals, plan).tree
        nets = Nets(np.array([0, len(terminals)]), terminals, cost[None] < np.inf)
        answers = Answers(np.zeros(1), np.array([len(tree)]), tree[None], terminals, terminals)
        (counted,) = count_joins(graph, layers, nets, answers)
        assert counted.tolist() == joins(graph, layers, terminals, tree).tolist()
