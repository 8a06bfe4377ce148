"""The one problem behind every routing model: trees that compete for resources."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph
from switchroute.graphs.paths import shortest_paths
from switchroute.routing.quotas import Quota, Quotas

Trees = Sequence[Ints]

_LANDMARKS = 4


@dataclass(frozen=True, eq=False)
class Rebate:
    """Parts of the arcs' weights, of which every routing is known to pay at least `total`."""

    per_arc: Floats | float = 0.0
    total: float = 0.0


@dataclass(frozen=True, eq=False)
class Packing:
    """One arborescence per net, from its first terminal to the others, of least total weight.

    An arc takes one unit of `resource[arc]`: its edge, or in a node-disjoint model its head.
    `allowed[net, arc]` is False where no routing of interest uses the arc. A net marked
    `on_one_face` has its terminals in order around a face of a planar graph. Weights are whole.
    The last entries of `capacity` are the limits of the `quotas`.
    """

    graph: Graph
    weight: Floats
    resource: Ints
    capacity: Floats
    terminals: tuple[Ints, ...]
    on_one_face: Flags
    allowed: Flags
    quotas: Quotas = field(default_factory=Quotas)
    rebate: Rebate = field(default_factory=Rebate)

    @property
    def nets(self) -> int:
        return len(self.terminals)

    @cached_property
    def typical_weight(self) -> float:
        """The median positive weight: the yardstick for prices and penalties."""
        positive = self.weight[self.weight > 0]
        return float(np.median(positive)) if len(positive) else 1.0

    @cached_property
    def rebated_weight(self) -> Floats:
        """The weights at which nets are priced."""
        return self.weight - self.rebate.per_arc

    @cached_property
    def ceiling(self) -> float:
        """A cost that no routing exceeds."""
        dearest = np.zeros(len(self.capacity))
        np.maximum.at(dearest, self.resource, self.weight)
        return float(dearest @ self.capacity)

    @cached_property
    def landmarks(self) -> Floats:
        """Each node's distances from a few far-apart nodes; their differences guide A*."""
        nearest, _ = shortest_paths(self.graph, self.rebated_weight, self.terminals[0][:1])
        apart = np.isinf(nearest)
        columns: list[Floats] = []
        for _ in range(_LANDMARKS):
            farthest = int(np.argmax(np.where(apart, -1, nearest)))
            distance, _ = shortest_paths(self.graph, self.rebated_weight, farthest)
            nearest = np.minimum(nearest, distance) if columns else distance
            columns.append(np.where(apart, 0, distance))
        return np.stack(columns, axis=1)

    @property
    def first_quota(self) -> int:
        """The resource that the first quota is."""
        return len(self.capacity) - len(self.quotas.rows)

    def with_quotas(self, rows: Sequence[Quota]) -> "Packing":
        capacity = np.append(self.capacity[: self.first_quota], [quota.limit for quota in rows])
        return replace(self, capacity=capacity, quotas=Quotas(rows))

    def surcharge(self, net: int, prices: Floats) -> Floats | float:
        """What each arc costs this net at the prices of the quotas."""
        if not self.quotas.rows:
            return 0.0
        arcs = self.graph.arcs
        uses, rows = self.quotas.between(net * arcs, (net + 1) * arcs)
        return np.bincount(uses - net * arcs, prices[self.first_quota + rows], arcs).astype(float)

    def cost(self, trees: Trees) -> float:
        return float(sum(self.weight[tree].sum() for tree in trees))

    def usage(self, trees: Trees) -> Floats:
        """How many of the trees take each resource."""
        arcs = np.concatenate([np.zeros(0, np.int64), *trees])
        return np.bincount(self.resource[arcs], minlength=len(self.capacity)).astype(float)

    def arcs_of(self, trees: Sequence[Ints | None]) -> Flags:
        """For each net, the arcs of its tree, if it has one."""
        chosen = np.zeros(self.allowed.shape, bool)
        for net, tree in enumerate(trees):
            if tree is not None:
                chosen[net, tree] = True
        return chosen

    def fits(self, trees: Trees) -> bool:
        return bool((self.usage(trees) <= self.capacity).all())

    def tree_within(self, net: int, chosen: Ints) -> Ints | None:
        """A tree of the net made of these arcs, without dead ends, if they hold one."""
        graph, terminals = self.graph, self.terminals[net]
        cost = np.full(graph.arcs, np.inf)
        cost[chosen] = self.weight[chosen]
        distance, via = shortest_paths(graph, cost, terminals[:1])
        if np.isinf(distance[terminals]).any():
            return None
        arcs = []
        for node in terminals.tolist():
            while via[node] >= 0:
                arcs.append(via[node])
                via[node], node = -1, graph.tail[via[node]]
        return np.array(arcs, np.int64)

    def restricted_to(self, nets: Sequence[int], fixed: Trees = ()) -> "Packing":
        """The problem of these nets alone, in the room that the `fixed` trees leave."""
        capacity = self.capacity - self.usage(fixed)
        return replace(
            self,
            capacity=capacity,
            terminals=tuple(self.terminals[net] for net in nets),
            on_one_face=self.on_one_face[list(nets)],
            allowed=self.allowed[list(nets)] & (capacity > 0)[self.resource],
        )
