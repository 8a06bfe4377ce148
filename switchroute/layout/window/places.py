"""The places in a terminal's boxes at which a via or a wire may land.

Their order is that of Kahng, Wang and Xu, "The Tao of PAO" (DAC 2020): where tracks cross,
elsewhere on a track, and beside one; with the pad inside the pin if it can be.
"""

from enum import Enum, auto

import numpy as np

from switchroute.check.drc.nearby import between, grown, widths
from switchroute.graphs.arrays import Flags, Ints, ranges
from switchroute.layout.stack import Stack
from switchroute.layout.window.fixed import FixedLayer
from switchroute.layout.window.pieces import points
from switchroute.model.layout.geometry import Box


class Search(Enum):
    """Where the pad lies in a box, or in the middle of one that is too narrow, and:"""

    USUAL = auto()  # as near to a track and a stop as it can
    THOROUGH = auto()  # at more places; it may also just cover a narrow box, or stick out of any
    SIDE_TRACK = auto()  # on a line through the middle, which is a track of its own


def inner_nodes(fixed: FixedLayer, stack: Stack, layer: int) -> Ints:
    """A point in each box of a terminal that a track crosses between two stops."""
    along, boxes = stack.axis(layer), fixed.boxes[fixed.terminal >= 0]
    boxes = boxes[_within(stack.stops[layer], boxes[:, along], boxes[:, 2 + along])[1] == 0]
    first, size = _within(stack.tracks[layer], boxes[:, 1 - along], boxes[:, 3 - along])
    middle = (boxes[:, along] + boxes[:, 2 + along]) // (2 * stack.grid) * stack.grid
    return points(along, middle.repeat(size), stack.tracks[layer][ranges(first, size)])


def places(
    boxes: Ints, pads: tuple[Box, Box], stack: Stack, layer: int, search: Search
) -> tuple[Ints, Ints, Ints]:
    """For a first pad in one of these boxes, and a second one on this layer.

    Returns each place's box, its node on the layer, and the place itself.
    """
    along, grid, index = stack.axis(layer), stack.grid, np.arange(len(boxes))
    room, is_thorough = boxes - np.array(pads[0]), search is Search.THOROUGH
    middle = (room[:, :2] + room[:, 2:]) // (2 * grid) * grid
    if is_thorough:
        room = np.concatenate((room, between(room, room)[0], grown(boxes, -(widths(boxes) // 4))))
        middle, index = np.tile(middle, (3, 1)), np.tile(index, 3)
    low, high = -(-room[:, :2] // grid) * grid, room[:, 2:] // grid * grid
    low, high = np.where(low <= high, low, middle), np.where(low <= high, high, middle)

    box, track, tracks = index, middle[:, 1 - along], stack.tracks[layer]
    if search is not Search.SIDE_TRACK:
        # The second pad should overlap the wire, or there would be a notch between them.
        reach = min(-pads[1][1 - along], pads[1][3 - along]) + stack.rules[layer].width // 2
        first, size = _within(tracks, low[:, 1 - along] - reach, high[:, 1 - along] + reach)
        # A box between two tracks gets a stub to either.
        lonely = np.flatnonzero(size[: len(boxes)] <= is_thorough)
        beside = (tracks.searchsorted(track[lonely]) + np.array([[-1], [0]])).clip(
            0, len(tracks) - 1
        )
        box = np.concatenate((np.arange(len(room)).repeat(size), lonely, lonely))
        track = tracks[np.append(ranges(first, size), beside)]

    stops, each = stack.stops[layer], np.arange(len(box))
    first, size = _within(stops, low[box, along], high[box, along])
    spots = [stops[ranges(first, size)], nearest(stops, middle[box[size == 0], along])]
    chosen = [each.repeat(size), each[size == 0]]
    for side in (low, middle, high) if is_thorough else ():
        spots.append(side[box, along])
        chosen.append(each)
    box, track = box[np.concatenate(chosen)], track[np.concatenate(chosen)]
    at = points(along, np.concatenate(spots), track).clip(low[box], high[box])
    return index[box], points(along, at[:, along], track), at


def is_plain_wire(boxes: Ints, stack: Stack, layer: int) -> Flags:
    """Whether a box is a wire on a track, which the regular vias reach."""
    if layer not in stack.layers:
        return np.zeros(len(boxes), bool)
    along = stack.axis(layer)
    low, high = boxes[:, 1 - along :: 2].T
    is_on_track = (high - low == stack.rules[layer].width) & np.isin(
        (low + high) // 2, stack.tracks[layer]
    )
    return is_on_track & (_within(stack.stops[layer], *boxes[:, along::2].T)[1] > 1)


def nearest(lines: Ints, wanted: Ints) -> Ints:
    first = lines.searchsorted(wanted)
    before, after = lines[(first - 1).clip(0)], lines[first.clip(max=len(lines) - 1)]
    return np.where(abs(wanted - before) < abs(after - wanted), before, after)


def _within(lines: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """The first of the sorted lines in each interval, and how many there are."""
    first = lines.searchsorted(low)
    return first, (lines.searchsorted(high, "right") - first).clip(0)
