"""What the entries of a separator's `x` stand for: the arc LP's columns, or the master's."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Subgraph, subgraph
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.variables import ALL_ARCS


class ArcColumns:
    """Column c is the use of `arc[c]` (or of its edge) by `net[c]`, sorted by net and arc.

    The arc LP has `chosen` arcs. The master has all, as the first block of its `variables`.
    """

    def __init__(
        self, packing: Packing, chosen: Flags | None = None, directed: bool = True
    ) -> None:
        self.packing, self.directed, self.on_master = packing, directed, chosen is None
        self._chosen = self._listed = np.ones_like(packing.allowed) if chosen is None else chosen
        if not directed:
            twin = packing.graph.twin
            self._listed = (self._chosen | self._chosen[:, twin]) & (twin > np.arange(len(twin)))
        self.count = np.count_nonzero(self._listed)

    @cached_property
    def _keys(self) -> Ints:
        return np.flatnonzero(self._listed)

    @cached_property
    def net(self) -> Ints:
        return self._keys // self.packing.graph.arcs

    @cached_property
    def arc(self) -> Ints:
        return self._keys % self.packing.graph.arcs

    @cached_property
    def parts(self) -> list[Subgraph]:
        """The graph of each net's arcs."""
        pairs = zip(self._chosen, self.packing.terminals, strict=True)
        return [subgraph(self.packing.graph, arcs, terminals) for arcs, terminals in pairs]

    @cached_property
    def of_arc(self) -> list[Ints]:
        """For each net and arc of its part, the column; -1 for none."""
        columns = []
        for net, part in enumerate(self.parts):
            own = np.flatnonzero(part.usable) if self.directed else part.graph.forward
            column = np.full(part.graph.arcs, -1)
            column[own] = self.net.searchsorted(net) + np.arange(len(own))
            if not self.directed:
                column[part.graph.twin[own]] = column[own]
            columns.append(column)
        return columns

    def flow(self, x: Floats) -> Floats:
        """For each arc, the sum of `x` over all nets."""
        if self.on_master:
            return self.packing.variables.values(ALL_ARCS, x)[0]
        return np.bincount(self.arc, x[: self.count], self.packing.graph.arcs).astype(float)

    def of_flow(self, factors: Floats) -> tuple[Ints, Floats]:
        """The columns and coefficients that give these factors times the `flow`."""
        factors = factors if self.on_master else factors[self.arc]
        used = np.flatnonzero(factors)
        return self.packing.variables.of(ALL_ARCS, used) if self.on_master else used, factors[used]

    def of_pairs(self, pairs: Sequence[tuple[int, Ints]]) -> Ints:
        """The columns that exist of these nets, each with some arcs."""
        count = self.packing.graph.arcs
        keys = np.concatenate([net * count + arcs[arcs < count] for net, arcs in pairs])
        columns = self._keys.searchsorted(keys).clip(max=self.count - 1)
        return columns[self._keys[columns] == keys]

    def arc_values(self, net: int, x: Floats) -> Floats:
        """`x` on the arcs of the net's part."""
        return np.append(x[: self.count], 0)[self.of_arc[net]]

    def edge_values(self, x: Floats) -> Floats:
        """For each net and edge of the whole graph, the sum of `x` over the edge's columns."""
        graph = self.packing.graph
        slot = self.net * graph.edges + graph.edge[self.arc]
        total = np.bincount(slot, x[: self.count], self.packing.nets * graph.edges)
        return total.astype(float, copy=False).reshape(-1, graph.edges)

    def of_edges(self, net: int, edges: Ints) -> Ints:
        """The net's columns on these edges of the whole graph."""
        columns = self._by_edge[net, edges].ravel()
        return columns[columns >= 0]

    def has_edge(self, net: int) -> Flags:
        return self._by_edge[net].max(axis=1) >= 0

    @cached_property
    def _by_edge(self) -> Ints:
        graph = self.packing.graph
        table = np.full((self.packing.nets, graph.edges, 2), -1)
        backward = (graph.twin[self.arc] < self.arc).astype(np.int64)
        table[self.net, graph.edge[self.arc], backward] = np.arange(self.count)
        return table
