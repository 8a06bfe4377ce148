"""Prices on the resources, by column generation over trees.

Each step solves every net at the present prices, which gives a valid bound, adds those trees to a
blend, and lets the blend move the prices. The bound tends to that of the tree formulation's LP.
"""

import copy
import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Flags, Floats
from switchroute.routing.blend import Blend
from switchroute.routing.blossoms import Blossoms
from switchroute.routing.cheapest import CheapestTrees
from switchroute.routing.forest import Forest
from switchroute.routing.packing import Packing
from switchroute.routing.reroute import Router
from switchroute.routing.valuation import Valuation, evaluate, net_plans

# The least stiffness, in typical weights, and its factors after a step that gains or does not.
_STIFFNESS, _STIFFER, _SOFTER = 0.3, 1.3, 0.85
# The stiffness at the start of a new packing, and at most, as multiples of the highest price.
_FIRST_STIFFNESS, _MOST_STIFFNESS = 0.04, 2.0
_ACCURACY = 0.01
_NEARLY_FULL = 0.2
_PATIENCE = 40
_SQUEEZE_AFTER, _SQUEEZE_STEPS, _SQUEEZE_STIFFNESS = 50, 200, 1e6


class Pricer:
    """Raises the price bound of a packing. `best` is the valuation with the highest bound.

    `effort` estimates the seconds of work so far. A `helper` thread prices half of the nets.
    """

    def __init__(self, packing: Packing, limits: Limits, helper: Executor | None = None) -> None:
        self._packing, self._limits = packing, limits
        self._solver = CheapestTrees(packing, net_plans(packing), limits, helper)
        self.effort = 0.0
        self.best = self._evaluate(np.zeros(len(packing.capacity)))
        self._record = self.best.bound  # the highest bound in the present packing
        self.steps = self._idle_steps = self._squeezes_left = 0
        self._guesser: Router | None = None
        self.blend = Blend(packing, self._trees(self.best))
        self._stiffness = _STIFFNESS

    @property
    def is_hopeless(self) -> bool:
        """Whether the bound is more than any routing could cost."""
        return self.best.bound > self._packing.ceiling + 1e-6

    def is_within(self, accuracy: float) -> bool:
        """Whether the blend fits and costs what the bound says, this closely in typical weights."""
        gap = abs(self.blend.cost - self.best.bound) / self._packing.typical_weight
        return gap < accuracy and self.blend.overuse < max(_ACCURACY, accuracy / 5)

    @property
    def converged(self) -> bool:
        """Whether further steps would gain next to nothing."""
        settled = self.is_within(_ACCURACY) or self._idle_steps > _PATIENCE
        return self.is_hopeless or (settled and not self._squeezes_left)

    def fork(self, barred: Flags, solver: CheapestTrees) -> "Pricer":
        """A pricer that goes on from here with junctions kept off these places."""
        child = copy.copy(self)
        child.blend, child._solver, child.effort = copy.copy(self.blend), solver, 0.0
        child.best = child._retarget(replace(self._packing, barred=barred), self.blend.prices)
        return child

    def work_alone(self) -> None:
        """Go on without the helper."""
        self._solver = CheapestTrees(self._packing, net_plans(self._packing), self._limits)

    def restrict(self, allowed: Flags) -> None:
        """Go on with only these arcs."""
        self._retarget(replace(self.best.packing, allowed=allowed), self.best.prices)

    def add_blossoms(self, blossoms: Blossoms) -> None:
        """Go on with these blossoms, and without those that have neither price nor load."""
        packing, prices = self._packing, self.blend.prices
        first, fresh = packing.first_blossom, np.zeros(len(blossoms))
        slack = packing.capacity[first:] - self.blend.blossom_loads
        kept = np.flatnonzero((prices[first:] > 0) | (slack < _NEARLY_FULL))
        if packing.blossoms:
            blossoms = packing.blossoms.take(kept) + blossoms
        prices = np.concatenate((prices[:first], prices[first + kept], fresh))
        self._retarget(packing.with_blossoms(blossoms), prices)

    def _evaluate(self, prices: Floats) -> Valuation:
        self.effort += self._solver.effort
        return evaluate(self._packing, prices, self._limits, self._solver)

    def _retarget(self, packing: Packing, prices: Floats) -> Valuation:
        self._packing, self._guesser = packing, None
        # A bound above the blend's cost shows prices that lag behind; else stiff ones overshoot.
        if self.best.bound < self.blend.cost + packing.typical_weight / 2:
            softer = _FIRST_STIFFNESS * prices.max() / packing.typical_weight
            self._stiffness = max(_STIFFNESS, softer)
        self.steps = self._idle_steps = self._squeezes_left = 0
        latest = self._evaluate(prices)
        self._record = latest.bound
        if latest.bound >= self.best.bound:
            self.best = latest
        if latest.bound < math.inf:
            self.blend.retarget(packing, prices, self._trees(latest))
        return latest

    def converge(self, most_steps: int) -> Iterator[None]:
        """Step until converged, pausing after each step."""
        for _ in range(most_steps):
            if self.converged:
                return
            self.step()
            yield

    def step(self) -> None:
        packing, blend = self._packing, self.blend
        # A blend that still does not fit may never: steep, still prices then show that it cannot.
        if self.steps == _SQUEEZE_AFTER and blend.overuse > 5 * _ACCURACY:
            self._squeezes_left = _SQUEEZE_STEPS
        squeezing = self._squeezes_left > 0
        stiffness = _SQUEEZE_STIFFNESS if squeezing else self._stiffness
        self.effort += blend.balance(stiffness * packing.typical_weight, moving=not squeezing)
        latest = self._evaluate(blend.prices)
        blend.add(self._trees(latest))
        self.steps += 1
        gain = (latest.bound - self._record) / packing.typical_weight
        self._record = max(self._record, latest.bound)
        if latest.bound > self.best.bound:
            self.best = latest
        if squeezing:
            self._squeezes_left = self._squeezes_left - 1 if blend.overuse > _ACCURACY / 2 else 0
        else:
            self._idle_steps = 0 if gain > _ACCURACY / 10 else self._idle_steps + 1
            stiffest = _MOST_STIFFNESS * max(1, latest.prices.max() / packing.typical_weight)
            stiffness *= _STIFFER if gain > 0 else _SOFTER
            self._stiffness = min(max(_STIFFNESS, stiffness), stiffest)

    def _trees(self, valuation: Valuation) -> Forest:
        """The best trees, and maze-routed ones for the nets that only have a bound."""
        forest = valuation.forest
        if forest.size.all():
            return forest
        self._guesser = self._guesser or Router(self._packing)
        self._guesser.reroute(np.flatnonzero(forest.size == 0), valuation.prices, 0.0)
        pairs = zip(valuation.trees, self._guesser.trees, strict=True)
        trees = [guess if tree is None else tree for tree, guess in pairs]
        return replace(forest, size=np.array([*map(len, trees)]), arcs=np.concatenate(trees))
