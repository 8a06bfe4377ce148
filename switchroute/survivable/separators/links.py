"""The rows that tie an edge e = uv to its end u; they are too many to start the LP with.

z(e) <= s(u): a core edge joins core nodes. z(e) + t(uv) <= s(u) + t(arcs into u but vu): an edge
that the core or a branch from u uses needs u to be reached in another way.
"""

import numpy as np

from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.survivable.formulation import CUT, Formulation
from switchroute.survivable.separators.support import VIOLATED


class Links:
    kind = CUT

    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation

    def separate(self, x: Floats, pool: CutPool) -> None:
        formulation, graph = self._formulation, self._formulation.piece.graph
        x = formulation.complete(x)
        z, s, t = graph.edge, formulation.s[graph.tail], formulation.t
        room = x[s] - x[z]
        for arc in np.flatnonzero(room < -VIOLATED).tolist():
            pool.add(formulation.row(CUT, 0, (s[[arc]], 1), (z[[arc]], -1)))
        if not formulation.has_branches:
            return
        room += np.bincount(graph.head, x[t], graph.nodes)[graph.tail] - x[t] - x[t[graph.twin]]
        for arc in np.flatnonzero(room < -VIOLATED).tolist():
            node, back = graph.tail[arc], graph.twin[arc]
            used = np.array([z[arc], t[arc]])
            if formulation.piece.types[node]:
                # An office is reached exactly once, which makes the row shorter.
                pool.add(formulation.row(CUT, -1, (np.append(used, t[back]), -1)))
            else:
                entering = graph.arcs_into(node)
                reached = np.append(t[entering[entering != back]], s[arc])
                pool.add(formulation.row(CUT, 0, (reached, 1), (used, -1)))
