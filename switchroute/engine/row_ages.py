"""The rows of an LP that are cuts, and when they leave it again."""

import math
from collections.abc import Mapping

from switchroute.engine.cut import Cut, CutMatrix
from switchroute.graphs.arrays import Floats


class RowAges:
    """For how many rounds each has been slack. One of `max_age` is due to leave."""

    def __init__(self, max_age: int) -> None:
        self.ages: dict[int, int] = {}
        self._max_age, self._rounds_since_purge = max_age, 0
        self.restart()

    def restart(self) -> None:
        """The LP's value may have fallen, as it does from one node of a search to the next."""
        self._value_at_purge, self._purge_interval = -math.inf, 1

    def due(self, cuts: Mapping[int, Cut], x: Floats, value: float) -> list[int]:
        """Count a round with this point and value, in typical costs; those returned are gone."""
        slack = CutMatrix(list(cuts.values())).violations(x) < -1e-6
        for row, is_slack in zip(cuts, slack.tolist(), strict=True):
            self.ages[row] = self.ages[row] + 1 if is_slack else 0
        # Dropping cuts while the value stands still could cycle, so it then gets ever rarer.
        self._rounds_since_purge += 1
        if value <= self._value_at_purge + 1e-7:
            if self._rounds_since_purge < self._purge_interval:
                return []
            self._purge_interval += 1
        self._value_at_purge, self._rounds_since_purge = max(self._value_at_purge, value), 0
        old = [row for row in cuts if self.ages[row] >= self._max_age]
        for row in old:
            del self.ages[row]
        return old
