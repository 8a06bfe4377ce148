"""DCBN's cuts (survey, (17)): a set without the root is entered as much as any node in it."""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.flows import minimum_cut
from switchroute.graphs.graph import Graph


class NodeCuts:
    """Arc a has column a, and `nodes[i]` has `columns[i]`."""

    kind = "steiner-cut"

    def __init__(self, graph: Graph, root: int, nodes: Ints, columns: Ints) -> None:
        self._graph, self._root, self._nodes, self._columns = graph, root, nodes, columns

    def separate(self, x: Floats, pool: CutPool) -> None:
        graph = self._graph
        backward = x[graph.twin]
        for index in np.flatnonzero(x[self._columns] > MIN_VIOLATION).tolist():
            column = self._columns[index : index + 1]
            wanted = x[column[0]] - MIN_VIOLATION
            value, inside = minimum_cut(graph, backward, self._nodes[index], self._root, wanted)
            if value < wanted:
                entering = np.flatnonzero(inside[graph.head] & ~inside[graph.tail])
                pool.add(Cut.difference(self.kind, entering, column))
