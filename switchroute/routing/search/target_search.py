"""Target search: for rising targets, show that no routing costs so little, or find one.

Reduced costs leave few arcs for a target near the bound, so its model is small.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from switchroute.engine.branch import BranchAndCut
from switchroute.engine.limits import Limits, Stopped
from switchroute.engine.scale import round_up
from switchroute.graphs.arrays import Flags
from switchroute.routing import work
from switchroute.routing.arc_lp.branch_and_cut import branch_and_cut
from switchroute.routing.column_generation.lagrangian import LagrangianBound
from switchroute.routing.cp_sat.arc_model import ArcModel
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.variables import JOINS
from switchroute.routing.search.threads import SharedState
from switchroute.routing.strategy import BRANCH_AND_CUT, Strategy


class _Attempt(NamedTuple):
    """`settled` if no routing better than the incumbent costs the target or less."""

    settled: bool
    work: float


class TargetSearch:
    """The step between targets widens while proofs stay cheap, and ends on the whole graph.

    Of the routings that `lagrangian` covers, none better than the incumbent costs under `lower`.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        strategy: Strategy,
        lagrangian: LagrangianBound,
        plain: LagrangianBound,
        work_limit: float | None = None,
    ) -> None:
        """`work_limit` is that of a target until one fails, if it is not the usual one."""
        self._incumbent, self._run, self._strategy = incumbent, incumbent.run, strategy
        cuts, self._parameters = lagrangian.packing.cuts, lagrangian.packing.parameters
        self._lagrangian, self._plain = lagrangian, plain if cuts and cuts.has(JOINS) else None
        self._settled = max(0.0, round_up(lagrangian.bound))
        step = self._parameters.first_target_step * lagrangian.packing.typical_weight
        self._step = self._first_step = max(1.0, math.floor(step))
        self._work_limit = self._first_limit = work_limit or self._parameters.first_work_limit
        self._tree: BranchAndCut | None = None
        self._attempts, self._last_work, self.gain, self.work = 0, 0.0, 0.0, 0.0
        self._interleaving = incumbent.encoding.interleaving if strategy.has("crossing") else None

    @property
    def lower(self) -> float:
        return max(self._run.lower, self._settled)

    @property
    def work_ahead(self) -> float:
        """What the next attempt may take."""
        return self._work_limit

    @property
    def has_failed(self) -> bool:
        """Whether a target has been too hard for the first work limit."""
        return self._work_limit > self._first_limit

    def steps(self, shared: SharedState, limits: Limits) -> Iterator[float]:
        """The search at the root. A better routing spares it the last and hardest target."""
        run, shared.heuristic_share = self._run, 1.0
        if self._strategy.search.name != BRANCH_AND_CUT:  # whose root is the stage of cuts
            run.enter("search")
        while not run.closed:
            spent = self.advance(limits)
            self.gain, self.work = self.gain + self.lower - run.lower, self.work + spent
            if self.lower == run.upper == math.inf:
                run.prove_infeasible("the search of the whole graph found no routing")
            run.raise_bound(self.lower)
            yield spent

    def advance(self, limits: Limits) -> float:
        """Work on the next target and return the work done; one left open gets more later."""
        run, given = self._run, self._parameters
        limits.check()
        target = self._tree.max_cost if self._tree else self._next_target()
        chosen = self._lagrangian.surviving(target)
        arcs = int(chosen.sum())
        if arcs > self._work_limit * work.SAT_ARCS_PER_SECOND:
            self._work_limit *= 2
            return self._work_limit / 2
        if self._strategy.search.name == BRANCH_AND_CUT:
            attempt = self._branch_and_cut(target, arcs)
        else:
            attempt = self._cp_sat(target, chosen, limits)
        goal = "any routing" if target == math.inf else f"target {run.scale.real(target)}"
        outcome = "settled" if attempt.settled else "open"
        run.notice(f"{goal} on {arcs} arcs: {outcome}", detail=True)
        if attempt.settled:
            self._settled = target + 1
            if attempt.work < max(given.cheap_proof, given.slow_growth * self._last_work):
                self._step *= 2
            self._last_work = attempt.work
        elif target <= run.cutoff:
            is_alone = run.options.threads == 1  # the heuristics then need their turns
            power = 1 if is_alone or target < run.cutoff else 2
            self._work_limit *= given.work_limit_growth**power
            self._step = max(self._first_step, self._step // 2)
        return attempt.work + work.TARGET_CALL

    def _next_target(self) -> float:
        run, lagrangian = self._run, self._lagrangian
        target = min(self.lower + self._step - 1, run.cutoff)
        if run.upper == math.inf and (
            target >= lagrangian.packing.trivial_upper_bound
            or lagrangian.surviving(target).sum()
            > self._parameters.nearly_all_arcs * lagrangian.surviving(math.inf).sum()
        ):
            return math.inf
        return target

    def _cp_sat(self, target: float, chosen: Flags, limits: Limits) -> _Attempt:
        incumbent, own_limits = self._incumbent, Limits()
        self._attempts += 1
        seed = self._run.options.seed + self._attempts
        # At the lower bound any routing is optimal; on the whole graph any is news enough.
        minimise = self.lower < target < math.inf
        # Where nets share nodes, proofs turn on parity, which inprocessing brings out.
        inprocess = incumbent.encoding.model.edge_disjoint or self.has_failed
        try:
            with (
                limits.interrupting(own_limits.stop),
                incumbent.when_below(target, own_limits.stop),
            ):
                model = ArcModel(self._lagrangian, target, chosen, self._interleaving, self._plain)
                finding = model.solve(own_limits, self._work_limit, seed, minimise, inprocess)
        except Stopped:  # another thread has made this target pointless, or the solve is over
            return _Attempt(False, 0.0)
        self._run.counts.nodes += 1
        self._run.counts.decisions += finding.branches
        incumbent.offer(finding.trees)
        settled = finding.complete and (finding.trees is None or target < math.inf)
        return _Attempt(settled, finding.work)

    def _branch_and_cut(self, target: float, arcs: int) -> _Attempt:
        run, incumbent = self._run, self._incumbent
        tree = self._tree or branch_and_cut(incumbent, self._strategy, self._lagrangian, target)
        before, per_round = run.counts.lp_rounds, work.simplex_round(arcs)
        settled = tree.search(math.ceil(self._work_limit / per_round / work.LP_ROUNDS_PER_NODE))
        self._tree = None if settled else tree
        return _Attempt(settled, (run.counts.lp_rounds - before) * per_round)
