"""The best routing so far, as trees."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from switchroute.engine.run import Run
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.packing import Trees


class Incumbent:
    """Passes routings on to the run. `conflicts[a, b]` counts the nets' overlaps in heuristics.

    `runner_up` is the best routing from scratch that no local search has started from yet.
    """

    def __init__(self, encoding: Encoding, run: Run) -> None:
        self.encoding, self.run = encoding, run
        self.trees: list[Ints] | None = None
        self.conflicts: Floats = np.zeros((len(encoding.names), len(encoding.names)))
        self.runner_up: Trees | None = None
        self._watches: list[tuple[float, Callable[[], object]]] = []
        self._checks: list[Callable[[Trees], object]] = []
        self._lock = threading.Lock()

    def offer(self, trees: Trees | None) -> bool:
        """Keep a routing if it is the best yet."""
        if trees is None:
            return False
        with self._lock:
            cost = self.encoding.packing.cost(trees)
            for check in self._checks if cost < self.run.upper else ():
                check(trees)
            better = self.run.offer(cost, lambda: self.encoding.solution(trees))
            if better:
                self.trees = list(trees)
                for target, callback in tuple(self._watches):
                    if self.run.cutoff < target:
                        callback()
        return better

    def watch(self, check: Callable[[Trees], object]) -> None:
        """Show `check` the best routing, and each better one before the run gets it."""
        with self._lock:
            self._checks.append(check)
            if self.trees is not None:
                check(self.trees)

    def catch_up(self) -> None:
        """Take over the run's routing, if a better one has come by another way."""
        with self._lock:
            known = self.encoding.packing.cost(self.trees) if self.trees is not None else math.inf
            if self.run.upper < known and self.run.solution:
                self.trees = self.encoding.trees(self.run.solution.nets)
                solution = partial(self.encoding.solution, self.trees)
                without_dead_ends = self.encoding.packing.cost(self.trees)
                self.run.offer(without_dead_ends, solution)

    @contextmanager
    def when_below(self, target: float, callback: Callable[[], object]) -> Iterator[None]:
        """While the block runs, call back for a new routing that puts the cutoff below a target."""
        self._watches.append((target, callback))
        try:
            yield
        finally:
            self._watches.remove((target, callback))

    def arcs(self) -> Flags:
        """For each net, the arcs of its tree; none without a routing."""
        return self.encoding.packing.arcs_of(self.trees or ())

    def note_conflicts(self, trees: Trees) -> None:
        """Count which of these trees meet on overfull resources."""
        packing = self.encoding.packing
        overfull = np.flatnonzero(packing.usage(trees) > packing.capacity)
        takes = np.array([packing.usage([tree])[overfull] for tree in trees])
        self.conflicts += takes @ takes.T
