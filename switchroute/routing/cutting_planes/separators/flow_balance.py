"""The degree rules of an arborescence without dead ends."""

from switchroute.engine.degree_cuts import degree_cuts
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass


class FlowBalance:
    """A net ends only at pins, enters a node once, and leaves it only after entering.

    `degree_cuts` has the inequalities. Valid for directed columns in every model, since some
    optimum has no dead end.
    """

    kind = "flow-balance"

    def __init__(self, context: Context) -> None:
        self._columns = context.columns

    def separate(self, x: Floats, pool: CutPool) -> None:
        for net, part in enumerate(self._columns.parts):
            column, values = self._columns.of_arc[net], self._columns.arc_values(net, x)
            for cut in degree_cuts(self.kind, part.graph, column, part.terminals, values):
                pool.add(cut)


CUT_CLASS = CutClass(FlowBalance.kind, FlowBalance, is_implied=True, needs_direction=True)
