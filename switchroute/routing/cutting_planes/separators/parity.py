"""Parity ({0, 1/2}) cuts around rectangles of the grid."""

from typing import NamedTuple

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.jit import inner, kernel
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.problem.encoding import Encoding


def has_parity(encoding: Encoding) -> bool:
    """Parity holds where nets share nodes, and pays on boxes of modest size."""
    is_small = encoding.graph.nodes <= encoding.parameters.max_parity_nodes
    return encoding.model.edge_disjoint and is_small


class _Rectangles(NamedTuple):
    """For each top left corner, the rectangle of greatest violation, by its far sides."""

    violation: Floats
    bottom: Ints
    right: Ints


class ParityCuts:
    """The nets' round trips across a cut sum to at most half its spare room, rounded down.

    A net that crosses into one side more often than it has pins there must come back each further
    time, which takes two of the cut's spare edges. Where the spare room is odd, the LP would use
    the last one for half a trip. Valid for directed columns in the knock-knee model, without
    dead ends.
    """

    kind = "parity"

    def __init__(self, context: Context) -> None:
        self._columns = columns = context.columns
        self._node_at = node_at = context.encoding.node_at
        packing, graph = columns.packing, columns.packing.graph
        height, width = node_at.shape
        self._tail, self._head = graph.tail[columns.arc], graph.head[columns.arc]
        self._roots = np.array([pins[0] for pins in packing.terminals])
        pins = np.zeros((packing.nets, graph.nodes))
        for net, terminals in enumerate(packing.terminals):
            pins[net, terminals[1:]] = 1
        self._pins = _prefix_sums(pins.reshape(-1, height, width))
        capacity = packing.capacity[graph.edge]
        no_net = np.zeros(graph.arcs, np.int64)
        self._room = self._by_direction(no_net, graph.tail, graph.head, capacity, 1)

    def separate(self, x: Floats, pool: CutPool) -> None:
        columns, (height, width) = self._columns, self._node_at.shape
        x, parameters = x[: columns.count], columns.packing.parameters
        flow = self._by_direction(columns.net, self._tail, self._head, x, columns.packing.nets)
        corners = height * width
        best = _Rectangles(np.zeros(corners), *np.zeros((2, corners), np.int64))
        longest = parameters.max_rectangle_side
        _best_rectangles(flow, self._room, self._pins, self._roots, longest, best)
        for corner in np.argsort(-best.violation, kind="stable")[
            : parameters.max_parity_cuts
        ].tolist():
            if best.violation[corner] > parameters.min_parity_violation:
                top, left = divmod(corner, width)
                inside = np.zeros(corners, bool)
                inside[self._node_at[top : best.bottom[corner], left : best.right[corner]]] = True
                pool.add(self._inequality(inside, x))

    def _by_direction(self, net: Ints, tail: Ints, head: Ints, values: Floats, nets: int) -> Floats:
        """Prefix sums of values on arcs that go right, left, down and up, by their lower node."""
        height, width = self._node_at.shape
        direction = 2 * (abs(head - tail) == width) + (head < tail)
        slot = (net * 4 + direction) * self._node_at.size + np.minimum(tail, head)
        table = np.bincount(slot, values, nets * 4 * self._node_at.size).astype(float)
        return _prefix_sums(table.reshape(-1, height, width))

    def _inequality(self, inside: Flags, x: Floats) -> Cut:
        columns, packing = self._columns, self._columns.packing
        graph = packing.graph
        spare = packing.capacity[graph.edge[inside[graph.tail] & ~inside[graph.head]]].sum()
        crossing = np.flatnonzero(inside[self._tail] != inside[self._head])
        counted, limit = [crossing[:0]], 0
        nets: dict[str, list[int]] = {"entering": [], "leaving": []}
        for net, terminals in enumerate(packing.terminals):
            spare -= inside[terminals].any() and not inside[terminals].all()
            own = crossing[columns.net[crossing] == net]
            sides = [
                (
                    own[inside[self._head[own]] == side],
                    int((inside[terminals[1:]] == side).sum()),
                    way,
                )
                for side, way in ((True, "entering"), (False, "leaving"))
            ]
            arcs, pins, way = max(sides, key=lambda side: x[side[0]].sum() - side[1])
            if x[arcs].sum() > pins - 1e-6:
                counted.append(arcs)
                nets[way].append(net)
                limit += pins
        cut = Cut.at_most(self.kind, np.concatenate(counted), limit + spare // 2)
        return cut.witnessed(lambda: {"side": np.flatnonzero(inside).tolist(), **nets})


def _prefix_sums(tables: Floats) -> Floats:
    """From tables[t, y, x], the sums over all smaller y and x, with t as the last axis."""
    sums = np.pad(tables, ((0, 0), (1, 0), (1, 0))).cumsum(axis=1).cumsum(axis=2)
    return np.ascontiguousarray(sums.transpose(1, 2, 0))


@inner
def _total(sums: Floats, table: int, top: int, left: int, bottom: int, right: int) -> float:
    if top < 0 or left < 0:
        return 0.0
    upper = sums[top, right, table] - sums[top, left, table]
    return sums[bottom, right, table] - sums[bottom, left, table] - upper


@inner
def _crossing(
    sums: Floats, net: int, out: int, top: int, left: int, bottom: int, right: int
) -> float:
    """The net's flow into a rectangle, or with `out` 1, out of it."""
    first = 4 * net
    total = _total(sums, first + out, top, left - 1, bottom, left)
    total += _total(sums, first + 1 - out, top, right - 1, bottom, right)
    total += _total(sums, first + 2 + out, top - 1, left, top, right)
    return total + _total(sums, first + 3 - out, bottom - 1, left, bottom, right)


@kernel
def _best_rectangles(
    flow: Floats, room: Floats, pins: Floats, roots: Ints, longest: int, best: _Rectangles
) -> None:
    height, width = pins.shape[0] - 1, pins.shape[1] - 1
    for corner in range(height * width):
        top, left = corner // width, corner % width
        for bottom in range(top + 1, min(height, top + longest) + 1):
            for right in range(left + 1, min(width, left + longest) + 1):
                spare, trips = _crossing(room, 0, 0, top, left, bottom, right), 0.0
                for net in range(len(roots)):
                    within = _total(pins, net, top, left, bottom, right)
                    root_y, root_x = roots[net] // width, roots[net] % width
                    rooted = top <= root_y < bottom and left <= root_x < right
                    spare -= (pins[height, width, net] - within if rooted else within) > 0
                if int(spare) % 2 == 0:
                    continue
                for net in range(len(roots)):
                    within = _total(pins, net, top, left, bottom, right)
                    beyond = pins[height, width, net] - within
                    entries = _crossing(flow, net, 0, top, left, bottom, right) - within
                    exits = _crossing(flow, net, 1, top, left, bottom, right) - beyond
                    trips += max(entries, exits, 0.0)
                if trips - spare // 2 > best.violation[corner] + 1e-6:
                    best.violation[corner], best.bottom[corner] = trips - spare // 2, bottom
                    best.right[corner] = right


CUT_CLASS = CutClass(
    ParityCuts.kind, ParityCuts, holds_in=has_parity, is_expensive=True, needs_direction=True
)
