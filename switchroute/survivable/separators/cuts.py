"""Cut inequalities (1a), separated exactly with a Gomory-Hu tree of the shrunk support.

x(cut of W) >= con(W): every path between the shores crosses the cut. For the core this grows to
z(cut of W) >= 2 s(v) for any node v on the shore without the root.
"""

import numpy as np

from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.graphs.gomory_hu import light_cuts
from switchroute.survivable.formulation import CUT, Formulation
from switchroute.survivable.separators.support import VIOLATED, Support, between


class Cuts:
    kind = CUT

    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation

    def separate(self, x: Floats, pool: CutPool) -> None:
        formulation, piece = self._formulation, self._formulation.piece
        view = formulation.core(x)
        demand = 2 * view.share if view.core_only else view.types
        support = Support.of(piece, view.y, demand).shrunk()
        values, shores = light_cuts(support.graph, support.y, 2 - VIOLATED)
        shores ^= shores[:, support.group[piece.root], None]
        needed = support.highest(shores)
        for index in np.flatnonzero(values < needed - VIOLATED).tolist():
            shore = shores[index, support.group]
            cut = np.flatnonzero(between(piece, shore))
            if view.core_only:
                s = formulation.s[[np.argmax(shore * demand)]]
                pool.add(formulation.row(CUT, 0, (cut, 1), (s, -2)))
            else:
                pool.add(formulation.row(CUT, needed[index], (cut, 1)))
