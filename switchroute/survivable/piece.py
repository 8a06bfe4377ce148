"""A network problem as arrays: the whole instance, or a piece that decomposition split off."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph, build_graph


@dataclass(frozen=True, eq=False)
class Piece:
    """Edge e joins `first[e]` and `second[e]`; there are no loops. An office has type 1 or 2.

    `edge_ids` and `node_ids` are the names that edges and nodes keep from piece to piece.
    """

    first: Ints
    second: Ints
    cost: Floats
    types: Ints
    edge_ids: Ints
    node_ids: Ints
    node_disjoint: bool

    @cached_property
    def graph(self) -> Graph:
        return build_graph(self.nodes, self.first, self.second)

    @property
    def nodes(self) -> int:
        return len(self.types)

    @property
    def edges(self) -> int:
        return len(self.cost)

    @property
    def root(self) -> int:
        """A node of the highest type."""
        return int(np.argmax(self.types))

    def touching(self, nodes: Flags) -> Flags:
        """The edges with an end among these nodes."""
        return nodes[self.first] | nodes[self.second]

    def part(self, edges: Flags | Ints, types: Ints | None = None) -> "Piece":
        """These edges with the nodes that they touch. A lone node of type 2 becomes type 1."""
        nodes, ends = np.unique((self.first[edges], self.second[edges]), return_inverse=True)
        first, second = ends.reshape(2, -1)
        return Piece(
            first,
            second,
            self.cost[edges],
            effective_types((self.types if types is None else types)[nodes]),
            self.edge_ids[edges],
            self.node_ids[nodes],
            self.node_disjoint,
        )


def effective_types(types: Ints) -> Ints:
    """The types, none above the second highest: a requirement takes two nodes."""
    return np.minimum(types, np.sort(types)[-2] if len(types) > 1 else 0)


def parallel_rank(piece: Piece, key: Floats) -> tuple[Ints, Ints]:
    """Each edge's group of parallel edges, and its place in that group by rising `key`."""
    pair = np.minimum(piece.first, piece.second) * piece.nodes
    pair += np.maximum(piece.first, piece.second)
    order = np.lexsort((key, pair))
    group = np.searchsorted(pair[order], pair)
    rank = np.empty(piece.edges, np.int64)
    rank[order] = np.arange(piece.edges)
    return group, rank - group
