"""The pricer: every net's cheapest tree at one set of costs, a batch of nets at a time."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.dual_ascent import dual_ascent
from switchroute.graphs.joins import DoubledGraph, JoinTable, count_joins
from switchroute.graphs.steiner_dp import (
    Answers,
    Plan,
    Tables,
    new_answers,
    new_tables,
    solve_nets,
)
from switchroute.routing import work
from switchroute.routing.column_generation.large_nets import cheapest_large_tree
from switchroute.routing.problem.packing import Packing


def pricing_work(packing: Packing) -> Floats:
    """Each net's."""
    pairs, nodes = zip(packing.plans, packing.terminals, strict=True), packing.graph.nodes
    plain = [work.pricing_net(plan, len(pins), nodes) for plan, pins in pairs]
    exact = [work.steiner_pricing(len(pins), nodes) for pins in packing.terminals]
    return np.where(packing.needs_steiner_solver, exact, plain)


class Costs(NamedTuple):
    """As `duals` gives them."""

    arcs: Floats
    points: Floats
    joins: dict[int, Floats]


class _Batch(NamedTuple):
    """Nets that one plan serves, or one net that has none."""

    plan: Plan | None
    nets: Ints


class _Lane(NamedTuple):
    """One thread's nets and storage."""

    batches: list[_Batch]
    tables: Tables


class Pricer:
    """Keeps its tables from one `solve` to the next. With a `helper`, half the nets go there.

    A net without a plan goes to the Steiner solver, or if it is too large for that, gets no tree
    and a bound by dual ascent. `work` is that of a `solve`.
    """

    def __init__(self, packing: Packing, limits: Limits, helper: Executor | None = None) -> None:
        self._limits, self._plans, self._parameters = limits, packing.plans, packing.parameters
        self._works = pricing_work(packing)
        self.work = work.PRICING_CALL + float(self._works.sum())
        self.helper = helper if self.work > self._parameters.min_parallel_work else None
        self._doubled: DoubledGraph | None = None
        self._paid: dict[int, Ints] = {}  # the joins that each net paid for in the last solve
        lanes: list[list[int]] = [[], []] if self.helper else [[]]
        for net in np.argsort(-self._works, kind="stable").tolist():
            min(lanes, key=lambda lane: self._works[lane].sum()).append(net)
        self._lanes = [_Lane(self._batches(lane), self._tables(packing, lane)) for lane in lanes]

    def _batches(self, nets: list[int]) -> list[_Batch]:
        batches: list[tuple[Plan | None, list[int]]] = []
        for net in nets:  # by falling work, so that a batch's first plan mostly serves the rest
            plan, (latest, members) = self._plans[net], batches[-1] if batches else (None, [])
            is_short = self._works[members].sum() < self._parameters.max_batch_work
            if plan and latest and is_short and latest.includes(plan):
                members.append(net)
            else:
                batches.append((plan, [net]))
        return [_Batch(plan, np.array(members)) for plan, members in batches]

    def _tables(self, packing: Packing, nets: list[int]) -> Tables:
        graph, plans = packing.graph, [self._plans[net] for net in nets]
        sets = max((plan.sets[-1] for plan in plans if plan), default=0)
        return new_tables(graph.nodes, graph.arcs, sets * graph.nodes, len(packing.pins))

    def solve(self, packing: Packing, costs: Costs) -> tuple[Answers, Ints]:
        """The trees and their joins, in a packing that has the same nets as the first."""
        answers = new_answers(packing.graph, packing.nets, len(packing.pins))
        if costs.joins and not self._doubled:
            assert packing.layers
            self._doubled = DoubledGraph(packing.graph, packing.layers)
        self._paid.clear()
        task = packing, costs, answers
        other = self.helper and self.helper.submit(self._solve_lane, self._lanes[1], *task)
        self._solve_lane(self._lanes[0], *task)
        if other:
            other.result()
        if not packing.layers:
            return answers, np.zeros((packing.nets, 0), np.int64)
        joins = count_joins(packing.graph, packing.layers, packing.flat_nets, answers)
        for net, paid in self._paid.items():
            joins[net] = np.where(costs.joins[net] > 0, paid, joins[net])
        return answers, joins

    def work_at(self, costs: Costs) -> float:
        """That of a `solve` at these costs."""
        return self.work + work.joining(self._works[list(costs.joins)])

    def _solve_lane(self, lane: _Lane, packing: Packing, costs: Costs, answers: Answers) -> None:
        graph, nets = packing.graph, packing.flat_nets
        for plan, members in lane.batches:
            self._limits.check()
            apart = [net for net in members.tolist() if not plan or net in costs.joins]
            if plan:
                together = np.setdiff1d(members, apart) if apart else members
                prices, walks = (costs.arcs, costs.points.ravel()), packing.has_walks
                solve_nets(graph, *prices, nets, together, plan, lane.tables, answers, walks)
            for net in apart:
                self._solve_apart(net, packing, costs, answers)

    def _solve_apart(self, net: int, packing: Packing, costs: Costs, answers: Answers) -> None:
        """A net that pays for joins, or has no plan."""
        plan, pins = self._plans[net], packing.terminals[net]
        cost = np.where(packing.allowed[net], costs.arcs[net % len(costs.arcs)], np.inf)
        if packing.needs_steiner_solver[net]:
            answers.value[net], found = cheapest_large_tree(packing, net, cost, self._limits)
            if found is not None:
                answers.size[net], answers.arcs[net, : len(found)] = len(found), found
            return
        if not plan:
            answers.value[net] = dual_ascent(packing.graph, cost, pins).bound
            return
        assert self._doubled
        own = slice(*packing.first_pin[net : net + 2])
        table = JoinTable(self._doubled, cost, pins, plan, costs.joins[net], costs.points[own])
        tree, self._paid[net] = table.tree[: packing.graph.nodes], table.joins
        answers.value[net], answers.size[net] = table.value, len(tree)
        answers.arcs[net, : len(tree)] = tree
        answers.order[own], answers.steiner_point[own] = table.order, table.steiner_points
