"""A GLOP model whose rows and columns come and go, while its basis stays.

GLOP starts from the statuses of its last solve, whatever has changed, as long as it has as many
columns as before: its slacks are numbered after them. So columns lie in slots, some of them empty.
"""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from switchroute.engine.limits import Limits
from switchroute.engine.lp import WARM_START
from switchroute.engine.packing_lp import PackingLp
from switchroute.graphs.arrays import Flags, Floats, Ints

# Estimates of the seconds for a call, for writing an entry, for each one that a call reads, and
# for an iteration for each row.
_CALL, _WRITING, _READING, _ITERATION = 1e-3, 1.5e-6, 4e-7, 1.3e-7
_ROW_BITS = 32


class Answer(NamedTuple):
    """An optimal vertex. A column `is_tied` if its reduced cost is 0, as those of the basis are."""

    x: Floats
    duals: Floats
    is_tied: Flags


class KeptModel:
    """`work` estimates its seconds so far, and `iterations` counts its pivots."""

    def __init__(self) -> None:
        self.work, self.iterations = 0.0, 0
        self._glop = pywraplp.Solver.CreateSolver("GLOP")
        self._variables: list[pywraplp.Variable] = []
        self._constraints: list[pywraplp.Constraint] = []
        self._column_slots: dict[Hashable, int] = {}
        self._row_slots: dict[Hashable, int] = {}
        self._cost, self._limit = np.zeros(0), np.zeros(0)
        self._places, self._values = np.zeros(0, np.int64), np.zeros(0)

    def solve(self, lp: PackingLp, dual: bool, max_work: float, limits: Limits) -> Answer | None:
        """By the `dual` simplex, or the primal. None if the LP is infeasible, or at `max_work`."""
        self.work += _CALL + _READING * len(lp.value)
        if self.work + _WRITING * (len(lp.value) - len(self._values)) > max_work:
            return None
        columns = _assign(self._column_slots, lp.column_keys)
        rows = _assign(self._row_slots, lp.row_keys)
        self._write(lp, columns, rows)
        per_iteration = _ITERATION * (len(rows) + 1)
        most = math.ceil(max(0.0, max_work - self.work) / per_iteration)
        method = f"use_dual_simplex:{str(dual).lower()} max_number_of_iterations:{most}"
        self._glop.SetSolverSpecificParametersAsString(f"{WARM_START} initial_basis:NONE {method}")
        with limits.interrupting(self._glop.InterruptSolve):
            status = self._glop.Solve()
        limits.check()
        self.iterations += self._glop.iterations()
        self.work += self._glop.iterations() * per_iteration
        if status != pywraplp.Solver.OPTIMAL:
            return None
        x = np.array([self._variables[slot].solution_value() for slot in columns.tolist()])
        duals = -np.array([self._constraints[slot].dual_value() for slot in rows.tolist()])
        reduced = lp.cost + np.bincount(lp.column, lp.value * duals[lp.row], len(x))
        return Answer(x, duals, (reduced < 1e-7) | (x > 0))

    def _write(self, lp: PackingLp, columns: Ints, rows: Ints) -> None:
        """Only what differs from the last LP. An empty slot has no entry, cost or limit."""
        glop, variables, constraints = self._glop, self._variables, self._constraints
        if (needed := columns.max(initial=0) + 1) > len(variables):
            variables += (glop.NumVar(0, math.inf, "") for _ in range(2 * needed - len(variables)))
        constraints += (
            glop.Constraint() for _ in range(rows.max(initial=0) + 1 - len(constraints))
        )
        cost, limit = np.zeros(len(variables)), np.full(len(constraints), math.inf)
        cost[columns], limit[rows], objective = lp.cost, lp.limit, glop.Objective()
        for slot in _changed(self._cost, cost, 0.0):
            objective.SetCoefficient(variables[slot], cost[slot])
        for slot in _changed(self._limit, limit, math.inf):
            constraints[slot].SetUb(limit[slot])
        places = rows[lp.row] << _ROW_BITS | columns[lp.column]
        either, position = np.unique(np.append(self._places, places), return_inverse=True)
        old, new = np.zeros((2, len(either)))
        old[position[: len(self._places)]], new[position[len(self._places) :]] = (
            self._values,
            lp.value,
        )
        row, column = np.divmod(either[old != new], 1 << _ROW_BITS)
        for r, c, value in zip(
            row.tolist(), column.tolist(), new[old != new].tolist(), strict=True
        ):
            constraints[r].SetCoefficient(variables[c], value)
        self._cost, self._limit, self._places, self._values = cost, limit, places, lp.value
        self.work += _WRITING * len(row)


def _assign(slots: dict[Hashable, int], keys: Sequence[Hashable]) -> Ints:
    """Each key's slot. A new one gets the lowest that no other of them has."""
    for key in slots.keys() - keys:
        del slots[key]
    free = iter(sorted({*range(len(keys))} - {*slots.values()}))
    slots.update({key: next(free) for key in keys if key not in slots})
    return np.array([slots[key] for key in keys], np.int64)


def _changed(old: Floats, new: Floats, empty: float) -> list[int]:
    return np.flatnonzero(np.append(old, [empty] * (len(new) - len(old))) != new).tolist()
