"""Column generation at the root: plain prices on the whole graph, which make the certificate."""

import math
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

from switchroute.engine.limits import Limits
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.head_start import HeadStart
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.proof import Prover
from switchroute.routing.search.threads import SharedState, beside_heuristics
from switchroute.routing.strategy import Strategy


class RootPricing:
    """A routing that meets the bound on the way ends this early."""

    def __init__(
        self,
        heuristics: HeuristicScheduler,
        head_start: HeadStart,
        prover: Prover,
        strategy: Strategy,
        any_routing: bool,
    ) -> None:
        self._heuristics, self._head_start, self._prover = heuristics, head_start, prover
        self._incumbent, self._run = heuristics.incumbent, heuristics.incumbent.run
        self._strategy, self._any_routing = strategy, any_routing
        self._parameters = self._incumbent.encoding.parameters

    def steps(self) -> Generator[float, None, ColumnGeneration]:
        """All threads price nets, until the heuristics have more use for them."""
        run, heuristics = self._run, self._heuristics
        with ExitStack() as stack:
            pools = (
                ThreadPoolExecutor(1, "switchroute-pricer") for _ in range(1, run.options.threads)
            )
            helpers = [stack.enter_context(pool) for pool in pools]
            if helpers and self._head_start.needs_thread:
                stack.enter_context(self._head_start.on_thread(helpers.pop()))
            root = ColumnGeneration(self._incumbent.encoding.packing, run.limits, helpers)
            self._prover.conclude_plainly(root.best)
            self._incumbent.offer(root.best.routing())
            reported, bounds = 0.0, [root.best.bound]
            while not run.closed and self._is_worth_a_step(root) and not self._crawls(root, bounds):
                self._look_for_routings(root)
                if not run.closed:
                    root.has_routing = run.upper < math.inf
                    root.step()
                    bounds.append(root.best.bound)
                    self._prover.conclude_plainly(root.best)
                yield root.work + heuristics.work - reported
                reported = root.work + heuristics.work
            root.dismiss_helpers()
        if self._is_worth_a_step(root):
            yield from beside_heuristics(partial(self._finish, root), heuristics, root)
        return root

    def _finish(self, root: ColumnGeneration, shared: SharedState, _: Limits) -> Iterator[float]:
        while self._is_worth_a_step(root):
            yield root.step()
            self._prover.conclude_plainly(root.best)
            if root.steps % self._parameters.steps_between_guides == 0:
                shared.guide = Guide(root)

    def _crawls(self, root: ColumnGeneration, bounds: list[float]) -> bool:
        """Whether the last steps closed so little of the gap that the heuristics should go on."""
        if root.work < self._parameters.slow_work or not root.has_routing:
            return False
        before, now = bounds[-self._parameters.slow_steps :][0], bounds[-1]
        gap = self._run.upper - now
        return before > bounds[0] and now - before < self._parameters.min_gap_closed * gap

    def _is_worth_a_step(self, root: ColumnGeneration) -> bool:
        """With expensive vias, plain prices soon give way to better ones."""
        given, counts_vias = self._parameters, bool(self._strategy.via_costs)
        most = given.steps_before_via_count if counts_vias else given.max_pricing_steps
        return not root.converged and root.steps < most

    def _look_for_routings(self, root: ColumnGeneration) -> None:
        """The last prices guide best, so quick pricing ends first, unless a gap is allowed.

        Where steps are slow, a first routing cannot wait even for fair prices.
        """
        run, given = self._run, self._parameters
        is_due = self._any_routing or root.work > given.first_routing_due
        overdue = run.upper == math.inf and is_due
        self._head_start.take_turn(root.work)
        if root.steps % given.steps_between_heuristics or not (is_due or run.options.gap):
            return
        if overdue or root.steps >= given.steps_before_heuristics:
            self._incumbent.catch_up()
            guide = Guide(root)
            share = given.share_while_overdue if overdue else given.share_while_pricing
            while self._heuristics.work < share * root.work:
                self._heuristics.step(guide, run.limits)
                if run.closed or (overdue and run.upper < math.inf):
                    break
