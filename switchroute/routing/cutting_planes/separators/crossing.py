"""Crossing cuts for free layers (after Hoang and Koch, Steiner tree packing revisited).

A net falls into pieces on each layer, and a piece with m of the layer's rim pins has m - 1
*joins*. Wires on one layer cannot cross, so the pieces form a non-crossing partition of those pins:

    sum over nets of weight * joins <= the most that any such partition has.

For example, of nets that interleave pairwise at most one stays whole. `noncrossing` finds the
weights exactly. The master counts each tree's joins, and pricing charges for them. Arc columns
cannot count them, but a net has at most one piece for each via into the layer and one for its root.
"""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.routing.cutting_planes.master_pool import MasterPool
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass, Loop
from switchroute.routing.cutting_planes.separators.noncrossing import NoncrossingPartitions
from switchroute.routing.problem.rows import Rows
from switchroute.routing.problem.terms import Terms


class Crossings:
    kind = "crossing"

    def __init__(self, context: Context) -> None:
        self._columns, self._limits = context.columns, context.limits
        self._interleaving, packing = context.encoding.interleaving, context.columns.packing
        borders = self._interleaving.border_nets
        self._partitions = [NoncrossingPartitions(nets, packing.nets) for nets in borders]
        # Only a net's recursion can price its joins.
        self._is_priced = np.array([plan is not None for plan in packing.plans])

    def separate(self, x: Floats, pool: CutPool | MasterPool) -> None:
        for layer in range(len(self._partitions)):
            if isinstance(pool, MasterPool):
                self._separate_joins(layer, x, pool)
            else:
                self._separate_vias(layer, x, pool)

    def _separate_joins(self, layer: int, x: Floats, pool: MasterPool) -> None:
        joins = self._columns.join_values(x)[:, layer] * self._is_priced
        member = np.arange(len(self._partitions))[None] == layer
        for weights, most in self._partitions[layer].violated(joins, self._limits):
            terms = Terms.of(np.zeros(1, np.int64), member, weights[None])
            pool.add(Rows.of(self.kind, np.array([most]), on_joins=terms))

    def _separate_vias(self, layer: int, x: Floats, pool: CutPool) -> None:
        columns, partitions, packing = self._columns, self._partitions[layer], self._columns.packing
        assert packing.layers
        vias = np.flatnonzero(self._interleaving.layer_entered[columns.arc] == layer)
        is_rooted = packing.layers.layer[packing.pins[packing.first_pin[:-1]]] == layer
        without_vias = partitions.pins - is_rooted
        joins = without_vias - np.bincount(columns.net[vias], x[vias], packing.nets)
        for weights, most in partitions.violated(joins, self._limits):
            counted = vias[weights[columns.net[vias]] > 0]
            needed = float(weights @ without_vias) - most
            pool.add(Cut(self.kind, counted, weights[columns.net[counted]], needed))


CUT_CLASS = CutClass(
    Crossings,
    holds_in=lambda encoding: encoding.free_grid is not None,
    default_in=list(Loop),
    needs_direction=True,
)
