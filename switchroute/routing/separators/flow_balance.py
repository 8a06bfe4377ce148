"""The degree rules of an arborescence without dead ends."""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Floats, Ints
from switchroute.routing.columns import Columns


class FlowBalance:
    """At a node v other than the root, for one net:

        x(into v) <= 1,
        x(into v) <= x(out of v)                  unless v is a pin,
        x(v, w) <= x(into v) - x(w, v)            for each arc out of v.

    A tree enters a node once, ends only at pins, and leaves a node only after entering it from
    elsewhere. Valid for directed columns in every model, since some optimum has no dead end.
    """

    kind = "flow-balance"

    def __init__(self, columns: Columns) -> None:
        self._columns = columns

    def separate(self, x: Floats, pool: CutPool) -> None:
        for net, part in enumerate(self._columns.parts):
            graph, column = part.graph, self._columns.of_arc[net]
            values = self._columns.arc_values(net, x)
            inflow = np.bincount(graph.head, values, graph.nodes)
            dead_end = inflow - np.bincount(graph.tail, values, graph.nodes) > MIN_VIOLATION
            dead_end[part.terminals] = False
            unfed = values + values[graph.twin] - inflow[graph.tail] > MIN_VIOLATION
            for node in np.flatnonzero(inflow > 1 + MIN_VIOLATION).tolist():
                pool.add(Cut.at_most(self.kind, _present(column[graph.arcs_into(node)])))
            for node in np.flatnonzero(dead_end).tolist():
                out, into = column[graph.arcs_from(node)], column[graph.arcs_into(node)]
                pool.add(Cut.difference(self.kind, _present(out), _present(into)))
            for arc in np.flatnonzero(unfed & (graph.tail != part.terminals[0])):
                into = graph.arcs_into(graph.tail[arc])
                feeders = _present(column[into[into != graph.twin[arc]]])
                pool.add(Cut.difference(self.kind, feeders, column[arc : arc + 1]))


def _present(columns: Ints) -> Ints:
    return columns[columns >= 0]
