"""Runs the proof and the primal heuristics together: by turns on one thread, or side by side."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from switchroute.engine.limits import Limits, cores
from switchroute.engine.run import Run
from switchroute.engine.workers import workers
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.scheduler import HeuristicScheduler

IDLE_SECONDS = 1e-3
# Yields the work of each node, and None while other threads hold all the nodes there are.
Explore = Callable[[Limits, np.random.Generator], Iterator[float | None]]


@dataclass
class SharedState:
    """What the proof tells the heuristics. Besides this, they share only the run and incumbent."""

    guide: Guide  # what they should steer by
    heuristic_share: float = 1.0  # their work for each unit of the proof's
    nodes: Explore | None = None  # a tree search that their threads may help with


def beside_heuristics(
    proof: Callable[[SharedState, Limits], Iterator[float]],
    heuristics: HeuristicScheduler,
    generation: ColumnGeneration,
) -> Iterator[float]:
    """Work until the run is closed or the proof ends. Yields the work, if there is one thread."""
    heuristics.incumbent.catch_up()
    run, shared = heuristics.incumbent.run, SharedState(Guide(generation))
    if run.closed:
        return
    if run.options.threads == 1:
        yield from _take_turns(proof(shared, run.limits), heuristics, shared, run.limits)
        return
    *team, own = heuristics.team(run.options.threads)
    crew = [_Worker(each, shared, run, at < max(2, cores())) for at, each in enumerate(team, 1)]
    with workers(run, *(worker.step for worker in crew)) as limits:
        for _ in _take_turns(proof(shared, limits), own, shared, limits):
            pass


def _take_turns(
    proof: Iterator[float], heuristics: HeuristicScheduler, shared: SharedState, limits: Limits
) -> Iterator[float]:
    """The first thread: it works on the proof, and runs what heuristics the others cannot."""
    run = heuristics.incumbent.run
    others = run.options.threads - 1
    owed = 0.0 if others else shared.guide.packing.parameters.heuristics_lead
    while not run.closed:
        if owed > 0:
            spent = heuristics.step(shared.guide, limits)
            owed -= spent
        elif (step := next(proof, None)) is not None:
            spent, share = step, shared.heuristic_share * heuristics.promise
            owed += spent * max(0.0, share - others) / (others + 1)
        else:
            return
        yield spent


class _Worker:
    """A further thread: it runs heuristics, and beyond their share helps with the tree.

    While there is no node to take, one that `has_core` runs more of them, and any other waits.
    """

    def __init__(
        self, heuristics: HeuristicScheduler, shared: SharedState, run: Run, has_core: bool
    ) -> None:
        self._heuristics, self._shared, self._random = heuristics, shared, run.random.spawn(1)[0]
        self._nodes: Iterator[float | None] | None = None
        self._owed, self._has_core = shared.guide.packing.parameters.heuristics_lead, has_core
        self._for_all = run.options.threads / (run.options.threads - 1)  # for the first one too

    def step(self, limits: Limits) -> None:
        shared = self._shared
        if shared.nodes and self._owed <= 0:
            self._nodes = self._nodes or shared.nodes(limits, self._random)
            if (spent := next(self._nodes)) is not None:
                share = shared.heuristic_share * self._heuristics.promise
                self._owed += self._for_all * spent * share
                return
        if self._has_core or self._owed > 0:
            self._owed = max(0.0, self._owed - self._heuristics.step(shared.guide, limits))
        else:
            time.sleep(IDLE_SECONDS)
