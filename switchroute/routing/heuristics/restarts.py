"""Negotiation from scratch, again and again: no one setting suits every box."""

import math

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.negotiation import Schedule, negotiate, polish
from switchroute.routing.incumbent import Incumbent

# Window widths in typical weights, in the order of trial; infinite means maze routing.
_WIDTHS = (1.0, 8.0, 2.0, math.inf, 4.0)
_NARROW = Schedule(penalty=0.3, growth=1.01, step=0.3, relief=0.1, rounds=300)
_WIDE = Schedule(penalty=0.9, growth=1.005, step=0.3, relief=0.03, rounds=700, period=5)
_ELITE = 4


class Restarts:
    """Most settings are variations on those that have done best; the rest are new."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent, self._random = incumbent, random
        self._elite: list[tuple[float, Schedule, float]] = []
        self._count = 0

    def step(self, guide: Guide, limits: Limits) -> float:
        random, packing = self._random, guide.packing
        schedule, width = self._settings()
        router = guide.router(width)
        before = router.effort
        router.place(guide.sample(random))
        routed = negotiate(router, guide.valuation.prices, schedule, random, limits)
        if routed:
            trees = polish(router, np.arange(packing.nets), random)
            self._incumbent.offer(trees)
            self._elite.insert(0, (packing.cost(trees), schedule, width))
            self._elite = sorted(self._elite, key=lambda entry: entry[0])[:_ELITE]
        else:
            self._incumbent.note_conflicts(router.trees)
        return router.effort - before

    def _settings(self) -> tuple[Schedule, float]:
        random = self._random
        self._count += 1
        if self._count > 2 and self._elite and random.random() < 0.7:
            _, schedule, width = self._elite[random.integers(len(self._elite))]
            return schedule.varied(random, 0.4), width
        width = _WIDTHS[(self._count - 1) % len(_WIDTHS)]
        schedule = _NARROW if width < 4 else _WIDE
        return (schedule if self._count <= 2 else schedule.varied(random, 0.7)), width
