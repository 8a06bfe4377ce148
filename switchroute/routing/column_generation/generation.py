"""Column generation, stabilised by an augmented Lagrangian.

Each step lets the restricted master move the prices, solves every net at those prices, which gives
a valid bound, and adds the trees as columns. The bound tends to the value of the master LP.
"""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Flags, Floats
from switchroute.routing.column_generation import duals
from switchroute.routing.column_generation.lagrangian import LagrangianBound, lagrangian_bound
from switchroute.routing.column_generation.master import RestrictedMaster
from switchroute.routing.column_generation.pricer import Pricer
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.rows import DECISION
from switchroute.routing.problem.tree_array import TreeArray
from switchroute.routing.rerouting.router import Router


@dataclass
class _Stall:
    """Counts the `steps` since the bound last rose.

    On a large instance it first falls far and takes long to come back, so a rise counts from the
    lowest bound so far, and not from the first.
    """

    min_gain: float
    steps: int = 0
    lowest: float = math.inf
    highest_since: float = math.inf

    def note(self, bound: float) -> None:
        self.steps = 0 if bound > self.highest_since + self.min_gain else self.steps + 1
        self.highest_since = bound if bound < self.lowest else max(self.highest_since, bound)
        self.lowest = min(self.lowest, bound)


class ColumnGeneration:
    """Raises the Lagrangian bound of a packing; `best` is the highest so far.

    `steps` counts those since the packing last changed. `helpers` price on further threads.
    The caller may say that the packing `has_routing`, which spares it Farkas pricing.
    """

    def __init__(self, packing: Packing, limits: Limits, helpers: Sequence[Executor] = ()) -> None:
        self.packing, self._limits, self._parameters = packing, limits, packing.parameters
        self._pricer = Pricer(packing, limits, helpers)
        self.work, self.has_routing = 0.0, False
        self.best = self._price(np.zeros(len(packing.limits)))
        self._record = self.best.bound  # the highest bound in the present packing
        self._begin()
        self._maze_router: Router | None = None
        self.master = RestrictedMaster(packing, self._columns(self.best))
        self._penalty = self._parameters.min_penalty

    def _begin(self) -> None:
        self.steps = self._farkas_steps_left = 0
        self._stall = _Stall(self._parameters.min_step_gain * self.packing.typical_weight)

    @property
    def step_work(self) -> float:
        """That of pricing all nets once."""
        return self._pricer.work

    def is_within(self, accuracy: float) -> bool:
        """Whether the master fits, and costs within this many typical weights of the bound."""
        gap = abs(self.master.cost - self.best.bound) / self.packing.typical_weight
        return gap < accuracy and self.master.overuse < max(self._parameters.accuracy, accuracy / 5)

    @property
    def converged(self) -> bool:
        """Whether further steps would gain next to nothing."""
        has_stalled = self._stall.steps > self._parameters.stall_steps
        settled = has_stalled or self.is_within(self._parameters.accuracy)
        return self.best.proves_infeasible or (settled and not self._farkas_steps_left)

    def converge(self, max_steps: int) -> Iterator[float]:
        """Step until converged; yields the work of each step."""
        for _ in range(max_steps):
            if self.converged:
                return
            yield self.step()

    def step(self) -> float:
        """Solve the master, price, and add the columns; returns the work done."""
        before = self.work
        is_overused = self.master.overuse > self._parameters.farkas_overuse and not self.has_routing
        if self.steps == self._parameters.farkas_after and is_overused:
            self._farkas_steps_left = self._parameters.farkas_steps
        if self._farkas_steps_left:
            self._farkas_step()
        else:
            self._multiplier_step()
        return self.work - before

    def _multiplier_step(self) -> None:
        """A step of the method of multipliers, whose penalty follows its success."""
        typical, record, given = self.packing.typical_weight, self._record, self._parameters
        is_quick = self.packing.cuts and self.steps < given.quick_steps
        latest = self._generate(self._penalty, given.quick_updates if is_quick else 1)
        gain = (latest.bound - record) / typical
        self._stall.note(latest.bound)
        penalty = self._penalty * (given.penalty_growth if gain > 0 else given.penalty_decay)
        highest = self._parameters.max_penalty * max(1, latest.prices.max() / typical)
        self._penalty = min(max(self._parameters.min_penalty, penalty), highest)

    def _farkas_step(self) -> None:
        """Price the overuse alone. If no columns can remove it, the bound passes every cost."""
        self._generate(self._parameters.farkas_penalty, updates=0)
        fits = self.master.overuse <= self._parameters.accuracy / 2
        self._farkas_steps_left = 0 if fits else self._farkas_steps_left - 1

    def _generate(self, penalty: float, updates: int) -> LagrangianBound:
        penalty *= self.packing.typical_weight
        self.work += self.master.minimise_augmented_lagrangian(penalty, updates)
        latest = self._price(self.master.prices)
        columns = self._columns(latest)
        has_credits = self.packing.cuts and self.packing.cuts.credits
        if has_credits and (self.master.prices - latest.prices).max() > duals.quantum(self.packing):
            columns += self._with_rays(columns)
            columns = columns.take(columns.net.argsort(kind="stable"))
        self.master.add(columns)
        self.steps += 1
        self._record = max(self._record, latest.bound)
        if latest.bound > self.best.bound:
            self.best = latest
        return latest

    def fork(self, restrict: Callable[[Packing], Packing], pricer: Pricer) -> "ColumnGeneration":
        """A copy that goes on from here in a packing with fewer choices."""
        child = copy.copy(self)
        child.master, child._pricer = copy.copy(self.master), pricer
        child.work, child.has_routing = 0.0, False
        packing, prices = restrict(self.packing), self.master.prices
        new_rows = len(packing.limits) - len(prices)
        child.best = child._retarget(packing, np.pad(prices, (0, new_rows)))
        return child

    def set_aside(self) -> "ColumnGeneration":
        """Forget the reduced costs, which take most of the memory; a fork has its own."""
        self.best = replace(self.best)
        return self

    def dismiss_helpers(self) -> None:
        if self._pricer.helpers:
            self._pricer = Pricer(self.packing, self._limits)

    def restrict(self, allowed: Flags) -> None:
        """Go on with only these arcs."""
        self._retarget(self.best.packing.narrowed(allowed=allowed), self.best.prices)

    def add_cuts(self, cuts: Sequence[Cut]) -> list[Cut]:
        """Go on with these cuts. Those that have no dual and much slack leave, and are returned."""
        packing = self.packing
        prices, duals = np.split(self.master.prices, [packing.resources])
        present = packing.cuts.cuts if packing.cuts else ()
        slack = packing.limits[len(prices) :] - self.master.cut_loads
        stays = (duals > 0) | (slack < self._parameters.max_kept_slack)
        stays |= np.array([cut.kind == DECISION for cut in present], bool)
        prices = np.concatenate((prices, duals[stays], np.zeros(len(cuts))))
        self._retarget(packing.with_cuts([*compress(present, stays), *cuts]), prices)
        return list(compress(present, ~stays))

    def _retarget(self, packing: Packing, prices: Floats) -> LagrangianBound:
        self.packing, self._maze_router = packing, None
        # A bound above the master's cost shows prices that lag behind; else long steps overshoot.
        if self.best.bound < self.master.cost + packing.typical_weight / 2:
            penalty = self._parameters.restart_penalty * prices.max() / packing.typical_weight
            self._penalty = max(self._parameters.min_penalty, penalty)
        self._begin()
        latest = self._price(prices)
        self._record = latest.bound
        if latest.bound >= self.best.bound:
            self.best = latest
        if latest.bound < math.inf:
            self.master.retarget(packing, prices, self._columns(latest))
        return latest

    def _price(self, prices: Floats) -> LagrangianBound:
        lagrangian = lagrangian_bound(self.packing, prices, self._limits, self._pricer)
        self.work += self._pricer.work_at(lagrangian.costs)
        return lagrangian

    def _columns(self, lagrangian: LagrangianBound) -> TreeArray:
        """The cheapest trees, and maze-routed ones for the nets that only have a bound."""
        columns = lagrangian.columns
        if columns.size.all():
            return columns
        router = self._maze_router = self._maze_router or Router(self.packing)
        router.reroute(np.flatnonzero(columns.size == 0), lagrangian.resource_prices, 0.0)
        pairs = zip(lagrangian.trees, router.trees, strict=True)
        return columns.with_arcs([routed if tree is None else tree for tree, routed in pairs])

    def _with_rays(self, columns: TreeArray) -> TreeArray:
        """The columns of the nets whose duals had to be capped, each with its most negative arcs.

        These tell the master that a credit can be had for that much, so its duals fall to the cap.
        """
        packing = self.packing
        cost = np.where(packing.allowed, duals.costs_at(packing, self.master.prices).arcs, np.inf)
        capped = np.flatnonzero(cost.min(axis=1) < 0)
        if not len(capped):
            return columns.take(capped)
        rays = np.argpartition(cost[capped], 1, axis=1)[:, :2]
        columns = columns.take(capped)
        return columns.with_arcs([np.append(columns.tree(i), arcs) for i, arcs in enumerate(rays)])
