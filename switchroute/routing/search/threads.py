"""Runs the proof and the primal heuristics together: by turns on one thread, or side by side."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.engine.run import Run
from switchroute.engine.worker_thread import worker_thread
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.scheduler import HeuristicScheduler

# Yields the work of each node, and None while other threads hold all the nodes there are.
Explore = Callable[[Limits, np.random.Generator], Iterator[float | None]]


@dataclass
class SharedState:
    """What the proof tells the heuristics. Besides this, they share only the run and incumbent."""

    guide: Guide  # what they should steer by
    heuristic_share: float = 1.0  # their work for each unit of the proof's
    nodes: Explore | None = None  # a tree search that their thread may help with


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
        yield from _take_turns(
            proof(shared, run.limits),
            lambda: heuristics.step(shared.guide, run.limits),
            lambda: shared.heuristic_share * heuristics.promise,
            run,
            owed=generation.packing.parameters.heuristics_lead,
        )
        return
    # A share above 1 is more than the second thread can give, so the proof's thread adds to it.
    second, own_copy = cache(heuristics.twin), lru_cache(1)(Guide.copy)
    with worker_thread(run, _Worker(heuristics, shared, run).step) as limits:
        for _ in _take_turns(
            proof(shared, limits),
            lambda: second().step(own_copy(shared.guide), limits),
            lambda: max(0.0, shared.heuristic_share * heuristics.promise - 1) / 2,
            run,
        ):
            pass


def _take_turns(
    proof: Iterator[float],
    heuristic_step: Callable[[], float],
    share: Callable[[], float],
    run: Run,
    owed: float = 0.0,
) -> Iterator[float]:
    while not run.closed:
        if owed > 0:
            spent = heuristic_step()
            owed -= spent
        elif (step := next(proof, None)) is not None:
            spent = step
            owed += spent * share()
        else:
            return
        yield spent


class _Worker:
    """The second thread: it runs the heuristics, and beyond their share helps with the tree."""

    def __init__(self, heuristics: HeuristicScheduler, shared: SharedState, run: Run) -> None:
        self._heuristics, self._shared, self._random = heuristics, shared, run.random.spawn(1)[0]
        self._nodes: Iterator[float | None] | None = None
        self._owed = shared.guide.packing.parameters.heuristics_lead

    def step(self, limits: Limits) -> None:
        shared = self._shared
        if shared.nodes and self._owed <= 0:
            self._nodes = self._nodes or shared.nodes(limits, self._random)
            if (spent := next(self._nodes)) is not None:
                share = shared.heuristic_share * self._heuristics.promise
                self._owed += 2 * spent * share  # for both threads' nodes
                return
        spent = self._heuristics.step(shared.guide, limits)
        if shared.nodes:
            self._owed = max(0.0, self._owed - spent)
