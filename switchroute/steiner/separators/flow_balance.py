"""Flow balance (vertex splitting paper, (3)): `x(into v) <= x(out of v)` for a non-terminal v.

It holds since some best tree has only terminals as leaves. Two more rows of a single node shorten
the cut loop and survive branching; `degree_cuts` has all three.
"""

import numpy as np

from switchroute.engine.degree_cuts import degree_cuts
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph


class FlowBalance:
    """Arc a has column `columns[a]`. `degrees` adds the two further rows."""

    kind = "flow-balance"

    def __init__(
        self, graph: Graph, usable: Flags, terminals: Ints, columns: Ints, degrees: bool
    ) -> None:
        self._graph, self._usable, self._terminals = graph, usable, terminals
        self._columns, self._degrees = columns, degrees

    def separate(self, x: Floats, pool: CutPool) -> None:
        column, values = np.where(self._usable, self._columns, -1), x[self._columns] * self._usable
        for cut in degree_cuts(
            self.kind, self._graph, column, self._terminals, values, self._degrees
        ):
            pool.add(cut)
