"""Steiner trees in a layered graph that pay for each *join* of two marked terminals on a layer.

A tree falls into pieces on each layer, and a piece with m marked terminals has m - 1 joins. So one
marked terminal of each piece is free. The recursion runs on two copies of the graph: a branch in
the second copy may still reach that free terminal, and a branch in the first may not. A via begins
a new piece, and so leads from the first copy into the second.
"""

from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph, build_graph
from switchroute.graphs.steiner_dp import Answers, Nets, Plan, SteinerTable
from switchroute.jit import kernel


class Layers(NamedTuple):
    """Each node's layer, and whether a terminal there is marked."""

    layer: Ints
    marked: Flags

    @property
    def size(self) -> int:
        return int(self.layer.max()) + 1

    def at(self, nodes: Ints) -> "Layers":
        return Layers(self.layer[nodes], self.marked[nodes])


class DoubledGraph:
    """Node v has the copies v and `v + nodes`. `origin[a]` is the arc that arc a stands for."""

    def __init__(self, graph: Graph, layers: Layers) -> None:
        self.single, self.layers, nodes = graph, layers, graph.nodes
        is_via = layers.layer[graph.tail] != layers.layer[graph.head]
        wires, vias = graph.forward[~is_via[graph.forward]], np.flatnonzero(is_via)
        arcs, own = np.concatenate((wires, wires, vias)), np.arange(nodes)
        tail_copy = np.repeat([0, nodes, 0], [len(wires), len(wires), len(vias)])
        head_copy = np.repeat([0, nodes, nodes], [len(wires), len(wires), len(vias)])
        tails, heads = graph.tail[arcs] + tail_copy, graph.head[arcs] + head_copy
        self.graph = build_graph(2 * nodes, np.append(tails, own + nodes), np.append(heads, own))
        forward, twin = self.graph.forward, self.graph.twin
        self.origin = np.full(self.graph.arcs, -1)
        self.origin[forward[: len(arcs)]] = arcs
        self.origin[twin[forward[: 2 * len(wires)]]] = graph.twin[arcs[: 2 * len(wires)]]
        self.to_first_copy = forward[len(arcs) :]


class JoinTable:
    """As `SteinerTable`, with a `price` for a join on each layer.

    To dodge a join, the recursion may leave a layer and come straight back. `tree` keeps such
    detours, and `joins` has those on each layer that were paid for. The `value` is still a lower
    bound on every tree.
    """

    def __init__(
        self,
        doubled: DoubledGraph,
        cost: Floats,
        terminals: Ints,
        plan: Plan,
        price: Floats,
        point_cost: Floats,
    ) -> None:
        self._doubled, nodes, root = doubled, doubled.single.nodes, terminals[0]
        layer, marked = doubled.layers
        cost = np.append(cost, np.inf)[doubled.origin]
        cost[doubled.to_first_copy] = 0
        from_root = doubled.graph.twin[doubled.to_first_copy[root]]
        cost[from_root] = marked[root] * price[layer[root]]
        copies = np.append(root, terminals[1:] + nodes * marked[terminals[1:]])
        point_cost = np.hstack((point_cost, point_cost + price[layer]))  # both branches are free
        self._table = table = SteinerTable(doubled.graph, cost, copies, plan, point_cost, nodes)
        arcs = doubled.origin[table.tree]
        self.value, self.tree, self.order = table.value, arcs[arcs >= 0], table.order % nodes
        self.steiner_points = table.steiner_points % nodes
        paid = table.steiner_points[1:-1]
        self.joins = np.bincount(layer[paid[paid >= nodes] - nodes], minlength=len(price))
        self.joins[layer[root]] += marked[root] * (table.tree == from_root).sum()

    def through(self, terminal: int | None = None) -> Floats:
        least = np.full(self._doubled.single.arcs + 1, np.inf)
        np.minimum.at(least, self._doubled.origin, self._table.through(terminal))
        return least[:-1]


def count_joins(graph: Graph, layers: Layers, nets: Nets, answers: Answers) -> Ints:
    """For each net and layer, the joins of its tree."""
    joins = np.zeros((len(answers.size), layers.size), np.int64)
    _count_joins(graph, layers, nets, answers, np.zeros(graph.nodes, np.int64), joins)
    return joins


@kernel
def _count_joins(
    graph: Graph, layers: Layers, nets: Nets, answers: Answers, piece: Ints, joins: Ints
) -> None:
    layer, marked, terminals = layers.layer, layers.marked, nets.terminals
    for net in range(len(joins)):
        piece[terminals[nets.first[net]]] = -1
        for index in range(answers.size[net]):
            tail, head = graph.tail[answers.arcs[net, index]], graph.head[answers.arcs[net, index]]
            piece[head] = piece[tail] if layer[tail] == layer[head] else index
        for one in range(nets.first[net], nets.first[net + 1] if answers.size[net] else 0):
            node, is_joined = terminals[one], False
            for other in range(nets.first[net], one):
                is_joined |= marked[terminals[other]] and piece[terminals[other]] == piece[node]
            joins[net, layer[node]] += marked[node] and is_joined
