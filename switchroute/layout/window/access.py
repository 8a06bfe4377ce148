"""Ways into terminals that the regular nodes miss: vias onto them, and stubs of wire."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from switchroute.check.drc.nearby import among, contains, grown, near_pairs
from switchroute.graphs.arrays import Flags, Ints
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.region import Region
from switchroute.layout.stack import Stack
from switchroute.layout.vias import pad
from switchroute.layout.window.fixed import FixedLayer, piece_owners
from switchroute.layout.window.pieces import NO_VIA, VIA, PieceBoxes, lines, points, via_boxes
from switchroute.layout.window.places import Search, is_plain_wire, nearest, places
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

    `vias` lie at the origin, and begin with those of the stack. A pin that no track crosses also
    gets a *side track*, a short one of its own, whose nodes are among the layers' `extra_nodes`.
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
        further = [*self._old(), *self._onto(is_thorough, [NO_VIA, *every], Search.THOROUGH)]
        ways = Access.joined([ways, self._fitting(further, with_doubtful=True)])
        on_track = among(ways.terminal[(ways.rank != _OFF_TRACK) & ~ways.is_doubtful], terminals)
        aside = self._on_side_tracks(ways, is_thorough | (is_pin & ~on_track))
        ways = _best(ways, is_thorough)
        self.ways = Access.joined([ways.take(~self._is_regular(ways)), aside])
        self.extra_nodes = {
            layer: np.concatenate(
                [self.ways.node[self.ways.layer == layer], *self._side_nodes(aside, layer)]
            )
            for layer in stack.layers
        }

    def _on_side_tracks(self, others: Access, is_wanted: Flags) -> Access:
        """A few for each of these terminals, and one for each old via beside a track."""
        stack, old = self._stack, others.take(others.fit == _OLD)
        vias = np.unique(others.via[is_wanted[others.terminal] & (others.via != NO_VIA)]).tolist()
        new = self._fitting([*self._onto(is_wanted, vias, Search.SIDE_TRACK)])
        ways = Access.joined([old._replace(node=old.at, rank=0 * old.rank + _ON_TRACK), new])
        is_aside = np.zeros(len(ways.via), bool)
        for layer in (each for each in stack.layers if stack.has_jogs[each]):
            own = (ways.layer == layer) & np.where(
                ways.landing < layer, layer < stack.layers[-1], layer > stack.layers[0]
            )
            is_aside[own] = ~np.isin(ways.at[own, 1 - stack.axis(layer)], stack.tracks[layer])
        ways = ways.take(is_aside & self._region.holds(*ways.at.T))
        ways = ways.take(np.lexsort((ways.via, ways.rank, ways.fit)))
        ways = ways.take(_nth(np.column_stack((ways.terminal, ways.layer, ways.at))) == 0)
        return ways.take(_nth(ways.terminal[:, None]) < LAYOUT.side_track_access)

    def _side_nodes(self, aside: Access, layer: int) -> Iterator[Ints]:
        """Those of the side tracks on this layer, and where those of the next ones cross it."""
        stack, index = self._stack, self._stack.layers.index(layer)
        for other in stack.layers[max(index - 1, 0) : index + 2]:
            own = aside.take((aside.layer == other) & (aside.landing != layer))
            along, stops = stack.axis(other), stack.stops[other]
            steps = np.arange(-LAYOUT.side_track_stops, LAYOUT.side_track_stops + 1)
            near = (stops.searchsorted(own.at[:, along, None]) + steps).clip(0, len(stops) - 1)
            nodes = points(along, stops[near].ravel(), own.at[:, 1 - along].repeat(len(steps)))
            is_on_track = np.isin(nodes[:, 1 - stack.axis(layer)], stack.tracks[layer])
            yield nodes if other == layer else nodes[is_on_track]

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
        self, is_wanted: Flags, vias: Sequence[int], search: Search = Search.USUAL
    ) -> Iterator[Access]:
        """Ways with these vias onto these terminals, from the layers for new wire."""
        stack, targets = self._stack, {}
        for landing, fixed in self._fixed.items():
            own = np.append(is_wanted, False)[fixed.terminal]
            if own.any() and (own := own & ~is_plain_wire(fixed.boxes, stack, landing)).any():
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
                    box, node, at = places(boxes, pads, stack, layer, search)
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
                node = points(along, at[:, along], nearest(stack.tracks[layer], at[:, 1 - along]))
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
