"""Branch-and-price: on the shapes of the trees, or else on which net gets a resource.

A master that obeys the blossoms stays fractional mostly by splitting a Steiner point between two
places. So a branch keeps one Steiner point to one side of a line, which moves the bound far more
than fixing an arc does. On free layers the master lifts a net halfway off its layer, so a branch
keeps a Steiner point above or below some layer, or says whether a net has vias.

Where no shape is split, a branch says whether a net takes a resource. Unless the search goes
`on_resources` at once, a target search first tries to finish the node: each of the two closes
nodes quickly that the other cannot.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.engine.loop import RoundLimit
from switchroute.engine.search_tree import Evaluation, SearchTree
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.column_generation.lagrangian import LagrangianBound, lagrangian_bound
from switchroute.routing.column_generation.pricer import Pricer
from switchroute.routing.cutting_planes.tree_master import MasterCuts, TreeMaster
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.rounding import round_master
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.packing import Rebate
from switchroute.routing.proof import ProofNode
from switchroute.routing.search.branching import Brancher, contested
from switchroute.routing.search.decisions import Decision, as_branch, obeying
from switchroute.routing.search.reliability import ReliabilityBranching
from switchroute.routing.search.target_search import TargetSearch
from switchroute.routing.search.threads import IDLE_SECONDS, SharedState
from switchroute.routing.strategy import Strategy


@dataclass(frozen=True, eq=False)
class _Node:
    """The routings that obey the `decisions`. It is priced from `start`, or is being finished.

    Its `record` is its place in the proof. If it cannot be finished, it is split `otherwise`.
    """

    bound: float
    decisions: tuple[Decision, ...]
    start: ColumnGeneration | TargetSearch
    record: ProofNode
    otherwise: Callable[[float], list["_Node"]] | None = None  # the children, given their bound


class BranchAndPrice:
    """Raises the run's bound and finds routings. Several threads may explore it."""

    def __init__(
        self,
        incumbent: Incumbent,
        strategy: Strategy,
        root: ColumnGeneration,
        plain: LagrangianBound,
        record: ProofNode,
    ) -> None:
        """`plain` has the prices from before the cuts."""
        self._incumbent, self._run, self._strategy = incumbent, incumbent.run, strategy
        self._packing, self._plain = root.best.packing, plain
        self._parameters = root.packing.parameters
        self._brancher = Brancher(incumbent.encoding, strategy.split_axes)
        self._reliability = ReliabilityBranching(self._brancher.kinds, self._parameters)
        self._rounding_work = self._failed_work = 0.0
        self._tree = SearchTree(_Node(root.best.bound, (), root, record), self._report)
        self._root_bound, self.gain = root.best.bound, 0.0

    @property
    def work(self) -> float:
        return self._tree.work

    def steps(self, shared: SharedState, limits: Limits) -> Iterator[float]:
        """The search on the proof's thread. It finds routings too, so the heuristics get less."""
        shared.heuristic_share = 1
        yield self._parameters.work_before_branching
        self._run.enter("search")
        shared.nodes, shared.heuristic_share = self._explore, self._heuristic_share()
        for work in self._explore(limits, self._run.random.spawn(1)[0]):
            shared.heuristic_share = self._heuristic_share()
            yield work or 0.0
            limits.check()
            if work is None:
                time.sleep(IDLE_SECONDS)  # other threads hold all the nodes

    def _heuristic_share(self) -> float:
        """More while the gap is far beyond what the nodes have gained: then the routing counts."""
        run, given, share = self._run, self._parameters, self._strategy.share_beside_tree
        gap = run.upper - run.lower if run.upper < math.inf else 0.0
        reach = given.tree_reach * self._packing.typical_weight + max(0.0, self.gain)
        return max(share, min(share * gap / reach, given.max_share))

    def _explore(self, limits: Limits, random: np.random.Generator) -> Iterator[float | None]:
        pricer = Pricer(self._packing, limits)
        cuts = MasterCuts(self._incumbent, self._strategy.node_cuts, (), limits)
        return self._tree.explore(partial(self._evaluate, pricer, cuts, limits, random))

    def _cutoff(self) -> float:
        return min(self._run.cutoff, self._packing.trivial_upper_bound) + 1e-6

    def _report(self, bound: float) -> None:
        run, self.gain = self._run, bound - self._root_bound
        if bound > self._cutoff() and run.upper == math.inf:
            run.prove_infeasible("the wires do not fit, whichever ways they take")
        run.raise_bound(min(bound, run.cutoff + 1))

    def _evaluate(
        self,
        pricer: Pricer,
        cuts: MasterCuts,
        limits: Limits,
        random: np.random.Generator,
        node: _Node,
    ) -> Evaluation[_Node]:
        if node.bound > self._cutoff():
            return Evaluation()
        if isinstance(node.start, TargetSearch):
            return self._finish(node, node.start, limits)
        self._run.counts.nodes += 1
        generation = node.start.fork(partial(obeying, node.decisions), pricer)
        master = TreeMaster(generation, self._parameters.near_optimal, self._cutoff)
        for _ in cuts.tighten(master, RoundLimit(self._parameters.node_rounds)):
            pass
        bound, work = max(node.bound, generation.best.bound), generation.work
        if self._is_recording:
            node.record.note(generation.best)
        may_round = self._rounding_work < self._parameters.rounding_share * (self.work + work)
        if bound <= self._cutoff() and may_round:
            spent = round_master(self._incumbent, Guide(generation), random, limits)
            work, self._rounding_work = work + spent, self._rounding_work + spent
        if bound > self._cutoff():
            return Evaluation(work=work)
        search = self._strategy.search
        is_small = search.stops_at_few_arcs and generation.best.leaves_few_arcs(self._cutoff())
        candidates = [] if is_small else self._brancher.on_shape(generation, node.decisions)

        def fork(decision: Decision) -> ColumnGeneration:
            return generation.fork(partial(obeying, (*node.decisions, decision)), pricer)

        decisions, starts, spent = self._reliability.choose(
            candidates, generation, fork, self._cutoff()
        )
        work, starts = work + spent, starts or (generation, generation)
        may_fail = self._failed_work <= self._parameters.failed_targets_share * self.work
        tries_target = not decisions and not search.on_resources and may_fail
        if not decisions and not is_small:
            trees, weights = generation.master.trees, generation.master.convex_weights
            decisions = contested(generation.best, trees, weights, node.decisions)
        if not decisions and self._strategy.certifies and all(self._packing.plans):
            free = self._without_prices(generation, pricer, limits)
            node.record.note(free)
            if max(bound, free.bound) > self._cutoff():
                return Evaluation(work=work)
            decisions = contested(free, free.columns, np.ones(self._packing.nets), node.decisions)
        split = partial(self._children, node, decisions, generation, starts) if decisions else None
        if split and not tries_target:
            return Evaluation(split(bound), work)
        limit = self._parameters.leaf_work_limit if split else None
        leaf = TargetSearch(self._incumbent, self._strategy, generation.best, self._plain, limit)
        return Evaluation([_Node(bound, node.decisions, leaf, node.record, split)], work)

    @property
    def _is_recording(self) -> bool:
        is_early = self._run.counts.nodes <= self._parameters.max_recorded_nodes
        return is_early or self._strategy.certifies

    def _finish(self, node: _Node, targets: TargetSearch, limits: Limits) -> Evaluation[_Node]:
        work = targets.advance(limits)
        bound = max(node.bound, targets.lower)
        if targets.has_failed and node.otherwise:
            self._failed_work += work
            return Evaluation(node.otherwise(bound), work)
        return Evaluation([replace(node, bound=bound)], work, postponed=True)

    def _children(
        self,
        node: _Node,
        decisions: Sequence[Decision],
        generation: ColumnGeneration,
        starts: Sequence[ColumnGeneration],
        bound: float,
    ) -> list[_Node]:
        has_room = self._tree.open_nodes < self._parameters.max_warm_nodes
        children, is_recorded = [], self._is_recording
        for decision, start in zip(decisions, starts, strict=True):
            taken, own = (*node.decisions, decision), max(bound, start.best.bound)
            kept = start.set_aside() if has_room else node.start
            children.append(_Node(own, taken, kept, ProofNode()))
            if is_recorded and start is not generation:
                children[-1].record.note(start.best)
        if is_recorded:
            branch = partial(as_branch, decisions, self._packing)
            node.record.split = branch, [child.record for child in children]
        return children

    def _without_prices(
        self, generation: ColumnGeneration, pricer: Pricer, limits: Limits
    ) -> LagrangianBound:
        """A last resort, for a master that fits while the bound lags.

        At no prices the cheapest trees either fit, which closes the node, or contest a resource.
        """
        packing = replace(generation.packing, rebate=Rebate())
        free = lagrangian_bound(packing, np.zeros(len(packing.limits)), limits, pricer)
        master = generation.master
        for trees in (master.trees.take(master.heaviest()), free.columns):
            self._incumbent.offer(packing.routing_within(trees))
        return free
