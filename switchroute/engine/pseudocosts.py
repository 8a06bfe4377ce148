"""Pseudo-cost branching: choose the column whose past branchings raised the bound most."""

import numpy as np

from switchroute.graphs.arrays import Floats, Ints


class PseudoCosts:
    """The mean gain per unit of change, for each column and direction (0 down, 1 up)."""

    def __init__(self, columns: int) -> None:
        self._gains = np.zeros((2, columns))
        self._counts = np.zeros((2, columns))

    def record(self, column: int, up: bool, distance: float, gain: float) -> None:
        """Note that moving a column by `distance` raised the bound by `gain`."""
        self._gains[int(up), column] += max(gain, 0.0) / max(distance, 1e-3)
        self._counts[int(up), column] += 1

    def best(self, candidates: Ints, x: Floats) -> int:
        """The candidate with the greatest product of expected gains."""
        fraction = x[candidates] % 1
        score = np.ones(len(candidates))
        for up, distance in enumerate((fraction, 1 - fraction)):
            gains, counts = self._gains[up], self._counts[up]
            mean = gains.sum() / counts.sum() if gains.any() else 1.0
            # One imagined average observation stands in for a column without a history.
            score *= distance * (gains[candidates] + mean) / (counts[candidates] + 1)
        return int(candidates[np.argmax(score)])
