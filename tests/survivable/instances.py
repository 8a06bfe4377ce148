"""Seeded networks: tiny random ones, and the like of the Bellcore instances."""

import random
from itertools import pairwise

import numpy as np

from switchroute.graphs.graph import build_graph
from switchroute.graphs.low_points import depth_first, hanging_nodes, subtree
from switchroute.model import Network, WeightedGraph

MODELS = ("2econ", "2ncon")

# Table I of the paper: nodes of types 0, 1 and 2, edges and forced edges.
TABLE_ONE = {
    "dma": (0, 12, 24, 65, 0),
    "1": (8, 55, 14, 112, 0),  # the table's 65 nodes of type 1 do not fit its total of 77
    "5s": (0, 31, 8, 71, 0),
    "5l": (0, 36, 10, 98, 0),
    "dsf": (0, 108, 8, 173, 40),
    "ds": (0, 108, 8, 173, 0),
    "dl": (0, 84, 32, 173, 0),
}


def network(edges, types, forced=()):
    """A network whose node i has the type `types[i]`."""
    graph = WeightedGraph(tuple(range(len(types))), tuple(edges))
    return Network("test", graph, dict(enumerate(map(int, types))), tuple(forced))


def random_network(seed, nodes, edges):
    """A ring with ears, and at times loops, parallel, free and forced edges or a missing one."""
    rng = random.Random(seed)
    placed = rng.randint(min(3, nodes), min(5, nodes))
    pairs = [(node, (node + 1) % placed) for node in range(placed)]
    while placed < nodes:
        inner = list(range(placed, min(nodes, placed + rng.randint(1, 3))))
        path = [rng.randrange(placed), *inner, rng.randrange(placed)]
        pairs += pairwise(path)
        placed += len(inner)
    while len(pairs) < edges:
        pairs.append((rng.randrange(nodes), rng.randrange(nodes)))
    if rng.random() < 0.3:
        pairs.pop(rng.randrange(len(pairs)))
    mix = rng.choice([(1, 1, 1), (0, 0, 1), (1, 0, 1), (1, 1, 0), (0, 3, 1), (3, 4, 1)])
    least, most = rng.choice([(0, 3), (1, 30), (10, 14)])
    forced = [edge for edge in range(len(pairs)) if rng.random() < 0.1 * (seed % 3 == 0)]
    weighted = [(u, v, rng.randint(least, most)) for u, v in pairs]
    return network(weighted, rng.choices((0, 1, 2), mix, k=nodes), forced)


def telephone_network(row, seed, scale=1, half_optional=False):
    """Random points in a square, joined by their spanning tree and by links to near neighbours.

    The counts are those of a row of Table I times `scale`. The nodes of type 2 lie in the largest
    block. With `half_optional`, a random half of all nodes gets type 0.
    """
    optional, plain, protected, edges, forced = (scale * count for count in TABLE_ONE[row])
    nodes = optional + plain + protected
    rng = np.random.default_rng(seed)
    points = rng.random((nodes, 2)) * 1000 * scale**0.5
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    tree = _spanning_tree(distance)
    nearest = np.argsort(distance, axis=1)[:, 1:7].tolist()
    near = sorted({(min(u, v), max(u, v)) for u in range(nodes) for v in nearest[u]} - set(tree))
    block = []
    while len(block) < max(protected, nodes // 2):
        pairs = tree + [near[i] for i in rng.choice(len(near), edges - len(tree), replace=False)]
        block = _largest_block(nodes, pairs)
    types = np.ones(nodes, int)
    types[rng.choice(block, protected, replace=False)] = 2
    types[rng.choice(np.flatnonzero(types == 1), optional, replace=False)] = 0
    if half_optional:
        types[rng.choice(np.flatnonzero(types), nodes // 2 - optional, replace=False)] = 0
    graph = WeightedGraph(
        tuple(range(nodes)),
        tuple((u, v, round(distance[u, v]) + 1) for u, v in pairs),
        dict(enumerate(map(tuple, points.tolist()))),
    )
    name = f"generated-{row}-{nodes}{'-half' * half_optional}-{seed}"
    chosen = rng.choice(edges, forced, replace=False).tolist()
    return Network(name, graph, dict(enumerate(types.tolist())), tuple(chosen))


def _spanning_tree(distance):
    outside = np.arange(len(distance)) > 0
    nearest, pairs = np.zeros(len(distance), int), []
    while outside.any():
        reach = np.where(outside, distance[np.arange(len(distance)), nearest], np.inf)
        node = int(np.argmin(reach))
        pairs.append(tuple(sorted((node, int(nearest[node])))))
        outside[node] = False
        nearest[distance[node] < reach] = node
    return pairs


def _largest_block(nodes, pairs):
    graph = build_graph(nodes, *np.array(pairs).T)
    tree = depth_first(graph, np.ones(len(pairs), bool), 0)
    block = np.zeros(nodes, int)
    for head in hanging_nodes(graph, tree):
        block[subtree(tree, head)] = head
    return np.flatnonzero(block == np.argmax(np.bincount(block)))
