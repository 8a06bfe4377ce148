"""Steiner cuts as shortest paths in the dual graph (Separation, sections 3 and 6)."""

from itertools import combinations

from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Floats
from switchroute.graphs.multicut import GapPaths
from switchroute.routing.cutting_planes.separators.planar_nets import PlanarNets


class DualCuts:
    """x(cut) >= 1 for each cut that parts a net's pins, where x sums an edge's two arcs.

    A minimal such cut is a dual path between two gaps. Exact for nets on one face of a planar
    graph, and silent on the others. A cut found is filled before looking for the next.
    """

    kind = "steiner-cut"

    def __init__(self, planar: PlanarNets) -> None:
        self._planar = planar

    def separate(self, x: Floats, pool: CutPool) -> None:
        columns = self._planar.columns
        values = columns.edge_values(x)
        for net in self._planar.nets:
            y = values[net]
            if not self._search(
                net, y, y + self._planar.parameters.creep * columns.has_edge(net), pool
            ):
                self._search(net, y, y.copy(), pool)

    def _search(self, net: int, y: Floats, weight: Floats, pool: CutPool) -> bool:
        planar, dual, found = self._planar, self._planar.dual(net), False
        for _ in range(planar.parameters.nested_cuts):
            paths = GapPaths(dual, weight)
            cuts = (paths.between(*gaps) for gaps in combinations(range(len(dual.gaps)), 2))
            light = [planar.multicut(net, arcs) for size, arcs in cuts if size < 1 - MIN_VIOLATION]
            if not light:
                break
            for cut in light:
                found |= planar.offer(self.kind, net, cut, y, pool)
                weight[cut.edges] += planar.columns.has_edge(net)[cut.edges]
        return found
