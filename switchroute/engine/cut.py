"""Inequalities, one at a time and as a sparse matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from switchroute.graphs.arrays import Floats, Ints


class Witness(NamedTuple):
    """Writes down, as plain data, why a cut is valid. A checker builds `scale` times the cut."""

    write: Callable[[], dict[str, Any]]
    scale: int = 1


@dataclass(frozen=True, eq=False)
class Cut:
    """`coefficients . x[columns] >= rhs`, with no column twice. `kind` is its cut class."""

    kind: str
    columns: Ints
    coefficients: Floats
    rhs: float
    witness: Witness | None = None

    @classmethod
    def at_least(cls, kind: str, columns: Ints, rhs: float = 1) -> "Cut":
        """The sum of these columns is at least `rhs`."""
        return cls(kind, columns, np.ones(len(columns)), rhs)

    @classmethod
    def difference(cls, kind: str, plus: Ints, minus: Ints, rhs: float = 0) -> "Cut":
        """`x(plus) - x(minus) >= rhs`, for two sets that share no column."""
        coefficients = np.ones(len(plus) + len(minus))
        coefficients[len(plus) :] = -1
        return cls(kind, np.concatenate((plus, minus)), coefficients, rhs)

    @classmethod
    def at_most(cls, kind: str, columns: Ints, limit: float = 1) -> "Cut":
        """The sum of these columns is at most `limit`."""
        return cls.difference(kind, columns[:0], columns, -limit)

    def witnessed(self, write: Callable[[], dict[str, Any]]) -> "Cut":
        return replace(self, witness=Witness(write))

    @cached_property
    def key(self) -> tuple[bytes, bytes, float]:
        """Equal for two cuts that are the same inequality."""
        order = np.argsort(self.columns)
        return self.columns[order].tobytes(), self.coefficients[order].tobytes(), float(self.rhs)

    def violation(self, x: Floats) -> float:
        """By how much `x` misses the inequality; negative if it holds with slack."""
        return float(self.rhs - self.coefficients @ x[self.columns])


class CutMatrix:
    """A list of cuts as the rows of a sparse matrix A with right-hand side b."""

    def __init__(self, cuts: Sequence[Cut]) -> None:
        self.rows = np.repeat(np.arange(len(cuts)), [len(cut.columns) for cut in cuts])
        self.columns = np.concatenate([np.zeros(0, np.int64), *(cut.columns for cut in cuts)])
        self.values = np.concatenate([np.zeros(0), *(cut.coefficients for cut in cuts)])
        self.rhs = np.array([cut.rhs for cut in cuts], float)

    def violations(self, x: Floats) -> Floats:
        """b - A x."""
        return self.rhs - np.bincount(self.rows, self.values * x[self.columns], len(self.rhs))

    def combine(self, multipliers: Floats, width: int) -> Floats:
        """The sum of the rows, each times its multiplier."""
        weights = self.values * multipliers[self.rows]
        return np.bincount(self.columns, weights, width).astype(float, copy=False)
