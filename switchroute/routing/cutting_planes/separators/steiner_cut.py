"""Steiner cuts by maximum flow, with back cuts, nested cuts and creep flow."""

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.graphs.flows import violated_steiner_cuts
from switchroute.routing.cutting_planes.separators.dual_cuts import DualCuts
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass


class SteinerCuts:
    """x(arcs into W) >= 1 for each node set W that holds a pin of a net but not its root.

    The tree has a path from the root to that pin. Valid in every model; on undirected columns
    it is the undirected cut (Routing, (2.1)(i)). The separation is exact. Undirected
    nets on one face are left to `DualCuts`.
    """

    kind = "steiner-cut"

    def __init__(self, context: Context) -> None:
        self._columns = columns = context.columns
        self._in_dual = None if columns.directed else DualCuts(context.planar)
        in_dual = context.planar.nets if self._in_dual else []
        self._nets = [net for net in range(columns.packing.nets) if net not in in_dual]

    def separate(self, x: Floats, pool: CutPool) -> None:
        for net in self._nets:
            part, column = self._columns.parts[net], self._columns.of_arc[net]
            values = self._columns.arc_values(net, x)
            for arcs in violated_steiner_cuts(
                part.graph,
                values,
                column >= 0,
                part.terminals,
                creep=self._columns.packing.parameters.creep,
            ):
                pool.add(Cut.at_least(self.kind, column[arcs]))
        if self._in_dual:
            self._in_dual.separate(x, pool)


CUT_CLASS = CutClass(SteinerCuts.kind, SteinerCuts, is_implied=True)
