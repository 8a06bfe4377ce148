"""Crossing cuts for free layers (after Hoang and Koch, Steiner tree packing revisited).

A net falls into pieces on each layer, and a piece with m of the layer's rim pins has m - 1
*joins*. Wires on one layer cannot cross, so the pieces form a non-crossing partition of those pins:

    sum over nets of weight * joins <= the most that any such partition has.

For example, of nets that interleave pairwise at most one stays whole. `noncrossing` finds the
weights exactly. The master counts each tree's joins, and pricing charges for them. Arc columns
cannot count them, but a net has at most one piece for each via into the layer and one for its root.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from switchroute.engine.cut import Cut, Witness
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.cutting_planes.separators.noncrossing import NoncrossingPartitions
from switchroute.routing.problem.variables import JOIN_DENOMINATOR, JOINS


class Crossings:
    kind = "crossing"

    def __init__(self, context: Context) -> None:
        self._columns, self._limits = context.columns, context.limits
        self._interleaving, packing = context.encoding.interleaving, context.columns.packing
        self._partitions = [
            NoncrossingPartitions(nets, packing.nets, packing.parameters)
            for nets in self._interleaving.border_nets
        ]
        # Only a net's recursion can price its joins.
        self._is_priced = np.array([plan is not None for plan in packing.plans])

    def separate(self, x: Floats, pool: CutPool) -> None:
        on_layer = self._on_joins if self._columns.on_master else self._on_vias
        for layer in range(len(self._partitions)):
            for cut in on_layer(layer, x):
                pool.add(cut)

    def _on_joins(self, layer: int, x: Floats) -> Iterator[Cut]:
        variables = self._columns.packing.variables
        joins = variables.values(JOINS, x)[:, layer] * self._is_priced
        for weights, most in self._partitions[layer].violated(joins, self._limits):
            nets = np.flatnonzero(weights)
            witness = Witness(partial(_witness, layer, weights), JOIN_DENOMINATOR)
            yield Cut(self.kind, variables.of(JOINS, layer, nets), -weights[nets], -most, witness)

    def _on_vias(self, layer: int, x: Floats) -> Iterator[Cut]:
        columns, packing, partitions = self._columns, self._columns.packing, self._partitions[layer]
        assert packing.layers
        vias = np.flatnonzero(self._interleaving.layer_entered[columns.arc] == layer)
        is_rooted = packing.layers.layer[packing.pins[packing.first_pin[:-1]]] == layer
        without_vias = partitions.pins - is_rooted
        joins = without_vias - np.bincount(columns.net[vias], x[vias], packing.nets)
        for weights, most in partitions.violated(joins, self._limits):
            counted = vias[weights[columns.net[vias]] > 0]
            needed = float(weights @ without_vias) - most
            yield Cut(self.kind, counted, weights[columns.net[counted]], needed)


def _witness(layer: int, weights: Floats) -> dict[str, Any]:
    return {"rim": layer, "weights": (weights * JOIN_DENOMINATOR).astype(int).tolist()}


CUT_CLASS = CutClass(
    Crossings.kind,
    Crossings,
    holds_in=lambda encoding: encoding.free_grid is not None,
    needs_direction=True,
)
