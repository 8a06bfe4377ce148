"""Tries remedies out, and gives the run the smallest that has left a routing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from switchroute.check import check_solution
from switchroute.engine.run import Run
from switchroute.model import Channel, GraphPacking, Remedy, Switchbox
from switchroute.model.relaxing import relaxed
from switchroute.routing.feasibility import FeasibilityProbe
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.encoding import Encoding, encode

Routable = Switchbox | Channel | GraphPacking
T = TypeVar("T")


def size(remedy: Remedy) -> int:
    return len(remedy.dropped) + len(remedy.rows) + len(remedy.columns)


class Trials:
    """Each trial gets the same work. One that it leaves open is begun anew after `try_harder`."""

    def __init__(self, instance: Routable, run: Run, parameters: Parameters) -> None:
        self.instance, self.run, self._parameters = instance, run, parameters
        self.best: Remedy | None = None
        self._work, self._needs_work = parameters.first_remedy_work, False
        self._conflicts: dict[Remedy, tuple[str, ...]] = {Remedy(): run.conflict}

    def encoded(self, remedy: Remedy) -> tuple[Encoding, Run]:
        """The instance after this remedy, with a side run for it."""
        self.run.limits.check()
        changed = relaxed(self.instance, remedy)
        side = self.run.side_run(partial(check_solution, changed, self.run.options))
        side.options = replace(side.options, certify=False)
        if isinstance(changed, Channel):
            assert changed.tracks is not None
            side.tracks, changed = changed.tracks, changed.box(changed.tracks)
        return encode(changed, side, self._parameters), side

    def helps(self, remedy: Remedy) -> bool | None:
        """Whether it leaves a routing; None if that is still open."""
        if remedy in self._conflicts:
            return False
        probe = FeasibilityProbe(*self.encoded(remedy))
        answer = probe.pursue(self._work)
        if answer is None:
            self._needs_work |= probe.work >= self._work  # or else it is too large to price
        elif not answer:
            self._conflicts[remedy] = probe.run.conflict
        elif self.best is None or size(remedy) < size(self.best):
            best = self.best = replace(remedy, result=probe.run.result())
            self.run.remedy = lambda: best
            self.run.notice(f"a remedy: {remedy}")
        return answer

    def conflict(self, remedy: Remedy) -> tuple[str, ...]:
        """Nets that cannot be routed together after it, if a trial has named any."""
        return self._conflicts.get(remedy, ())

    def trim(self, parts: Sequence[T], remedy_of: Callable[[Sequence[T]], Remedy]) -> None:
        """Leave out each part of a remedy that it is seen to do without."""
        needed = list(parts)
        for part in parts:
            fewer = needed.copy()
            fewer.remove(part)
            needed = fewer if self.helps(remedy_of(fewer)) else needed

    def try_harder(self) -> bool:
        """Double the work. False if no trial since the last call would gain by that."""
        gains, self._needs_work, self._work = self._needs_work, False, 2 * self._work
        return gains
