"""Which stages of a solve have run, what each of them did, and up to which bound."""

import time

from switchroute.engine.counts import Counts
from switchroute.model.result import STAGES, Stage

# These two may come in either order. The others only move forward.
BEFORE_ANY_LP = STAGES[:2]


class StageLog:
    """A return to an earlier stage counts towards the `current` one."""

    def __init__(self, counts: Counts) -> None:
        self.current, self._counts, self._is_over = STAGES[0], counts, False
        self._finished: tuple[Stage, ...] = ()
        self._begun = self._totals()

    def begin(self, stage: str, bound: float | None) -> None:
        """End the current stage at this bound."""
        is_next = STAGES.index(stage) > STAGES.index(self.current) or self.current in BEFORE_ANY_LP
        if is_next and not self._is_over:
            self._finished = self.until_now(bound)
            self.current, self._begun = stage, self._totals()

    def end(self, bound: float | None) -> None:
        """What the solve does after this belongs to no stage."""
        self._finished, self._is_over = self.until_now(bound), True

    def until_now(self, bound: float | None) -> tuple[Stage, ...]:
        if self._is_over:
            return self._finished
        stages, now, then = (
            {each.stage: each for each in self._finished},
            self._totals(),
            self._begun,
        )
        earlier = stages.get(self.current, Stage(self.current, None, 0.0))
        stages[self.current] = Stage(
            self.current,
            bound,
            earlier.seconds + now.seconds - then.seconds,
            now.cuts - then.cuts,
            now.nodes - then.nodes,
            now.decisions - then.decisions,
        )
        return tuple(stages[name] for name in STAGES if name in stages)

    def _totals(self) -> Stage:
        counts = self._counts
        return Stage(
            "", None, time.monotonic(), counts.cuts.total(), counts.nodes, counts.decisions
        )
