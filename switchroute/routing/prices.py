"""Prices on the resources, by column generation over trees.

Each step solves every net at the present prices, which gives a valid bound, adds those trees to a
blend, and lets the blend move the prices. The bound tends to that of the tree formulation's LP.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.routing.blend import Blend
from switchroute.routing.packing import Packing
from switchroute.routing.quotas import Quota
from switchroute.routing.reroute import Router
from switchroute.routing.valuation import Valuation, evaluate

_STIFFNESS, _STIFFER, _SOFTER = 0.05, 1.3, 0.85
_ACCURACY = 0.01
_PATIENCE = 40
_SQUEEZE_AFTER, _SQUEEZE_STEPS, _SQUEEZE_STIFFNESS = 50, 200, 1e6


class Pricer:
    """Raises the price bound of a packing. `best` is the valuation with the highest bound."""

    def __init__(self, packing: Packing, limits: Limits) -> None:
        self._packing, self._limits = packing, limits
        self.best = evaluate(packing, np.zeros(len(packing.capacity)), limits)
        self.effort = self.best.effort
        self.steps = self._idle_steps = self._squeezes_left = 0
        self._guesser: Router | None = None
        self.blend = Blend(packing)
        self.blend.add(self._trees(self.best))
        self._stiffness = _STIFFNESS

    @property
    def converged(self) -> bool:
        """Whether the blend fits and costs what the bound says, or the bound has stopped rising."""
        packing, blend, bound = self._packing, self.blend, self.best.bound
        close = abs(blend.cost - bound) < _ACCURACY * packing.typical_weight
        settled = (close and blend.overuse < _ACCURACY) or self._idle_steps > _PATIENCE
        return bound > packing.ceiling or (settled and not self._squeezes_left)

    def restrict(self, allowed: Flags) -> None:
        """Go on with only these arcs."""
        self._retarget(replace(self.best.packing, allowed=allowed), self.best.prices)

    def add_quotas(self, quotas: list[Quota]) -> None:
        """Go on with these quotas, and without those that have no price."""
        packing, prices = self._packing, self.blend.prices
        first = packing.first_quota
        kept = np.flatnonzero(prices[first:])
        rows = [*(packing.quotas.rows[row] for row in kept.tolist()), *quotas]
        prices = np.concatenate((prices[:first], prices[first + kept], np.zeros(len(quotas))))
        self._retarget(packing.with_quotas(rows), prices)

    def _retarget(self, packing: Packing, prices: Floats) -> None:
        self._packing, self._guesser = packing, None
        self.steps = self._idle_steps = self._squeezes_left = 0
        latest = evaluate(packing, prices, self._limits)
        self.effort += latest.effort
        if latest.bound >= self.best.bound:
            self.best = latest
        if latest.bound < math.inf:
            self.blend.retarget(packing, prices)
            self.blend.add(self._trees(latest))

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
        latest = evaluate(packing, blend.prices, self._limits)
        blend.add(self._trees(latest))
        self.effort += latest.effort
        self.steps += 1
        gain = (latest.bound - self.best.bound) / packing.typical_weight
        if gain > 0:
            self.best = latest
        if squeezing:
            self._squeezes_left = self._squeezes_left - 1 if blend.overuse > _ACCURACY / 2 else 0
        else:
            self._idle_steps = 0 if gain > _ACCURACY / 10 else self._idle_steps + 1
            self._stiffness = max(_STIFFNESS, stiffness * (_STIFFER if gain > 0 else _SOFTER))

    def _trees(self, valuation: Valuation) -> list[Ints]:
        """The best trees, and maze-routed ones for the nets that only have a bound."""
        unsolved = np.array([tree is None for tree in valuation.trees])
        if not unsolved.any():
            return [tree for tree in valuation.trees if tree is not None]
        self._guesser = self._guesser or Router(self._packing)
        self._guesser.reroute(np.flatnonzero(unsolved), valuation.prices, 0.0)
        pairs = zip(valuation.trees, self._guesser.trees, strict=True)
        return [guess if tree is None else tree for tree, guess in pairs]
