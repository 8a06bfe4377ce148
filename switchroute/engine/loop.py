"""The cutting-plane loop: solve a relaxation, cut off its point, and repeat.

It serves every solver. A relaxation is an LP on GLOP, the router's master over trees, or the
first-order method, and a search differs from the root only in the arguments that it gives.
"""

import math
from collections import Counter
from collections.abc import Callable, Container, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from switchroute.engine.cut import Cut
from switchroute.engine.limits import Limits
from switchroute.engine.pool import CutPool
from switchroute.engine.run import Run
from switchroute.engine.scale import round_up
from switchroute.engine.search_tree import Bounded
from switchroute.graphs.arrays import Floats

INTEGRALITY = 1e-6

Step = TypeVar("Step", bound=Bounded, covariant=True)
Lp = TypeVar("Lp", bound="Relaxation[Any]", covariant=True)


class Separator(Protocol):
    """Finds inequalities of one class."""

    @property
    def kind(self) -> str: ...

    def separate(self, x: Floats, pool: CutPool) -> None:
        """Add valid cuts that `x` violates to the pool."""


class Round(NamedTuple):
    """Where a relaxation stands, once it has advanced."""

    points: Sequence[Floats]  # to cut off; none if it has found no feasible point
    value: float  # by which a stall is judged
    is_settled: bool  # without new cuts, it would gain nothing by going on
    lags: bool = False  # its value has not caught up with its cuts, so this is no stall
    present: Container[object] = ()  # the keys of cuts that it has, though its points may miss them


class Relaxation(Protocol[Step]):
    @property
    def typical_cost(self) -> float: ...

    def advance(self, run: Run, is_first: bool) -> Iterator[Step]:
        """Solve on for one round. Yields at least once, and after each step with a new bound."""

    def survey(self) -> Round: ...

    def add_cuts(self, cuts: Sequence[Cut]) -> Iterable[Cut]:
        """End the round with these cuts. Returns those that leave, as of no more use."""


@dataclass(frozen=True)
class RoundLimit:
    """How long the loop goes on; by default until no cut is violated and no column missing.

    It has stalled when `stall_rounds` rounds raised the LP by under `stall_gain` typical costs.
    """

    rounds: float = math.inf
    stall_rounds: int | None = None
    stall_gain: float = 0.01


@dataclass(frozen=True)
class Outcome(Generic[Step]):
    """The last solution and the best bound of all rounds; `converged` if nothing is violated."""

    solution: Step
    bound: float
    converged: bool


class CutLoop(Generic[Lp]):
    """Tightens a relaxation with separators. Those in `reserve` run only when the others stall,
    and once in a `reserve_period` of rounds. `calls` counts theirs."""

    def __init__(
        self,
        lp: Lp,
        separators: Sequence[Separator],
        run: Run,
        reserve: Sequence[Separator] = (),
        pool: CutPool | None = None,
        limits: Limits | None = None,
        reserve_period: float = math.inf,
    ) -> None:
        self.lp, self.run, self._limits = lp, run, limits or run.limits
        self.separators, self.reserve, self._reserve_period = separators, reserve, reserve_period
        self.pool, self.calls = CutPool() if pool is None else pool, Counter[str]()

    def rounds(
        self: "CutLoop[Relaxation[Step]]", limit: RoundLimit, cutoff: Callable[[], float]
    ) -> Generator[Step, None, Outcome[Step]]:
        """Loop until converged, at the limit, or the bound rounds up above `cutoff()`."""
        relaxation, bound, values = self.lp, -math.inf, list[float]()
        while True:
            for step in relaxation.advance(self.run, is_first=not values):
                bound = max(bound, step.bound)
                yield step
                if bound == math.inf or round_up(bound) > cutoff():
                    return Outcome(step, bound, converged=False)
            if len(values) + 1 >= limit.rounds:
                return Outcome(step, bound, converged=False)
            now = relaxation.survey()
            values.append(now.value)
            stalled = not now.lags and self._has_stalled(values, limit)
            cuts = self._separate(self.separators, now.points, now.present)
            is_due = len(values) % self._reserve_period == 0
            if self.reserve and (is_due or (now.is_settled and (stalled or not cuts))):
                cuts += self._separate(self.reserve, now.points[-1:], now.present)
            if not cuts and now.is_settled:
                return Outcome(step, bound, converged=bool(now.points))
            if now.points:
                for cut in relaxation.add_cuts(cuts):
                    self.pool.add(cut)
                self.run.counts.add_cuts(cut.kind for cut in cuts)
                if stalled and (not self.reserve or self._has_stalled(values[:-2], limit)):
                    return Outcome(step, bound, converged=False)

    def tighten(
        self: "CutLoop[Relaxation[Step]]",
        limit: RoundLimit | None = None,
        cutoff: Callable[[], float] = lambda: math.inf,
        on_round: Callable[[Step], object] = lambda step: None,
    ) -> Outcome[Step]:
        """All `rounds`, without a pause."""
        steps = self.rounds(limit or RoundLimit(), cutoff)
        while True:
            try:
                step = next(steps)
            except StopIteration as end:
                return end.value
            on_round(step)

    def _has_stalled(self, values: list[float], limit: RoundLimit) -> bool:
        if limit.stall_rounds is None or len(values) <= limit.stall_rounds:
            return False
        gain = abs(values[-1] - values[-1 - limit.stall_rounds])
        return gain < limit.stall_gain * self.lp.typical_cost

    def _separate(
        self, separators: Sequence[Separator], points: Sequence[Floats], present: Container[object]
    ) -> list[Cut]:
        """Run these separators, and take the best cuts that the points violate from the pool."""
        cuts: dict[object, Cut] = {}
        for x in points:
            for separator in separators:
                self._limits.check()
                self.calls[separator.kind] += 1
                with self.run.counts.separating(separator.kind):
                    separator.separate(x, self.pool)
            cuts |= {cut.key: cut for cut in self.pool.take(x, present)}
        return list(cuts.values())
