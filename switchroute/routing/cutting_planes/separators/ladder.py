"""Ladder cuts for free layers: no net uses a rung of a ladder that another net runs along.

A ladder is an h x 2 subgrid of one layer. The LP lets two nets cross in it, each with half a wire
on two tracks. In a routing without dead ends,

    along(b) + across(a) <= 1.

`along(b)` is b's use of the ladder's first step, less its arcs that leave the ladder before the
last, and less its arcs back over the line of that step. `across(a)` is a's use of the rungs in one
direction, less its arcs back over their line; or else all other nets' use of one rung. A net with
at most one pin beyond a line crosses it at most once more forwards than back, so neither term
exceeds 1, and they cannot both be positive.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.problem.packing import Packing


class _Ladder(NamedTuple):
    """Its top left node, the net that runs along it, and the other term of the inequality.

    That is a net's use of the rungs to the right (way 0) or to the left, or else one `rung`.
    """

    value: float
    layer: int
    top: int
    left: int
    steps: int
    along: int
    across: int
    way: int
    rung: int | None


class Ladders:
    kind = "ladder"

    def __init__(self, context: Context) -> None:
        self._columns, packing = context.columns, context.columns.packing
        coordinates = context.encoding.free_grid
        assert coordinates is not None
        nodes = np.full(coordinates.max(axis=0)[::-1] + 1, packing.graph.nodes)
        nodes[tuple(coordinates.T[::-1])] = np.arange(packing.graph.nodes)
        self._views = [_View(packing, np.rot90(nodes, turns, (1, 2))) for turns in range(4)]

    def separate(self, x: Floats, pool: CutPool) -> None:
        columns, packing = self._columns, self._columns.packing
        values = np.zeros((packing.nets, packing.graph.arcs + 1))
        values[columns.net, columns.arc] = x[: columns.count]
        found = [(ladder, view) for view in self._views for ladder in view.violated(values)]
        found.sort(key=lambda each: -each[0].value)
        for ladder, view in found[: packing.parameters.max_cuts_per_round]:
            plus, minus = (columns.of_pairs(pairs) for pairs in view.inequality(ladder))
            cut = Cut.difference(self.kind, minus, plus, -1)
            pool.add(cut.witnessed(partial(view.witness, ladder)))


class _View:
    """The grid, turned so that ladders run down. Arcs are listed by their tails.

    Where there is no arc stands the number of arcs, whose value is always 0.
    Where there is no node stands the number of nodes.
    """

    def __init__(self, packing: Packing, nodes: Ints) -> None:
        self._graph, self._nodes, self._nets = (graph := packing.graph), nodes, packing.nets
        self._parameters = packing.parameters
        layer, row, column = np.empty((3, graph.nodes + 1), np.int64)
        layer[nodes], row[nodes], column[nodes] = np.indices(nodes.shape)
        down, right = row[graph.head] - row[graph.tail], column[graph.head] - column[graph.tail]
        self._down, self._up = self._arcs(down > 0), self._arcs(down < 0)
        self._right, self._left = self._arcs(right > 0), self._arcs(right < 0)
        vias = (down == 0) & (right == 0)
        is_up = layer[graph.head] > layer[graph.tail]
        self._vias = [self._arcs(vias & is_up), self._arcs(vias & ~is_up)]
        pins = np.zeros((packing.nets, graph.nodes + 1))
        for net, terminals in enumerate(packing.terminals):
            pins[net, terminals[1:]] = 1
        self._pins = pins = pins[:, nodes]
        total = pins.sum(axis=(1, 2, 3))[:, None]
        above, before = (pins.sum(axis=(1, other)).cumsum(axis=1)[:, :-1] for other in (3, 2))
        # For each net and line: infinite if it has several pins beyond, and so has no such term.
        self._bar_down, self._bar_right, self._bar_left = (
            np.where(beyond > 1, np.inf, 0) for beyond in (total - above, total - before, before)
        )

    def _arcs(self, chosen: Flags) -> Ints:
        arcs = np.full(self._graph.nodes + 1, self._graph.arcs)
        arcs[self._graph.tail[chosen]] = np.flatnonzero(chosen)
        return arcs[self._nodes]

    def violated(self, x: Floats) -> Iterator[_Ladder]:
        """The most violated ladder from each node. Tables go by net, layer, row and column."""
        down, up, right, left = (x[:, a] for a in (self._down, self._up, self._right, self._left))
        back = up.sum(axis=(1, 3))[:, 1:] + self._bar_down
        start = down[:, :, :-1, :-1] + down[:, :, :-1, 1:] - back[:, None, :, None]
        leaving = up + sum(x[:, vias] for vias in self._vias) + np.where(self._pins, np.inf, 0)
        leaving = leaving[..., :-1] + leaving[..., 1:] + left[..., :-1] + right[..., 1:]
        rungs = np.stack((right[..., :-1], left[..., 1:]), axis=1)
        against = left.sum(axis=(1, 2))[:, 1:], right.sum(axis=(1, 2))[:, :-1]
        against_way = np.stack((against[0] + self._bar_right, against[1] + self._bar_left), axis=1)
        for along, layer, top, column in np.argwhere(
            start > self._parameters.min_violation
        ).tolist():
            rows = slice(top, top + self._parameters.max_ladder_steps + 1)
            own = rungs[:, :, layer, rows, column]
            across = own.cumsum(axis=2)[:, :, 1:] - against_way[:, :, column, None]
            one_rung = own.sum(axis=(0, 1)) - own[along].sum(axis=0)
            across[along] = np.maximum.accumulate(one_rung)[1:]
            lost = leaving[along, layer, rows, column][1:-1].cumsum()
            value = start[along, layer, top, column] + across - np.append(0, lost)
            value -= 1e-3 * np.arange(value.shape[2])  # of equals, the shortest
            net, way, extra = map(int, np.unravel_index(value.argmax(), value.shape))
            if (best := value[net, way, extra]) > 1 + self._parameters.min_violation:
                rung = int(one_rung[: extra + 2].argmax()) if net == along else None
                yield _Ladder(best, layer, top, column, extra + 1, along, net, way, rung)

    def inequality(self, ladder: _Ladder) -> tuple[list[tuple[int, Ints]], list[tuple[int, Ints]]]:
        """The nets and arcs that count for it, and those that count against it."""
        _, layer, top, left, steps, along, across, way, rung = ladder
        both, inner = slice(left, left + 2), slice(top + 1, top + steps)
        leaving = [arcs[layer, inner, both] for arcs in (self._up, *self._vias)]
        leaving += self._left[layer, inner, left], self._right[layer, inner, left + 1]
        lost = np.unique(np.concatenate([self._up[:, top + 1], *leaving], axis=None))
        plus, minus = [(along, self._down[layer, top, both])], [(along, lost)]
        ways = self._right[:, :, left], self._left[:, :, left + 1]
        if rung is None:
            plus.append((across, ways[way][layer, top : top + steps + 1]))
            minus.append((across, ways[1 - way].ravel()))
        else:
            arcs = np.array([each[layer, top + rung] for each in ways])
            plus += [(net, arcs) for net in range(self._nets) if net != along]
        return plus, minus

    def witness(self, ladder: _Ladder) -> dict[str, Any]:
        _, layer, top, left, steps, along, across, way, rung = ladder
        nodes = self._nodes[layer, top : top + steps + 1, left : left + 2][:, :: -1 if way else 1]
        rungs = [[v if v < self._graph.nodes else None for v in pair] for pair in nodes.tolist()]
        other = {"across": across} if rung is None else {"rung": rung}
        return {"rungs": rungs, "along": along, **other}


CUT_CLASS = CutClass(
    Ladders.kind,
    Ladders,
    holds_in=lambda encoding: (
        encoding.free_grid is not None
        and encoding.graph.nodes <= encoding.parameters.max_ladder_nodes
    ),
    part_of="crossing",
    is_expensive=True,
    needs_master=True,
)
