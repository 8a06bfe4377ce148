"""The cut pool: separators write to it, and the loop takes the best violated cuts from it."""

from collections.abc import Container, Iterator

import numpy as np

from switchroute.engine.cut import Cut, CutMatrix
from switchroute.graphs.arrays import Floats

MIN_VIOLATION = 1e-6
_MAX_COSINE = 0.95
_RIVALS = 8


class CutPool:
    """Valid cuts that are not in the LP. One that stays unviolated for long is forgotten.

    It gives out at most `most` at a time, none of which is nearly parallel to a deeper one.
    """

    def __init__(
        self,
        most: int = 500,
        min_violation: float = MIN_VIOLATION,
        max_age: int = 30,
    ) -> None:
        self._most, self._min_violation = most, min_violation
        self._max_age = max_age
        self._cuts: dict[tuple[bytes, bytes, float], Cut] = {}
        self._ages: dict[Cut, int] = {}

    def __len__(self) -> int:
        return len(self._cuts)

    def __iter__(self) -> Iterator[Cut]:
        return iter(self._cuts.values())

    def add(self, cut: Cut) -> None:
        """Keep a cut, unless the pool has it."""
        if cut.key not in self._cuts:
            self._cuts[cut.key] = cut
            self._ages[cut] = 0

    def take(self, x: Floats, present: Container[object] = ()) -> list[Cut]:
        """Remove and return cuts that `x` violates, the deepest first, but none that is `present`.

        Columns past the end of `x` count as 0.
        """
        for key in [key for key in self._cuts if key in present]:
            del self._ages[self._cuts.pop(key)]
        if not self._cuts:
            return []
        keys, cuts = list(self._cuts), list(self._cuts.values())
        matrix = CutMatrix(cuts)
        if (missing := matrix.columns.max(initial=0) + 1 - len(x)) > 0:
            x = np.pad(x, (0, missing))
        violations = matrix.violations(x)
        norms = np.sqrt(np.bincount(matrix.rows, matrix.values**2, len(cuts))) + 1e-12
        violated = np.flatnonzero(violations > self._min_violation)
        ranking = violated[np.argsort(-violations[violated] / norms[violated], kind="stable")]
        taken: list[int] = []
        direction = np.zeros(len(x))
        holder = np.full(len(x), -1)
        for index in ranking.tolist():
            if len(taken) == self._most:
                break
            cut = cuts[index]
            direction[cut.columns] = cut.coefficients / norms[index]
            # A nearly parallel cut holds nearly all the same columns, so a sample finds it.
            rivals = set(holder[cut.columns[:: len(cut.columns) // _RIVALS + 1]].tolist()) - {-1}
            if all(
                direction[cuts[rival].columns] @ cuts[rival].coefficients
                < _MAX_COSINE * norms[rival]
                for rival in rivals
            ):
                taken.append(index)
                holder[cut.columns] = index
            direction[cut.columns] = 0
        for cut, violation in zip(cuts, violations.tolist(), strict=True):
            self._ages[cut] = 0 if violation > self._min_violation else self._ages[cut] + 1
        stale = [index for index, cut in enumerate(cuts) if self._ages[cut] > self._max_age]
        for index in taken + stale:
            del self._cuts[keys[index]], self._ages[cuts[index]]
        return [cuts[index] for index in taken]
