"""Clash inequalities: the design rules between new wires and vias (see `problem.clashes`).

    use of one piece + use of the other - use of their link <= 1,

summed over all nets. A patch counts as its two vias less 1. There are far too many to write down,
and they are separated by trying each. So are the nogoods that the rule check has found so far (see
`problem.nogoods`).
"""

from collections.abc import Collection

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats, Ints
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.problem.clashes import NO_LINK


class ClashCuts:
    kind = "clash"

    def __init__(self, context: Context) -> None:
        self._columns, self._packing = context.columns, context.columns.packing
        assert self._packing.clashes
        self._clashes = self._packing.clashes

    def separate(self, x: Floats, pool: CutPool) -> None:
        graph, given, flow = self._packing.graph, self._packing.parameters, self._columns.flow(x)
        excess = self._clashes.excess(graph, flow)
        violated = np.flatnonzero(excess > given.min_violation)
        worst = violated[np.argsort(-excess[violated])][: given.max_cuts_per_round]
        rows = [self._sides(clash) for clash in worst.tolist()]
        if nogoods := self._clashes.nogoods:
            use = np.bincount(graph.edge, flow, graph.edges).astype(float)
            rows += [each[:2] for each in nogoods.violated(use, given.min_violation)]
        for present, absent in rows:
            factors = np.zeros(graph.arcs)
            for resources, sign in ((present, -1), (absent, 1)):
                for resource in resources:
                    factors[self._arcs(resource)] += sign
            pool.add(Cut(self.kind, *self._columns.of_flow(factors), 1 - len(present)))

    def _sides(self, clash: int) -> tuple[Collection[int], Collection[int]]:
        """The resources whose use makes the clash, and those whose use would mend it."""
        clashes, resources = self._clashes, self._packing.resources
        pieces = clashes.one[clash], clashes.other[clash]
        parts = {part for piece in pieces for part in clashes.parts(piece, resources)}
        return parts, [] if clashes.link[clash] == NO_LINK else [clashes.link[clash]]

    def _arcs(self, resource: int) -> Ints:
        graph = self._packing.graph
        if resource >= graph.edges:
            return graph.arcs_into(resource - graph.edges)
        return np.array([graph.forward[resource], graph.twin[graph.forward[resource]]])


CUT_CLASS = CutClass(
    ClashCuts.kind,
    ClashCuts,
    holds_in=lambda encoding: encoding.model.design_rules,
    needs_direction=True,
)
