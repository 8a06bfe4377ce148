"""The rules between pieces of new metal: which lie too close, and which need a patch."""

from collections.abc import Mapping

import numpy as np

from switchroute.check.drc.nearby import between, both, grown, near_pairs
from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Ints, ranges
from switchroute.layout.stack import Stack
from switchroute.layout.window.fixed import FixedLayer
from switchroute.layout.window.pieces import (
    JOG,
    NO_NODE,
    PATCH,
    VIA,
    WIRE,
    PieceBoxes,
    lines,
    points,
)
from switchroute.layout.window.tracks import TrackGraph
from switchroute.routing.problem.clashes import NO_LINK, Clashes
from switchroute.routing.problem.routing_graph import ANY_NET


class ClashFinder:
    """Finds the `clashes`. `boxes[layer]` are those of all pieces, patches included."""

    def __init__(
        self,
        tracks: TrackGraph,
        fixed: Mapping[int, FixedLayer],
        stack: Stack,
        nodes: int,
        limits: Limits,
    ) -> None:
        self._tracks, self._fixed, self._stack = tracks, fixed, stack
        self.first_patch = self._next_piece = len(tracks.edges.cost) + nodes
        self._found, self._patches = [np.zeros((0, 3), np.int64)], [np.zeros((0, 2), np.int64)]
        self.boxes = tracks.boxes
        for layer, own in self.boxes.items():
            limits.check()
            if layer in stack.layers and stack.least_area[layer]:
                self.boxes[layer] = PieceBoxes.joined([own, self._add_patches(layer, own)])
            self._add_clashes(layer, self.boxes[layer])
            if layer in stack.layers:
                self._add_fillers(layer, own)
        found = np.concatenate(self._found)
        found[:, :2].sort(axis=1)
        pair = found[:, 0] * self._next_piece + found[:, 1]
        order = np.lexsort((found[:, 2], pair))
        found, pair = found[order], pair[order]
        is_first = np.diff(pair, prepend=-1) != 0
        has_link = found[np.flatnonzero(is_first)[is_first.cumsum() - 1], 2] != NO_LINK
        found = found[is_first | (has_link & (np.diff(found[:, 2], prepend=-1) != 0))]
        one, other, link = found.T.copy()
        self.clashes = Clashes(one, other, link, np.concatenate(self._patches))
        self._found.clear()

    def _add(self, one: Ints, other: Ints, link: Ints | int = NO_LINK) -> None:
        self._found.append(np.stack(np.broadcast_arrays(one, other, link), axis=1))

    def _add_clashes(self, layer: int, own: PieceBoxes) -> None:
        """Two pieces on one track may be close if the wire between them leaves no notch."""
        tracks, stack = self._tracks, self._stack
        ends = np.where(own.ends == NO_NODE, -1 - own.piece[:, None], own.ends)
        a, b = near_pairs(own.boxes, own.boxes, stack.clearance(layer), ends)
        if layer not in stack.layers:
            self._add(own.piece[a], own.piece[b])
            return
        first, last = self._nearest_ends(own.ends[a], own.ends[b])
        place, gap = between(own.boxes[a], own.boxes[b])
        across = 1 - stack.axis(layer)
        off_track = abs(place[:, across::2] - tracks.at[first, across, None]).max(axis=1)
        is_in_line = both(gap <= 0) | (2 * off_track <= stack.rules[layer].width)
        can_link = (first < last) & is_in_line
        self._add(own.piece[a[~can_link]], own.piece[b[~can_link]])
        # A wire's end is as close as the wire, so that node's clash says the same.
        is_wire = (own.kind == WIRE) | (own.kind == JOG)
        linked = np.flatnonzero(can_link & ~is_wire[a] & ~is_wire[b])
        wire_from = np.full(tracks.nodes, NO_LINK)
        wire_from[own.ends[own.kind == WIRE, 0]] = own.piece[own.kind == WIRE]
        size = (last - first)[linked]
        pair = linked.repeat(size)
        self._add(own.piece[a[pair]], own.piece[b[pair]], wire_from[ranges(first[linked], size)])

    def _add_fillers(self, layer: int, own: PieceBoxes) -> None:
        """A via just before its terminal clashes with itself, but for the wire across the gap."""
        tracks, along = self._tracks, self._stack.axis(layer)
        pads, wires = own.take(own.kind == VIA), own.take(own.kind == WIRE)
        pad, gaps = self._fixed[layer].gaps(pads.boxes)
        centre_lines = lines(*tracks.at[wires.ends.T])
        gap, wire = near_pairs(gaps, wires.boxes)
        filled = -between(gaps[gap], centre_lines[wire])[1][:, along]
        is_in_line = both(
            abs(2 * (gaps[gap] - centre_lines[wire])[:, 1 - along :: 2])
            <= self._stack.rules[layer].width
        )
        gap, wire, filled = (each[is_in_line & (filled > 0)] for each in (gap, wire, filled))
        self._add(pads.piece[pad[gap]], pads.piece[pad[gap]], wires.piece[wire])
        is_open = np.bincount(gap, filled, len(gaps)) < gaps[:, 2 + along] - gaps[:, along]
        self._add(pads.piece[pad[is_open]], pads.piece[pad[is_open]])

    def _nearest_ends(self, one: Ints, other: Ints) -> tuple[Ints, Ints]:
        """Of each two pieces, the nearest nodes on one track, in order; twice node 0 for none."""
        track = self._tracks.track
        first = np.zeros(len(one), np.int64)
        last = np.zeros(len(one), np.int64)
        for u in one.T:
            for v in other.T:
                low, high = np.minimum(u, v), np.maximum(u, v)
                is_nearer = (
                    (low != NO_NODE)
                    & (track[u] == track[v])
                    & ((first == last) | (high - low < last - first))
                )
                first[is_nearer], last[is_nearer] = low[is_nearer], high[is_nearer]
        return first, last

    def _add_patches(self, layer: int, own: PieceBoxes) -> PieceBoxes:
        """Two vias that are too small together get wire on both sides; without room, they clash."""
        tracks, stack, rules = self._tracks, self._stack, self._stack.rules[layer]
        least = stack.least_area[layer]
        pads = own.take((own.kind == VIA) & (own.ends[:, 0] != NO_NODE))
        pads = pads.take(np.unique(pads.piece, return_index=True)[1])
        area, node = (pads.boxes[:, 2:] - pads.boxes[:, :2]).prod(axis=1), pads.ends[:, 0]
        is_tiny = area < least
        pads, area, node = pads.take(is_tiny), area[is_tiny], node[is_tiny]
        reach = max(0, least - 2 * int(area.min(initial=least))) // rules.width + 1
        a, b = near_pairs(
            pads.boxes, pads.boxes, reach, np.arange(len(node)).repeat(2).reshape(-1, 2)
        )
        gap, along = between(pads.boxes[a], pads.boxes[b])[1], stack.axis(layer)
        joint = np.where(gap[:, along] > 0, gap[:, along] * rules.width, -gap.prod(axis=1))
        missing = least - (area[a] + area[b] + joint)
        is_small = (missing > 0) & (tracks.track[node[a]] == tracks.track[node[b]])
        a, b, grid = a[is_small], b[is_small], stack.grid
        beyond = -(-missing[is_small] // (2 * rules.width)) - rules.width // 2
        begin = (np.minimum(pads.boxes[a, along], pads.boxes[b, along]) - beyond) // grid * grid
        end = (
            -(-(np.maximum(pads.boxes[a, 2 + along], pads.boxes[b, 2 + along]) + beyond) // grid)
            * grid
        )
        track = tracks.at[node[a], 1 - along]
        boxes = grown(
            lines(points(along, begin, track), points(along, end, track)), rules.width // 2
        )
        patches = PieceBoxes.of(PATCH, boxes, a, node[a], node[b])
        vias = np.stack((pads.piece[a], pads.piece[b]), axis=1)
        owner = self._fixed[layer].owners(patches)
        fits = (owner == ANY_NET) | (tracks.edges.owner[vias] == owner[:, None]).any(axis=1)
        self._add(*vias[~fits].T)
        self._patches.append(vias[fits])
        first, self._next_piece = self._next_piece, self._next_piece + int(fits.sum())
        return patches.take(fits)._replace(piece=np.arange(first, self._next_piece))
