"""The search for good routings: restarts of the negotiation, repairs, and exact re-solves.

Effort is counted in estimated seconds of work and never read from a clock, so that a run on one
thread can be repeated.
"""

import math
from dataclasses import replace

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.routing.incumbent import Incumbent
from switchroute.routing.negotiation import Schedule, negotiate
from switchroute.routing.reroute import Router
from switchroute.routing.valuation import Valuation

# Window widths in typical weights; the last is the whole graph.
_WIDTHS = (1.0, 2.0, 4.0, math.inf)
_FIRST = Schedule(penalty=0.3, growth=1.01, step=0.3, relief=0.1, rounds=300)


class PrimalSearch:
    """Improves the incumbent one `step` at a time, guided by `valuation`, which may be replaced."""

    def __init__(
        self, incumbent: Incumbent, valuation: Valuation, random: np.random.Generator
    ) -> None:
        self.valuation = valuation
        self.effort = 0.0
        self._incumbent, self._random = incumbent, random
        self._routers: dict[float, Router] = {}
        self._routed_for: Valuation | None = None
        self._favourite, self._favourite_width, self._favourite_cost = _FIRST, 0, math.inf
        self._restarts = 0

    def step(self, limits: Limits) -> None:
        self._restart(limits)

    def _router(self, width: float) -> Router:
        valuation = self.valuation
        if valuation is not self._routed_for:
            self._routers, self._routed_for = {}, valuation
        if width not in self._routers:
            packing = valuation.packing
            chosen = valuation.within(width * packing.typical_weight)
            # A* is exact for two pins, and quicker than a recursion over a large window.
            windowed = np.array([len(pins) > 2 or width < 4 for pins in packing.terminals])
            self._routers[width] = Router(packing, chosen, valuation, windowed=windowed)
        return self._routers[width]

    def _restart(self, limits: Limits) -> None:
        """Negotiate from scratch, with settings near those that have done best or with new ones."""
        random, valuation = self._random, self.valuation
        schedule, width = self._favourite, self._favourite_width
        if self._restarts:
            base, spread = (schedule, 0.4) if random.random() < 0.5 else (_FIRST, 1.0)
            penalty, growth, step, relief = np.exp(random.normal(0, spread, 4)).tolist()
            schedule = replace(
                base,
                penalty=base.penalty * penalty,
                growth=base.growth**growth,
                step=base.step * step,
                relief=min(1.0, base.relief * relief),
            )
            if random.random() < 0.5:
                width = int(random.integers(len(_WIDTHS)))
        self._restarts += 1
        router = self._router(_WIDTHS[width])
        before = router.effort
        router.route_all(valuation.prices)
        self._incumbent.note_conflicts(router.trees)
        trees = negotiate(valuation.packing, router, valuation.prices, schedule, random, limits)
        self.effort += router.effort - before
        if trees is None:
            self._incumbent.note_conflicts(router.trees)
            return
        self._incumbent.offer(trees)
        cost = valuation.packing.cost(trees)
        if cost <= self._favourite_cost:
            self._favourite, self._favourite_width, self._favourite_cost = schedule, width, cost
