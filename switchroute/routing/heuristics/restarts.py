"""Negotiation from scratch, again and again: no one schedule suits every box."""

import math
from typing import NamedTuple

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.rerouting.negotiation import negotiate, polish
from switchroute.routing.rerouting.schedule import BRISK, FIRM, GENTLE, QUICK, STEADY, Schedule


class _Setting(NamedTuple):
    schedule: Schedule
    width: float = math.inf  # as for `Guide.router`


_PRESETS = (
    _Setting(QUICK, width=1.0),
    _Setting(BRISK),
    _Setting(QUICK, width=2.0),
    _Setting(GENTLE),
    _Setting(FIRM, width=8.0),
    _Setting(GENTLE, width=4.0),
    _Setting(FIRM),
)
# Where nets share nodes, the master is nearly a routing, so its own arcs are tried first.
_EDGE_DISJOINT_PRESETS = (
    _Setting(STEADY, width=0.0),
    _Setting(STEADY, width=0.1),
    _PRESETS[0],
    _Setting(STEADY, width=0.5),
    *_PRESETS[1:],
)
_FIRST_ROUTING_PRESETS = (_Setting(BRISK), _Setting(BRISK), _Setting(FIRM))


class Restarts:
    """Starts from trees of the master. The presets take turns, and then vary at random."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self._incumbent, self._random = incumbent, random
        self._parameters = incumbent.encoding.parameters
        packing, model = incumbent.encoding.packing, incumbent.encoding.model
        self._is_large = packing.nets * packing.graph.nodes >= self._parameters.large_problem
        self._presets = _EDGE_DISJOINT_PRESETS if model.edge_disjoint else _PRESETS
        self._turn, self._packing = 0, packing

    def step(self, guide: Guide, limits: Limits) -> float:
        incumbent, random, packing = self._incumbent, self._random, guide.packing
        if packing.cuts is not self._packing.cuts:  # far better prices: begin anew
            self._turn, self._packing = 0, packing
        setting = self._next_setting()
        router = guide.router(setting.width)
        before = router.work
        router.place(guide.master.sample(random))
        if negotiate(router, guide.lagrangian.resource_prices, setting.schedule, random, limits):
            trees, rival = polish(router, np.arange(packing.nets), random), incumbent.runner_up
            cost = packing.cost(trees)
            if not incumbent.offer(trees) and (rival is None or cost < packing.cost(rival)):
                incumbent.runner_up = trees
        else:
            incumbent.note_conflicts(router.trees)
        return router.work - before

    def _next_setting(self) -> _Setting:
        is_urgent = self._is_large and self._incumbent.trees is None
        presets = _FIRST_ROUTING_PRESETS if is_urgent else self._presets
        schedule, width = presets[self._turn % len(presets)]
        self._turn += 1
        if self._turn > len(presets):
            schedule = schedule.varied(self._random, self._parameters.preset_spread)
        return _Setting(schedule, width)
