"""Divides the search for routings among the heuristics, by their shares of the work."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.routing import work
from switchroute.routing.heuristics.core_problem import CoreProblem
from switchroute.routing.heuristics.few_nets import FewNets
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.repairs import Repairs
from switchroute.routing.heuristics.restarts import Restarts
from switchroute.routing.problem.incumbent import Incumbent


class Heuristic(Protocol):
    def step(self, guide: Guide, limits: Limits) -> float:
        """Try once to improve the incumbent, and return the work done."""


@dataclass
class _Entry:
    """`due` is when its next turn comes, on a clock that counts work over share."""

    heuristic: Heuristic
    share: float
    due: float
    needs_routing: bool = False


class HeuristicScheduler:
    """Each `step` runs the heuristic whose turn is due; one that succeeds goes again sooner."""

    def __init__(self, incumbent: Incumbent, random: np.random.Generator) -> None:
        self.work = 0.0
        self._incumbent, self._random = incumbent, random
        self._parameters = incumbent.encoding.parameters
        self._entries = _entries(incumbent, random)

    def twin(self) -> "HeuristicScheduler":
        """Another, for another thread."""
        return HeuristicScheduler(self._incumbent, self._random.spawn(1)[0])

    def step(self, guide: Guide, limits: Limits) -> float:
        run, has_routing = self._incumbent.run, self._incumbent.trees is not None
        ready = [entry for entry in self._entries if has_routing or not entry.needs_routing]
        entry, before = min(ready, key=lambda entry: entry.due), run.upper
        now = entry.due
        spent = entry.heuristic.step(guide, limits) + work.HEURISTIC_CALL
        self.work += spent
        succeeded = run.upper < before
        entry.due += spent / entry.share * (self._parameters.success_discount if succeeded else 1)
        for waiting in self._entries:
            waiting.due = max(waiting.due, now)
        if succeeded:
            name = type(entry.heuristic).__name__
            run.notice(f"{name} found {run.scale.real(run.upper)}", detail=True)
        return spent


def _entries(incumbent: Incumbent, random: np.random.Generator) -> list[_Entry]:
    if incumbent.encoding.model.design_rules:  # which only these two obey
        from switchroute.routing.heuristics.with_rules import WithRules

        return [
            _Entry(WithRules(incumbent, random), share=2, due=0.0),
            _Entry(CoreProblem(incumbent, random), share=1, due=0.04),
        ]
    entries = [
        _Entry(Restarts(incumbent, random), share=4, due=0.0),
        _Entry(Repairs(incumbent, random), share=3, due=0.005, needs_routing=True),
    ]
    if incumbent.run.options.search != "branch-and-cut":  # which never calls CP-SAT
        entries += [
            _Entry(CoreProblem(incumbent, random), share=1, due=0.04),
            _Entry(FewNets(incumbent, random), share=1, due=0.06, needs_routing=True),
        ]
    return entries
