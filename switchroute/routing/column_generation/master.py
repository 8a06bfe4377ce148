"""The restricted master: the LP over the known trees, solved by the method of multipliers."""

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.routing import work
from switchroute.routing.column_generation.augmented_lagrangian import Point, minimise
from switchroute.routing.column_generation.merging import Stock, merged
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.tree_array import TreeArray


class RestrictedMaster:
    """The known `trees` in the order of their nets; each net's `convex_weights` sum to 1.

    `cost` and `overuse` are those of that fractional routing. No array is changed in place, so a
    shallow copy is a snapshot.
    """

    def __init__(self, packing: Packing, trees: TreeArray) -> None:
        self._packing, self.parameters = packing, packing.parameters
        self.prices = self._multipliers = np.zeros(len(packing.limits))
        self.cost = self.overuse = np.inf
        self.trees, self.convex_weights = trees, np.zeros(len(trees))
        self._merge(np.empty((0, len(packing.cuts or ()))), np.zeros(0, bool), trees)

    def add(self, trees: TreeArray) -> None:
        """Add these columns, and drop those that the last minimisation had no use for."""
        self._merge(self.columns.loads, self._is_useful, trees)

    def retarget(self, packing: Packing, prices: Floats, trees: TreeArray) -> None:
        """Go on at these prices in a packing with other cuts or fewer allowed arcs.

        `trees` has one for each net, which gets the weight of those that are no longer allowed.
        """
        before, known, fits = self._packing, self.trees, np.ones(len(self.trees), bool)
        self._packing, self.overuse = packing, np.inf
        self.prices = self._multipliers = prices
        if packing.allowed is not before.allowed:
            allowed = packing.allowed[known.net[known.owner], known.arcs]
            fits = np.logical_and.reduceat(allowed, known.starts)
        if packing.forbidden is not None and packing.forbidden is not before.forbidden:
            pins = packing.steiner_point_pins[known.net]
            fits &= ~packing.forbidden[pins, known.steiner_points].any(axis=1)
        loads = self.columns.loads if packing.cuts is before.cuts else packing.loads(known)
        self._merge(loads, fits, trees)

    def _merge(self, loads: Floats, is_useful: Flags, trees: TreeArray) -> None:
        known = Stock(self.trees.flat, loads, self.convex_weights)
        self.trees, self.convex_weights, self.columns = merged(
            self._packing, known, is_useful, trees
        )
        self._is_useful = np.ones(len(self.trees), bool)

    @property
    def cut_loads(self) -> Floats:
        """The left-hand side of each cut."""
        return self.convex_weights @ self.columns.loads

    def support(self) -> Flags:
        """For each net, the arcs of its known trees."""
        trees, chosen = self.trees, np.zeros(self._packing.allowed.shape, bool)
        chosen[trees.net[trees.owner], trees.arcs] = True
        return chosen

    def heaviest(self) -> Ints:
        """The place of each net's tree of most convex weight."""
        return np.lexsort((-self.convex_weights, self.trees.net))[self.columns.first[:-1]]

    def sample(self, random: np.random.Generator) -> list[Ints]:
        """One of each net's trees, with its convex weight as the chance."""
        first, nets = self.columns.first, self._packing.nets
        chosen = self.convex_weights.cumsum().searchsorted(np.arange(nets) + random.random(nets))
        trees = [self.trees.tree(index) for index in chosen.clip(first[:-1], first[1:] - 1)]
        if not self._packing.has_walks:
            return trees
        within = (self._packing.tree_within(net, walk) for net, walk in enumerate(trees))
        return [first[:0] if tree is None else tree for tree in within]

    def minimise_augmented_lagrangian(self, penalty: float, updates: int) -> float:
        """Move the convex weights and the prices; returns the work done.

        On the way, the multipliers get so many `updates`.
        """
        columns, given, weights = self.columns, self.parameters, self.convex_weights.copy()
        multipliers, self._is_useful = self._multipliers.copy(), np.empty(len(weights), bool)
        prices = np.zeros(len(multipliers) + 1)
        point = Point(weights, np.empty(len(weights)), self._is_useful, multipliers, prices)
        period = given.sweeps // updates if updates else given.sweeps + 1
        size, self.overuse = minimise(
            columns, point, penalty, given.sweeps, period, given.spare_columns
        )
        self.convex_weights, self._multipliers = weights, multipliers
        self.prices = multipliers if updates else np.maximum(prices[:-1], 0)
        self.cost = float(columns.cost @ weights) + self._packing.rebate.total
        return work.master_sweeps(given.sweeps, size, len(columns.rows), columns.loads.size)
