"""The graph of an LP point's nonzero edges, and the ways in which separators shrink it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph, build_graph, components
from switchroute.survivable.piece import Piece

ZERO = 1e-9
VIOLATED = 1e-6
# The paper's alpha: a cut with less slack is a starting point for the heuristics.
ALMOST = 0.5


@dataclass(frozen=True, eq=False)
class Support:
    """Edges with values `y` between groups of nodes; `group` gives each node of the piece its own.

    A group's `demand` is the highest of its nodes. A cut must carry the lesser of the highest
    demands on its two shores.
    """

    first: Ints
    second: Ints
    y: Floats
    demand: Floats
    group: Ints

    @classmethod
    def of(cls, piece: Piece, y: Floats, demand: Floats | Ints) -> "Support":
        edges = np.flatnonzero(y > ZERO)
        ends = piece.first[edges], piece.second[edges]
        return cls(*ends, y[edges], demand.astype(float), np.arange(piece.nodes))

    @property
    def nodes(self) -> int:
        return len(self.demand)

    @cached_property
    def graph(self) -> Graph:
        return build_graph(self.nodes, self.first, self.second)

    @cached_property
    def degree(self) -> Floats:
        ends = np.append(self.first, self.second)
        return np.bincount(ends, np.append(self.y, self.y), self.nodes).astype(float)

    def without(self, node: int) -> "Support":
        """The support in which a node has no edges and no demand."""
        kept = (self.first != node) & (self.second != node)
        demand = np.where(np.arange(self.nodes) == node, 0.0, self.demand)
        return Support(self.first[kept], self.second[kept], self.y[kept], demand, self.group)

    def merged(self, label: Ints) -> "Support":
        """Nodes with one label, counted from 0, as one node; parallel edges are added up."""
        count = int(label.max()) + 1
        one, other = label[self.first], label[self.second]
        kept = one != other
        keys = np.minimum(one, other)[kept] * count + np.maximum(one, other)[kept]
        pairs, edge = np.unique(keys, return_inverse=True)
        y = np.bincount(edge, self.y[kept], len(pairs)).astype(float)
        demand = np.zeros(count)
        np.maximum.at(demand, label, self.demand)
        return Support(pairs // count, pairs % count, y, demand, label[self.group])

    def shrunk(self) -> "Support":
        """Contract the edges that some most violated cut or partition does not use (section 4.4).

        Those carry the highest demand, or the demand of one end and half of its degree.
        """
        idle = (self.degree == 0) & (self.demand == 0)
        support = self.merged(np.cumsum(~idle) * ~idle) if idle.any() else self
        while True:
            graph, y = support.graph, support.y
            arcs = np.flatnonzero(
                y[graph.edge] >= np.maximum(support.demand, support.degree / 2)[graph.tail] - ZERO
            )
            # A node may follow only one of its edges.
            arcs = arcs[np.diff(graph.tail[arcs], prepend=-1) > 0]
            contracted = y >= support.demand.max() - ZERO
            contracted[graph.edge[arcs]] = True
            if not contracted.any():
                return support
            support = support.merged(components(graph, contracted))

    def highest(self, shores: Flags) -> Floats:
        """The highest demand in each row's shore."""
        return (shores * self.demand).max(axis=-1)

    def split(self, shore: Flags) -> Ints:
        """Heuristic 2: number parts of a shore from 0, each around one node with a demand.

        The other nodes follow their heaviest edges. What is left, and the rest, is labelled -1.
        """
        anchored = self.demand > 0
        part = np.where(shore & anchored, np.cumsum(shore & anchored) - 1, -1)
        loose = shore[self.first] & shore[self.second]
        loose &= ~(anchored[self.first] & anchored[self.second])
        edges = np.flatnonzero(loose)
        edges = edges[np.argsort(-self.y[edges], kind="stable")]
        leader: dict[int, int] = {}

        def find(node: int) -> int:
            while node in leader:
                node = leader[node]
            return node

        for one, other in zip(self.first[edges].tolist(), self.second[edges].tolist(), strict=True):
            one, other = find(one), find(other)
            if anchored[one]:
                one, other = other, one
            if one != other and not anchored[one]:
                leader[one] = other
        for node in leader:
            part[node] = part[find(node)]
        return part

    def between(self, part: Ints) -> float:
        """The value of the edges between different parts."""
        return float(self.y @ (part[self.first] != part[self.second]))


def between(piece: Piece, part: Ints | Flags) -> Flags:
    """The edges of the piece that join different parts."""
    return part[piece.first] != part[piece.second]
