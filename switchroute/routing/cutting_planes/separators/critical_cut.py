"""Critical cut inequalities (Routing, Theorem 2.7)."""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.graphs.flows import violated_steiner_cuts
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass


class CriticalCuts:
    """x([V2 : V3]) >= 1 for a net with pins in V2 and V3 but none in V1, if V1's cut is critical.

    The net has no room to pass through V1, so it must cross directly. Valid in every model, for
    routings without dead ends. All the sets V1 that are closed to a net are removed at once.
    """

    kind = "critical-cut"

    def __init__(self, context: Context) -> None:
        self._columns = columns = context.columns
        critical = context.encoding.critical_cuts
        self._open = {}
        for net, part in enumerate(columns.parts):
            root = columns.packing.terminals[net][0]
            sides = [cut.inside != cut.inside[root] for cut in critical if not cut.crossing[net]]
            if sides:
                closed = np.any(sides, axis=0)[part.nodes]
                self._open[net] = ~closed[part.graph.tail] & ~closed[part.graph.head]

    def separate(self, x: Floats, pool: CutPool) -> None:
        for net, is_open in self._open.items():
            part, column = self._columns.parts[net], self._columns.of_arc[net]
            values, usable = self._columns.arc_values(net, x) * is_open, is_open & (column >= 0)
            for arcs in violated_steiner_cuts(part.graph, values, usable, part.terminals, nested=1):
                pool.add(Cut.at_least(self.kind, column[arcs]))


CUT_CLASS = CutClass(
    CriticalCuts.kind,
    CriticalCuts,
    holds_in=lambda encoding: encoding.routing_graph.is_grid,
    is_expensive=True,
    is_implied=True,
)
