"""Critical cuts (Grötschel, Martin, Weismantel: Routing, Lemma 3.1).

A cut needs room for every net with pins on both sides. It is critical if at most one more wire
fits: a net with all its pins on one side would have to cross twice, so it stays there. In a full
grid with pins on its border, any critical cut implies one around a node or along a straight line.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from switchroute.graphs.arrays import Flags, Floats
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.routing_graph import RoutingGraph, X, Y


@dataclass(frozen=True)
class TightCut:
    """The cut around the nodes `inside`, with the nets that must cross it and its capacity.

    Those nodes are a `rectangle`, from x1, y1 to x2, y2. A straight cut parts an `axis`.
    """

    where: str
    inside: Flags
    crossing: Flags
    edges: int
    room: int
    rectangle: list[int]
    axis: int | None = None

    @property
    def slack(self) -> int:
        return self.room - int(self.crossing.sum())


def critical_cuts(routing_graph: RoutingGraph, packing: Packing) -> Iterator[TightCut]:
    """The straight cuts and the cuts around pins that have room for at most one spare wire."""
    if routing_graph.is_grid and packing.nets:
        capacity = routing_graph.capacity
        room = np.minimum(capacity, 1) if routing_graph.exclusive.any() else capacity
        yield from _straight_cuts(routing_graph, packing, room)
        yield from _pin_cuts(routing_graph, packing, room)


def _straight_cuts(grid: RoutingGraph, packing: Packing, room: Floats) -> Iterator[TightCut]:
    for axis, lines in ((X, "columns"), (Y, "rows")):
        position = grid.place[:, axis]
        across = position[grid.first] != position[grid.second]
        line = np.minimum(position[grid.first], position[grid.second])[across]
        edges = np.bincount(line, minlength=position.max())
        rooms = np.bincount(line, room[across], position.max())
        low = np.array([position[terminals].min() for terminals in packing.terminals])
        high = np.array([position[terminals].max() for terminals in packing.terminals])
        for at in range(low.min(), high.max()):
            crossing = (low <= at) & (at < high)
            if rooms[at] <= crossing.sum() + 1:
                where = f"between {lines} {at} and {at + 1}"
                far = np.where(np.arange(2) == axis, at, grid.place[-1, :2]).tolist()
                size = int(edges[at]), int(rooms[at])
                yield TightCut(where, position <= at, crossing, *size, [0, 0, *far], axis)


def _pin_cuts(grid: RoutingGraph, packing: Packing, room: Floats) -> Iterator[TightCut]:
    graph = packing.graph
    nets_at: dict[int, list[int]] = {}
    for net, terminals in enumerate(packing.terminals):
        for node in terminals.tolist():
            nets_at.setdefault(node, []).append(net)
    for node, nets in nets_at.items():
        around = room[graph.edge[graph.arcs_from(node)]]
        if not grid.exclusive[node] and around.sum() <= len(nets) + 1:
            inside = np.arange(graph.nodes) == node
            crossing = np.isin(np.arange(packing.nets), nets)
            where = f"around ({grid.place[node, X]}, {grid.place[node, Y]})"
            rectangle = grid.place[node, :2].tolist() * 2
            yield TightCut(where, inside, crossing, len(around), int(around.sum()), rectangle)
