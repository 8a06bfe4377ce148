"""Negotiation and local search that obey design rules, by the sparse router."""

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.rerouting.sparse.negotiation import (
    FROM_NOTHING,
    negotiate,
    push_aside,
    retreat,
)
from switchroute.routing.rerouting.sparse.router import SparseRouter


class WithRules:
    """Routes from nothing, with the prices as history, and then lets each net try for better."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent, self._random = incumbent, random
        self._router = SparseRouter.of(incumbent.encoding, incumbent.run.limits)
        self._empty = self._router.snapshot()

    def step(self, guide: Guide, limits: Limits) -> float:
        router, packing, before = self._router, guide.packing, self._router.work
        nets = np.arange(packing.nets)
        router.limits = limits
        router.restore(self._empty)
        router.history[:] = 0
        prices = guide.lagrangian.resource_prices
        router.history[: packing.resources] = prices * self._random.random()
        if negotiate(router, nets, FROM_NOTHING, self._random) and router.is_routed.all():
            router.history[:] = 0
            checked = router.snapshot()
            push_aside(router, nets, self._random)
            retreat(router, checked)
            trees = [packing.tree_on(net, router.edges(net)) for net in range(packing.nets)]
            self._incumbent.offer(trees)
        return router.work - before
