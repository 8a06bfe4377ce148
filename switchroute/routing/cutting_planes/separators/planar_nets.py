"""What the separators in the dual graph share: which nets they apply to, and their duals."""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.multicut import Multicut, multicut_of
from switchroute.graphs.planar import Embedding, SplitDual
from switchroute.routing.cutting_planes.arc_columns import ArcColumns


class PlanarNets:
    """The nets whose pins lie on one face of a planar graph; none without an embedding."""

    def __init__(self, columns: ArcColumns, embedding: Embedding | None) -> None:
        self.columns = columns
        self.graph, self.parameters = columns.packing.graph, columns.packing.parameters
        self.nets: list[int] = np.flatnonzero(columns.packing.on_one_face).tolist()
        self._embedding = embedding
        self._duals: dict[tuple[int, ...], SplitDual | None] = {}

    def joint_dual(self, *nets: int) -> SplitDual | None:
        """The dual split at the pins of all these nets, if they are distinct and on one face."""
        if nets not in self._duals:
            pins = np.concatenate([self.columns.packing.terminals[net] for net in nets])
            distinct = len(set(pins.tolist())) == len(pins)
            embedding = self._embedding if distinct else None
            self._duals[nets] = embedding.split_dual(pins) if embedding else None
        return self._duals[nets]

    def dual(self, net: int) -> SplitDual:
        dual = self.joint_dual(net)
        assert dual is not None
        return dual

    def multicut(self, net: int, dual_arcs: list[int] | Ints) -> Multicut:
        dual = self.dual(net)
        return multicut_of(self.graph, dual.graph.edge[dual_arcs], dual.terminals)

    def inequality(self, kind: str, net: int, multicut: Multicut) -> Cut:
        """The net crosses the multicut at least once less often than it has parts with pins."""
        return Cut.at_least(kind, self.columns.of_edges(net, multicut.edges), multicut.parts - 1)

    def offer(self, kind: str, net: int, multicut: Multicut, y: Floats, pool: CutPool) -> bool:
        """Add the multicut's inequality to the pool if the edge values `y` violate it."""
        violated = bool(y[multicut.edges].sum() < multicut.parts - 1 - MIN_VIOLATION)
        if violated:
            pool.add(self.inequality(kind, net, multicut))
        return violated
