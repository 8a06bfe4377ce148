"""Extended alternating cycle inequalities (Separation, section 4)."""

from itertools import combinations

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.free_edges import FreeEdgePaths
from switchroute.graphs.multicut import best_dual_tree, multicut_of
from switchroute.graphs.planar import SplitDual
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.cutting_planes.separators.pairs import promising_pairs
from switchroute.routing.cutting_planes.separators.planar_nets import PlanarNets


class AlternatingCycles:
    """Two nets use at least k/2 - 1 counted edges between k parts that hold their pins in turn.

    Not counted are one unit-capacity edge between each two consecutive parts (the cycle), and for
    each net the edges between parts of the other. Wherever one net joins two of its parts along
    the cycle, it cuts off a part of the other. Needs both nets' pins on one face of a planar graph.
    """

    kind = "alternating-cycle"

    def __init__(self, context: Context) -> None:
        self._planar, self._conflicts = context.planar, context.conflicts

    def separate(self, x: Floats, pool: CutPool) -> None:
        planar, columns = self._planar, self._planar.columns
        if len(planar.nets) < 2:
            return
        values = columns.edge_values(x)
        for nets in promising_pairs(columns, x, self._conflicts):
            dual = planar.joint_dual(*nets)
            if dual is None:
                continue
            pair = _Pair(planar, nets, dual, values[list(nets)])
            if len(pair.changes) < 4:
                continue
            for search in (pair.grown_tree, pair.best_tree):
                cut = pair.inequality(self.kind, search())
                if cut is not None and cut.violation(x) > MIN_VIOLATION:
                    pool.add(cut)
                    break


class _Pair:
    """Two nets with their edge values `y`. `changes` are the gaps between pins of both."""

    def __init__(
        self, planar: PlanarNets, nets: tuple[int, int], dual: SplitDual, y: Floats
    ) -> None:
        self._planar, self._nets, self._dual, self._y = planar, nets, dual, y
        self._owner = np.isin(dual.terminals, planar.columns.packing.terminals[nets[1]]).astype(int)
        self.changes = np.flatnonzero(self._owner != np.roll(self._owner, -1))
        creep = planar.parameters.creep / 100
        self._costs = [dual.arc_costs(weight + creep) for weight in (y[0], y[1], y[0] + y[1])]
        gaps = dual.gaps[self.changes] if len(self.changes) >= 4 else ()
        self._branches = [FreeEdgePaths(dual.graph, self._costs[2], gap) for gap in gaps]

    def grown_tree(self) -> list[int]:
        """Attach the gaps one by one, nearest first, from the node that is nearest to them all."""
        distance = np.array([branch.distance for branch in self._branches])
        nodes = [int(np.argmin(distance.sum(axis=0)))]
        arcs: list[int] = []
        waiting = list(range(len(distance))) if np.isfinite(distance[:, nodes]).all() else []
        while waiting:
            near = distance[np.ix_(waiting, nodes)]
            gap, node = np.unravel_index(np.argmin(near), near.shape)
            path = self._branches[waiting.pop(gap)].path(nodes[node])
            arcs += path
            nodes += self._dual.graph.head[path].tolist()
        return arcs

    def best_tree(self) -> list[int]:
        """Recursion 4.4. Its value only bounds the slack, so the tree may give no cut."""

        def cost_of_run(i: int, j: int) -> Floats:
            # An even number of changes has parts of one net on both flanks.
            return self._costs[self._owner[self.changes[i]] if (j - i) % 2 else 2]

        leaves = np.array([branch.distance - 0.5 for branch in self._branches])
        value, arcs, attached = best_dual_tree(self._dual, leaves, cost_of_run)
        if value >= -1:
            return []
        return arcs + [arc for gap, node in attached for arc in self._branches[gap].path(node)]

    def inequality(self, kind: str, dual_arcs: list[int]) -> Cut | None:
        """The strongest inequality of the dual tree's partition, or None if that is not valid."""
        graph, columns, count = self._planar.graph, self._planar.columns, len(self.changes)
        multicut = multicut_of(graph, self._dual.graph.edge[dual_arcs], self._dual.terminals)
        run = np.searchsorted(self.changes, np.arange(len(self._owner))) % count
        part_of = np.full(graph.nodes, -1)
        part_of[multicut.label[self._dual.terminals]] = run
        if (part_of[multicut.label[self._dual.terminals]] != run).any():
            return None
        edges, arcs = multicut.edges, graph.forward[multicut.edges]
        one, other = (part_of[multicut.label[ends[arcs]]] for ends in (graph.tail, graph.head))
        low, high = np.minimum(one, other), np.maximum(one, other)
        counted = np.tile((low != high) | (low < 0), (2, 1))
        diagonal = (low >= 0) & (low != high) & ((high - low) % 2 == 0)
        if _cross(low[diagonal], high[diagonal]):
            return None
        owner = self._owner[self.changes][low]
        counted[1 - owner[diagonal], np.flatnonzero(diagonal)] = False
        narrow = columns.packing.capacity[edges] == 1
        load = self._y[:, edges].sum(axis=0)
        cycle = []
        for part in range(count):
            ends = sorted((part, (part + 1) % count))
            links = np.flatnonzero((low == ends[0]) & (high == ends[1]) & narrow)
            if len(links):
                cycle.append(links[np.argmax(load[links])])
        counted[:, cycle] = False
        pairs = zip(self._nets, counted, strict=True)
        own = [columns.of_edges(net, edges[kept]) for net, kept in pairs]
        nets = self._nets[:: -1 if self._owner[self.changes[0]] else 1]
        return Cut.at_least(kind, np.concatenate(own), count // 2 - 1).witnessed(
            lambda: {
                "nets": list(nets),
                "parts": [
                    np.flatnonzero(part_of[multicut.label] == at).tolist() for at in range(count)
                ],
                "cycle": [*map(columns.packing.nodes_of, edges[cycle].tolist())],
            }
        )


def _cross(low: Ints, high: Ints) -> bool:
    """Whether two of these chords of a cycle cross."""
    chords = sorted(set(zip(low.tolist(), high.tolist(), strict=True)))
    return any(a < c < b < d for (a, b), (c, d) in combinations(chords, 2))


CUT_CLASS = CutClass(
    AlternatingCycles.kind,
    AlternatingCycles,
    holds_in=lambda encoding: encoding.model.edge_disjoint,
    is_expensive=True,
)
