"""Vertex splitting (Althaus, Polzin and Vahdati Daneshmand, section 3).

A tree enters a node by one arc. So the node can be replaced by a copy for each entering arc, each
with its own copies of the leaving arcs, whose columns sum to the old ones. Flows that entered
apart can then no longer share a leaving arc, and the split network has new Steiner cuts.

Here all entering arcs of value 0 share one copy, which keeps the network small.
"""

from dataclasses import dataclass

import numpy as np

from switchroute.engine.cut import Cut, CutMatrix
from switchroute.engine.lp import LinearProgram
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph, build_graph
from switchroute.steiner.separators.flow_balance import FlowBalance
from switchroute.steiner.separators.steiner_cut import SteinerCuts

KIND = "vertex-splitting"

_USED = 1e-4
_ROUNDS = 4


@dataclass(eq=False)
class _Arc:
    tail: int
    head: int
    column: int


class SplitNetwork:
    """The transformed network, and a separator of its cuts; idle until a node is split.

    Arc a of the graph has column a. `origin[v]` is the graph's node of which v is a copy, and
    `promised` counts the columns that the LP does not have yet.
    """

    kind = KIND

    def __init__(
        self,
        lp: LinearProgram,
        graph: Graph,
        usable: Flags,
        terminals: Ints,
        random: np.random.Generator,
    ) -> None:
        self._lp, self._random = lp, random
        self.terminals: list[int] = terminals.tolist()
        self.origin = list(range(graph.nodes))
        self.entering: list[list[_Arc]] = [[] for _ in self.origin]
        self.leaving: list[list[_Arc]] = [[] for _ in self.origin]
        for arc in np.flatnonzero(usable).tolist():
            self._link(_Arc(int(graph.tail[arc]), int(graph.head[arc]), arc))
        self._ties: list[Cut] = []
        self._waiting: list[Cut] = []
        self.promised = 0
        self._separators: list[SteinerCuts | FlowBalance] = []

    def separate(self, x: Floats, pool: CutPool) -> None:
        for index in np.flatnonzero(CutMatrix(self._ties).violations(x) > MIN_VIOLATION).tolist():
            pool.add(self._ties[index])
        for separator in self._separators:
            separator.separate(x, pool)

    def split(self, node: int, x: Floats) -> None:
        """SPLIT-VERTEX for a node other than the root; `rebuild` must follow."""
        if node in self.terminals:
            self._detach_terminal(node)
        entering, leaving = self.entering[node], self.leaving[node]
        used = [arc for arc in entering if _value(x, arc) > _USED]
        groups = [[arc] for arc in used] + [[arc for arc in entering if arc not in used]]
        parts: dict[_Arc, list[int]] = {arc: [] for arc in leaving}
        for group in filter(None, groups):
            passed = set.intersection(*(self._suffix(arc.tail) for arc in group))
            copy = self._new_node(self.origin[node])
            self.entering[copy] = group
            for arc in group:
                arc.head = copy
            onward = [arc for arc in leaving if self.origin[arc.head] not in passed]
            for arc in onward:
                parts[arc].append(self._new_arc(copy, arc.head))
        for arc, columns in parts.items():
            self.entering[arc.head].remove(arc)
            whole, pieces = np.array([arc.column]), np.array(columns, np.int64)
            self._waiting.append(Cut.difference(KIND, whole, pieces))
            self._ties.append(Cut.difference(KIND, pieces, whole))
        self.entering[node], self.leaving[node] = [], []

    def rebuild(self) -> None:
        """Give the LP the new columns, and the separators the network as it now stands."""
        self._lp.add_columns(np.zeros(self.promised))
        for row in self._waiting:
            self._lp.add_row(row)
        self._waiting, self.promised = [], 0
        arcs = [(arc.tail, arc.head, arc.column) for arcs in self.leaving for arc in arcs]
        tails, heads, columns = np.array(arcs, np.int64).reshape(-1, 3).T
        graph, terminals = build_graph(len(self.origin), tails, heads), np.array(self.terminals)
        usable = np.zeros(graph.arcs, bool)
        usable[graph.forward] = True
        self._separators = [
            SteinerCuts(graph, usable, terminals, columns[graph.edge], self._random),
            FlowBalance(graph, usable, terminals, columns[graph.edge], degrees=True),
        ]
        for separator in self._separators:
            separator.kind = KIND

    def _new_node(self, origin: int) -> int:
        self.origin.append(origin)
        self.entering.append([])
        self.leaving.append([])
        return len(self.origin) - 1

    def _new_arc(self, tail: int, head: int) -> int:
        column = len(self._lp.costs) + self.promised
        self.promised += 1
        self._link(_Arc(tail, head, column))
        return column

    def _link(self, arc: _Arc) -> None:
        self.leaving[arc.tail].append(arc)
        self.entering[arc.head].append(arc)

    def _detach_terminal(self, node: int) -> None:
        """Hand a terminal's role to a new leaf, behind an arc that every tree uses."""
        leaf = self._new_node(len(self.origin))
        self.terminals[self.terminals.index(node)] = leaf
        self._ties.append(Cut.at_least(KIND, np.array([self._new_arc(node, leaf)])))

    def _suffix(self, node: int) -> set[int]:
        """The paper's P: the original nodes with which all paths from the root to this one end."""
        passed: set[int] = set()
        layer = {node}
        while len(origins := {self.origin[each] for each in layer}) == 1 and not origins <= passed:
            passed |= origins
            layer = {arc.tail for each in layer for arc in self.entering[each]}
        return passed


class Splitter:
    """Splits the nodes where flows rejoin: two arcs of positive value enter, and one leaves.

    It adds about `columns` columns in all, spread over a few rounds.
    """

    kind = KIND

    def __init__(self, lp: LinearProgram, network: SplitNetwork, columns: int) -> None:
        self._lp, self._network = lp, network
        self._limit, self._share = len(lp.costs) + columns, columns // _ROUNDS

    def separate(self, x: Floats, pool: CutPool) -> None:
        network, ranking = self._network, []
        terminals = set(network.terminals)
        for node, entering in enumerate(network.entering):
            values = sorted(x[arc.column] for arc in entering)
            onward = sum(x[arc.column] > _USED for arc in network.leaving[node])
            if onward and len(values) > 1 and values[-2] > _USED:
                ranking.append((node in terminals, -onward, -values[-2], node))
        room = min(self._share, self._limit - len(self._lp.costs))
        if not ranking or room <= 0:
            return
        for *_, node in sorted(ranking):
            if network.promised < room:
                network.split(node, x)
        network.rebuild()
        network.separate(np.append(x, np.zeros(len(self._lp.costs) - len(x))), pool)


def _value(x: Floats, arc: _Arc) -> float:
    """An arc that a split of this round has made counts as used."""
    return x[arc.column] if arc.column < len(x) else 1.0
