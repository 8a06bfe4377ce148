"""Rips up nets and reroutes them at given congestion costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.jit import inner, kernel
from switchroute.routing import work
from switchroute.routing.problem.packing import Packing, Trees
from switchroute.routing.rerouting.congestion import (
    PRESENT_COST,
    ROUND,
    Congestion,
    end_round,
    new_congestion,
)
from switchroute.routing.rerouting.maze import Maze, grow_tree, new_maze
from switchroute.routing.rerouting.schedule import Schedule
from switchroute.routing.rerouting.subgraphs import (
    Subgraphs,
    build_subgraphs,
    route_in_subgraph,
    swap_pins,
    table_entries,
)


class Wiring(NamedTuple):
    """The current trees, `arcs[net, :size[net]]`, and how many of them take each resource.

    One more net would pay a resource's `cost`: its `base_cost` plus the present congestion cost.
    `candidate` holds a tree that has just been found.
    """

    arcs: Ints
    size: Ints
    usage: Floats
    capacity: Floats
    base_cost: Floats
    cost: Floats
    candidate: Ints


class Router:
    """A tree for each net, which may overlap the others.

    A net with an order of its pins is solved in its subgraph of `chosen` arcs, the others by maze
    routing. While they may overlap, nets also pay `cut_costs`, on resources and Steiner points.
    """

    def __init__(
        self,
        packing: Packing,
        chosen: Flags | None = None,
        orders: Sequence[Ints | None] = (),
        cut_costs: tuple[Floats, Floats] | None = None,
    ) -> None:
        self.packing, resources = packing, len(packing.capacity)
        chosen = packing.allowed if chosen is None else chosen
        self._has_cut_duals = cut_costs is not None
        edge_duals, point_cost = cut_costs or (np.zeros(resources), None)
        subgraphs = build_subgraphs(packing, chosen, orders or [None] * packing.nets, point_cost)
        plain = subgraphs._replace(point_cost=np.zeros(len(subgraphs.point_cost)))
        self._with_cut_duals = subgraphs, edge_duals
        self._without_cut_duals = plain, np.zeros(resources)
        self._maze = new_maze(packing)
        self.usage = np.zeros(resources)
        self._wiring = Wiring(
            arcs=np.empty((packing.nets, packing.graph.nodes), np.int64),
            size=np.zeros(packing.nets, np.int64),
            usage=self.usage,
            capacity=packing.capacity,
            base_cost=np.zeros(resources),
            cost=np.zeros(resources),
            candidate=np.empty(packing.graph.nodes, np.int64),
        )
        self._rounds = self._calls = 0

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
    def work(self) -> float:
        return work.rerouting(self._maze.visited[0], self._rounds, len(self.usage), self._calls)

    def place(self, trees: Trees) -> None:
        """Replace all trees."""
        for net, tree in enumerate(trees):
            self._wiring.arcs[net, : len(tree)], self._wiring.size[net] = tree, len(tree)
        self.usage[:] = self.packing.usage(trees)

    def reroute(self, nets: Ints, prices: Floats, present_cost: float) -> None:
        """Rip up and reroute these nets once, in turn. `present_cost` is in typical weights."""
        congestion = new_congestion(prices, Schedule(present_cost), self.packing)
        self.run_rounds(nets[None], congestion)

    def run_rounds(self, rounds: Ints, congestion: Congestion) -> bool:
        """Reroute the nets of each row in turn; False if the negotiation is over."""
        pays_duals = self._has_cut_duals and bool(congestion.state[PRESENT_COST] < np.inf)
        subgraphs, edge_duals = self._with_cut_duals if pays_duals else self._without_cut_duals
        before, rounds = congestion.state[ROUND], np.ascontiguousarray(rounds)
        state = self._maze, subgraphs, self._wiring, congestion
        goes_on = _run_rounds(*state, edge_duals, rounds, self._rounds, pays_duals)
        self._rounds += int(congestion.state[ROUND] - before)
        self._calls += 1
        return goes_on


@inner
def _occupy(resource: Ints, wiring: Wiring, net: int, units: float, present_cost: float) -> bool:
    """Add (or take away) the net's usage and update the costs; True if it is in an overlap."""
    overlaps = False
    for index in range(wiring.size[net]):
        r = resource[wiring.arcs[net, index]]
        overlaps |= wiring.usage[r] > wiring.capacity[r]
        wiring.usage[r] += units
        over = wiring.usage[r] + 1 - wiring.capacity[r]
        wiring.cost[r] = wiring.base_cost[r] + (present_cost * over if over > 0 else 0.0)
    return overlaps


@inner
def _tree_cost(weight: Floats, resource: Ints, cost: Floats, tree: Ints, size: int) -> float:
    total = 0.0 if size else np.inf
    for index in range(size):
        total += weight[tree[index]] + cost[resource[tree[index]]]
    return total


@kernel
def _run_rounds(
    maze: Maze,
    subgraphs: Subgraphs,
    wiring: Wiring,
    congestion: Congestion,
    edge_duals: Floats,
    rounds: Ints,
    turn: int,
    pays_duals: bool,
) -> bool:
    """A net keeps its tree if that is cheaper than the one found; with cut duals it cannot tell."""
    weight, resource, cost, candidate = maze.weight, maze.resource, wiring.cost, wiring.candidate
    for row in range(len(rounds)):
        present_cost, turn = congestion.state[PRESENT_COST], turn + 1
        everyone = int(congestion.state[ROUND] + 1) % congestion.schedule.period == 0
        for r in range(len(cost)):
            over = wiring.usage[r] + 1 - wiring.capacity[r]
            wiring.base_cost[r] = congestion.history[r] + edge_duals[r]
            cost[r] = wiring.base_cost[r] + (present_cost * over if over > 0 else 0.0)
        for index in range(rounds.shape[1]):
            net = rounds[row, index]
            if _occupy(resource, wiring, net, -1.0, present_cost) or everyone:
                entries = table_entries(subgraphs.first, subgraphs.plan.sets, net)
                if entries:
                    swap_pins(subgraphs, net, turn)
                    size = route_in_subgraph(subgraphs, net, cost, candidate)
                    maze.visited[0] += entries
                else:
                    size = grow_tree(maze, net, cost, turn, candidate)
                old = _tree_cost(weight, resource, cost, wiring.arcs[net], wiring.size[net])
                new = _tree_cost(weight, resource, cost, candidate, size)
                if size and (pays_duals or new <= old):
                    wiring.size[net] = size
                    for slot in range(size):
                        wiring.arcs[net, slot] = candidate[slot]
                else:
                    swap_pins(subgraphs, net, turn)
            _occupy(resource, wiring, net, 1.0, present_cost)
        if not end_round(congestion, wiring.usage, wiring.capacity):
            return False
    return True
