"""A cut loop's separators, driven by the first-order method instead of GLOP."""

import math

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.limits import Limits
from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LpSolution
from switchroute.graphs.arrays import Floats
from switchroute.routing.arc_lp.first_order import FirstOrder

_ACCURACY = 1e-6
_STEPS = 400


class FirstOrderLoop:
    """`best` has the highest bound. `converged` once that is the LP's value to a relative 1e-6."""

    def __init__(self, loop: CutLoop) -> None:
        self._loop, self._method = loop, FirstOrder(loop.lp)
        self._average = self._x = loop.lp.lower
        self.best = loop.lp.safe_bound(self._x, [], np.zeros(0), feasible=False)
        self.rounds = 0
        self.converged = False

    def advance(self, limits: Limits) -> LpSolution:
        """One round: some hundred steps, then cuts."""
        loop, run = self._loop, self._loop.run
        solution = self._method.advance(_STEPS, limits)
        self.best = max(solution, self.best, key=lambda each: each.bound)
        self.rounds += 1
        run.lp_rounds += 1
        run.report()
        # Cuts at a running average lie deeper than those at the latest point alone.
        self._x = x = solution.x
        self._average = 0.8 * self._average + 0.2 * x if self.rounds > 1 else x
        cuts = loop.find_cuts(loop.separators, self._average) + loop.find_cuts(loop.separators, x)
        if _depth(cuts, x) < 0.05 or self.rounds % 5 == 0:
            cuts += loop.find_cuts(loop.reserve, x)
        feasible = max(_depth(cuts, x), self._method.violation) < 100 * _ACCURACY
        self.converged = (feasible and self.agrees(solution.value)) or solution.bound == math.inf
        run.count_cuts(cut.kind for cut in self._method.add(cuts))
        return solution

    def agrees(self, value: float) -> bool:
        """Whether a value is the best bound, to the accuracy aimed for."""
        scale = max(abs(value), self._loop.lp.typical_cost)
        return abs(value - self.best.bound) <= _ACCURACY * scale

    def hand_over(self) -> None:
        """Give GLOP the cuts that bind and the columns in use."""
        self._loop.lp.activate(np.flatnonzero(self._x > 0))
        for cut in self._method.binding():
            self._loop.lp.add_row(cut)


def _depth(cuts: list[Cut], x: Floats) -> float:
    return max((cut.violation(x) for cut in cuts), default=0.0)
