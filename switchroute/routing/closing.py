"""Closes the gap: shows that no routing costs a target, or finds one, for rising targets."""

import math
from collections.abc import Collection

from switchroute.engine.branch import BranchAndCut
from switchroute.engine.limits import Limits, Stopped
from switchroute.engine.scale import round_up
from switchroute.graphs.arrays import Flags
from switchroute.routing.branching import branch_and_cut
from switchroute.routing.incumbent import Incumbent
from switchroute.routing.interleaving import Interleaving
from switchroute.routing.joint_bound import JointBound
from switchroute.routing.sat_search import SatSearch
from switchroute.routing.valuation import Valuation

# Seconds of effort: a first full attempt, and a proof so cheap that the step may double.
_FIRST_ALLOWANCE, _CHEAP = 3.0, 0.09
# The share of a full attempt that goes to a quick look for a routing.
_GLANCE = 0.08
_MOST_LP_ARCS = 200_000
# Estimates that turn a model's size into seconds of effort.
_ARCS_PER_SECOND = 15_000
_LP_COLUMNS_PER_SECOND, _ROUNDS_PER_NODE = 100_000, 5


class ClosingSearch:
    """The step between targets widens while proofs stay cheap, and ends on the whole graph.

    Of the routings that the valuation covers, none better than the incumbent costs under `lower`.
    """

    def __init__(
        self, incumbent: Incumbent, valuation: Valuation, classes: Collection[str]
    ) -> None:
        self._incumbent, self._run = incumbent, incumbent.run
        self._valuation, self._classes = valuation, classes
        self._settled = max(0.0, round_up(valuation.bound))
        self._step = self._first_step = max(1.0, math.floor(valuation.packing.typical_weight / 2))
        self._allowance, self._last_effort = _FIRST_ALLOWANCE, 0.0
        self._tree: tuple[float, BranchAndCut] | None = None
        self._joint: JointBound | None = None
        self._attempts, self._glanced_at = 0, -1.0
        crossed = incumbent.board.model == "crossed" and "crossing" in classes
        self._interleaving = Interleaving(incumbent.board) if crossed else None

    @property
    def lower(self) -> float:
        return max(self._run.lower, self._settled)

    @property
    def has_far_to_go(self) -> bool:
        """Whether proofs are hard already, with several targets still ahead."""
        ahead = self._run.cutoff - self.lower
        return self._allowance > _FIRST_ALLOWANCE and 2 * self._step <= ahead < math.inf

    def advance(self, limits: Limits) -> float:
        """Work on the next target and return the effort spent; one left open gets more later."""
        run = self._run
        limits.check()
        target = self._tree[0] if self._tree else self._next_target()
        if self._is_time_for_joint_cuts():
            self._joint = self._joint or JointBound(self._incumbent, self._valuation, self._classes)
            return self._joint.advance(limits)
        chosen = self._valuation.surviving(target)
        if self._joint:
            chosen &= self._joint.surviving(target)
        arcs = int(chosen.sum())
        if arcs > self._allowance * _ARCS_PER_SECOND:
            self._allowance *= 2
            return self._allowance / 2
        # Below the cutoff, or with no routing yet, there may well be one that is quick to find.
        glance = self._glanced_at != target and (target < run.cutoff or run.upper == math.inf)
        self._glanced_at = target
        effort = self._allowance * (_GLANCE if glance else 1)
        if run.options.search == "branch-and-cut":
            settled, spent = self._branch(target, arcs, effort)
        else:
            settled, spent = self._satisfy(target, chosen, effort, limits)
        goal = "any routing" if target == math.inf else f"target {run.scale.real(target)}"
        run.notice(f"{goal} on {arcs} arcs: {'settled' if settled else 'open'}", detail=True)
        if settled:
            self._settled = target + 1
            if spent < max(_CHEAP, 1.5 * self._last_effort):
                self._step *= 2
            self._last_effort = spent
        elif not glance and target <= run.cutoff:
            self._allowance *= 3
            self._step = max(self._first_step, self._step // 2)
        return spent + 1e-3

    def _is_time_for_joint_cuts(self) -> bool:
        """Crossing cuts are worth a large LP once a target has withstood a full attempt."""
        if self._joint:
            return not self._joint.finished
        if self._interleaving is None or self._tree or self._allowance == _FIRST_ALLOWANCE:
            return False
        cutoff = self._run.cutoff
        return cutoff < math.inf and self._valuation.surviving(cutoff).sum() <= _MOST_LP_ARCS

    def _next_target(self) -> float:
        run, valuation = self._run, self._valuation
        target = min(self.lower + self._step - 1, run.cutoff)
        everything = valuation.surviving(math.inf).sum()
        if run.upper == math.inf and (
            target >= valuation.packing.ceiling
            or valuation.surviving(target).sum() > 0.9 * everything
        ):
            return math.inf
        return target

    def _satisfy(
        self, target: float, chosen: Flags, effort: float, limits: Limits
    ) -> tuple[bool, float]:
        run, incumbent, attempt = self._run, self._incumbent, Limits()
        self._attempts += 1
        # At the lower bound any routing is optimal; on the whole graph any is news enough.
        minimise = self.lower < target < math.inf
        # Where nets share nodes, proofs turn on parity, which simplification brings out.
        patience = _GLANCE if incumbent.board.model == "knock-knee" else 1
        thorough = effort > _FIRST_ALLOWANCE * patience
        try:
            with limits.interrupting(attempt.stop), incumbent.when_below(target, attempt.stop):
                model = SatSearch(self._valuation, target, chosen, self._interleaving)
                finding = model.solve(
                    attempt, effort, run.options.seed + self._attempts, minimise, thorough
                )
        except Stopped:  # the other thread has made this target pointless, or the solve is over
            return False, 0.0
        incumbent.offer(finding.trees)
        return finding.complete and (finding.trees is None or target < math.inf), finding.work

    def _branch(self, target: float, arcs: int, effort: float) -> tuple[bool, float]:
        run = self._run
        if self._tree is None:
            self._tree = (
                target,
                branch_and_cut(self._incumbent, self._valuation, target, self._classes),
            )
        before, per_round = run.lp_rounds, (arcs + 1) / _LP_COLUMNS_PER_SECOND
        settled = self._tree[1].search(max_nodes=math.ceil(effort / per_round / _ROUNDS_PER_NODE))
        if settled:
            self._tree = None
        return settled, (run.lp_rounds - before) * per_round
