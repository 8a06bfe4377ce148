"""One live GLOP model, and bounds that hold whatever its tolerances did."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver import pywraplp

from switchroute.engine.cut import Cut, CutMatrix
from switchroute.engine.limits import Limits
from switchroute.engine.loop import Round
from switchroute.engine.row_ages import RowAges
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Flags, Floats, Ints, typical

# Without presolve and scaling GLOP restarts from its last basis.
WARM_START = "use_preprocessing:false use_scaling:false change_status_to_imprecise:false"
# GLOP takes these small random costs away again before it answers. Its default size is too small.
_PERTURBED = " perturb_costs_in_dual_simplex:true relative_cost_perturbation:1e-3"
_PENALTIES = (1e3, 1e6)
_ROUNDOFF = 2.0**-48


@dataclass(frozen=True)
class LpSolution:
    """A point, a bound on the LP over all columns, and the reduced costs behind that bound.

    `bound` is infinite if the LP is proven infeasible. Unless `feasible`, `x` violates rows.
    """

    x: Floats
    value: float
    bound: float
    reduced_costs: Floats
    duals: Floats
    feasible: bool


class LinearProgram:
    """min `offset + costs . x` over `0 <= x <= upper` (default 1) and the rows added.

    GLOP sees only the working set of columns, `active` (default all). Rows are kept in full, so
    the bound and the reduced costs cover the other columns too.

    As a loop's relaxation, it prices in `columns_per_round` of those. Its rows stay for good, but
    a cut leaves once it has been slack for `max_age` rounds.

    If it `has_many_ties`, the dual simplex perturbs the costs, or most pivots would gain nothing.
    """

    def __init__(
        self,
        costs: Floats,
        upper: Floats | None = None,
        active: Flags | None = None,
        offset: float = 0.0,
        columns_per_round: int = 200,
        max_age: int = 5,
        has_many_ties: bool = False,
    ) -> None:
        self.costs = np.array(costs, float)
        self.offset = offset
        self.lower = np.zeros(len(costs))
        self.upper = np.ones(len(costs)) if upper is None else np.array(upper, float)
        self.active = np.zeros(len(costs), bool)
        self.rows: list[Cut | None] = []
        self.typical_cost = typical(self.costs)
        self._glop = pywraplp.Solver.CreateSolver("GLOP")
        self._settings = WARM_START + _PERTURBED * has_many_ties
        self._variables: dict[int, pywraplp.Variable] = {}
        self._constraints: list[pywraplp.Constraint] = []
        self._vacant: list[int] = []
        self._primal_is_warm = False
        self._columns_per_round, self._cut_rows = columns_per_round, RowAges(max_age)
        self._latest: LpSolution | None = None
        # Held at 0, except to find the duals that prove an LP infeasible.
        self._elastic = self._glop.NumVar(0, 0, "")
        self.activate(np.arange(len(costs)) if active is None else np.flatnonzero(active))

    def add_columns(self, costs: Floats, upper: float = 1.0) -> Ints:
        """Append columns that no row holds yet, and return their indices."""
        added = np.arange(len(self.costs), len(self.costs) + len(costs))
        self.costs = np.append(self.costs, costs)
        self.lower = np.append(self.lower, np.zeros(len(costs)))
        self.upper = np.append(self.upper, np.full(len(costs), upper))
        self.active = np.append(self.active, np.zeros(len(costs), bool))
        self.activate(added)
        return added

    def activate(self, columns: Ints) -> None:
        """Bring columns into the working set."""
        fresh = np.zeros(len(self.costs), bool)
        fresh[columns] = True
        fresh &= ~self.active
        if not fresh.any():
            return
        self.active |= fresh
        objective = self._glop.Objective()
        for column in np.flatnonzero(fresh).tolist():
            variable = self._glop.NumVar(self.lower[column], self.upper[column], "")
            objective.SetCoefficient(variable, self.costs[column] / self.typical_cost)
            self._variables[column] = variable
        for cut, constraint in zip(self.rows, self._constraints, strict=True):
            if cut is not None:
                self._write(constraint, cut, fresh)
        self._primal_is_warm = bool(self.rows)

    def add_row(self, cut: Cut) -> int:
        """Add a row and return its index in `rows`."""
        if not self._vacant:
            self._vacant.append(len(self.rows))
            self.rows.append(None)
            self._constraints.append(self._glop.Constraint())
        row = self._vacant.pop()
        self.rows[row] = cut
        constraint = self._constraints[row]
        constraint.SetLb(float(cut.rhs))
        constraint.SetCoefficient(self._elastic, 1.0)
        self._write(constraint, cut, self.active)
        self._primal_is_warm = False
        return row

    def drop_row(self, row: int) -> None:
        """Remove a row. GLOP cannot delete one, so it is emptied and used for a later cut."""
        self.rows[row] = None
        self._constraints[row].Clear()
        self._constraints[row].SetLb(-math.inf)
        self._vacant.append(row)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of all columns."""
        self.activate(np.flatnonzero(lower > 0))
        changed = self.active & ((lower != self.lower) | (upper != self.upper))
        self.lower, self.upper = np.array(lower, float), np.array(upper, float)
        for column in np.flatnonzero(changed).tolist():
            self._variables[column].SetBounds(self.lower[column], self.upper[column])
            self._primal_is_warm = False

    def set_costs(self, costs: Floats) -> None:
        """Replace the costs of all columns."""
        self.costs, objective = np.array(costs, float), self._glop.Objective()
        for column, variable in self._variables.items():
            objective.SetCoefficient(variable, self.costs[column] / self.typical_cost)
        self._primal_is_warm = True

    def holds(self, x: Floats) -> bool:
        """Whether a point satisfies every row."""
        return all(cut.violation(x) <= 1e-9 for cut in self.rows if cut)

    def solve(self, limits: Limits) -> LpSolution:
        """Solve over the working set."""
        if self._run_glop(limits, dual=not self._primal_is_warm):
            return self._read()
        return self._solve_elastic(limits)

    def advance(self, run: Run, is_first: bool) -> Iterator[LpSolution]:
        if is_first:
            self._cut_rows.restart()
        self._latest = self.solve(run.limits)
        run.counts.lp_rounds += 1
        run.report()
        yield self._latest

    def survey(self) -> Round:
        """This prices columns in."""
        assert self._latest
        solution, reduced = self._latest, self._latest.reduced_costs
        waiting = np.flatnonzero(
            ~self.active & (self.upper > 0) & (reduced < -1e-9 * self.typical_cost)
        )
        self.activate(
            waiting[np.argsort(reduced[waiting], kind="stable")[: self._columns_per_round]]
        )
        return Round([solution.x] * solution.feasible, solution.value, is_settled=not len(waiting))

    def add_cuts(self, cuts: Iterable[Cut]) -> list[Cut]:
        """Before the first round too, for cuts to start with."""
        present, old = {row: cut for row in self._cut_rows.ages if (cut := self.rows[row])}, []
        if solution := self._latest:
            x = np.pad(solution.x, (0, len(self.costs) - len(solution.x)))
            old = self._cut_rows.due(present, x, solution.value / self.typical_cost)
        for row in old:
            self.drop_row(row)
        for cut in cuts:
            self._cut_rows.ages[self.add_row(cut)] = 0
        return [present[row] for row in old]

    def _solve_elastic(self, limits: Limits) -> LpSolution:
        """Let rows be missed at a penalty, since GLOP's word "infeasible" is no proof."""
        solution = self.safe_bound(
            self.lower.copy(), self.rows, np.zeros(len(self.rows)), feasible=False
        )
        self._elastic.SetUb(math.inf)
        for penalty in _PENALTIES:
            self._glop.Objective().SetCoefficient(self._elastic, penalty * (len(self.rows) + 1))
            if self._run_glop(limits, dual=True) or self._run_glop(limits, dual=False):
                solution = self._read()
                waiting = ~self.active & (self.upper > 0) & (solution.reduced_costs < 0)
                if solution.feasible or solution.bound == math.inf or waiting.any():
                    break
        self._elastic.SetUb(0)
        return solution

    def _run_glop(self, limits: Limits, dual: bool) -> bool:
        method = f" use_dual_simplex:{str(dual).lower()}"
        self._glop.SetSolverSpecificParametersAsString(self._settings + method)
        with limits.interrupting(self._glop.InterruptSolve):
            status = self._glop.Solve()
        limits.check()
        return bool(status == pywraplp.Solver.OPTIMAL)

    def _read(self) -> LpSolution:
        x = np.zeros(len(self.costs))
        x[list(self._variables)] = [each.solution_value() for each in self._variables.values()]
        duals = np.array([each.dual_value() for each in self._constraints]) * self.typical_cost
        feasible = self._elastic.solution_value() < 1e-7
        return self.safe_bound(np.clip(x, self.lower, self.upper), self.rows, duals, feasible)

    def safe_bound(
        self, x: Floats, rows: Sequence[Cut | None], duals: Floats, feasible: bool
    ) -> LpSolution:
        """Any y >= 0 on valid rows gives the bound y.b + min (c - yA).x over the column bounds."""
        binding = [row for row in np.flatnonzero(duals > 0).tolist() if rows[row]]
        matrix = CutMatrix([cut for row in binding if (cut := rows[row])])
        y = duals[binding]
        charged = matrix.combine(y, len(self.costs))
        gain = math.fsum(y * matrix.rhs)
        error = _ROUNDOFF * (y @ abs(matrix.rhs) + y[matrix.rows] @ abs(matrix.values))
        reduced = self.costs - charged
        bound = self.offset + gain + self._least(reduced) - error
        if not feasible and gain + self._least(-charged) > error + 1e-9 * y.sum():
            bound = math.inf
        value = self.offset + float(self.costs @ x)
        return LpSolution(x, value, float(bound), reduced, duals, feasible)

    def _least(self, costs: Floats) -> float:
        return float(np.sum(costs * np.where(costs < 0, self.upper, self.lower)))

    def _write(self, constraint: pywraplp.Constraint, cut: Cut, wanted: Flags) -> None:
        kept = wanted[cut.columns]
        put, variables = constraint.SetCoefficient, self._variables
        columns, values = cut.columns[kept].tolist(), cut.coefficients[kept].tolist()
        for column, value in zip(columns, values, strict=True):
            put(variables[column], value)
