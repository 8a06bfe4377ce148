"""Prices on the resources, moved by the volume algorithm (Barahona and Anbil).

The steps solve each net only in a window of arcs with little excess, which is many times faster
but proves nothing. After each burst of steps the whole graph is evaluated: that gives the valid
bound and the next windows.
"""

import math
from typing import NamedTuple

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Floats
from switchroute.graphs.jit import kernel
from switchroute.routing.packing import Packing
from switchroute.routing.reroute import Router
from switchroute.routing.valuation import evaluate

_BURST = 40
_FIRST_STEP, _LEAST_STEP = 0.1, 1e-5
_AIM = 0.05
_TRUST = 0.5
_MEMORY = 0.95
_PATIENCE = 6
_GROWTH = 1.1


class _Centre(NamedTuple):
    """The best prices so far, and the running average of what the trees ask for."""

    prices: Floats
    demand: Floats
    direction: Floats


class Pricer:
    """Raises the price bound of a packing. `best` is the valuation with the highest bound."""

    def __init__(self, packing: Packing, limits: Limits, prices: Floats | None = None) -> None:
        self._packing, self._limits = packing, limits
        start = np.zeros(len(packing.capacity)) if prices is None else prices
        self.best = self._latest = evaluate(packing, start, limits)
        self._centre = _Centre(self.best.prices.copy(), np.zeros(len(start)), np.zeros(len(start)))
        self._step = _FIRST_STEP if prices is None else _FIRST_STEP / 10
        self._width = 2 * packing.typical_weight
        self._recent = self.best.within(0)
        self._memory = 0.0
        self.effort = 0.0
        self._exact_up_to = 6
        self._step_before = self._step

    @property
    def converged(self) -> bool:
        return self._step < _LEAST_STEP or self.best.bound > self._packing.ceiling

    def burst(self) -> None:
        """Take a few dozen steps and evaluate where they end."""
        packing, before = self._packing, self._latest
        near = before.within(self._width)
        router = Router(packing, near | self._recent, before, self._exact_up_to)
        value = self._volume_steps(router)
        self.effort += 1.5 * router.effort
        after = evaluate(packing, self._centre.prices, self._limits)
        if after.bound > self.best.bound:
            self.best = after
        exact = all(tree is not None for tree in before.trees)
        if exact and after.bound < before.bound:
            # The windows misled the steps: go back, with the arcs that they hid.
            self._recent |= after.within(self._width / 4)
            self._centre.prices[:] = before.prices
            self._step = min(self._step, self._step_before) / 2
        else:
            self._latest, self._recent = after, near
        self._step_before = self._step
        # Windows are as narrow as they can be while they hide little of the truth.
        misled = exact and value - after.bound > 0.2 * abs(value - before.bound) + 1e-4
        least = (0.25 if exact else 2) * packing.typical_weight
        most = 6 * packing.typical_weight
        if misled and self._width == most:  # then it is the guessed order of pins that misleads
            self._exact_up_to = 16
        self._width = min(most, max(least, self._width * (1.5 if misled else 0.7)))

    def _volume_steps(self, router: Router) -> float:
        packing, centre = self._packing, self._centre
        trial, usage = centre.prices.copy(), router.usage
        value, failures = -math.inf, 0
        highest = centre.prices + _TRUST * self._width
        for _ in range(_BURST):
            self._limits.check()
            reached = router.route_all(trial) - float(trial @ packing.capacity)
            better = reached > value
            agrees = _absorb(centre, trial, usage, packing.capacity, better, self._memory)
            self._memory = _MEMORY
            if better:
                if agrees and value > -math.inf:
                    self._step = min(2.0, self._step * _GROWTH)
                value, failures = reached, 0
            elif (failures := failures + 1) % _PATIENCE == 0:
                self._step *= 0.66
            aim = self._step * _AIM * max(abs(value), packing.nets * packing.typical_weight)
            _move(centre, aim, highest, trial)
        return value


@kernel
def _absorb(
    centre: _Centre, trial: Floats, usage: Floats, capacity: Floats, better: bool, memory: float
) -> bool:
    """Average in the trial's usage; True if it pushes the way that the average does."""
    agreement = 0.0
    for r in range(len(trial)):
        agreement += (usage[r] - capacity[r]) * centre.direction[r]
        if better:
            centre.prices[r] = trial[r]
        centre.demand[r] = memory * centre.demand[r] + (1 - memory) * usage[r]
        over = centre.demand[r] - capacity[r]
        centre.direction[r] = over if over > 0 or centre.prices[r] > 0 else 0.0
    return agreement >= 0


@kernel
def _move(centre: _Centre, aim: float, highest: Floats, trial: Floats) -> None:
    """The prices at which the bound would be `aim` higher, if it were linear."""
    norm = 1e-2
    for r in range(len(trial)):
        norm += centre.direction[r] ** 2
    for r in range(len(trial)):
        price = centre.prices[r] + aim / norm * centre.direction[r]
        trial[r] = min(price, highest[r]) if price > 0 else 0.0
