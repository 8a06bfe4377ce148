"""Crossing cuts for the layered models (after Hoang and Koch, Steiner tree packing revisited)."""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Floats
from switchroute.routing.columns import Columns
from switchroute.routing.interleaving import Interleaving


class Crossings:
    """Nets whose pins interleave on the border of one layer must break into pieces on it.

    Wires on a layer cannot cross. A net's pieces on a layer are its vias into the layer, plus one
    if its root is there. Two nets whose pins alternate 2m times need m + 1 pieces together (the
    pair form is m = 2), and of nets that interleave pairwise at most one stays whole (the clique
    form). Valid for directed columns where nets share no node.
    """

    kind = "crossing"

    def __init__(self, columns: Columns, interleaving: Interleaving) -> None:
        self._columns, self._interleaving = columns, interleaving
        self._entered = interleaving.layer_entered[columns.arc]

    def separate(self, x: Floats, pool: CutPool) -> None:
        columns = self._columns
        for group in self._interleaving.groups:
            members = (self._entered == group.layer) & np.isin(columns.net, group.nets)
            cut = Cut.at_least(self.kind, np.flatnonzero(members), group.entries)
            if cut.violation(x) > MIN_VIOLATION:
                pool.add(cut)
