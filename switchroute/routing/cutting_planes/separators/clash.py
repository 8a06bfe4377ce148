"""Clash inequalities: the design rules between new wires and vias (see `problem.clashes`).

    use of one piece + use of the other - use of their link <= 1,

summed over all nets. A patch counts as its two vias less 1. There are far too many to write down,
and they are separated by trying each.
"""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats, Ints
from switchroute.routing.cutting_planes.master_pool import MasterPool
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass, Loop
from switchroute.routing.parameters import CUTS
from switchroute.routing.problem.clashes import NO_LINK
from switchroute.routing.problem.rows import Rows
from switchroute.routing.problem.terms import Terms


class ClashCuts:
    kind = "clash"

    def __init__(self, context: Context) -> None:
        self._columns, self._packing = context.columns, context.columns.packing
        assert self._packing.clashes
        self._clashes = self._packing.clashes

    def separate(self, x: Floats, pool: CutPool | MasterPool) -> None:
        columns, graph = self._columns, self._packing.graph
        flow = np.bincount(columns.arc, x[: columns.count], graph.arcs).astype(float)
        excess = self._clashes.excess(graph, flow)
        violated = np.flatnonzero(excess > CUTS.min_violation)
        for clash in violated[np.argsort(-excess[violated])][: CUTS.max_cuts_per_round].tolist():
            factors, limit = self._inequality(clash)
            if isinstance(pool, MasterPool):
                pool.add(self._row(factors, limit))
            else:
                chosen = np.flatnonzero(factors[columns.arc])
                pool.add(Cut(self.kind, chosen, -factors[columns.arc[chosen]], -limit))

    def _inequality(self, clash: int) -> tuple[Floats, float]:
        """A factor for each arc, and the limit."""
        clashes, resources = self._clashes, self._packing.resources
        parts = {
            part
            for piece in (clashes.one[clash], clashes.other[clash])
            for part in clashes.parts(piece, resources)
        }
        factors = np.zeros(self._packing.graph.arcs)
        for part in parts:
            factors[self._arcs(part)] += 1
        if clashes.link[clash] != NO_LINK:
            factors[self._arcs(clashes.link[clash])] -= 1
        return factors, len(parts) - 1

    def _arcs(self, resource: int) -> Ints:
        graph = self._packing.graph
        if resource >= graph.edges:
            return graph.arcs_into(resource - graph.edges)
        return np.array([graph.forward[resource], graph.twin[graph.forward[resource]]])

    def _row(self, factors: Floats, limit: float) -> Rows:
        values = np.array(sorted({*factors[factors != 0].tolist()}))
        of_nets = values[:, None].repeat(self._packing.nets, axis=1)
        terms = Terms.of(np.zeros(len(values), np.int64), factors == values[:, None], of_nets)
        return Rows.of(self.kind, np.array([float(limit)]), [None], on_arcs=terms)


CUT_CLASS = CutClass(
    ClashCuts,
    holds_in=lambda encoding: encoding.model.design_rules,
    default_in=list(Loop),
    needs_direction=True,
)
