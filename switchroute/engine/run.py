"""The state that the threads of one solve share: both bounds, the incumbent and the counts."""

import copy
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from switchroute.engine.counts import Counts
from switchroute.engine.events import Listener, Notice, Progress
from switchroute.engine.limits import Limits
from switchroute.engine.scale import CostScale, decimal, plain, round_up
from switchroute.engine.stages import BEFORE_ANY_LP, StageLog
from switchroute.engine.trace import Trace
from switchroute.graphs.arrays import Floats
from switchroute.model import (
    Certificate,
    Options,
    Remedy,
    Result,
    Solution,
    Status,
    StrategyRecord,
    TraceEntry,
)
from switchroute.model.result import STAGES
from switchroute.model.switchbox import LAYERED_MODELS
from switchroute.model.version import VERSION

# Where weights had to be rounded, "optimal" means within this relative gap.
TOLERANCE = 1e-9


class Evidence(Protocol):
    """What a solver has for its bound, to be written down whenever the run ends."""

    @property
    def is_plain(self) -> bool:
        """Whether the certificate holds all of it."""

    @property
    def bound(self) -> float:
        """What the proof gives, in units."""

    def certificate(self) -> Certificate | None: ...

    def proof(self) -> dict[str, Any] | None: ...


class Run:
    """One solve in progress. `lower`, `upper` and `cutoff` are in the units of `scale`.

    A solver begins with `to_units`, reports through `offer`, `raise_bound` and
    `prove_infeasible`, and calls `limits.check()` often. It returns once `closed`.
    `check` raises for a wrong solution. For a channel, `fewer_tracks` rules out one fewer.
    `remedy` gives the best one so far.
    """

    def __init__(
        self,
        name: str,
        options: Options,
        check: Callable[[Solution], object],
        listener: Listener | None = None,
    ) -> None:
        self.name = name
        self.options = options
        self._started = time.monotonic()
        self.limits = Limits(options.time_limit)
        self.random = np.random.default_rng(options.seed)
        self.scale = CostScale()
        self.lower = 0.0
        self.upper = math.inf
        self.solution: Solution | None = None
        self.reason: str | None = None
        self.conflict: tuple[str, ...] = ()
        self.warning: str | None = None
        self.tracks: int | None = None
        self.evidence: Evidence | None = None
        self.fewer_tracks: Evidence | None = None
        self.strategy: StrategyRecord | None = None
        self.remedy: Callable[[], Remedy] | None = None
        self.unrounded = 0.0  # the bound before it was rounded up
        self.converged = False  # for a bound without search: it is the LP's value
        self.counts = Counts()
        self._stages = StageLog(self.counts)
        self._trace = Trace()
        self._root: float | None = None  # the lower bound when the search began
        self._check = check
        self._listener = listener
        self._phase = "preprocess"
        self._weights = np.zeros(0)
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def cutoff(self) -> float:
        """The highest cost that would still improve on the incumbent."""
        if self.scale.exact or self.upper == math.inf:
            return self.upper - 1
        return self.upper - 1 - math.floor(self.upper * TOLERANCE / 4)

    @property
    def closed(self) -> bool:
        """Whether nothing is left to search for."""
        return self.lower > self.cutoff or self.lower == math.inf

    @property
    def is_feasible(self) -> bool | None:
        """None until there is a solution, or a proof that there is none."""
        if self.solution is not None:
            return True
        return False if self.lower == math.inf else None

    def to_units(self, weights: Floats, uses: Floats | None = None) -> Floats:
        """Choose the scale from all the instance's weights, and return them in its units.

        If a solution pays each at most `uses` times, they may be compressed.
        """
        with self._lock:
            self._weights = weights
            scale = CostScale.of(weights, self.solution.cost if self.solution else math.inf)
            scale = scale if uses is None else scale.compressed(weights, uses)
            is_same = scale.exact and replace(self.scale, max_weight=scale.max_weight) == scale
            if not (is_same and self.solution):  # else the bound so far still holds
                self.lower = self.unrounded = 0.0
            self.scale, self.upper = scale, math.inf
            if self._stages.current not in BEFORE_ANY_LP or self.solution:  # a second pass
                self._stages, self._root = StageLog(self.counts), None
        return scale.units(weights)

    def gains_from_rescaling(self) -> bool:
        """Whether rounded weights left a gap that a second pass, in a finer unit, could close."""
        if not self.closed or self.solution is None or self._status() == "optimal":
            return False
        return CostScale.of(self._weights, self.solution.cost).unit < self.scale.unit

    def offer(self, units: float, build: Callable[[], Solution]) -> bool:
        """Make a solution of this many units the incumbent if it is better, after checking it."""
        if units >= self.upper:
            return False
        solution = build()
        self._check(solution)
        with self._lock:
            if units >= self.upper:
                return False
            if units < self.lower:
                raise RuntimeError(f"a solution of {units} contradicts the bound {self.lower}")
            self.upper = units
            if self.solution is None or solution.cost <= self.solution.cost:
                self.solution = solution
            self._bounds_moved()
        return True

    def raise_bound(self, bound: float) -> None:
        """Record that no solution better than the incumbent costs less than `bound`."""
        with self._lock:
            if self.unrounded < min(bound, self.upper) < math.inf:
                self.unrounded = min(bound, self.upper)
                self._trace.note(self._standing())
            bound = min(round_up(bound), self.upper)
            if self.lower < bound < math.inf:
                self.lower = bound
                self._bounds_moved()

    def prove_infeasible(self, reason: str, conflict: tuple[str, ...] = ()) -> None:
        """Record that there is no solution. A later call may give a better reason."""
        with self._lock:
            if self.solution is not None:
                raise RuntimeError(f"a checked solution contradicts the proof that {reason}")
            self.lower, self.reason, self.conflict = math.inf, reason, conflict
            self._stages.end(None)
            self._trace.note(self._standing())

    def side_run(self, check: Callable[[Solution], object] = lambda solution: None) -> "Run":
        """A silent run for a related problem, which stops when this one does.

        A user's cuts are for this problem, so it has none.
        """
        side = Run(
            self.name, replace(self.options, gap=0.0, threads=1, separators=(), relax=None), check
        )
        side.limits = self.limits
        return side

    def adopt(self, side: "Run", tracks: int) -> None:
        """Take over a side run's solution for a channel of this many tracks, as not yet proven."""
        with self._lock:
            if tracks != self.tracks:  # the bounds so far were for another box
                self._trace = Trace()
            self._root = side._root
            self.scale, self.solution, self.upper = side.scale, side.solution, side.upper
            self.evidence, self.strategy = side.evidence, side.strategy
            self.lower, self.tracks = max(0.0, min(side.lower, side.cutoff)), tracks
            self._stages = copy.copy(side._stages)
            self.unrounded = min(side.unrounded, self.lower)
            self._stages.end(self._stage_bound())
            self._trace.note(self._standing())
            self.report()

    def follow(self, strategy: StrategyRecord) -> None:
        """Record what the solver has chosen, and tell the listener."""
        self.strategy, classes = strategy, ", ".join(strategy.cuts) or "none"
        self.notice(f"search: {strategy.search}, since {strategy.reason}", detail=True)
        self.notice(f"cut classes: {classes}", detail=True)

    def enter(self, phase: str) -> None:
        """Begin a phase, unless the solve should end.

        If it is one of `STAGES`, what follows counts towards it, unless a later one has begun.
        """
        self.limits.check()
        with self._lock:
            if phase in STAGES:
                if phase == "search" and self._root is None:
                    self._root = self.lower
                self._stages.begin(phase, self._stage_bound())
                self._trace.note(self._standing())
            if phase != self._phase:
                self._phase = phase
                self.report()

    def report(self) -> None:
        """Tell the listener where the solve stands."""
        with self._lock:
            if self._listener:
                done = self.counts
                counts = done.lp_rounds, done.cuts.total(), done.nodes + done.decisions
                self._listener(Progress(self._phase, self.seconds, *self._real_bounds(), *counts))

    def notice(self, text: str, detail: bool = False) -> None:
        """Send the listener a sentence."""
        with self._lock:
            if self._listener:
                self._listener(Notice(text, detail))

    def silence(self) -> None:
        """Send no further event."""
        with self._lock:
            self._listener = None

    def result(self) -> Result:
        """The best that is known now."""
        with self._lock:
            solution, status = self.solution, self._status()
            lower, upper = self._real_bounds()
            if status == "optimal":
                lower = upper
            is_layered, seconds = self.options.model in LAYERED_MODELS, self.seconds
            last = self._standing()._replace(seconds=seconds)
            root = self.lower if self._root is None else min(self._root, self.lower)
            return Result(
                instance=self.name,
                model=self.options.model,
                status=status,
                lower_bound=lower,
                upper_bound=upper,
                gap=0.0 if status == "optimal" else self._gap(),
                wire_length=_wire_length(solution) if solution else None,
                vias=solution.vias if solution else None,
                seconds=seconds,
                lp_rounds=self.counts.lp_rounds,
                cuts=dict(self.counts.cuts),
                nets=solution.nets if solution else (),
                reason=self.reason,
                conflict=self.conflict,
                layers=self.options.layers if is_layered else None,
                via_cost=self.options.via_cost if is_layered else None,
                tracks=self.tracks,
                certificate=self.evidence.certificate() if solution and self.evidence else None,
                stages=self._stages.until_now(self._stage_bound()),
                separators=self.counts.separators,
                nodes=self.counts.nodes + self.counts.decisions,
                decisions=self.counts.decisions,
                warning=self.warning,
                proof=self._proof(),
                strategy=self.strategy,
                rests_on=self._rests_on(),
                root_bound=lower if root == self.lower else self.scale.real(root),
                remedy=self.remedy() if self.remedy else None,
                version=VERSION,
                options=self.options.keywords,
                trace=self._trace.ending_with(
                    last._replace(lower_bound=lower) if status == "optimal" else last
                ),
            )

    def _rests_on(self) -> tuple[str, ...]:
        """The user's separators whose cuts were used, unless the proof does without them."""
        used = tuple(own.name for own in self.options.separators if self.counts.cuts[own.name])
        return () if used and self.evidence and self.evidence.bound >= self.lower else used

    def _proof(self) -> dict[str, Any] | None:
        """None where the certificate says as much."""
        fewer = self.fewer_tracks.proof() if self.fewer_tracks else None
        if not self.evidence or (self.solution and self.evidence.is_plain and not fewer):
            return None
        proof = self.evidence.proof()
        return {**proof, "fewer_tracks": fewer} if proof and fewer else proof

    def _stage_bound(self) -> float | None:
        """The bound as it was proven. A search relies on whole costs, so its bound is whole."""
        bound = self.lower if self._stages.current == "search" else min(self.unrounded, self.upper)
        return None if self.lower == math.inf else self.scale.real(bound)

    def _standing(self) -> TraceEntry:
        upper = self.solution.cost if self.solution else None
        return TraceEntry(self.seconds, self._stage_bound(), upper, self._stages.current)

    def _real_bounds(self) -> tuple[float | None, float | None]:
        lower = None if self.lower == math.inf else self.scale.real(self.lower)
        return lower, self.solution.cost if self.solution else None

    def _gap(self) -> float | None:
        lower, upper = self._real_bounds()
        if lower is None or upper is None:
            return None
        return max(0.0, (upper - lower) / upper) if upper else 0.0

    def _status(self) -> Status:
        gap = self._gap()
        if gap is None:
            return "infeasible" if self.lower == math.inf else "unknown"
        proven = self.closed and (self.scale.exact or gap <= TOLERANCE)
        return "optimal" if proven else "feasible"

    def _bounds_moved(self) -> None:
        self._trace.note(self._standing())
        self.report()
        gap = self._gap()
        if self.options.gap > 0 and gap is not None and gap <= self.options.gap:
            self.limits.stop()


def _wire_length(solution: Solution) -> float:
    return plain(sum(decimal(net.length) for net in solution.nets))
