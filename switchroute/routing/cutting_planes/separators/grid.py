"""h x 2 grid inequalities, by greedy search (Routing, Theorem 2.6 and section 3)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.trees import find
from switchroute.jit import kernel
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.cutting_planes.separators.pairs import promising_pairs


class Grids:
    """Two nets that must run between opposite corners of a ladder use at least one edge off it.

    A ladder is an h x 2 subgrid. It has no node of degree four, so with unit capacities two paths
    cannot cross in it. For each net every other node is merged into a ladder node, its pins into
    the corners; counted are the edges off the ladder between different merged nodes. Valid in the
    knock-knee model wherever the pins lie.
    """

    kind = "grid"

    def __init__(self, context: Context) -> None:
        self._columns, self._conflicts = context.columns, context.conflicts
        self._graph, self._node_at = context.encoding.graph, context.encoding.node_at
        self._first, self._second = self._graph.ends

    def separate(self, x: Floats, pool: CutPool) -> None:
        values = self._columns.edge_values(x)
        for first, second in promising_pairs(self._columns, x, self._conflicts):
            for ladder in self._ladders(values[first], values[second]):
                one = self._leaving(first, values[first], ladder)
                other = self._leaving(second, values[second], ladder[:, ::-1])
                if one is not None and other is not None:
                    edges = {first: one, second: other}
                    counted = [self._columns.of_edges(*each) for each in edges.items()]
                    cut = Cut.at_least(self.kind, np.concatenate(counted))
                    if cut.violation(x) > MIN_VIOLATION:
                        pool.add(cut.witnessed(partial(self._witness, ladder, edges)))

    def _witness(self, ladder: Ints, edges: dict[int, Ints]) -> dict[str, Any]:
        listed = [[*map(self._columns.packing.nodes_of, own.tolist())] for own in edges.values()]
        return {"nets": list(edges), "rungs": ladder.tolist(), "edges": listed}

    def _ladders(self, first: Floats, second: Floats) -> Iterator[Ints]:
        """The ladders, as h x 2 nodes, whose corners the two nets pass most surely."""
        graph = self._graph
        degrees = (np.bincount(graph.tail, y[graph.edge], graph.nodes) for y in (first, second))
        visits = [np.minimum(degree, 1) for degree in degrees]
        found = []
        for nodes in (self._node_at, self._node_at.T, self._node_at[::-1], self._node_at.T[::-1]):
            one, other = visits[0][nodes], visits[1][nodes]
            top, bottom = one[:, :-1] * other[:, 1:], other[:, :-1] * one[:, 1:]
            if not top.any() or not bottom.any():
                continue
            for span in range(2, min(len(nodes), self._columns.packing.parameters.max_grid_length)):
                score = top[:-span] * bottom[span:]
                for row, column in np.argwhere(score > 0.5).tolist():
                    ladder = nodes[row : row + span + 1, column : column + 2]
                    found.append((score[row, column], ladder))
        found.sort(key=lambda scored: (-scored[0], -len(scored[1])))
        return (ladder for _, ladder in found[: self._columns.packing.parameters.grids_per_pair])

    def _leaving(self, net: int, y: Floats, ladder: Ints) -> Ints | None:
        """The counted edges of a net that runs from `ladder[0, 0]` to `ladder[-1, 1]`."""
        packing = self._columns.packing
        is_anchor = np.zeros(self._graph.nodes, bool)
        is_anchor[ladder] = True
        on_ladder = is_anchor[self._first] & is_anchor[self._second]
        if (packing.capacity[: len(y)][on_ladder] > 1).any():
            return None
        order = np.argsort(-(y + 1e-9 * self._columns.has_edge(net)), kind="stable")
        leader = np.arange(self._graph.nodes)
        _merge_greedily(self._first, self._second, order, is_anchor, leader)
        if not {ladder[0, 0], ladder[-1, 1]} <= set(leader[packing.terminals[net]].tolist()):
            return None
        apart = leader[self._first] != leader[self._second]
        return np.flatnonzero(apart & ~on_ladder)


@kernel
def _merge_greedily(first: Ints, second: Ints, order: Ints, is_anchor: Flags, leader: Ints) -> None:
    """Contract the edges in this order, but never two anchors into one; anchors lead their sets."""
    for index in range(len(order)):
        one, other = find(leader, first[order[index]]), find(leader, second[order[index]])
        if not is_anchor[one]:
            leader[one] = other
        elif not is_anchor[other]:
            leader[other] = one
    for node in range(len(leader)):
        leader[node] = find(leader, node)


CUT_CLASS = CutClass(
    Grids.kind, Grids, holds_in=lambda encoding: encoding.model.edge_disjoint, is_expensive=True
)
