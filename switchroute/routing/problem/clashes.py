"""Design rules between pieces of new metal.

A *piece* is an edge, a node or a patch, numbered in that order, so that a resource is the piece of
its number. A patch is metal that two vias need for the minimum area: it is there if both are.
"""

from dataclasses import dataclass

import numpy as np

from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.graph import Graph
from switchroute.routing.problem.nogoods import Nogoods

NO_LINK = -1


@dataclass(frozen=True, eq=False)
class Clashes:
    """The pieces `one[c]` and `other[c]` lie too close, unless the edge `link[c]` is used too.

    That is part of the straight wire between them, so a linked pair belongs to one net and is one
    piece of metal. A piece that clashes with itself just needs its link.
    `patches` has the two edges of each patch. Any other rule is learnt on the way, as `nogoods`.
    """

    one: Ints
    other: Ints
    link: Ints
    patches: Ints
    nogoods: Nogoods | None = None

    def excess(self, graph: Graph, flow: Floats) -> Floats:
        """By how much these values of the arcs, summed over the nets, violate each clash."""
        edges = np.bincount(graph.edge, flow, graph.edges)
        nodes = np.bincount(graph.head, flow, graph.nodes)
        used = np.concatenate((edges, nodes, edges[self.patches].sum(axis=1) - 1, [0]))
        return used[self.one] + (used[self.other] - 1) * (self.one != self.other) - used[self.link]

    def parts(self, piece: int, resources: int) -> list[int]:
        """The edges or the node whose use makes this piece."""
        return [piece] if piece < resources else self.patches[piece - resources].tolist()


_NONE = np.zeros(0, np.int64)
NO_CLASHES = Clashes(_NONE, _NONE, _NONE, patches=_NONE.reshape(0, 2))
