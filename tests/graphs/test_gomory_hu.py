"""The cut tree against all cuts."""

from itertools import combinations

import numpy as np

from switchroute.graphs.gomory_hu import light_cuts
from switchroute.graphs.graph import build_graph
from tests.survivable.reference import edge_sets


def test_holds_a_minimum_cut_for_every_pair():
    rng = np.random.default_rng(0)
    every = edge_sets(7)
    for _ in range(60):
        first, second = rng.integers(0, 7, (2, 11))
        capacity = rng.integers(0, 5, 11) / 4
        values, shores = light_cuts(build_graph(7, first, second), capacity, np.inf)
        assert ((shores[:, first] != shores[:, second]) @ capacity == values).all()
        cuts = (every[:, first] != every[:, second]) @ capacity
        for u, v in combinations(range(7), 2):
            least = cuts[every[:, u] != every[:, v]].min()
            assert values[shores[:, u] != shores[:, v]].min() == least


def test_holds_every_light_minimum_cut_among_some_nodes():
    rng = np.random.default_rng(1)
    every = edge_sets(7)
    for _ in range(100):
        first, second = rng.integers(0, 7, (2, 11))
        capacity, among = rng.integers(0, 5, 11) / 4, rng.permutation(7)[:4]
        values, shores = light_cuts(build_graph(7, first, second), capacity, 1.1, among)
        assert ((shores[:, first] != shores[:, second]) @ capacity == values).all()
        cuts = (every[:, first] != every[:, second]) @ capacity
        for u, v in combinations(among, 2):
            least = cuts[every[:, u] != every[:, v]].min()
            assert values[shores[:, u] != shores[:, v]].min(initial=1.1) == min(least, 1.1)
