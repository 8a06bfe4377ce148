"""Rips up nets and reroutes them at given charges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.jit import inner, kernel
from switchroute.routing.maze import Maze, grow_tree, new_maze
from switchroute.routing.packing import Packing, Trees
from switchroute.routing.windows import (
    Windows,
    build_windows,
    has_window,
    route_in_window,
    swap_pins,
    window_entries,
)


class Wiring(NamedTuple):
    """The current trees, `arcs[net, :size[net]]`, and how many of them take each resource."""

    arcs: Ints
    size: Ints
    usage: Floats
    capacity: Floats
    charge: Floats
    trial: Ints


class Router:
    """A tree for each net, which may overlap the others.

    A net with an order of its pins is solved in its window of `chosen` arcs, the others by maze
    routing.
    """

    def __init__(
        self, packing: Packing, chosen: Flags | None = None, orders: Sequence[Ints | None] = ()
    ) -> None:
        chosen = packing.allowed if chosen is None else chosen
        self._windows = build_windows(packing, chosen, orders or [None] * packing.nets)
        self._maze = new_maze(packing)
        self.packing = packing
        self.usage = np.zeros(len(packing.capacity))
        self._wiring = Wiring(
            np.empty((packing.nets, packing.graph.nodes), np.int64),
            np.zeros(packing.nets, np.int64),
            self.usage,
            packing.capacity,
            np.zeros(len(self.usage)),
            np.empty(packing.graph.nodes, np.int64),
        )
        self._turn = 0

    @property
    def trees(self) -> list[Ints]:
        wiring = self._wiring
        return [row[:size].copy() for row, size in zip(wiring.arcs, wiring.size, strict=True)]

    @property
    def is_complete(self) -> bool:
        return bool(self._wiring.size.all())

    @property
    def effort(self) -> float:
        """An estimate of the seconds of work so far."""
        per_call = 3e-5 + 4e-9 * len(self.usage)
        return float(8e-8 * self._maze.visited[0] + per_call * self._turn)

    def place(self, trees: Trees) -> None:
        """Replace all trees."""
        for net, tree in enumerate(trees):
            self._wiring.arcs[net, : len(tree)], self._wiring.size[net] = tree, len(tree)
        self.usage[:] = self.packing.usage(trees)

    def reroute(
        self, nets: Ints, prices: Floats, penalty: float, only_overlapping: bool = False
    ) -> float:
        """Rip up and reroute these nets in turn; return the weight of all trees.

        A resource costs its price, plus `penalty` for each net by which it would be overfull.
        A net keeps its tree if that is cheaper than the one found.
        """
        self._turn += 1
        arguments = nets, prices, float(penalty), only_overlapping, self._turn
        return _reroute(self._maze, self._windows, self._wiring, *arguments)


@inner
def _occupy(
    maze: Maze, wiring: Wiring, net: int, units: float, prices: Floats, penalty: float
) -> bool:
    """Add (or take away) the net's usage and update the charges; True if it is in an overlap."""
    overlaps = False
    for index in range(wiring.size[net]):
        r = maze.resource[wiring.arcs[net, index]]
        overlaps |= wiring.usage[r] > wiring.capacity[r]
        wiring.usage[r] += units
        over = wiring.usage[r] + 1 - wiring.capacity[r]
        wiring.charge[r] = prices[r] + penalty * over if over > 0 else prices[r]
    return overlaps


@inner
def _charged(maze: Maze, wiring: Wiring, tree: Ints, size: int) -> float:
    total = 0.0 if size else np.inf
    for index in range(size):
        total += maze.weight[tree[index]] + wiring.charge[maze.resource[tree[index]]]
    return total


@kernel
def _reroute(
    maze: Maze,
    windows: Windows,
    wiring: Wiring,
    nets: Ints,
    prices: Floats,
    penalty: float,
    only_overlapping: bool,
    turn: int,
) -> float:
    for r in range(len(prices)):
        over = wiring.usage[r] + 1 - wiring.capacity[r]
        wiring.charge[r] = prices[r] + penalty * over if over > 0 else prices[r]
    for index in range(len(nets)):
        net = nets[index]
        if _occupy(maze, wiring, net, -1.0, prices, penalty) or not only_overlapping:
            if has_window(windows, net):
                swap_pins(windows, net, turn)
                size = route_in_window(windows, net, wiring.charge, wiring.trial)
                maze.visited[0] += window_entries(windows, net)
            else:
                size = grow_tree(maze, net, wiring.charge, turn, wiring.trial)
            tree = wiring.arcs[net]
            old = _charged(maze, wiring, tree, wiring.size[net])
            if size and _charged(maze, wiring, wiring.trial, size) <= old:
                wiring.size[net] = size
                for slot in range(size):
                    tree[slot] = wiring.trial[slot]
            else:
                swap_pins(windows, net, turn)
        _occupy(maze, wiring, net, 1.0, prices, penalty)
    weight = 0.0
    for net in range(len(wiring.size)):
        for index in range(wiring.size[net]):
            weight += maze.weight[wiring.arcs[net, index]]
    return weight
