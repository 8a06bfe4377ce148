"""Node cut inequalities (1b), for 2NCON: x(cut of W in G - w) >= 1.

They hold if both shores have a node of type 2, since one of its two paths avoids w. For the core
the right side grows to s(u) + s(v) - 1, with u and v on different shores.

Separation is exact once the cut inequalities hold. Then w has over 1 to each shore of a violated
node cut, so only nodes of a degree above 2 need a Gomory-Hu tree.
"""

import numpy as np

from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.graphs.gomory_hu import light_cuts
from switchroute.survivable.formulation import CUT, Formulation
from switchroute.survivable.separators.support import VIOLATED, Support, between


class NodeCuts:
    kind = CUT

    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation

    def separate(self, x: Floats, pool: CutPool) -> None:
        formulation, piece = self._formulation, self._formulation.piece
        view = formulation.core(x)
        full = Support.of(piece, view.y, view.share if view.core_only else view.types // 2)
        for node in np.flatnonzero(full.degree > 2 + VIOLATED).tolist():
            rest = full.without(node)
            support = rest.shrunk()
            values, shores = light_cuts(support.graph, support.y, 1 - VIOLATED)
            needed = support.highest(shores) + support.highest(~shores) - 1
            others = np.arange(piece.nodes) != node
            for shore in shores[values < needed - VIOLATED][:, support.group]:
                cut = np.flatnonzero(between(piece, shore) & ~piece.touching(~others))
                if view.core_only:
                    ends = [np.argmax(side * rest.demand) for side in (shore, ~shore)]
                    pool.add(formulation.row(CUT, -1, (cut, 1), (formulation.s[ends], -1)))
                else:
                    pool.add(formulation.row(CUT, 1, (cut, 1)))
