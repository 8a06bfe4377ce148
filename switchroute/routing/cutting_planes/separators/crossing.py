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
from switchroute.engine.limits import Limits
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.routing.cutting_planes.master_pool import MasterPool
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.cutting_planes.separators.noncrossing import (
    MAX_WEIGHT,
    NoncrossingPartitions,
)
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.rows import Rows
from switchroute.routing.problem.terms import Terms

# What makes all weights whole.
_SCALE = 2 ** (MAX_WEIGHT - 1).bit_length()


class JoinCuts:
    """Finds the cuts for the master. `partitions` has those of each layer."""

    def __init__(self, encoding: Encoding, limits: Limits) -> None:
        packing, borders = encoding.packing, encoding.interleaving.border_nets
        self.partitions = [
            NoncrossingPartitions(nets, packing.nets, packing.parameters) for nets in borders
        ]
        # Only a net's recursion can price its joins.
        self._is_priced = np.array([plan is not None for plan in packing.plans])
        self._limits = limits

    def violated(self, joins: Floats) -> Iterator[Rows]:
        """For these joins of each net on each layer."""
        for layer, partitions in enumerate(self.partitions):
            member = np.arange(len(self.partitions))[None] == layer
            for weights, most in partitions.violated(
                joins[:, layer] * self._is_priced, self._limits
            ):
                terms = Terms.of(np.zeros(1, np.int64), member, weights[None])
                witness = Witness(partial(_witness, layer, weights), _SCALE)
                yield Rows.of(Crossings.kind, np.array([most]), [witness], on_joins=terms)


def _witness(layer: int, weights: Floats) -> dict[str, Any]:
    return {"rim": layer, "weights": (weights * _SCALE).astype(int).tolist()}


class Crossings:
    kind = "crossing"

    def __init__(self, context: Context) -> None:
        self._columns, self._limits = context.columns, context.limits
        self._interleaving = context.encoding.interleaving
        self._on_joins = JoinCuts(context.encoding, context.limits)

    def separate(self, x: Floats, pool: CutPool | MasterPool) -> None:
        if isinstance(pool, MasterPool):
            for rows in self._on_joins.violated(self._columns.join_values(x)):
                pool.add(rows)
        else:
            for layer in range(len(self._on_joins.partitions)):
                self._separate_vias(layer, x, pool)

    def _separate_vias(self, layer: int, x: Floats, pool: CutPool) -> None:
        columns, packing = self._columns, self._columns.packing
        partitions = self._on_joins.partitions[layer]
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
    Crossings, holds_in=lambda encoding: encoding.free_grid is not None, needs_direction=True
)
