"""The bound that one set of prices proves, and the arcs that it eliminates.

With a price on each resource, a routing costs exactly

    bound + each net's excess over its best priced tree + the price of all unused capacity,

where `bound` is the sum of the best priced trees less the price of all capacity. So an arc whose
cheapest tree has an excess above `target - bound` is in no routing that costs at most `target`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.dual_ascent import dual_ascent
from switchroute.graphs.graph import Graph
from switchroute.graphs.steiner_dp import Plan, SteinerTable, run_plan, subset_plan
from switchroute.routing.packing import Packing

# Limits on a recursion: table entries, and additions over all splits.
_MOST_ENTRIES = 10_000_000
_MOST_ADDITIONS = 200_000_000
_PRICE_BITS = 16


def exact_plan(terminals: int, on_one_face: bool, nodes: int) -> Plan | None:
    """The recursion that solves such a net exactly, if one is affordable."""
    if terminals <= 3:
        return run_plan(terminals)
    if on_one_face:
        sets, splits, plan = terminals**2 // 2, terminals**3 // 6, run_plan
    else:
        sets, splits, plan = 2 ** (terminals - 1), 3 ** (terminals - 1) // 2, subset_plan
    nodes = max(nodes, 300)  # the plan itself takes time to build
    affordable = sets * nodes <= _MOST_ENTRIES and splits * nodes <= _MOST_ADDITIONS
    return plan(terminals) if affordable else None


class NetValue:
    """A lower bound `best` on a net's trees: exact where a recursion fits, else by dual ascent.

    `tree` and `order` are those of `SteinerTable`, or None after dual ascent. `effort` estimates
    the seconds taken.
    """

    def __init__(self, graph: Graph, cost: Floats, terminals: Ints, on_one_face: bool) -> None:
        self._graph, self._terminals = graph, terminals
        plan = exact_plan(len(terminals), on_one_face, graph.nodes)
        self._table = plan and SteinerTable(graph, cost, terminals, plan)
        self.tree: Ints | None = None
        self.order: Ints | None = None
        sets = int(plan.sets[len(terminals)]) if plan else len(terminals)
        splits = int(plan.first[sets]) if plan else 0
        self.effort = 3e-5 + (3e-8 * sets + 3e-10 * splits) * graph.nodes
        if self._table:
            self.best, self.tree = self._table.value, self._table.tree
            self.order = terminals if on_one_face else self._table.order
        else:
            self._ascent = dual_ascent(graph, cost, terminals)
            self.best = self._ascent.bound

    def excess(self, terminal: int | None = None) -> Floats:
        """For each arc, at most the excess of the trees that use it (on the way to a terminal)."""
        if self.best == math.inf:
            return np.full(self._graph.arcs, np.inf)
        if self._table:
            through = self._table.through(terminal)
        else:
            ends = self._terminals if terminal is None else self._terminals[[0, terminal]]
            through = self._ascent.through(self._graph, ends)
        return np.maximum(through * (1 - 1e-13) - self.best, 0)


@dataclass(frozen=True, eq=False)
class Valuation:
    """Prices with their bound, and each net's `best` priced cost, tree and order of pins."""

    packing: Packing
    prices: Floats
    bound: float
    best: Floats
    trees: tuple[Ints | None, ...]
    orders: tuple[Ints | None, ...]
    effort: float
    limits: Limits

    @cached_property
    def excess(self) -> NDArray[np.float32]:
        """For each net and arc, rounded down; infinite if the arc is not allowed."""
        excess = np.empty(self.packing.allowed.shape, np.float32)
        for net, value in enumerate(_net_values(self.packing, self.prices, self.limits)):
            excess[net] = value.excess() * (1 - 1e-6)
        return excess

    def arc_costs(self, net: int) -> Floats:
        """What each arc costs this net at the prices."""
        packing, prices = self.packing, self.prices
        return packing.rebated_weight + prices[packing.resource] + packing.surcharge(net, prices)

    def routing(self) -> list[Ints] | None:
        """The best trees, if they happen to fit together."""
        trees = [tree for tree in self.trees if tree is not None]
        return trees if len(trees) == len(self.trees) and self.packing.fits(trees) else None

    def slack(self, target: float) -> float:
        """The most that all excess and unused capacity can come to at a cost of `target`."""
        return target - self.bound + 1e-6

    def within(self, excess: float) -> Flags:
        """For each net, the arcs in some tree with at most this excess."""
        return self.excess <= min(excess * (1 + 1e-6), 1e38)

    def surviving(self, target: float) -> Flags:
        """For each net, the arcs that a routing of cost at most `target` can use."""
        return self.within(self.slack(target))

    def excess_for(self, arcs: int) -> float:
        """The least excess that more than this many arcs are within; infinite if there is none."""
        if arcs >= self.excess.size:
            return math.inf
        return float(np.partition(self.excess.ravel(), arcs)[arcs])


def evaluate(packing: Packing, prices: Floats, limits: Limits) -> Valuation:
    """Solve every net at these prices, first rounded to binary fractions so that sums are exact."""
    quantum = 2.0 ** (math.floor(math.log2(packing.typical_weight)) - _PRICE_BITS)
    prices = np.round(prices / quantum) * quantum
    found = [(v.best, v.tree, v.order, v.effort) for v in _net_values(packing, prices, limits)]
    best, trees, orders, efforts = zip(*found, strict=True)
    bound = math.fsum(best) * (1 - 1e-13) - float(np.sum(prices * packing.capacity))
    bound += packing.rebate.total * (1 - 1e-13)
    return Valuation(packing, prices, bound, np.array(best), trees, orders, sum(efforts), limits)


def _net_values(packing: Packing, prices: Floats, limits: Limits) -> Iterator[NetValue]:
    priced = packing.rebated_weight + prices[packing.resource]
    for net, terminals in enumerate(packing.terminals):
        limits.check()
        cost = np.where(packing.allowed[net], priced + packing.surcharge(net, prices), np.inf)
        yield NetValue(packing.graph, cost, terminals, packing.on_one_face[net])
