"""The sparse router's state, with snapshots to go back to."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Flags, Floats, Ints, ranges, typical
from switchroute.graphs.graph import Graph
from switchroute.routing import work
from switchroute.routing.parameters import DEFAULTS, Parameters
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.routing_graph import RoutingGraph
from switchroute.routing.rerouting.sparse.claims import (
    ON_OLD_WIRES,
    ROUTED,
    TOP,
    VISITS,
    Claims,
    claim_all,
    count_conflicts,
)
from switchroute.routing.rerouting.sparse.growth import new_growth, reroute
from switchroute.routing.rerouting.sparse.search import Costs, new_search
from switchroute.routing.rerouting.sparse.space import Learnt, Space, new_space


class Snapshot(NamedTuple):
    """The first fields of `Claims`."""

    pool: Ints
    start: Ints
    size: Ints
    kind: Ints
    weight: Floats


class SparseRouter:
    """Trees that may be in conflict. At first each net is on old wires that take no room.

    Costs are given in `unit`, the typical weight.
    """

    def __init__(
        self,
        routing_graph: RoutingGraph,
        graph: Graph,
        weight: Floats,
        names: Sequence[str],
        limits: Limits,
        parameters: Parameters = DEFAULTS,
    ) -> None:
        self._space = space = new_space(routing_graph, graph, weight, names)
        self.nets, self.unit, self.limits = len(names), typical(weight), limits
        self._parameters, pieces = parameters, len(space.clashes.first) - 1
        capacity = np.ones(pieces)
        capacity[: graph.edges] = routing_graph.capacity
        capacity[graph.edges + np.flatnonzero(~routing_graph.exclusive)] = np.inf
        start, size, counts = (np.zeros(length, np.int64) for length in (self.nets, self.nets, 4))
        users, mark, blamed = (np.zeros(pieces, np.int64) for _ in range(3))
        kind, no_weight = np.full(self.nets, ON_OLD_WIRES), np.zeros(self.nets)
        pool, self.history = np.empty(2 * pieces, np.int64), np.zeros(pieces)
        self._claims = Claims(
            pool, start, size, kind, no_weight, -capacity, users, self.history, mark, blamed, counts
        )
        self._search, self._growth = new_search(space), new_growth(space)
        self._nogoods = routing_graph.clashes.nogoods if routing_graph.clashes else None
        self._passed: Snapshot | None = None
        self._is_new, self._turn, self._calls = np.zeros(self.nets, bool), 0, 0

    @classmethod
    def of(cls, encoding: Encoding, limits: Limits) -> "SparseRouter":
        graphs = encoding.routing_graph, encoding.graph
        return cls(*graphs, encoding.units, encoding.names, limits, encoding.parameters)

    @property
    def weights(self) -> Floats:
        return self._claims.weight

    @property
    def is_routed(self) -> Flags:
        """For each net, whether it has a tree in place of its old wires."""
        return self._claims.kind == ROUTED

    @property
    def is_walled_in(self) -> Flags:
        """For each net, whether it was found to have no tree, whatever the others do."""
        return self._growth.is_walled_in

    @property
    def work(self) -> float:
        visits, pieces = self._claims.counts[VISITS], self._claims.size.sum()
        return work.sparse_rerouting(visits, self._calls, pieces)

    def edges(self, net: int) -> Ints:
        """Those of a routed net's tree."""
        return self.pieces(net)[self.pieces(net) < self._space.graph.edges]

    def pieces(self, net: int) -> Ints:
        claims = self._claims
        return claims.pool[claims.start[net] : claims.start[net] + claims.size[net]]

    def passes_check(self) -> bool:
        """Whether the rule check, if there is one, finds no fault. Those that it does find are
        conflicts from then on."""
        now, passed = self.snapshot(), self._passed
        if not self._nogoods or (
            passed and passed.pool is now.pool and all(map(np.array_equal, passed[1:], now[1:]))
        ):
            return True
        trees = [self.edges(net) for net in np.flatnonzero(self.is_routed).tolist()]
        if not self._nogoods.separate(trees, np.flatnonzero(~self.is_routed).tolist()):
            self._passed = now
            return True
        learnt = Learnt.of(self._nogoods.known[:], self._space.graph.edges)
        self._space = self._space._replace(learnt=learnt)
        return False

    def place_old_wires(self, net: Ints, piece: Ints, weights: Floats) -> None:
        """Put every net on wires of this weight, which keep others from these pieces, by net."""
        size = np.bincount(net, minlength=self.nets)
        kinds = np.full(self.nets, ON_OLD_WIRES)
        self.restore(Snapshot(piece, size.cumsum() - size, size, kinds, weights))

    def place(self, edges: Sequence[Ints]) -> None:
        """Give every net the tree within these edges, which join its pins and need no patch."""
        space = self._space
        trees = [_tree_pieces(space, net, own) for net, own in enumerate(edges)]
        size = np.array([*map(len, trees)], np.int64)
        weights = np.array([space.weight[tree[tree < len(space.weight)]].sum() for tree in trees])
        pool = np.concatenate([size[:0], *trees])
        kinds = np.full(self.nets, ROUTED)
        self.restore(Snapshot(pool, size.cumsum() - size, size, kinds, weights))

    def snapshot(self) -> Snapshot:
        pool, start, size, kind, weight = self._claims[:5]
        return Snapshot(pool, start.copy(), size.copy(), kind.copy(), weight.copy())

    def restore(self, snapshot: Snapshot, nets: Ints | None = None) -> None:
        """Put these nets, or all, back as they were."""
        if nets is None:
            is_moved = (snapshot.start != self._claims.start) | (snapshot.kind != self._claims.kind)
            is_moved |= snapshot.size != self._claims.size
            nets = np.flatnonzero(is_moved | (snapshot.pool is not self._claims.pool))
        claim_all(self._space, self._claims, nets, -1)
        start, size = snapshot.start[nets], snapshot.size[nets]
        if snapshot.pool is not self._claims.pool:
            self._make_room(int(size.sum()))
            pool, top = self._claims.pool, self._claims.counts[TOP]
            pool[top : top + size.sum()] = snapshot.pool[ranges(start, size)]
            start, self._claims.counts[TOP] = top + size.cumsum() - size, top + size.sum()
        claims = self._claims
        claims.start[nets], claims.size[nets], self._is_new[nets] = start, size, True
        claims.kind[nets], claims.weight[nets] = snapshot.kind[nets], snapshot.weight[nets]
        claim_all(self._space, claims, nets, 1)

    def reroute(
        self,
        nets: Ints,
        present_cost: float,
        margin: float,
        greed: float = 1.0,
        reach: int = 0,
    ) -> None:
        """Rip up and reroute these nets once, in turn. One that has no tree at all stays."""
        self_clash = max(present_cost, self._parameters.self_clash_cost) * self.unit
        unit = self.unit
        costs = Costs(unit, present_cost * unit, self_clash, margin * unit, greed, reach)
        self._is_new[nets] = True
        while len(nets):
            self.limits.check()
            self._make_room(len(self.history))
            most_visits = int(self._claims.counts[VISITS]) + self._parameters.visits_per_call
            state = self._space, self._claims, self._search, self._growth
            done = reroute(*state, costs, nets, self._turn, most_visits)
            nets, self._turn, self._calls = nets[done:], self._turn + done, self._calls + 1

    def conflicts(self, history_step: float = 0.0) -> Ints:
        """How many of each net's pieces are in conflict. Their history grows by the step."""
        counts = np.empty(self.nets, np.int64)
        count_conflicts(self._space, self._claims, self._is_new, history_step * self.unit, counts)
        self._calls += 1
        return counts

    def _make_room(self, needed: int) -> None:
        """A full pool is left to the snapshots that hold it, and what is in use is copied."""
        claims = self._claims
        if claims.counts[TOP] + needed > len(claims.pool):
            in_use = claims.pool[ranges(claims.start, claims.size)]
            pool = np.empty(4 * len(in_use) + needed + 2 * len(self.history), np.int64)
            pool[: len(in_use)], claims.counts[TOP] = in_use, len(in_use)
            claims.start[:] = claims.size.cumsum() - claims.size
            self._claims = claims._replace(pool=pool)


def _tree_pieces(space: Space, net: int, edges: Ints) -> Ints:
    """A tree within the edges, as the pool has it: the root, then each node and its edge."""
    graph, first_node = space.graph, space.graph.edges
    root, *pins = space.pins[space.first_pin[net] : space.first_pin[net + 1]].tolist()
    arcs, around = graph.forward[edges], defaultdict(list)
    for edge, u, v in zip(
        edges.tolist(), graph.tail[arcs].tolist(), graph.head[arcs].tolist(), strict=True
    ):
        around[u].append((v, edge))
        around[v].append((u, edge))
    parent, waiting, pieces = {root: (root, -1)}, [root], [first_node + root]
    for node in waiting:
        for neighbour, edge in around[node]:
            if neighbour not in parent:
                parent[neighbour] = node, edge
                waiting.append(neighbour)
    del parent[root]
    for node in pins:
        while node in parent:
            pieces += first_node + node, parent[node][1]
            node = parent.pop(node)[0]
    return np.array(pieces, np.int64)
