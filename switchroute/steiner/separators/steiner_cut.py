"""Directed Steiner cuts (survey, 5.3): a set with a terminal and without the root is entered.

Back, nested, creep-flow and breadth-first cuts are found by `graphs.flows`.
"""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.flows import sink_side_cuts, violated_steiner_cuts
from switchroute.graphs.graph import Graph

_FEW_TERMINALS = 20


def find_cuts(
    graph: Graph, x: Floats, usable: Flags, terminals: Ints, random: np.random.Generator
) -> list[Ints]:
    """Violated cuts as arcs. Cuts near the root pay only where the terminals are few."""
    cuts = sink_side_cuts(graph, x, usable, terminals[0], random.permutation(terminals[1:]))
    if cuts and len(terminals) <= _FEW_TERMINALS:
        cuts += violated_steiner_cuts(graph, x, usable, terminals)
    return cuts


class SteinerCuts:
    """Arc a has column `columns[a]`. With one column for both arcs, the cuts are undirected."""

    kind = "steiner-cut"

    def __init__(
        self,
        graph: Graph,
        usable: Flags,
        terminals: Ints,
        columns: Ints,
        random: np.random.Generator,
    ) -> None:
        self._graph, self._usable, self._terminals = graph, usable, terminals
        self._columns, self._random = columns, random

    def separate(self, x: Floats, pool: CutPool) -> None:
        capacity = x[self._columns] * self._usable
        for arcs in find_cuts(self._graph, capacity, self._usable, self._terminals, self._random):
            pool.add(Cut.at_least(self.kind, self._columns[arcs]))
