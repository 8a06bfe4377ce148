"""Local repairs: let one net have its way, and negotiate with only the nets that it upsets."""

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Ints
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.negotiation import Schedule, negotiate, polish
from switchroute.routing.incumbent import Incumbent

_SCHEDULE = Schedule(penalty=0.5, growth=1.05, step=0.3, relief=0.05, rounds=40, period=1000)
_WIDTH = 8.0
_WARMTH = 0.3


class Repairs:
    """Walks from the incumbent through routings that are seldom worse, as in annealing."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent, self._random = incumbent, random
        self._origin: list[Ints] | None = None
        self._current: list[Ints] = []

    def step(self, guide: Guide, limits: Limits) -> float:
        random, packing, prices = self._random, guide.packing, guide.valuation.prices
        best = self._incumbent.trees
        assert best is not None
        if best is not self._origin:
            self._origin = self._current = best
        router, typical = guide.router(_WIDTH), packing.typical_weight
        before = router.effort
        router.place(self._current)
        net = np.array([guide.pick_detoured(self._current, random)])
        noise = random.random(len(prices)) * (0.1 * typical)
        router.reroute(net, prices + noise, random.random() * 0.3 * typical)
        if negotiate(router, prices + noise / 10, _SCHEDULE.varied(random, 0.5), random, limits):
            pairs = zip(router.trees, self._current, strict=True)
            moved = np.flatnonzero([not np.array_equal(new, old) for new, old in pairs])
            trees = polish(router, moved, random)
            cost = packing.cost(trees)
            tolerated = packing.cost(self._current) + random.exponential(_WARMTH * typical)
            if cost <= min(tolerated, packing.cost(best) + 3 * typical):
                self._current = trees
                self._incumbent.offer(trees)
        return router.effort - before + 1e-5 * packing.nets
