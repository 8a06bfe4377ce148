"""Closes the gap: shows that no routing costs a target, or finds one, for rising targets."""

import math
from collections.abc import Collection

from switchroute.engine.branch import BranchAndCut
from switchroute.engine.limits import Limits
from switchroute.routing.branching import branch_and_cut
from switchroute.routing.incumbent import Incumbent
from switchroute.routing.valuation import Valuation

_FIRST_ALLOWANCE = 1.0
# Estimates that turn a model's size into seconds of effort.
_ARCS_PER_SECOND = 100_000
_LP_COLUMNS_PER_SECOND = 20_000


class ClosingSearch:
    """The step between targets widens while proofs stay cheap, and ends on the whole graph."""

    def __init__(
        self, incumbent: Incumbent, valuation: Valuation, classes: Collection[str]
    ) -> None:
        self._incumbent, self._run = incumbent, incumbent.run
        self._valuation, self._classes = valuation, classes
        self._step = max(1.0, math.floor(valuation.packing.typical_weight / 2))
        self._allowance, self._last_effort = _FIRST_ALLOWANCE, 0.0
        self._tree: tuple[float, BranchAndCut] | None = None
        self._attempts = 0

    def advance(self, limits: Limits) -> float:
        """Work on the next target and return the effort spent; one left open gets more later."""
        run, effort = self._run, self._allowance
        limits.check()
        target = self._tree[0] if self._tree else self._next_target()
        arcs = int(self._valuation.surviving(target).sum())
        if arcs > effort * _ARCS_PER_SECOND:
            self._allowance *= 3
            return effort
        search = self._branch if run.options.search == "branch-and-cut" else self._satisfy
        settled, spent = search(target, arcs, effort, limits)
        goal = "any routing" if target == math.inf else f"target {run.scale.real(target)}"
        run.notice(f"{goal} on {arcs} arcs: {'settled' if settled else 'open'}", detail=True)
        if settled:
            if target == math.inf and run.upper == math.inf:
                run.prove_infeasible("the search of the whole graph found no routing")
            run.raise_bound(target + 1)
            if spent < max(0.02, 1.5 * self._last_effort):
                self._step *= 2
            self._last_effort = spent
        else:
            self._allowance *= 3
        return spent + 1e-3

    def _next_target(self) -> float:
        run, valuation = self._run, self._valuation
        target = min(run.lower + self._step - 1, run.cutoff)
        everything = valuation.surviving(math.inf).sum()
        if run.upper == math.inf and (
            target >= valuation.packing.ceiling
            or valuation.surviving(target).sum() > 0.9 * everything
        ):
            return math.inf
        return target

    def _satisfy(
        self, target: float, arcs: int, effort: float, limits: Limits
    ) -> tuple[bool, float]:
        from switchroute.routing.sat_search import SatSearch

        run = self._run
        self._attempts += 1
        model = SatSearch(self._valuation, target)
        # At the lower bound any routing is optimal; on the whole graph any is news enough.
        minimise = run.lower < target < math.inf
        finding = model.solve(limits, effort, run.options.seed + self._attempts, minimise)
        self._incumbent.offer(finding.trees)
        settled = finding.complete and (finding.trees is None or target < math.inf)
        return settled, finding.work

    def _branch(
        self, target: float, arcs: int, effort: float, limits: Limits
    ) -> tuple[bool, float]:
        run = self._run
        if self._tree is None:
            self._tree = (
                target,
                branch_and_cut(self._incumbent, self._valuation, target, self._classes),
            )
        before, per_round = run.lp_rounds, (arcs + 1) / _LP_COLUMNS_PER_SECOND / 5
        settled = self._tree[1].search(max_nodes=math.ceil(effort / per_round / 5))
        if settled:
            self._tree = None
        return settled, (run.lp_rounds - before) * per_round
