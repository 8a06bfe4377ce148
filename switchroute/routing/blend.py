"""A fractional routing as a blend of known trees, and the prices that balance it.

This is the method of multipliers on the LP over those trees. A resource's price is its multiplier
plus `stiffness` times its overuse; each net in turn shifts share from its dearer trees to its
cheapest; and every few sweeps the multipliers move to the prices.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.jit import inner, kernel
from switchroute.routing.packing import Packing

_SWEEPS, _SWEEPS_PER_UPDATE = 40, 2
_SPARE_TREES = 3


class _Stock(NamedTuple):
    """Tree t takes `resources[begin[t]:begin[t + 1]]`; a net's trees start at `first[net]`."""

    first: Ints
    begin: Ints
    resources: Ints
    weight: Floats
    share: Floats
    cost: Floats


class Blend:
    """`trees[net]` are the net's known trees, and `shares[net]` their parts of 1."""

    def __init__(self, packing: Packing) -> None:
        self._packing = packing
        self.trees: list[list[Ints]] = [[] for _ in range(packing.nets)]
        self.shares: list[list[float]] = [[] for _ in range(packing.nets)]
        self.prices = np.zeros(len(packing.capacity))
        self.cost = self.overuse = np.inf
        self._multipliers = self.prices.copy()

    def add(self, trees: Sequence[Ints | None]) -> None:
        """Learn one more tree for each net."""
        for known, shares, tree in zip(self.trees, self.shares, trees, strict=True):
            if tree is not None and len(tree):
                shares.append(0.0 if known else 1.0)
                known.append(tree)

    def retarget(self, packing: Packing, prices: Floats) -> None:
        """Go on at these prices in a packing with other quotas or fewer allowed arcs."""
        self._packing, self.prices, self._multipliers = packing, prices.copy(), prices.copy()
        self.overuse = np.inf
        for net, (trees, shares) in enumerate(zip(self.trees, self.shares, strict=True)):
            kept = [t for t, tree in enumerate(trees) if packing.allowed[net, tree].all()]
            self.trees[net], self.shares[net] = [trees[t] for t in kept], [shares[t] for t in kept]
            if kept:
                self.shares[net][0] += max(0, 1 - sum(self.shares[net]))

    def flow(self) -> Floats:
        """The share of each net that uses each arc, at `net * arcs + arc`."""
        lengths = [len(tree) for known in self.trees for tree in known]
        shares = np.repeat(np.concatenate(self.shares), lengths)
        return np.bincount(self._uses(), shares, self._packing.allowed.size).astype(float)

    def _uses(self) -> Ints:
        arcs = self._packing.graph.arcs
        return np.concatenate(
            [np.concatenate(known) + net * arcs for net, known in enumerate(self.trees)]
        )

    def balance(self, stiffness: float, moving: bool) -> float:
        """Sweep over the nets, with the multipliers moving or not; then forget unused trees.

        Returns an estimate of the seconds taken.
        """
        packing = self._packing
        trees = [tree for known in self.trees for tree in known]
        arcs, lengths = np.concatenate(trees), [len(tree) for tree in trees]
        first, begin = np.cumsum([0, *map(len, self.trees)]), np.cumsum([0, *lengths])
        share = np.array([part for shares in self.shares for part in shares])
        weight = np.add.reduceat(packing.rebated_weight[arcs], begin[:-1])
        owner, resources = np.repeat(np.arange(len(trees)), lengths), packing.resource[arcs]
        if packing.quotas.rows:
            position, quota = packing.quotas.counting(self._uses())
            owner = np.append(owner, owner[position])
            order = np.argsort(owner, kind="stable")
            owner, resources = (
                owner[order],
                np.append(resources, packing.first_quota + quota)[order],
            )
            begin = np.searchsorted(owner, np.arange(len(trees) + 1))
        stock = _Stock(first, begin, resources, weight, share, np.empty(len(trees)))
        demand = np.bincount(resources, share[owner], len(self.prices))
        over = demand - packing.capacity
        _balance(stock, over, self._multipliers, np.full(len(over), -1), stiffness, moving)
        self.prices = np.maximum(self._multipliers + (not moving) * stiffness * over, 0)
        self.cost, self.overuse = float(weight @ share) + packing.rebate.total, float(over.max())
        merit = np.where(share > 0, -np.inf, stock.cost)
        for net, (low, high) in enumerate(zip(first.tolist(), first[1:].tolist(), strict=False)):
            count = np.count_nonzero(share[low:high]) + _SPARE_TREES
            kept = low + merit[low:high].argsort(kind="stable")[:count]
            self.trees[net], self.shares[net] = [trees[t] for t in kept], share[kept].tolist()
        return 5e-9 * _SWEEPS * len(resources) + 2e-6 * len(trees)


@inner
def _priced(stock: _Stock, tree: int, over: Floats, multipliers: Floats, stiffness: float) -> float:
    total = stock.weight[tree]
    for index in range(stock.begin[tree], stock.begin[tree + 1]):
        r = stock.resources[index]
        price = multipliers[r] + stiffness * over[r]
        total += price if price > 0 else 0.0
    return total


@inner
def _shift(stock: _Stock, tree: int, amount: float, over: Floats) -> None:
    stock.share[tree] += amount
    for index in range(stock.begin[tree], stock.begin[tree + 1]):
        over[stock.resources[index]] += amount


@kernel
def _balance(
    stock: _Stock, over: Floats, multipliers: Floats, mark: Ints, stiffness: float, moving: bool
) -> None:
    begin, resources, cost = stock.begin, stock.resources, stock.cost
    for sweep in range(1, _SWEEPS + 1):
        for net in range(len(stock.first) - 1):
            best = stock.first[net]
            for tree in range(stock.first[net], stock.first[net + 1]):
                cost[tree] = _priced(stock, tree, over, multipliers, stiffness)
                best = tree if cost[tree] < cost[best] else best
            for index in range(begin[best], begin[best + 1]):
                mark[resources[index]] = best
            for tree in range(stock.first[net], stock.first[net + 1]):
                if stock.share[tree] == 0 or tree == best:
                    continue
                saving = _priced(stock, tree, over, multipliers, stiffness)
                saving -= _priced(stock, best, over, multipliers, stiffness)
                # The saving shrinks by the stiffness for each resource that only one tree takes.
                different = begin[best + 1] - begin[best]
                for index in range(begin[tree], begin[tree + 1]):
                    different += -1 if mark[resources[index]] == best else 1
                amount = saving / (stiffness * (different if different > 0 else 1))
                amount = amount if amount < stock.share[tree] else stock.share[tree]
                if amount > 0:
                    _shift(stock, tree, -amount, over)
                    _shift(stock, best, amount, over)
        if moving and sweep % _SWEEPS_PER_UPDATE == 0:
            for r in range(len(over)):
                price = multipliers[r] + stiffness * over[r]
                multipliers[r] = price if price > 0 else 0.0
