"""Flow balance (vertex splitting paper, (3)): `x(into v) <= x(out of v)` for a non-terminal v.

It holds since some best tree has only terminals as leaves. Two more rows of a single node shorten
the cut loop and survive branching: at most one arc enters a node, and an arc leaves a node other
than the root only if one enters it from elsewhere.
"""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph


class FlowBalance:
    """Arc a has column `columns[a]`. `degrees` adds the two further rows."""

    kind = "flow-balance"

    def __init__(
        self, graph: Graph, usable: Flags, terminals: Ints, columns: Ints, degrees: bool
    ) -> None:
        self._graph, self._usable, self._terminals = graph, usable, terminals
        self._columns, self._degrees = columns, degrees

    def separate(self, x: Floats, pool: CutPool) -> None:
        graph = self._graph
        x = x[self._columns] * self._usable
        entering = np.bincount(graph.head, x, graph.nodes)
        surplus = entering - np.bincount(graph.tail, x, graph.nodes)
        surplus[self._terminals] = 0
        for node in np.flatnonzero(surplus > MIN_VIOLATION).tolist():
            pool.add(self._at_least(graph.arcs_from(node), graph.arcs_into(node)))
        if not self._degrees:
            return
        for node in np.flatnonzero(entering > 1 + MIN_VIOLATION).tolist():
            pool.add(Cut.at_most(self.kind, self._columns_of(graph.arcs_into(node))))
        unfed = x + x[graph.twin] - entering[graph.tail] > MIN_VIOLATION
        for arc in np.flatnonzero(unfed & (graph.tail != self._terminals[0])).tolist():
            others = graph.arcs_into(graph.tail[arc])
            pool.add(self._at_least(others[others != graph.twin[arc]], np.array([arc])))

    def _columns_of(self, arcs: Ints) -> Ints:
        return self._columns[arcs[self._usable[arcs]]]

    def _at_least(self, more: Ints, less: Ints) -> Cut:
        return Cut.difference(self.kind, self._columns_of(more), self._columns_of(less))
