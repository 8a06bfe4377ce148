"""Ways into terminals that the regular nodes miss: vias and stubs onto them, and nodes inside.

The order is that of Kahng, Wang and Xu, "The Tao of PAO" (DAC 2020): where tracks cross, elsewhere
on a track, and beside one; with the pad inside the pin if it can be.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from switchroute.check.drc.nearby import among, between, contains, grown, near_pairs
from switchroute.graphs.arrays import Flags, Ints, ranges
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.region import Region
from switchroute.layout.stack import Stack
from switchroute.layout.vias import pad
from switchroute.layout.window.fixed import FixedLayer, piece_owners
from switchroute.layout.window.pieces import NO_VIA, VIA, PieceBoxes, lines, points, via_boxes
from switchroute.layout.window.rip_up import RipUp
from switchroute.model.layout.geometry import Box
from switchroute.model.layout.wiring import Via

# A way in lies where a track meets a stop, or elsewhere on a track, or beside one.
_ON_STOP, _ON_TRACK, _OFF_TRACK = range(3)
# It is the one that a net has now; its pad lies inside the terminal; it sticks out; or it is so
# close to other metal that only the rule check can tell whether it fits.
_OLD, _INSIDE, _OVERHANGING, _DOUBTFUL = range(4)


class Access(NamedTuple):
    """Ways onto terminals on the layer `landing`, each `at` a point, from a `node` on a `layer`.

    Each has one of the finder's `vias`, or none; and a stub of wire, if the node is elsewhere.
    """

    via: Ints
    layer: Ints
    landing: Ints
    terminal: Ints
    node: Ints
    at: Ints
    rank: Ints
    fit: Ints

    @classmethod
    def joined(cls, parts: Sequence["Access"]) -> "Access":
        none, nowhere = np.zeros(0, np.int64), np.zeros((0, 2), np.int64)
        empty = cls(none, none, none, none, nowhere, nowhere, none, none)
        return cls(*map(np.concatenate, zip(empty, *parts, strict=True)))

    def take(self, chosen: Ints | Flags) -> "Access":
        return Access(*(column[chosen] for column in self))

    @property
    def is_doubtful(self) -> Flags:
        return self.fit == _DOUBTFUL


class AccessFinder:
    """Finds the `ways` into the terminals. Those of the `thorough` nets get many more.

    `vias` lie at the origin, and begin with those of the stack.
    """

    def __init__(
        self,
        fixed: Mapping[int, FixedLayer],
        stack: Stack,
        region: Region,
        rip_up: RipUp,
        thorough: Collection[int],
    ) -> None:
        self._fixed, self._stack, self._region, self._rip_up = fixed, stack, region, rip_up
        self.vias = [Via(master, 0, 0) for own in stack.vias.values() for master in own]
        terminals, best = len(rip_up.terminal_net), [own[0] for own in stack.vias.values()]
        is_near = (rip_up.fixed.pin >= 0) & region.reaches(rip_up.fixed.boxes, 0)
        is_pin = among(rip_up.terminal[is_near & (rip_up.terminal >= 0)], terminals)
        is_thorough = is_pin & np.isin(rip_up.terminal_net, list(thorough))
        every = range(len(self.vias))
        usual = [via for via in every if self.vias[via].master in best]
        ways = self._fitting([*self._onto(np.ones(terminals, bool), usual)])
        inside = np.bincount(ways.terminal[ways.fit == _INSIDE], minlength=terminals)
        is_wanting = is_thorough | (is_pin & (inside < LAYOUT.wanted_access[0]))
        others = [*self._onto(is_wanting, [NO_VIA, *(via for via in every if via not in usual)])]
        ways = Access.joined([ways, self._fitting(others)])
        is_thorough |= is_pin & ~among(ways.terminal, terminals)
        further = [*self._old(), *self._onto(is_thorough, [NO_VIA, *every], is_thorough=True)]
        ways = Access.joined([ways, self._fitting(further, with_doubtful=True)])
        ways = _best(ways, is_thorough)
        self.ways = ways.take(~self._is_regular(ways))

    def boxes(self, ways: Access, nodes: Ints) -> dict[int, PieceBoxes]:
        """The vias' own, and the stubs. Each way is the piece of its index, and has this node."""
        parts: dict[int, list[PieceBoxes]] = {}
        for via, layer in np.unique(np.stack((ways.via, ways.layer), axis=1), axis=0).tolist():
            own = np.flatnonzero((ways.via == via) & (ways.layer == layer))
            stub = grown(lines(ways.node[own], ways.at[own]), self._stack.rules[layer].width // 2)
            stubs = PieceBoxes.of(VIA, stub, own, nodes[own], nodes[own])
            pads = (
                {}
                if via == NO_VIA
                else via_boxes(self.vias[via], ways.at[own], own, {layer: nodes[own]})
            )
            for index, boxes in (*pads.items(), (layer, stubs.take(ways.rank[own] == _OFF_TRACK))):
                parts.setdefault(index, []).append(boxes)
        return {layer: PieceBoxes.joined(own) for layer, own in parts.items()}

    def _fitting(self, parts: Sequence[Access], with_doubtful: bool = False) -> Access:
        """Those in the region that the fixed metal leaves room for."""
        ways = Access.joined(parts)
        can_jog = np.array([self._stack.has_jogs.get(n, False) for n in range(len(self._fixed))])
        ways = ways.take(
            self._region.holds(*ways.node.T) & (can_jog[ways.layer] | (ways.rank != _OFF_TRACK))
        )
        if not (count := len(ways.via)):
            return ways
        boxes, net = self.boxes(ways, np.arange(count)), self._rip_up.terminal_net[ways.terminal]
        fits = piece_owners(self._fixed, boxes, count) == net
        if with_doubtful:
            ways.fit[~fits & (ways.fit != _OLD)] = _DOUBTFUL
            fits = piece_owners(self._fixed, boxes, count, FixedLayer.possible_owners) == net
        return ways.take(fits)

    def _onto(
        self, is_wanted: Flags, vias: Sequence[int], is_thorough: bool = False
    ) -> Iterator[Access]:
        """Ways with these vias onto these terminals, from the layers for new wire."""
        stack, targets = self._stack, {}
        for landing, fixed in self._fixed.items():
            own = np.append(is_wanted, False)[fixed.terminal]
            if own.any() and (own := own & ~_is_plain_wire(fixed.boxes, stack, landing)).any():
                targets[landing] = fixed.boxes[own], fixed.terminal[own]
        for via in vias:
            for landing, (boxes, terminal) in targets.items():
                layer, square = landing, Box(0, 0, 0, 0).grown(stack.rules[landing].width // 2)
                if via != NO_VIA:
                    master = self.vias[via].master
                    layer = {master.bottom: master.top, master.top: master.bottom}.get(landing, -1)
                if layer in stack.layers:
                    pads = (
                        (square, square)
                        if via == NO_VIA
                        else (pad(master, landing), pad(master, layer))
                    )
                    box, node, at = _places(boxes, pads, stack, layer, is_thorough)
                    is_inside = contains(boxes[box], np.tile(at, 2) + np.array(pads[0]))
                    fit = np.where(is_inside, _INSIDE, _OVERHANGING)
                    ways = self._ways(via, layer, landing, terminal[box], node, at, fit)
                    yield ways if via != NO_VIA else ways.take(ways.rank == _OFF_TRACK)

    def _ways(
        self, via: int, layer: int, landing: int, terminal: Ints, node: Ints, at: Ints, fit: Ints
    ) -> Access:
        along = self._stack.axis(layer)
        is_on_stop = np.isin(at[:, along], self._stack.stops[layer])
        rank = np.select([(at != node).any(axis=1), ~is_on_stop], [_OFF_TRACK, _ON_TRACK], _ON_STOP)
        same = (np.full(len(at), each) for each in (via, layer, landing))
        return Access(next(same), next(same), next(same), terminal, node, at, rank, fit)

    def _old(self) -> Iterator[Access]:
        """The vias that lie on pins now, each from the nearest track."""
        rip_up, stack, places = self._rip_up, self._stack, dict[Via, list[tuple[int, int]]]()
        for via in (each for own in rip_up.inside for each in own if isinstance(each, Via)):
            places.setdefault(via._replace(x=0, y=0), []).append((via.x, via.y))
        for via, old in places.items():
            if via not in self.vias:
                self.vias.append(via)
            ends = via.master.bottom, via.master.top
            for landing, layer in (ends, ends[::-1]):
                is_pin = (rip_up.fixed.layer == landing) & (rip_up.fixed.pin >= 0)
                pins = np.flatnonzero(is_pin & (rip_up.terminal >= 0))
                if layer not in stack.layers or not len(pins):
                    continue
                turned = pad(via.master, landing).turned(via.orientation)
                index, pin = near_pairs(
                    np.tile(old, 2) + np.array(turned), rip_up.fixed.boxes[pins]
                )
                at, along = np.array(old)[index], stack.axis(layer)
                node = points(along, at[:, along], _nearest(stack.tracks[layer], at[:, 1 - along]))
                terminal, fit = rip_up.terminal[pins[pin]], np.full(len(at), _OLD)
                yield self._ways(self.vias.index(via), layer, landing, terminal, node, at, fit)

    def _is_regular(self, ways: Access) -> Flags:
        """Whether a way is the best via between two regular nodes, and so is an edge anyway."""
        is_regular = np.zeros(len(ways.via), bool)
        for pair, (best, *_) in self._stack.regular_vias.items():
            own = np.flatnonzero(ways.via == self.vias.index(Via(best, 0, 0)))
            is_regular[own] = (ways.rank[own] == _ON_STOP) & (ways.fit[own] != _DOUBTFUL)
            for layer in pair:
                across = ways.at[own, 1 - self._stack.axis(layer)]
                is_regular[own] &= np.isin(across, self._stack.tracks[layer])
        return is_regular


def _best(ways: Access, is_thorough: Flags) -> Access:
    """One for each node and terminal, and irregular ones only for terminals that have few others.

    The old ones all stay, and a thorough terminal gets several for a node.
    """
    away = abs(ways.at - ways.node).sum(axis=1)
    ways = ways.take(np.lexsort((ways.via, away, ways.fit)))
    spot = np.column_stack((ways.terminal, ways.layer, ways.node))
    ways = ways.take(_nth(np.column_stack((spot, ways.at, ways.via))) == 0)
    nth = _nth(np.column_stack((ways.terminal, ways.layer, ways.node)))
    counts = np.zeros((len(is_thorough), 3), np.int64)
    is_first = (nth == 0) & ~ways.is_doubtful
    np.add.at(counts, (ways.terminal[is_first], ways.rank[is_first]), 1)
    is_wanted = counts.cumsum(axis=1) - counts < np.array([1, *LAYOUT.wanted_access])
    is_kept = (ways.fit == _OLD) | (is_first & is_wanted[ways.terminal, ways.rank])
    more = np.flatnonzero(is_thorough[ways.terminal] & ~is_kept)
    more = more[np.lexsort((ways.rank[more], ways.fit[more], nth[more] // 2))]
    is_kept[more[_nth(ways.terminal[more, None]) < LAYOUT.thorough_access]] = True
    return ways.take(is_kept)


def _nth(rows: Ints) -> Ints:
    """For each row, how many before it are the same."""
    order = np.lexsort(rows.T)
    is_first = np.diff(rows[order], axis=0, prepend=2**60).any(axis=1)
    nth, each = np.empty(len(rows), np.int64), np.arange(len(rows))
    nth[order] = each - np.maximum.accumulate(each * is_first)
    return nth


def inner_nodes(fixed: FixedLayer, stack: Stack, layer: int) -> Ints:
    """A point in each box of a terminal that a track crosses between two stops."""
    along, boxes = stack.axis(layer), fixed.boxes[fixed.terminal >= 0]
    boxes = boxes[_within(stack.stops[layer], boxes[:, along], boxes[:, 2 + along])[1] == 0]
    first, size = _within(stack.tracks[layer], boxes[:, 1 - along], boxes[:, 3 - along])
    middle = (boxes[:, along] + boxes[:, 2 + along]) // (2 * stack.grid) * stack.grid
    return points(along, middle.repeat(size), stack.tracks[layer][ranges(first, size)])


def _places(
    boxes: Ints, pads: tuple[Box, Box], stack: Stack, layer: int, is_thorough: bool
) -> tuple[Ints, Ints, Ints]:
    """Where the first pad lies in a box, or in the middle of one that is too narrow.

    A thorough search also lets the pad just cover a narrow box, and lets it stick out of any.
    Returns each place's box, the node on the layer of the second pad, and the place.
    """
    along, grid, index = stack.axis(layer), stack.grid, np.arange(len(boxes))
    room = boxes - np.array(pads[0])
    middle = np.tile((room[:, :2] + room[:, 2:]) // (2 * grid) * grid, 2)
    if is_thorough:
        within = grown(boxes, -(np.minimum(*(boxes[:, 2:] - boxes[:, :2]).T) // 4))
        room = np.concatenate((room, between(room, room)[0], within))
        middle, index = np.tile(middle, (3, 1)), np.tile(index, 3)
    low, high = -(-room[:, :2] // grid) * grid, room[:, 2:] // grid * grid
    low, high = (
        np.where(low <= high, low, middle[:, :2]),
        np.where(low <= high, high, middle[:, 2:]),
    )

    # The pad on the tracks' layer should overlap the wire, or there would be a notch between them.
    tracks, stops, half = stack.tracks[layer], stack.stops[layer], stack.rules[layer].width // 2
    reach = min(-pads[1][1 - along], pads[1][3 - along]) + half
    first, size = _within(tracks, low[:, 1 - along] - reach, high[:, 1 - along] + reach)
    lonely = np.flatnonzero(size <= 0)
    box = np.append(np.arange(len(room)).repeat(size.clip(0)), lonely)
    track = np.append(
        tracks[ranges(first, size.clip(0))], _nearest(tracks, middle[lonely, 1 - along])
    )
    first, size = _within(stops, low[box, along], high[box, along])
    spots = [stops[ranges(first, size)], _nearest(stops, middle[box[size == 0], along])]
    chosen = [np.arange(len(box)).repeat(size), np.flatnonzero(size == 0)]
    for side in (low, middle, high) if is_thorough else ():
        spots.append(side[box, along])
        chosen.append(np.arange(len(box)))
    box, track = box[np.concatenate(chosen)], track[np.concatenate(chosen)]
    at = points(along, np.concatenate(spots), track).clip(low[box], high[box])
    return index[box], points(along, at[:, along], track), at


def _is_plain_wire(boxes: Ints, stack: Stack, layer: int) -> Flags:
    """Whether a box is a wire on a track, which the regular vias reach."""
    if layer not in stack.layers:
        return np.zeros(len(boxes), bool)
    along = stack.axis(layer)
    low, high = boxes[:, 1 - along :: 2].T
    is_on_track = (high - low == stack.rules[layer].width) & np.isin(
        (low + high) // 2, stack.tracks[layer]
    )
    return is_on_track & (_within(stack.stops[layer], *boxes[:, along::2].T)[1] > 1)


def _nearest(places: Ints, wanted: Ints) -> Ints:
    first = places.searchsorted(wanted)
    before, after = places[(first - 1).clip(0)], places[first.clip(max=len(places) - 1)]
    return np.where(abs(wanted - before) < abs(after - wanted), before, after)


def _within(places: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints]:
    """The first of the sorted places in each interval, and how many there are."""
    first = places.searchsorted(low)
    return first, places.searchsorted(high, "right") - first
