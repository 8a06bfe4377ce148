"""Branch-cut-and-price for Steiner tree packing, stage by stage.

Every stage is a generator that yields the work it has done, so that a caller can pause the solve
and the heuristics can take turns with it. The solve ends as soon as the run is closed.
"""

import math
import time
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

from switchroute.engine.limits import Limits
from switchroute.engine.run import Run
from switchroute.engine.scale import round_up
from switchroute.routing.column_generation import expensive_vias
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.column_generation.lagrangian import LagrangianBound
from switchroute.routing.cutting_planes.root_loop import RootLoop
from switchroute.routing.cutting_planes.separators.selection import chosen_classes, solving_loop
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.head_start import HeadStart
from switchroute.routing.heuristics.scheduler import HeuristicScheduler
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.preprocess import (
    find_infeasibility,
    fix_behind_critical_cuts,
)
from switchroute.routing.proof import Prover
from switchroute.routing.search.branch_and_price import BranchAndPrice
from switchroute.routing.search.target_search import TargetSearch
from switchroute.routing.search.threads import (
    BoundSteps,
    SharedState,
    beside_heuristics,
    by_turns,
    eliminates_little,
)


class Pipeline:
    """One instance being solved into a run. With `any_routing`, the first one is what matters."""

    _root: ColumnGeneration
    _plain: LagrangianBound
    _shared: SharedState

    def __init__(self, encoding: Encoding, run: Run, any_routing: bool = False) -> None:
        self.incumbent = Incumbent(encoding, run)
        self._encoding, self._run, self._any_routing = encoding, run, any_routing
        self._parameters = encoding.parameters
        self._prover = Prover.attached(encoding, run)
        self._random = run.random.spawn(1)[0]
        self._head_start = HeadStart(encoding, run)
        self._via_costs = expensive_vias.via_costs_to_try(encoding)

    def steps(self) -> Iterator[float]:
        """The whole algorithm."""
        run = self._run
        yield from self._head_start.first_routing()
        if self._preprocess():
            return
        self._heuristics = HeuristicScheduler(self.incumbent, self._random)
        self._classes = chosen_classes(self._encoding, run.options, solving_loop(run.options))
        self._has_blossoms = "blossom" in self._classes
        if run.options.certify and not all(self._encoding.packing.plans):
            run.notice("warning: a net has too many pins for its bound to be checked")
        run.enter("lp")
        yield from self._generate_columns()
        if self._via_costs:
            yield from self._beside_heuristics(self._count_vias)
        if run.lower < math.inf:
            self._plain = self._root.best
            run.enter("cuts")
            loop = RootLoop(self.incumbent, self._root)
            yield from self._beside_heuristics(partial(self._cut_and_search, loop))

    def _cut_and_search(self, loop: RootLoop, limits: Limits) -> Iterator[float]:
        if self._has_blossoms:
            self._shared.heuristic_share = self._parameters.share_beside_blossoms
        yield from self._follow(self._root, loop.rounds())
        if self._root.best.packing is not self._shared.guide.packing:
            self._shared.guide = Guide(self._root)
        yield from self._search(limits)

    def _search(self, limits: Limits) -> Iterator[float]:
        """CP-SAT needs few arcs to survive elimination, and cannot close a net of many pins."""
        run, lagrangian = self._run, self._root.best
        has_crossing_cuts = bool(lagrangian.packing.cuts and lagrangian.packing.layers)
        if run.options.search != "auto":
            return self._search_targets(limits)
        if self._encoding.packing.needs_steiner_solver.any() or run.options.certify:
            return self._branch_and_price(limits, on_resources=True)
        if has_crossing_cuts and eliminates_little(lagrangian, run.cutoff):
            tree = self._branch_and_price(limits, on_resources=True)
            return by_turns(tree, self._search_targets(limits), self._parameters)
        is_flat = self._encoding.packing.lies_on_one_rim.mean() > self._parameters.flat_nets
        if (has_crossing_cuts and is_flat) or self._has_blossoms:
            return self._branch_and_price(limits, on_resources=False)
        return self._search_targets(limits)

    def _preprocess(self) -> bool:
        """Whether inspection decides the instance."""
        if proof := find_infeasibility(self._encoding):
            self._prover.refute(proof)
        elif not self._encoding.packing.nets:
            self.incumbent.offer([])
        return bool(proof) or not self._encoding.packing.nets

    def _generate_columns(self) -> Iterator[float]:
        """Solve the master LP. A routing that meets its bound on the way ends this early."""
        run, packing = self._run, self._encoding.packing
        with ThreadPoolExecutor(1, "switchroute-pricer") as pool, ExitStack() as stack:
            helper = pool if run.options.threads > 1 else None
            if helper and self._head_start.needs_thread:
                helper = stack.enter_context(self._head_start.on_thread(pool))
            root = self._root = ColumnGeneration(packing, run.limits, helper)
            self._conclude_plainly(root.best)
            self.incumbent.offer(root.best.routing())
            reported, bounds = 0.0, [root.best.bound]
            while not run.closed and self._is_worth_a_step() and not self._is_crawling(bounds):
                self._look_for_routings()
                if not run.closed:
                    root.has_routing = run.upper < math.inf
                    root.step()
                    bounds.append(root.best.bound)
                    self._conclude_plainly(root.best)
                yield root.work + self._heuristics.work - reported
                reported = root.work + self._heuristics.work
            root.dismiss_helper()
        if self._is_worth_a_step():
            yield from self._beside_heuristics(self._finish_pricing)
        if not run.closed and "critical-cut" in self._classes:
            self._prover.critical_cuts = self._encoding.critical_cuts
            root.restrict(fix_behind_critical_cuts(self._encoding))
        self._conclude(root.best)

    def _finish_pricing(self, _: Limits) -> Iterator[float]:
        root = self._root
        while self._is_worth_a_step():
            yield root.step()
            self._conclude_plainly(root.best)
            if root.steps % self._parameters.steps_between_guides == 0:
                self._shared.guide = Guide(root)

    def _is_crawling(self, bounds: list[float]) -> bool:
        """Whether the last steps closed so little of the gap that the heuristics should go on."""
        if self._root.work < self._parameters.slow_work or not self._root.has_routing:
            return False
        before, now = bounds[-self._parameters.slow_steps :][0], bounds[-1]
        gap = self._run.upper - now
        return before > bounds[0] and now - before < self._parameters.min_gap_closed * gap

    def _is_worth_a_step(self) -> bool:
        """Plain prices, which alone make a certificate, give way where better ones follow."""
        root, master = self._root, self._root.master
        max_steps = (
            self._parameters.steps_before_via_count
            if self._via_costs
            else self._parameters.max_pricing_steps
        )
        if root.converged or root.steps == max_steps:
            return False
        is_slow = "crossing" in self._classes and root.work > self._parameters.work_before_crossings
        if (self._has_blossoms or is_slow) and root.steps >= self._parameters.steps_before_cuts:
            will_round_higher = round_up(root.best.bound) < master.cost - self._parameters.near_fit
            return master.overuse < self._parameters.near_fit and will_round_higher
        return True

    def _look_for_routings(self) -> None:
        """Early prices are poor guides, but where steps are slow a first routing cannot wait."""
        run, root = self._run, self._root
        is_due = self._any_routing or root.work > self._parameters.first_routing_due
        overdue = run.upper == math.inf and is_due
        self._head_start.take_turn(root.work)
        if root.steps % self._parameters.steps_between_heuristics:
            return
        if overdue or root.steps >= self._parameters.steps_before_heuristics:
            self.incumbent.catch_up()
            guide = Guide(root)
            share = (
                self._parameters.share_while_overdue
                if overdue
                else self._parameters.share_while_pricing
            )
            while self._heuristics.work < share * root.work:
                self._heuristics.step(guide, run.limits)
                if run.closed or (overdue and run.upper < math.inf):
                    break

    def _count_vias(self, _: Limits) -> Iterator[float]:
        """Bound the number of vias, then price at rising via costs while that lifts the bound."""
        self._shared.heuristic_share = self._parameters.share_beside_via_count
        # Negotiation, too, does far better with vias at a moderate cost.
        moderate = yield from self._price_vias_at(self._via_costs[:2][-1], None)
        self._shared.guide = Guide(moderate)
        count, work = self._run.side_run(), 0.0
        for spent in Pipeline(expensive_vias.counting_vias(self._encoding), count).steps():
            yield spent
            if (work := work + spent) > self._parameters.via_count_work:
                break
        previous = -math.inf
        for cost in self._via_costs if count.lower < math.inf else ():
            generation = yield from self._price_vias_at(cost, count)
            if generation.best.bound <= previous:
                break
            previous, self._shared.guide = generation.best.bound, Guide(generation)
            self._root = max(self._root, generation, key=lambda each: each.best.bound)

    def _price_vias_at(
        self, cost: int, count: Run | None
    ) -> Generator[float, None, ColumnGeneration]:
        packing = expensive_vias.rebated(self._encoding, self._root.best.packing, cost, count)
        generation = ColumnGeneration(packing, self._run.limits)  # it may become the root
        yield from self._follow(
            generation, generation.converge(self._parameters.steps_per_via_cost)
        )
        return generation

    def _branch_and_price(self, limits: Limits, on_resources: bool) -> Iterator[float]:
        run, shared = self._run, self._shared
        shared.heuristic_share = 1
        yield self._parameters.work_before_branching
        run.enter("search")
        tree = BranchAndPrice(
            self.incumbent, self._root, self._plain, self._prover.root, self._classes, on_resources
        )
        shared.tree = tree
        for work in tree.explore(limits, run.random.spawn(1)[0]):
            shared.heuristic_share = tree.heuristic_share
            yield work or 0.0
            limits.check()
            if work is None:
                time.sleep(1e-3)  # the other thread holds the only node

    def _search_targets(self, limits: Limits) -> Iterator[float]:
        run, search = self._run, TargetSearch(self.incumbent, self._root.best, self._plain)
        if run.options.search != "branch-and-cut":  # whose root is the stage of cuts
            run.enter("search")
        while not run.closed:
            work = search.advance(limits)
            if search.lower == run.upper == math.inf:
                run.prove_infeasible("the search of the whole graph found no routing")
            run.raise_bound(search.lower)
            self._shared.heuristic_share = search.heuristic_share
            yield work

    def _follow(self, generation: ColumnGeneration, steps: Iterator[float]) -> Iterator[float]:
        """Pass on the steps of a column generation, and raise the bound after each."""
        for work in steps:
            self._conclude(generation.best)
            yield work

    def _beside_heuristics(self, proof: BoundSteps) -> Iterator[float]:
        self.incumbent.catch_up()
        self._shared = SharedState(Guide(self._root))
        yield from beside_heuristics(proof, self._heuristics, self._shared, self._run)

    def _conclude(self, lagrangian: LagrangianBound) -> None:
        self._prover.root.note(lagrangian)
        if lagrangian.proves_infeasible:
            self._run.prove_infeasible("even fractions of wires cannot all fit")
        else:
            self._run.raise_bound(lagrangian.bound)

    def _conclude_plainly(self, lagrangian: LagrangianBound) -> None:
        """Prices over the whole graph, without cuts, also make the certificate."""
        self._prover.plain.note(lagrangian)
        self._prover.root.prices = self._prover.plain.prices
        self._run.raise_bound(lagrangian.bound)
