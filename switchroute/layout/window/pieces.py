"""The shapes of new metal, layer by layer."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Ints
from switchroute.model.layout.wiring import Via

# What a box is. A wire runs along its layer's direction, and a jog across.
NODE, WIRE, JOG, VIA, PATCH = range(5)
NO_NODE = NO_VIA = -1


class PieceBoxes(NamedTuple):
    """Boxes on one layer, each with its piece, its kind, and two nodes there as its `ends`."""

    boxes: Ints
    piece: Ints
    kind: Ints
    ends: Ints

    @classmethod
    def of(
        cls, kind: int, boxes: Ints, piece: Ints, first: Ints | int, second: Ints | int
    ) -> "PieceBoxes":
        ends = np.empty((len(piece), 2), np.int64)
        ends[:, 0], ends[:, 1] = first, second
        return cls(boxes, piece, np.full(len(piece), kind), ends)

    @classmethod
    def joined(cls, parts: Iterable["PieceBoxes"]) -> "PieceBoxes":
        return cls(*map(np.concatenate, zip(_NONE, *parts, strict=True)))

    def take(self, chosen: Ints | Flags) -> "PieceBoxes":
        return PieceBoxes(*(column[chosen] for column in self))


_NONE = PieceBoxes.of(NODE, np.zeros((0, 4), np.int64), np.zeros(0, np.int64), NO_NODE, NO_NODE)


def points(axis: int, along: Ints, across: Ints) -> Ints:
    """From their places along an axis and across it."""
    return np.stack((along, across) if axis == 0 else (across, along), axis=1)


def lines(start: Ints, end: Ints) -> Ints:
    """The flat boxes between these points."""
    return np.concatenate((np.minimum(start, end), np.maximum(start, end)), axis=1)


def via_boxes(via: Via, at: Ints, piece: Ints, nodes: dict[int, Ints]) -> dict[int, PieceBoxes]:
    """Those of a via at the origin, moved to each of these points.

    There it has these nodes on some of its layers.
    """
    parts = defaultdict(list)
    for layer, box, _ in via.shapes:
        ends = nodes.get(layer, NO_NODE)
        parts[layer].append(PieceBoxes.of(VIA, np.tile(at, 2) + np.array(box), piece, ends, ends))
    return {layer: PieceBoxes.joined(own) for layer, own in parts.items()}
