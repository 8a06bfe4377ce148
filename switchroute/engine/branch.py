"""Branch-and-cut on one warm LP with one shared pool. All cuts must be valid at every node."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from switchroute.engine.loop import INTEGRALITY, CutLoop, Outcome, RoundLimit
from switchroute.engine.lp import LinearProgram, LpSolution
from switchroute.engine.pseudocosts import PseudoCosts
from switchroute.engine.scale import round_up
from switchroute.engine.search_tree import Evaluation, SearchTree
from switchroute.graphs.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class _Node:
    """A subproblem: its parent's, with new bounds on some columns."""

    bound: float
    parent: "_Node | None"
    columns: Ints
    lower: Floats
    upper: Floats
    branching: tuple[int, bool, float] | None = None  # column, up, distance


class BranchAndCut:
    """Searches the LP's integer points for one that beats the incumbent of the loop's run.

    `heuristic(x)` offers the run a solution guided by `x`. For an integer `x` that violates no
    cut it must offer one that costs no more. `priority` has a number for each integer column:
    the highest fractional ones are branched on. Columns past its end are continuous.
    Only solutions that cost at most `max_cost` are looked for.
    """

    def __init__(
        self,
        loop: CutLoop[LinearProgram],
        heuristic: Callable[[Floats], object],
        priority: Ints | None = None,
        max_cost: float = math.inf,
        root_limit: RoundLimit | None = None,
        node_limit: RoundLimit | None = None,
    ) -> None:
        self._loop, self._lp, self._run = loop, loop.lp, loop.run
        self._heuristic = heuristic
        self._priority = np.zeros(len(self._lp.costs), np.int64) if priority is None else priority
        self.max_cost = max_cost
        self._root_limit = root_limit or RoundLimit(stall_rounds=20)
        self._node_limit = node_limit or RoundLimit(stall_rounds=3)
        count = len(self._priority)
        self._lower, self._upper = self._lp.lower[:count].copy(), self._lp.upper[:count].copy()
        self._pseudo = PseudoCosts(count)
        self._root: LpSolution | None = None
        nothing = np.zeros(0, np.int64)
        root = _Node(-math.inf, None, nothing, np.zeros(0), np.zeros(0))
        self._tree = SearchTree(root, self._report_bound)
        self._nodes = self._tree.explore(self._evaluate)

    def search(self, max_nodes: float = math.inf) -> bool:
        """Work on up to `max_nodes` nodes, raising the run's bound; True if none is left.

        With none left, no solution costs at most `max_cost` and less than the incumbent.
        """
        last = self._run.counts.nodes + max_nodes
        while not (self._tree.is_finished or self._run.closed):
            if self._run.counts.nodes >= last:
                return False
            next(self._nodes)
        return True

    def _cutoff(self) -> float:
        return min(self.max_cost, self._run.cutoff)

    def _is_pruned(self, bound: float) -> bool:
        return bound == math.inf or round_up(bound) > self._cutoff()

    def _report_bound(self, bound: float) -> None:
        self._run.raise_bound(min(bound, self._cutoff() + 1))

    def _evaluate(self, node: _Node) -> Evaluation[_Node]:
        if self._is_pruned(node.bound) or not self._load(node):
            return Evaluation()
        self._run.counts.nodes += 1
        outcome = self._tighten(node, self._node_limit if node.parent else self._root_limit)
        solution, bound = outcome.solution, max(outcome.bound, node.bound)
        if node.branching and math.isfinite(node.bound):
            gain = min(bound, self._cutoff() + 1) - node.bound
            if math.isfinite(gain):
                self._pseudo.record(*node.branching, gain)
        if solution.feasible and not self._is_pruned(bound):
            self._heuristic(solution.x)
        if self._is_pruned(bound):
            return Evaluation()
        if node.parent is None:
            self._root = solution
        return self._branch(node, solution, bound)

    def _tighten(self, node: _Node, limit: RoundLimit) -> Outcome[LpSolution]:
        """Run the loop, and go on past its limit while an integer point is still unchecked."""

        def report(solution: LpSolution) -> None:
            self._report_bound(min(max(solution.bound, node.bound), self._tree.open_bound))

        while True:
            outcome = self._loop.tighten(limit, self._cutoff, report)
            solution = outcome.solution
            settled = outcome.converged or not solution.feasible or self._is_pruned(outcome.bound)
            if settled or len(self._fractional(solution.x)):
                return outcome
            limit = RoundLimit(stall_rounds=limit.stall_rounds)

    def _load(self, node: _Node) -> bool:
        """Give the LP the node's bounds; False if they contradict each other."""
        lower, upper = self._lp.lower.copy(), self._lp.upper.copy()
        count = len(self._priority)
        lower[:count], upper[:count] = self._lower, self._upper
        if self._root is not None:
            columns, values = self._fixings(self._root, self._lower, self._upper)
            lower[columns] = upper[columns] = values
        step: _Node | None = node
        while step is not None:
            lower[step.columns] = np.maximum(lower[step.columns], step.lower)
            upper[step.columns] = np.minimum(upper[step.columns], step.upper)
            step = step.parent
        if (lower > upper).any():
            return False
        self._lp.set_bounds(lower, upper)
        return True

    def _fixings(self, solution: LpSolution, lower: Floats, upper: Floats) -> tuple[Ints, Floats]:
        """Reduced-cost fixing: columns that cannot leave their bound without passing the cutoff."""
        count = len(self._priority)
        reduced = solution.reduced_costs[:count]
        room = self._cutoff() - solution.bound
        room += 1e-6 + 1e-12 * abs(solution.bound)
        columns = np.flatnonzero((abs(reduced) > room) & (lower[:count] < upper[:count]))
        return columns, np.where(reduced[columns] > 0, lower[columns], upper[columns])

    def _fractional(self, x: Floats) -> Ints:
        x = x[: len(self._priority)]
        return np.flatnonzero(abs(x - np.round(x)) > INTEGRALITY)

    def _branch(self, node: _Node, solution: LpSolution, bound: float) -> Evaluation[_Node]:
        lower, upper, x = self._lp.lower, self._lp.upper, solution.x
        candidates = self._fractional(x)
        if len(candidates):
            priority = self._priority[candidates]
            column = self._pseudo.best(candidates[priority == priority.max()], x)
        else:
            # Rounding errors kept the bound from closing an integer point; split what is free.
            free = np.flatnonzero((lower < upper)[: len(self._priority)])
            if not len(free):
                if not solution.feasible and self._lp.holds(lower):
                    raise RuntimeError("GLOP failed on an LP whose columns are all fixed")
                return Evaluation()
            column = int(free[np.argmax(x[free])])
        self._run.enter("search")
        floor = min(math.floor(x[column] + INTEGRALITY), upper[column] - 1)
        columns, values = self._fixings(solution, lower, upper)
        fixed = _Node(bound, node, columns, values, values)

        def child(up: bool, least: float, most: float) -> _Node:
            branching = column, up, abs(floor + up - x[column])
            bounds = np.array([least], float), np.array([most], float)
            return _Node(bound, fixed, np.array([column]), *bounds, branching)

        # Diving keeps the basis warm and reaches integer points early.
        up, down = child(True, floor + 1, upper[column]), child(False, lower[column], floor)
        return Evaluation([up, down], dive=True)
