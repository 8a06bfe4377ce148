"""The bound that prices prove.

Let each net pay a price >= 0 for every resource that it takes, and for its part in every cut. No
routing pays more than all room and all limits are worth, so it costs at least the nets' cheapest
priced trees less that worth. All sums are in whole numbers.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from switchroute.check.proof.branches import Region
from switchroute.check.proof.cuts import EVERY_NET, Row
from switchroute.check.proof.graph import Resource
from switchroute.check.proof.nets import Nets
from switchroute.check.proof.steiner import (
    Inward,
    cheapest_trees,
    doubled,
    sets_needed,
    steps_needed,
)
from switchroute.check.verdict import TooLargeToCheck, expect
from switchroute.check.watch import paced, reserve

_MOST_STEPS = 1_000_000_000
_BYTES_PER_LABEL = 40


class Pricing:
    """A net that is `in_runs` has its terminals in order around a face of a planar graph."""

    def __init__(self, nets: Nets, in_runs: Sequence[bool]) -> None:
        self._nets, self._in_runs, size = nets, in_runs, len(nets.graph.number)
        steps = (steps_needed(len(nets.terminals[net]), size, in_runs[net]) for net in nets.wired)
        if sum(steps) > _MOST_STEPS:
            raise TooLargeToCheck
        sets = (sets_needed(len(nets.terminals[net]), in_runs[net]) for net in nets.wired)
        labels = size * max(sets, default=0)
        reserve(_BYTES_PER_LABEL * labels + 8 * size * len(nets.points), "the nets' cheapest trees")

    def bound(
        self,
        denominator: int,
        prices: Mapping[Resource, int],
        cuts: Sequence[tuple[Row, int]] = (),
        region: Region | None = None,
    ) -> Fraction | float:
        """On the routings of a region; infinite if there is none."""
        try:
            return self._bound(denominator, prices, cuts, region or Region())
        except OverflowError:  # a sum that no float holds has met infinity
            raise TooLargeToCheck from None

    def _bound(
        self,
        denominator: int,
        prices: Mapping[Resource, int],
        cuts: Sequence[tuple[Row, int]],
        region: Region,
    ) -> Fraction | float:
        graph = self._nets.graph
        # In this unit, both prices and weights are whole.
        per_price, per_step = graph.step.denominator, graph.step.numerator * denominator
        cuts = [(row, price * per_price) for row, price in cuts]
        shared = [arc.weight * per_step for arc in graph.arcs]
        total: float = -sum(row.limit * price for row, price in cuts)
        for resource, price in prices.items():
            total -= graph.room[resource] * price * per_price
            for arc in graph.takers[resource]:
                shared[arc] += price * per_price
        for row, _ in cuts:
            expect(row.broken in (None, *region.broken), "a cut is used outside its branch")
        shared, at_points = _charged(shared, EVERY_NET, cuts), self._point_costs(cuts, region)
        for net in paced(self._nets.wired, "the tree of net"):
            closed = self._nets.closed[net].union(*(arcs for n, arcs in region.closed if n == net))
            per_join: dict[float, int] = defaultdict(int)
            for layer, amount in (
                (at, f * p) for row, p in cuts for n, at, f in row.on_joins if n == net
            ):
                per_join[layer] += amount
            total += self._cheapest(net, _charged(shared, net, cuts), closed, at_points, per_join)
        if total == math.inf:
            return math.inf
        bound = max(0, -(-int(total) // per_step)) * graph.step
        return math.inf if bound > graph.highest_cost else bound

    def _point_costs(
        self, cuts: Sequence[tuple[Row, int]], region: Region
    ) -> dict[tuple[int, int], list[float]]:
        size = len(self._nets.graph.number)
        costs: dict[tuple[int, int], list[float]] = {
            point: [0] * size for point in self._nets.points
        }
        terms = [
            (point, nodes, f * price) for row, price in cuts for point, nodes, f in row.on_points
        ]
        for point, nodes, amount in paced((*terms, *((*each, math.inf) for each in region.barred))):
            own = costs[point]
            for node in nodes:
                own[node] += amount
        return costs

    def _cheapest(
        self,
        net: int,
        cost: Sequence[int],
        closed: set[int],
        at_points: Mapping[tuple[int, int], list[float]],
        per_join: Mapping[float, int],
    ) -> float:
        nets, graph, (root, *others) = self._nets, self._nets.graph, self._nets.terminals[net]
        inward: Inward = [[] for _ in graph.number]
        for arc in paced(graph.reach(root, closed)):
            inward[graph.arcs[arc].head].append((graph.arcs[arc].tail, cost[arc]))
        expect(
            all(c >= 0 for arcs in inward for _, c in arcs),
            "the prices make an arc's cost negative",
        )
        point_costs = [at_points[net, at] for at in range(1, len(others))]
        if not any(per_join.values()):
            return cheapest_trees(inward, others, self._in_runs[net], point_costs)[root]
        size, layers = len(inward), [place[2] for place in graph.places]
        join_costs = [per_join.get(layer, 0) for layer in layers]
        on_rim = {pin for rim in nets.rims for pin in rim}
        copies = [pin + size * (pin in on_rim) for pin in others]
        best = cheapest_trees(
            doubled(inward, layers), copies, self._in_runs[net], point_costs, join_costs
        )
        return min(best[root], best[root + size] + join_costs[root] * (root in on_rim))


def _charged(cost: list[int], net: int, cuts: Sequence[tuple[Row, int]]) -> list[int]:
    """The arcs' costs, with what the cuts charge this net."""
    cost = cost.copy()
    for arcs, amount in paced((a, f * p) for row, p in cuts for n, a, f in row.on_arcs if n == net):
        for arc in arcs:
            cost[arc] += amount
    return cost
