"""Seeded and named instances, and ways into the solver's own types."""

import itertools
import random
from pathlib import Path

import pytest

import switchroute
from switchroute.check import check_solution
from switchroute.engine.run import Run
from switchroute.model import Options, SteinerProblem, WeightedGraph
from switchroute.steiner.record import Record

DATA = Path(__file__).parents[3] / "shared" / "data" / "steiner"


def shared(name):
    if not DATA.is_dir():
        pytest.skip("the benchmark data in ../shared is absent")
    return switchroute.read(DATA / name)


def instance(edges, terminals, nodes=0, weights=None):
    count = max([nodes, *terminals, *(end for edge in edges for end in edge[:2])])
    graph = WeightedGraph(tuple(range(1, count + 1)), tuple(edges))
    return SteinerProblem("test", graph, tuple(terminals), weights or {})


def sparse(seed, nodes=12, extra=12, terminals=4, costs=(1, 2, 3), weighted=False):
    """A random tree with further edges, loops and parallel ones among them."""
    draw = random.Random(seed)
    ids = range(1, nodes + 1)
    pairs = [(draw.randrange(1, node), node) for node in ids[1:]]
    pairs += [(draw.choice(ids), draw.choice(ids)) for _ in range(extra)]
    weights = {node: draw.randrange(4) for node in ids} if weighted else None
    edges = [(u, v, draw.choice(costs)) for u, v in pairs]
    return instance(edges, draw.sample(ids, terminals), weights=weights)


def grid(seed, side=7, terminals=6, costs=(5, 5, 5, 13)):
    """A grid full of ties, as in the VLSI instances."""
    draw = random.Random(seed)
    ids = range(1, side * side + 1)
    pairs = [(v, v + 1) for v in ids if v % side] + [(v, v + side) for v in ids[:-side]]
    return instance([(u, v, draw.choice(costs)) for u, v in pairs], draw.sample(ids, terminals))


def covering(seed, terminals=7, others=9, weighted=False):
    """Non-terminals with three or four terminals each, which often leave the LP a gap."""
    draw = random.Random(seed)
    hubs = range(terminals + 1, terminals + others + 1)
    edges = [(1, hub, draw.choice((10, 11))) for hub in hubs]
    for index, hub in enumerate(hubs):
        ends = {2 + index % (terminals - 1), *draw.sample(range(2, terminals + 1), 2)}
        edges += [(end, hub, draw.choice((10, 11))) for end in ends]
    weights = {hub: draw.randrange(3) for hub in hubs} if weighted else None
    return instance(edges, range(1, terminals + 1), weights=weights)


def mixed(seed):
    """Each family in turn."""
    return [
        lambda: grid(seed),
        lambda: grid(seed, costs=(1,), terminals=7),
        lambda: sparse(seed, 30, 40, 7),
        lambda: sparse(seed, 25, 25, 8, costs=range(30)),
        lambda: covering(seed),
        lambda: sparse(seed, 20, 25, 5, costs=(0, 1, 2, 5), weighted=True),
        lambda: grid(seed, 8, 7, costs=(0, 1, 1, 2)),
        lambda: sparse(seed, 30, 20, 7, costs=(0, 0, 3, 9), weighted=True),
    ][seed % 8]()


def series_parallel(seed, steps=12):
    draw = random.Random(seed)
    pairs = [(1, 2)]
    for node in range(3, steps + 3):
        u, v = draw.choice(pairs)
        if draw.random() < 0.3:
            pairs.remove((u, v))
        pairs += [(u, node), (node, v)]
    edges = [(u, v, draw.randint(1, 4)) for u, v in pairs]
    return instance(edges, draw.sample(range(1, steps + 3), 5))


def metric(seed, nodes=8, terminals=5):
    """A complete graph of rectilinear distances."""
    draw = random.Random(seed)
    points = enumerate([(draw.randrange(20), draw.randrange(20)) for _ in range(nodes)], 1)
    pairs = itertools.combinations(points, 2)
    edges = [(u, v, abs(p[0] - q[0]) + abs(p[1] - q[1])) for (u, p), (v, q) in pairs]
    return instance(edges, range(1, terminals + 1))


def g6():
    pairs = [(1, 2), (1, 6), (2, 3), (2, 4), (2, 6), (3, 4), (4, 5), (4, 6), (5, 6)]
    return instance([(u, v, 1) for u, v in pairs], (1, 3, 5))


def odd_wheel(k):
    """The survey's DW_k: root 1, and k terminals on a ring with the k non-terminals at the root."""
    edges = []
    for j in range(k):
        hub = k + 2 + j
        edges += [(1, hub, 1), (2 + j, hub, 1), (2 + (j + 1) % k, hub, 1)]
    return instance(edges, range(1, k + 2))


def bipartite(k):
    """As the survey's DB_k: k terminals, and non-terminals that each miss one of them."""
    edges = [(t, k + v, 1) for t in range(1, k + 1) for v in range(1, k + 1) if t != v]
    return instance(edges, range(1, k + 1))


def record_of(case, seed=0):
    options = Options("steiner", seed=seed)
    return Record(case, Run(case.name, options, lambda tree: check_solution(case, options, tree)))
