"""A first-order method that finds good duals for an LP too large for GLOP to see whole.

The simplex duals of a small working set say little about the columns left out, so pricing by them
alone drags in nearly all. Restarted Halpern PDHG (Lu and Yang) costs one pass over the rows per
step, and its points lie inside the optimal face, where few rounds of cuts are enough.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from switchroute.engine.cut import Cut, CutMatrix
from switchroute.engine.limits import Limits
from switchroute.engine.loop import Round
from switchroute.engine.lp import LinearProgram, LpSolution
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Floats, Ints, unsigned
from switchroute.jit import kernel

ACCURACY, MAX_VIOLATION = 1e-6, 1e-4
_MAX_IDLE_ROUNDS = 8
_NEAR = 0.2
_STEPS, _STEPS_PER_CALL = 400, 200


class _Rows(NamedTuple):
    """A x >= rhs. Row i has the entries from `first[i]` to `first[i + 1] - 1`."""

    first: Ints
    columns: NDArray[np.uint32]
    values: Floats
    rhs: Floats


class _Columns(NamedTuple):
    cost: Floats
    lower: Floats
    upper: Floats


class _Iterate(NamedTuple):
    """The primal or the dual side. `result` is the plain PDHG step from the Halpern `point`."""

    step_size: Floats
    anchor: Floats
    point: Floats
    result: Floats

    @classmethod
    def at(cls, start: Floats, step_size: Floats) -> "_Iterate":
        return cls(step_size, start, start.copy(), start.copy())


class FirstOrder:
    """A loop's relaxation: the LP over all columns, with a set of rows that starts as the LP's.

    It is settled once its `bound` is the LP's value to a relative `ACCURACY`.
    """

    def __init__(self, lp: LinearProgram) -> None:
        self._lp, self.typical_cost, self.bound = lp, lp.typical_cost, -math.inf
        self._cuts = [cut for cut in lp.rows if cut]
        self._fixed_rows = len(self._cuts)
        self._duals, self._idle = np.zeros(len(self._cuts)), np.zeros(len(self._cuts), np.int64)
        self._x, self._average, self._reduced = lp.lower.copy(), lp.lower, np.zeros(len(lp.costs))
        self._primal_weight, self._violation = lp.typical_cost, math.inf
        self._primal_weight_range = 1e-3 * lp.typical_cost, 1e3 * lp.typical_cost

    def advance(self, run: Run, is_first: bool) -> Iterator[LpSolution]:
        solution = self._restart(_STEPS, run.limits)
        self._average = solution.x if is_first else 0.8 * self._average + 0.2 * solution.x
        self.bound = max(self.bound, solution.bound)
        run.counts.lp_rounds += 1
        run.report()
        yield solution

    def survey(self) -> Round:
        """Cuts at a running average lie deeper than those at the latest point alone."""
        value = float(self._lp.costs @ self._x)
        is_settled = self._violation < MAX_VIOLATION and self.agrees(value)
        present = {cut.key for cut in self._cuts}
        return Round([self._average, self._x], self.bound, is_settled, present=present)

    def agrees(self, value: float) -> bool:
        return abs(value - self.bound) <= ACCURACY * max(abs(value), self.typical_cost)

    def add_cuts(self, cuts: Sequence[Cut]) -> list[Cut]:
        """Those that have long had no dual are dropped."""
        idle = np.where(self._duals > 0, 0, self._idle + 1)
        kept = (idle <= _MAX_IDLE_ROUNDS) | (np.arange(len(idle)) < self._fixed_rows)
        self._cuts = [*compress(self._cuts, kept), *cuts]
        self._duals = np.pad(self._duals[kept], (0, len(cuts)))
        self._idle = np.pad(idle[kept], (0, len(cuts)))
        return []

    def hand_over(self) -> None:
        """Give GLOP the cuts that bind and the columns in use."""
        self._lp.activate(np.flatnonzero(self._x > 0))
        for row in np.flatnonzero(self._duals[self._fixed_rows :]):
            self._lp.add_row(self._cuts[self._fixed_rows + row])

    def _restart(self, steps: int, limits: Limits) -> LpSolution:
        """Over the columns that are in use or nearly worth using."""
        lp, matrix = self._lp, CutMatrix(self._cuts)
        working = (self._x > 0) | (self._reduced < _NEAR * lp.typical_cost)
        entries = working[matrix.columns]
        rows, values = matrix.rows[entries], matrix.values[entries]
        columns = (np.cumsum(working) - 1)[matrix.columns[entries]]
        first = np.searchsorted(rows, np.arange(len(self._cuts) + 1))
        row_norm = np.maximum(np.bincount(rows, abs(values), len(self._cuts)), 1)
        column_norm = np.maximum(np.bincount(columns, abs(values), working.sum()), 1)
        x, y = self._x[working], self._duals
        sparse = _Rows(first, columns.astype(np.uint32), values, matrix.rhs)
        data = _Columns(lp.costs[working], lp.lower[working], lp.upper[working])
        primal = _Iterate.at(x, 1 / (self._primal_weight * column_norm))
        dual = _Iterate.at(y, self._primal_weight / row_norm)
        for begin in range(0, steps, _STEPS_PER_CALL):
            limits.check()
            _iterate(sparse, data, primal, dual, np.empty(len(x)), begin, begin + _STEPS_PER_CALL)
        moved = column_norm @ (primal.result - x) ** 2, row_norm @ (dual.result - y) ** 2
        if min(moved) > 1e-16:
            ratio = math.sqrt(moved[1] / moved[0]) / self._primal_weight
            self._primal_weight *= float(np.clip(ratio, 0.25, 4)) ** 0.5
            self._primal_weight = float(np.clip(self._primal_weight, *self._primal_weight_range))
        self._x[working], self._duals = primal.result, dual.result
        self._violation = float(matrix.violations(self._x).max(initial=0))
        solution = lp.safe_bound(self._x.copy(), self._cuts, self._duals, feasible=False)
        self._reduced = solution.reduced_costs
        return solution


@kernel
def _iterate(
    rows: _Rows,
    data: _Columns,
    primal: _Iterate,
    dual: _Iterate,
    scratch: Floats,
    begin: int,
    end: int,
) -> None:
    """Steps `begin` to `end` of one restart."""
    first, columns, values, x, y = rows.first, rows.columns, rows.values, primal.point, dual.point
    charged = reflected = scratch  # y A, until each entry gives way to the reflection of x
    for step in range(begin, end):
        pull = 1.0 / (step + 2)
        for j in range(len(x)):
            charged[j] = 0.0
        for i in range(len(y)):
            if y[i] != 0:
                for entry in range(unsigned(first[i]), unsigned(first[i + 1])):
                    charged[columns[entry]] += y[i] * values[entry]
        for j in range(len(x)):
            moved = x[j] - primal.step_size[j] * (data.cost[j] - charged[j])
            primal.result[j] = moved = min(max(moved, data.lower[j]), data.upper[j])
            reflected[j] = 2 * moved - x[j]
            x[j] = reflected[j] + pull * (primal.anchor[j] - reflected[j])
        for i in range(len(y)):
            missing = rows.rhs[i]
            for entry in range(unsigned(first[i]), unsigned(first[i + 1])):
                missing -= values[entry] * reflected[columns[entry]]
            dual.result[i] = max(y[i] + dual.step_size[i] * missing, 0.0)
            mirrored = 2 * dual.result[i] - y[i]
            y[i] = mirrored + pull * (dual.anchor[i] - mirrored)
