"""Steiner partition inequalities (Separation, section 3)."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.graphs.multicut import GapPaths, best_multicut
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.parameters import Parameters


class Partitions:
    """x(edges between the parts) >= p - 1, for p parts that each hold a pin of one net.

    Joining p parts takes p - 1 edges. The inequality holds anywhere; the separation needs the
    pins on one face of a planar graph. Two heuristics run first, and Algorithm 3.4 if they fail.
    """

    kind = "partition"

    def __init__(self, context: Context) -> None:
        self._planar = context.planar

    def separate(self, x: Floats, pool: CutPool) -> None:
        planar = self._planar
        values = planar.columns.edge_values(x)
        for net in planar.nets:
            dual, y = planar.dual(net), values[net]
            if len(dual.gaps) < 3:
                continue
            paths = GapPaths(dual, y + planar.parameters.creep * planar.columns.has_edge(net))
            trees = [*grown_trees(paths, planar.parameters), *stars(paths, planar.parameters)]
            found = [planar.offer(self.kind, net, planar.multicut(net, t), y, pool) for t in trees]
            if not any(found):
                planar.offer(self.kind, net, best_multicut(planar.graph, dual, y), y, pool)


def grown_trees(paths: GapPaths, parameters: Parameters, reach: float = 1.0) -> Iterator[list[int]]:
    """From the cut between two gaps, attach the nearest gap while it is within `reach`.

    This is Takahashi and Matsuyama's heuristic; only trees that can be violated are returned.
    """
    graph, count = paths.dual.graph, len(paths.distance)
    cuts = [(*paths.between(*gaps), gaps) for gaps in combinations(range(count), 2)]
    for weight, arcs, gaps in sorted(cuts, key=lambda cut: cut[0])[: parameters.partition_starts]:
        waiting = [gap for gap in range(count) if gap not in gaps]
        while waiting and arcs:
            nodes = graph.head[arcs]
            distance = paths.distance[:, nodes][waiting]
            gap, node = np.unravel_index(np.argmin(distance), distance.shape)
            if distance[gap, node] >= reach:
                break
            weight += distance[gap, node]
            arcs = arcs + paths.arcs(waiting.pop(gap), nodes[node])
            if weight < reach * (count - len(waiting) - 1):
                yield arcs


def stars(paths: GapPaths, parameters: Parameters) -> Iterator[list[int]]:
    """Join to one dual node every gap that is nearer than 1, for the best few nodes."""
    gains = np.maximum(1 - paths.distance, 0)
    total = np.where(paths.dual.is_gap, 0, gains.sum(axis=0))
    for node in np.argsort(-total, kind="stable")[: parameters.partition_stars].tolist():
        if total[node] > 1:
            near = np.flatnonzero(gains[:, node]).tolist()
            yield [arc for gap in near for arc in paths.arcs(gap, node)]


CUT_CLASS = CutClass(
    Partitions.kind,
    Partitions,
    holds_in=lambda encoding: encoding.model.edge_disjoint,
    is_implied=True,
)
