"""Directed cuts, separated exactly: z(cut of W) / 2 + t(arcs into W) >= 1.

They hold for every W with an office and without the root. Either the core reaches into W, and
then by two edges, or a branch enters it. Summed over the parts of a partition they give its
partition inequality, so nodes of type 0 need no heuristic.
"""

import numpy as np

from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.flows import violated_steiner_cuts
from switchroute.survivable.formulation import CUT, Formulation
from switchroute.survivable.separators.support import ZERO

_SPARSE = 6


class BranchCuts:
    kind = CUT

    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation

    def separate(self, x: Floats, pool: CutPool) -> None:
        formulation, graph = self._formulation, self._formulation.piece.graph
        x = formulation.complete(x)
        capacity = x[graph.edge] / 2 + x[formulation.t]
        usable = np.ones(graph.arcs, bool)
        # Creep flow takes an augmenting path for each arc of a cut, too many in a dense graph.
        creep = 1e-6 if graph.edges <= _SPARSE * graph.nodes else 0.0
        found = violated_steiner_cuts(graph, capacity, usable, self._terminals(capacity), 1, creep)
        for arcs in {arcs.tobytes(): arcs for arcs in found}.values():
            pool.add(formulation.row(CUT, 1, (graph.edge[arcs], 0.5), (formulation.t[arcs], 1)))

    def _terminals(self, capacity: Floats) -> Ints:
        """The root and the offices to test. One that a full arc joins to an office follows it."""
        piece, graph = self._formulation.piece, self._formulation.piece.graph
        full = (capacity > 1 - ZERO) & (piece.types[graph.tail] > 0)
        leader = np.arange(piece.nodes)
        leader[graph.head[full]] = graph.tail[full]
        for _ in range(piece.nodes.bit_length()):
            leader = leader[leader]
        leaders = np.unique(leader[piece.types == 1])
        return np.append(piece.root, leaders[(leaders != piece.root) & (piece.types[leaders] == 1)])
