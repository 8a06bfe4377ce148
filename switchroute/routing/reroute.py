"""Routes nets at given charges: all at once for pricing, or one by one to negotiate."""

from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.jit import inner, kernel
from switchroute.routing.maze import Maze, grow_tree, new_maze
from switchroute.routing.packing import Packing, Trees
from switchroute.routing.valuation import Valuation
from switchroute.routing.windows import Windows, build_windows, has_window, route_in_window

_SECONDS_PER_ENTRY, _SECONDS_PER_CALL = 4e-8, 4e-5


class Wiring(NamedTuple):
    """The current trees, `arcs[net, :size[net]]`, and how many of them take each resource."""

    arcs: Ints
    size: Ints
    usage: Floats
    capacity: Floats
    charge: Floats


class Router:
    """A tree for each net, which may overlap the others.

    A net is solved in its window of `chosen` arcs, or by maze routing if it has none.
    `effort` estimates the seconds of work so far.
    """

    def __init__(
        self,
        packing: Packing,
        chosen: Flags,
        valuation: Valuation,
        exact_up_to: int = 3,
        windowed: Flags | None = None,
    ) -> None:
        orders = [
            None if tree is None or (windowed is not None and not windowed[net]) else order
            for net, (tree, order) in enumerate(zip(valuation.trees, valuation.orders, strict=True))
        ]
        self._windows = build_windows(packing, chosen, orders, exact_up_to)
        self._maze = new_maze(packing)
        self._packing = packing
        self.usage = np.zeros(len(packing.capacity))
        self._wiring = Wiring(
            np.empty((packing.nets, packing.graph.nodes), np.int64),
            np.zeros(packing.nets, np.int64),
            self.usage,
            packing.capacity,
            np.zeros(len(self.usage)),
        )
        self._everyone = np.arange(packing.nets)
        self._turn = 0
        at = np.diff(self._windows.at, axis=0)
        pins = np.array([len(terminals) for terminals in packing.terminals])
        entries = np.where(
            at[:, 0] > 0, at[:, 0] * pins * (pins - 1) / 2, packing.graph.nodes * pins / 8
        )
        self._effort_of = _SECONDS_PER_ENTRY * entries
        self.effort = 0.0

    @property
    def trees(self) -> list[Ints]:
        wiring = self._wiring
        return [row[:size].copy() for row, size in zip(wiring.arcs, wiring.size, strict=True)]

    def place(self, trees: Trees) -> None:
        """Replace all trees."""
        for net, tree in enumerate(trees):
            self._wiring.arcs[net, : len(tree)], self._wiring.size[net] = tree, len(tree)
        self.usage[:] = self._packing.usage(trees)

    def route_all(self, prices: Floats) -> float:
        """Give each net its best tree whatever the others do; return their priced cost."""
        return self.reroute(self._everyone, prices, 0.0) + float(prices @ self.usage)

    def reroute(
        self, nets: Ints, prices: Floats, penalty: float, only_overlapping: bool = False
    ) -> float:
        """Rip up and reroute these nets in turn; return the weight of all trees.

        A resource costs its price, plus `penalty` for each net by which it would be overfull.
        """
        self._turn += 1
        self.effort += _SECONDS_PER_CALL + self._effort_of[nets].sum() / (
            4 if only_overlapping else 1
        )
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
                size = route_in_window(windows, net, wiring.charge, wiring.arcs[net])
            else:
                size = grow_tree(maze, net, wiring.charge, turn, wiring.arcs[net])
            wiring.size[net] = size
        _occupy(maze, wiring, net, 1.0, prices, penalty)
    weight = 0.0
    for net in range(len(wiring.size)):
        for index in range(wiring.size[net]):
            weight += maze.weight[wiring.arcs[net, index]]
    return weight
