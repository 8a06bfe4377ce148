"""The restricted master: the LP over the known trees, solved by the method of multipliers.

The augmented Lagrangian prices a row at its multiplier plus `penalty` times its overuse. To
minimise it, each net in turn moves convex weight from its more expensive trees to its cheapest.
Every few sweeps over the nets, the multipliers move to the prices.
"""

from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints, unsigned
from switchroute.jit import inner, kernel
from switchroute.routing import work
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.tree_array import TreeArray


class Columns(NamedTuple):
    """The master's matrix. A net's trees start at `first[net]`.

    Tree t has `amounts[e]` in `rows[e]`, for e from `begin[t]` to `begin[t + 1] - 1`. What all
    trees of a net have in a cut is left out, and comes off the row's `room` instead.
    """

    first: Ints
    begin: Ints
    rows: Ints
    amounts: Floats
    cost: Floats
    room: Floats

    @property
    def size(self) -> Ints:
        return self.begin[1:] - self.begin[:-1]


class _Point(NamedTuple):
    """For each tree its `weight` and `priced_cost`; for each row its overuse and price.

    A price is the multiplier plus the penalty times `over`, and counts as 0 if it is below that.
    """

    weight: Floats
    priced_cost: Floats
    over: Floats
    prices: Floats


class RestrictedMaster:
    """The known `trees` in the order of their nets; each net's `convex_weights` sum to 1.

    `cost` and `overuse` are those of that fractional routing. No array is changed in place, so a
    shallow copy is a snapshot.
    """

    def __init__(self, packing: Packing, trees: TreeArray) -> None:
        self._packing, self.parameters = packing, packing.parameters
        self.trees, self.convex_weights = trees, np.ones(len(trees))
        self.prices = np.zeros(len(packing.limits))
        self.cost = self.overuse = np.inf
        self._multipliers = self.prices.copy()
        self._loads = packing.loads(trees)
        self._useful = np.arange(len(trees))

    def add(self, trees: TreeArray) -> None:
        """Add these columns, and drop those that the last minimisation had no use for."""
        loads = np.concatenate((self._loads, self._packing.loads(trees)))
        self._loads = loads[self._merge(trees)]

    def retarget(self, packing: Packing, prices: Floats, trees: TreeArray) -> None:
        """Go on at these prices in a packing with other cuts or fewer allowed arcs.

        `trees` has one for each net, which gets the weight of those that are no longer allowed.
        """
        self._packing, self.prices, self._multipliers = packing, prices.copy(), prices.copy()
        self.overuse, known = np.inf, self.trees
        allowed = packing.allowed[known.net[known.owner], known.arcs]
        fits = np.logical_and.reduceat(allowed, known.starts)
        if packing.forbidden is not None:
            pins = packing.steiner_point_pins[known.net]
            fits &= ~packing.forbidden[pins, known.steiner_points].any(axis=1)
        self._useful = np.flatnonzero(fits)
        self._merge(trees)
        self._loads = packing.loads(self.trees)
        missing = 1 - np.bincount(self.trees.net, self.convex_weights)
        self.convex_weights[self.first[1:] - 1] += np.maximum(missing, 0)

    def _merge(self, trees: TreeArray) -> Ints:
        """Keep the useful trees and these; return their places in the old and new end to end."""
        known = self.trees + trees
        kept = np.append(self._useful, np.arange(len(self.trees), len(known)))
        kept = kept[known.net[kept].argsort(kind="stable")]
        self.trees, self._useful = known.take(kept), np.arange(len(kept))
        self.convex_weights = np.append(self.convex_weights, np.zeros(len(trees)))[kept]
        return kept

    @property
    def cut_loads(self) -> Floats:
        """The left-hand side of each cut."""
        return self.convex_weights @ self._loads

    @property
    def first(self) -> Ints:
        """Where each net's trees begin, and where the last one's end."""
        return self.trees.net.searchsorted(np.arange(self._packing.nets + 1))

    def support(self) -> Flags:
        """For each net, the arcs of its known trees."""
        trees, chosen = self.trees, np.zeros(self._packing.allowed.shape, bool)
        chosen[trees.net[trees.owner], trees.arcs] = True
        return chosen

    def heaviest(self) -> Ints:
        """The place of each net's tree of most convex weight."""
        return np.lexsort((-self.convex_weights, self.trees.net))[self.first[:-1]]

    def sample(self, random: np.random.Generator) -> list[Ints]:
        """One of each net's trees, with its convex weight as the chance."""
        first, nets = self.first, self._packing.nets
        chosen = self.convex_weights.cumsum().searchsorted(np.arange(nets) + random.random(nets))
        trees = [self.trees.tree(index) for index in chosen.clip(first[:-1], first[1:] - 1)]
        if not self._packing.has_walks:
            return trees
        within = (self._packing.tree_within(net, walk) for net, walk in enumerate(trees))
        return [first[:0] if tree is None else tree for tree in within]

    def columns(self) -> Columns:
        packing, trees, first = self._packing, self.trees, self.first
        begin, rows = np.append(trees.starts, len(trees.arcs)), packing.resource[trees.arcs]
        cost = np.add.reduceat(packing.rebated_weight[trees.arcs], trees.starts)
        if not packing.cuts:
            return Columns(first, begin, rows, np.ones(len(rows)), cost, packing.capacity)
        common = np.minimum.reduceat(self._loads, first[:-1])
        room = np.append(packing.capacity, packing.cuts.limit - common.sum(axis=0))
        extra = self._loads - common[trees.net]
        size = len(rows) + np.count_nonzero(extra)
        merged = Columns(first, begin, np.empty(size, np.int64), np.empty(size), cost, room)
        _merge_rows(rows, extra, merged)
        return merged

    def minimise_augmented_lagrangian(self, penalty: float, update_multipliers: bool) -> float:
        """Move the convex weights and the prices; returns the work done."""
        columns, net, weights = self.columns(), self.trees.net, self.convex_weights.copy()
        usage = weights.repeat(columns.size) * columns.amounts
        over = np.bincount(columns.rows, usage, len(columns.room)) - columns.room
        point = _Point(weights, np.empty(len(weights)), over, self._multipliers + penalty * over)
        sweeps = self.parameters.sweeps
        period = self.parameters.sweeps_per_update if update_multipliers else sweeps + 1
        _minimise(columns, point, np.zeros(len(over)), penalty, sweeps, period)
        if update_multipliers:
            self._multipliers = np.maximum(point.prices - penalty * over, 0)
        self.prices = self._multipliers if update_multipliers else np.maximum(point.prices, 0)
        self.convex_weights, self.overuse = weights, float(over.max())
        self.cost = float(columns.cost @ weights) + self._packing.rebate.total
        first = columns.first[:-1]
        order = np.lexsort((np.where(weights > 0, -np.inf, point.priced_cost), net))
        last = first + np.add.reduceat(weights > 0, first) + self.parameters.spare_columns
        self._useful = order[np.arange(len(order)) < last[net]]
        upkeep = work.cut_coefficients(*self._loads.shape)
        return work.master_sweeps(sweeps, len(columns.rows)) + upkeep


@kernel
def _merge_rows(resources: Ints, in_cuts: Floats, columns: Columns) -> None:
    """List each tree's resources and then its entries in cuts; `begin` moves from one to both."""
    begin, size, first_cut = columns.begin, 0, len(columns.room) - in_cuts.shape[1]
    for tree in range(len(in_cuts)):
        old, begin[tree] = begin[tree], size
        for index in range(old, begin[tree + 1]):
            columns.rows[size], columns.amounts[size] = resources[index], 1.0
            size += 1
        for cut in range(in_cuts.shape[1]):
            if in_cuts[tree, cut] != 0:
                columns.rows[size], columns.amounts[size] = first_cut + cut, in_cuts[tree, cut]
                size += 1
    begin[-1] = size


@inner
def _priced(columns: Columns, tree: int, prices: Floats) -> float:
    total = columns.cost[tree]
    for index in range(unsigned(columns.begin[tree]), unsigned(columns.begin[tree + 1])):
        price = prices[unsigned(columns.rows[index])]
        total += (price if price > 0 else 0.0) * columns.amounts[index]
    return total


@inner
def _scatter(columns: Columns, tree: int, factor: float, dense: Floats) -> None:
    """Add a multiple of the tree's column to a dense one."""
    for index in range(unsigned(columns.begin[tree]), unsigned(columns.begin[tree + 1])):
        dense[unsigned(columns.rows[index])] += factor * columns.amounts[index]


@inner
def _move_weight(
    columns: Columns, point: _Point, source: int, target: int, change: Floats, penalty: float
) -> None:
    """Minimise along the line from one tree to a cheaper one. `change` is all 0 between calls."""
    saving = _priced(columns, source, point.prices) - _priced(columns, target, point.prices)
    if saving <= 0:
        return
    begin, rows, length = columns.begin, columns.rows, 0.0
    _scatter(columns, target, 1.0, change)
    _scatter(columns, source, -1.0, change)
    for tree, sign in ((target, 1.0), (source, -1.0)):
        for index in range(unsigned(begin[tree]), unsigned(begin[tree + 1])):
            length += sign * columns.amounts[index] * change[unsigned(rows[index])]
    # The saving shrinks by the penalty times the squared length of the change.
    step = point.weight[source]
    step = saving / (penalty * length) if saving < step * penalty * length else step
    point.weight[source] -= step
    point.weight[target] += step
    for tree in (target, source):
        for index in range(unsigned(begin[tree]), unsigned(begin[tree + 1])):
            row = unsigned(rows[index])
            point.over[row] += step * change[row]
            point.prices[row] += step * change[row] * penalty
            change[row] = 0.0


@kernel
def _minimise(
    columns: Columns, point: _Point, scratch: Floats, penalty: float, sweeps: int, period: int
) -> None:
    """Sweep over the nets, and update the multipliers once in a `period` of sweeps."""
    first, cost, prices = columns.first, point.priced_cost, point.prices
    for sweep in range(1, sweeps + 1):
        for net in range(len(first) - 1):
            best = first[net]
            for tree in range(first[net], first[net + 1]):
                cost[tree] = _priced(columns, tree, prices)
                best = tree if cost[tree] < cost[best] else best
            for tree in range(first[net], first[net + 1]):
                if point.weight[tree] > 0 and cost[tree] > cost[best]:
                    _move_weight(columns, point, tree, best, scratch, penalty)
        if sweep % period == 0:
            for row in range(len(prices)):
                prices[row] = (prices[row] if prices[row] > 0 else 0.0) + penalty * point.over[row]
