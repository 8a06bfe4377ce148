"""Rips up nets and reroutes them at given charges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.jit import inner, kernel
from switchroute.routing.maze import Maze, grow_tree, new_maze
from switchroute.routing.packing import Packing, Trees
from switchroute.routing.pressure import PENALTY, ROUND, Pressure, build_up, new_pressure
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
    price: Floats
    charge: Floats
    trial: Ints


class Router:
    """A tree for each net, which may overlap the others.

    A net with an order of its pins is solved in its window of `chosen` arcs, the others by maze
    routing. If `prices` has some for blossoms, the nets pay those too while they may overlap.
    """

    def __init__(
        self,
        packing: Packing,
        chosen: Flags | None = None,
        orders: Sequence[Ints | None] = (),
        prices: Floats | None = None,
    ) -> None:
        chosen = packing.allowed if chosen is None else chosen
        prices = np.zeros(len(packing.capacity)) if prices is None else prices
        self._has_tolls = bool(prices[packing.first_blossom :].any())
        tolls = packing.tolls(prices) if self._has_tolls else None
        windows = build_windows(packing, chosen, orders or [None] * packing.nets, tolls)
        self._tolled = windows, packing.surcharge(prices)
        self._toll_free = windows._replace(toll=np.zeros(len(windows.toll))), np.zeros(len(prices))
        self._maze = new_maze(packing)
        self.packing = packing
        self.usage = np.zeros(len(packing.capacity))
        self._wiring = Wiring(
            np.empty((packing.nets, packing.graph.nodes), np.int64),
            np.zeros(packing.nets, np.int64),
            self.usage,
            packing.capacity,
            np.zeros(len(self.usage)),
            np.zeros(len(self.usage)),
            np.empty(packing.graph.nodes, np.int64),
        )
        self._turn = self._calls = 0

    @property
    def trees(self) -> list[Ints]:
        wiring = self._wiring
        return [row[:size].copy() for row, size in zip(wiring.arcs, wiring.size, strict=True)]

    @property
    def is_complete(self) -> bool:
        return bool(self._wiring.size.all())

    @property
    def weight(self) -> float:
        """That of all trees, less any rebate."""
        arcs, size = self._wiring.arcs, self._wiring.size
        longest = size.max()
        return float(self._maze.weight[arcs[:, :longest][np.arange(longest) < size[:, None]]].sum())

    @property
    def effort(self) -> float:
        """An estimate of the seconds of work so far."""
        per_round = 3e-6 + 4e-9 * len(self.usage)
        return float(6e-8 * self._maze.visited[0] + per_round * self._turn + 5e-5 * self._calls)

    def place(self, trees: Trees) -> None:
        """Replace all trees."""
        for net, tree in enumerate(trees):
            self._wiring.arcs[net, : len(tree)], self._wiring.size[net] = tree, len(tree)
        self.usage[:] = self.packing.usage(trees)

    def reroute(self, nets: Ints, prices: Floats, penalty: float) -> None:
        """Rip up and reroute these nets in turn.

        A resource costs its price, plus `penalty` for each net by which it would be overfull.
        """
        self.play(nets[None], new_pressure(prices, penalty, self.packing.typical_weight))

    def play(self, rounds: Ints, pressure: Pressure) -> bool:
        """Reroute the nets of each row in turn; False if the pressure wants no further round."""
        tolled = self._has_tolls and bool(pressure.state[PENALTY] < np.inf)
        windows, surcharge = self._tolled if tolled else self._toll_free
        before, rounds = pressure.state[ROUND], np.ascontiguousarray(rounds)
        goes_on = _play(
            self._maze, windows, self._wiring, pressure, surcharge, rounds, self._turn, tolled
        )
        self._turn += int(pressure.state[ROUND] - before)
        self._calls += 1
        return goes_on


@inner
def _occupy(resource: Ints, wiring: Wiring, net: int, units: float, penalty: float) -> bool:
    """Add (or take away) the net's usage and update the charges; True if it is in an overlap."""
    overlaps = False
    for index in range(wiring.size[net]):
        r = resource[wiring.arcs[net, index]]
        overlaps |= wiring.usage[r] > wiring.capacity[r]
        wiring.usage[r] += units
        over = wiring.usage[r] + 1 - wiring.capacity[r]
        wiring.charge[r] = wiring.price[r] + (penalty * over if over > 0 else 0.0)
    return overlaps


@inner
def _charged(weight: Floats, resource: Ints, charge: Floats, tree: Ints, size: int) -> float:
    total = 0.0 if size else np.inf
    for index in range(size):
        total += weight[tree[index]] + charge[resource[tree[index]]]
    return total


@kernel
def _play(
    maze: Maze,
    windows: Windows,
    wiring: Wiring,
    pressure: Pressure,
    surcharge: Floats,
    rounds: Ints,
    turn: int,
    tolled: bool,
) -> bool:
    """A net keeps its tree if that is cheaper than the one found; with tolls it cannot tell."""
    weight, resource, charge, trial = maze.weight, maze.resource, wiring.charge, wiring.trial
    for row in range(len(rounds)):
        penalty, turn = pressure.state[PENALTY], turn + 1
        everyone = int(pressure.state[ROUND] + 1) % int(pressure.period) == 0
        for r in range(len(charge)):
            over = wiring.usage[r] + 1 - wiring.capacity[r]
            wiring.price[r] = pressure.history[r] + surcharge[r]
            charge[r] = wiring.price[r] + (penalty * over if over > 0 else 0.0)
        for index in range(rounds.shape[1]):
            net = rounds[row, index]
            if _occupy(resource, wiring, net, -1.0, penalty) or everyone:
                if has_window(windows.at, net):
                    swap_pins(windows, net, turn)
                    size = route_in_window(windows, net, charge, trial)
                    maze.visited[0] += window_entries(windows.at, windows.plan.sets, net)
                else:
                    size = grow_tree(maze, net, charge, turn, trial)
                old = _charged(weight, resource, charge, wiring.arcs[net], wiring.size[net])
                if size and (tolled or _charged(weight, resource, charge, trial, size) <= old):
                    wiring.size[net] = size
                    for slot in range(size):
                        wiring.arcs[net, slot] = trial[slot]
                else:
                    swap_pins(windows, net, turn)
            _occupy(resource, wiring, net, 1.0, penalty)
        if not build_up(pressure, wiring.usage, wiring.capacity):
            return False
    return True
