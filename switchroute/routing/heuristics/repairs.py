"""Local search: let one net have its way, and negotiate with only the nets that it upsets."""

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.routing import work
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.packing import Packing, Trees
from switchroute.routing.rerouting.negotiation import negotiate, polish
from switchroute.routing.rerouting.schedule import REPAIR


class Repairs:
    """Walks from the incumbent through routings that are seldom worse, as in annealing."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent, self._random = incumbent, random
        self._parameters = incumbent.encoding.parameters
        self._origin: Trees | None = None
        self._current: Trees = []
        self._record, self._stalled = 0.0, 0

    def step(self, guide: Guide, limits: Limits) -> float:
        random, packing, prices = self._random, guide.packing, guide.lagrangian.resource_prices
        self._choose_start()
        router = guide.router(random.choice(self._parameters.repair_widths))
        before = router.work
        router.place(self._current)
        net = guide.pick_detoured(self._current, random)
        loudness = self._parameters.repair_noise * packing.typical_weight
        noise = random.random(len(prices)) * loudness
        present_cost = random.random() * self._parameters.move_present_cost
        router.reroute(np.array([net]), prices + noise, present_cost)
        schedule = REPAIR.varied(random, self._parameters.repair_spread)
        if negotiate(router, prices + noise / 10, schedule, random, limits):
            pairs = zip(router.trees, self._current, strict=True)
            moved = np.flatnonzero([not np.array_equal(new, old) for new, old in pairs])
            self._consider(polish(router, moved, random), packing)
        return router.work - before + work.comparing_trees(packing.nets)

    def _consider(self, trees: Trees, packing: Packing) -> None:
        """Walk on to this routing, unless it is too much worse."""
        cost, typical = packing.cost(trees), packing.typical_weight
        tolerated = self._random.exponential(self._parameters.repair_temperature * typical)
        worst = self._record + self._parameters.max_worsening * typical
        if cost <= min(packing.cost(self._current) + tolerated, worst):
            self._current = trees
            if cost < self._record:
                self._record, self._stalled = cost, 0
                self._incumbent.offer(trees)

    def _choose_start(self) -> None:
        """Follow a new incumbent; when a walk gains no more, start from another routing."""
        incumbent, packing = self._incumbent, self._incumbent.encoding.packing
        self._stalled += 1
        start: Trees | None
        if incumbent.trees is not self._origin:
            start = self._origin = incumbent.trees
        elif self._stalled > self._parameters.repair_stall_limit * packing.nets:
            start, incumbent.runner_up = incumbent.runner_up or incumbent.trees, None
        else:
            return
        assert start is not None
        self._current, self._record, self._stalled = start, packing.cost(start), 0
