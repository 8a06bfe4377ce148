"""The pricer: every net's cheapest tree at one set of costs, a batch of nets at a time."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cached_property
from typing import NamedTuple

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Floats, Ints, ranges
from switchroute.graphs.dual_ascent import dual_ascent
from switchroute.graphs.joins import DoubledGraph, count_joins
from switchroute.graphs.net_solver import NetSolver
from switchroute.graphs.steiner_dp import Answers, Nets, Plan, new_answers
from switchroute.routing import work
from switchroute.routing.column_generation.duals import Costs, quantum
from switchroute.routing.column_generation.large_nets import cheapest_large_tree
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.variables import JOIN_DENOMINATOR


def pricing_work(packing: Packing) -> Floats:
    """Each net's."""
    pairs, nodes = zip(packing.plans, packing.terminals, strict=True), packing.graph.nodes
    plain = [work.pricing_net(plan, len(pins), nodes) for plan, pins in pairs]
    exact = [work.steiner_pricing(len(pins), nodes) for pins in packing.terminals]
    in_lanes = np.array([bool(plan) for plan in packing.plans]) & (packing.coordinates is not None)
    return np.where(
        packing.needs_steiner_solver, exact, plain / np.where(in_lanes, work.LANES_GAIN, 1)
    )


class _Batch(NamedTuple):
    """Nets that one plan serves, or one net that has none."""

    plan: Plan | None
    nets: Ints


class Pricer:
    """Keeps its tables from one `solve` to the next. `helpers` price their share of the nets.

    A net without a plan goes to the Steiner solver, or if it is too large for that, gets no tree
    and a bound by dual ascent. `work` is that of a `solve`.
    """

    def __init__(self, packing: Packing, limits: Limits, helpers: Sequence[Executor] = ()) -> None:
        self._works = pricing_work(packing)
        self.work = work.PRICING_CALL + float(self._works.sum())
        self.helpers = helpers[: int(self.work / packing.parameters.min_parallel_work)]
        by_work, threads = np.argsort(-self._works, kind="stable"), len(self.helpers) + 1
        loads, shares = np.zeros(threads), [list[int]() for _ in range(threads)]
        for net in by_work.tolist():
            shares[loads.argmin()].append(net)
            loads[loads.argmin()] += self._works[net]
        self._shifts = [_Shift(packing, self._batches(packing, own), limits) for own in shares]

    def _batches(self, packing: Packing, nets: list[int]) -> list[_Batch]:
        batches: list[tuple[Plan | None, list[int]]] = []
        for net in nets:  # by falling work, so that a batch's first plan mostly serves the rest
            plan, (latest, members) = packing.plans[net], batches[-1] if batches else (None, [])
            is_short = self._works[members].sum() < packing.parameters.max_batch_work
            if plan and latest and is_short and latest.includes(plan):
                members.append(net)
            else:
                batches.append((plan, [net]))
        return [_Batch(plan, np.array(members)) for plan, members in batches]

    def solve(self, packing: Packing, costs: Costs) -> tuple[Answers, Ints]:
        """The trees and their joins, in a packing that has the same nets as the first."""
        answers = new_answers(packing.graph, packing.nets, len(packing.pins))
        paid = np.zeros((packing.nets, packing.layers.size if packing.layers else 0), np.int64)
        task = packing, costs, answers, paid
        own, *others = self._shifts
        pairs = zip(self.helpers, others, strict=True)
        futures = [helper.submit(shift.solve, *task) for helper, shift in pairs]
        own.solve(*task)
        for future in futures:
            future.result()
        if not packing.layers:
            return answers, paid
        joins = count_joins(packing.graph, packing.layers, packing.flat_nets, answers)
        for net, price in costs.joins.items():
            joins[net] = (
                np.where(price > 0, paid[net], joins[net]) if packing.plans[net] else joins[net]
            )
        return answers, joins

    def work_at(self, costs: Costs) -> float:
        """That of a `solve` at these costs."""
        return self.work + work.joining(self._works[list(costs.joins)])


class _Shift:
    """One thread's nets and storage."""

    def __init__(self, packing: Packing, batches: list[_Batch], limits: Limits) -> None:
        self._packing, self._batches, self._limits = packing, batches, limits
        self._solver = NetSolver(packing.graph, packing.coordinates, len(packing.pins))
        self._scale = max(1.0, 2 / quantum(packing))  # a cut may charge half of its dual

    @cached_property
    def _doubled(self) -> tuple[DoubledGraph, NetSolver]:
        packing, single = self._packing, self._packing.coordinates
        assert packing.layers and single is not None
        doubled, pins = DoubledGraph(packing.graph, packing.layers), len(packing.pins)
        return doubled, NetSolver(doubled.graph, doubled.coordinates(single), pins, len(single))

    def solve(self, packing: Packing, costs: Costs, answers: Answers, paid: Ints) -> None:
        """`paid` gets the joins that a net has paid for."""
        for plan, nets in self._batches:
            self._limits.check()
            if not plan:
                self._solve_without_plan(int(nets[0]), packing, costs, answers)
                continue
            if costs.joins and (pays := np.array([n in costs.joins for n in nets.tolist()])).any():
                paid[nets[pays]] = self._solve_paying(nets[pays], plan, packing, costs, answers)
                nets = nets[~pays]
            task = packing.flat_nets, nets, plan, answers, packing.has_walks
            self._solver.solve((costs.arcs, costs.points), *task, self._scale)

    def _solve_paying(
        self, nets: Ints, plan: Plan, packing: Packing, costs: Costs, answers: Answers
    ) -> Ints:
        """Nets that pay for joins; returns those that they have paid for."""
        (doubled, solver), sizes = self._doubled, np.diff(packing.first_pin)[nets]
        pins = ranges(packing.first_pin[nets], sizes)
        own = Nets(np.append(0, sizes.cumsum()), packing.pins[pins], packing.allowed[nets])
        price = np.array([costs.joins[net] for net in nets.tolist()])
        lifted = doubled.lift(costs.arcs[nets % len(costs.arcs)], costs.points[pins], own, price)
        found, each = new_answers(doubled.graph, len(nets), len(pins)), np.arange(len(nets))
        scale = max(1.0, JOIN_DENOMINATOR / quantum(packing))
        solver.solve(lifted[:2], lifted.nets, each, plan, found, True, scale)
        found, paid = doubled.project(lifted.nets, found)
        longest = found.size.max()
        answers.value[nets], answers.size[nets] = found.value, found.size
        answers.arcs[nets, :longest] = found.arcs[:, :longest]
        answers.order[pins], answers.steiner_point[pins] = found.order, found.steiner_point
        return paid

    def _solve_without_plan(
        self, net: int, packing: Packing, costs: Costs, answers: Answers
    ) -> None:
        cost = np.where(packing.allowed[net], costs.arcs[net % len(costs.arcs)], np.inf)
        if packing.needs_steiner_solver[net]:
            answers.value[net], found = cheapest_large_tree(packing, net, cost, self._limits)
            if found is not None:
                answers.size[net], answers.arcs[net, : len(found)] = len(found), found
        else:
            answers.value[net] = dual_ascent(packing.graph, cost, packing.terminals[net]).bound
