"""What to branch on: two decisions that follow those `taken`, the likelier first; or none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.column_generation.lagrangian import LagrangianBound
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.tree_array import TreeArray
from switchroute.routing.problem.variables import JOINS, POINTS
from switchroute.routing.search.decisions import (
    Decision,
    PointDecision,
    ResourceDecision,
    ViaDecision,
)


class _Candidate(NamedTuple):
    merit: float = 0.0
    decisions: Sequence[Decision] = ()


class Brancher:
    """Branches on the shapes of trees."""

    def __init__(self, encoding: Encoding, axes: Sequence[int]) -> None:
        packing, place = encoding.packing, encoding.routing_graph.coordinates
        # For each axis, node and line across it: whether the node lies before the line.
        positions = [] if place is None else [place[:, [axis]] for axis in axes]
        self._before = [along <= np.arange(along.max()) for along in positions]
        self._is_flat, self._parameters = packing.lies_on_one_rim, packing.parameters

    def on_shape(
        self, generation: ColumnGeneration, taken: Sequence[Decision]
    ) -> Sequence[Decision]:
        """For where a Steiner point lies, or whether a net has vias."""
        packing, master = generation.packing, generation.master
        x = packing.point(master.trees, master.convex_weights)
        points, joins = (packing.variables.values(block, x) for block in (POINTS, JOINS))
        candidates = [self._on_vias(joins.sum(axis=1) - (np.diff(packing.first_pin) - 2), taken)]
        candidates += [_on_point(points @ each, each, self._parameters) for each in self._before]
        return max(candidates, key=lambda each: each.merit).decisions

    def _on_vias(self, whole: Floats, taken: Sequence[Decision]) -> _Candidate:
        """For the net whose joins lie midway between all that it can have, and one fewer."""
        is_open = self._is_flat.copy()
        is_open[[each.net for each in taken if isinstance(each, ViaDecision)]] = False
        lesser = np.minimum(whole, 1 - whole) * is_open
        net = int(lesser.argmax())
        if lesser[net] <= self._parameters.min_split:
            return _Candidate()
        is_whole = bool(whole[net] > 0.5)
        decisions = ViaDecision(net, is_whole), ViaDecision(net, not is_whole)
        return _Candidate(self._parameters.via_merit * lesser[net] ** 2, decisions)


def contested(
    lagrangian: LagrangianBound, trees: TreeArray, weights: Floats, taken: Sequence[Decision]
) -> Sequence[Decision]:
    """For the resource that too many nets share most evenly, and at the highest price."""
    packing = lagrangian.packing
    slot = trees.net[trees.owner] * packing.resources + packing.resource[trees.arcs]
    usage = np.bincount(slot, weights[trees.owner], packing.nets * packing.resources)
    usage, room = usage.reshape(packing.nets, -1), packing.capacity.copy()
    for each in taken:
        if isinstance(each, ResourceDecision) and each.is_reserved:
            usage[each.net, each.resource] = 0
            room[each.resource] -= 1
    most, is_contested = usage.max(axis=0), (usage > 1e-6).sum(axis=0) > room
    shared = np.minimum(most, usage.sum(axis=0) - most) * is_contested
    price = lagrangian.resource_prices / packing.typical_weight
    resource = int((shared * (price + packing.parameters.min_split)).argmax())
    if not shared[resource]:
        return ()
    net = int(usage[:, resource].argmax())
    return ResourceDecision(net, resource, True), ResourceDecision(net, resource, False)


def _on_point(weight: Floats, before: Flags, parameters: Parameters) -> _Candidate:
    """For either side of the line that parts a Steiner point best: evenly, and far apart.

    `weight[pin, line]` is that of the pin's Steiner point before the line.
    """
    lesser = np.minimum(weight, 1 - weight)
    evenest = lesser.max(axis=1, initial=0)
    merit = np.where(evenest > parameters.min_split, evenest * lesser.sum(axis=1), 0)
    if not merit[pin := int(merit.argmax())]:
        return _Candidate()
    lines = np.flatnonzero(lesser[pin] > evenest[pin] - parameters.split_tolerance)
    line = lines[len(lines) // 2]
    lesser_side = before[:, line] ^ (weight[pin, line] > 0.5)
    decisions = PointDecision(pin, lesser_side), PointDecision(pin, ~lesser_side)
    return _Candidate(merit[pin], decisions)
