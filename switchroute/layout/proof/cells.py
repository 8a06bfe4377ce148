"""A problem as a graph of cells, in which any routing that obeys the rules has disjoint trees.

Two nets whose wires have their middles in one cell would be too close. So each net's centre lines
pass through cells of its own, wherever they run and whichever vias they use.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import isqrt

import numpy as np

from switchroute.check.drc.nearby import among, grown, near_pairs
from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Flags, Ints, ranges
from switchroute.layout.proof.ground import Ground, Raster, touching_from
from switchroute.layout.proof.problems import Problem
from switchroute.layout.stack import Stack, all_tracks
from switchroute.layout.vias import pad, smallest
from switchroute.model.layout.geometry import Box, Shape
from switchroute.model.layout.library import ViaMaster


class _Layer:
    """One layer's cells between `lines` in x and in y. Each row lies in one track's band."""

    def __init__(self, stack: Stack, layer: int, box: Box, vias: Sequence[ViaMaster]) -> None:
        width, self.across = stack.rules[layer].width, 1 - stack.axis(layer)
        held = [
            max(
                (2 * min(-b.x1, -b.y1, b.x2, b.y2) for n, b, _ in via.shapes if n == layer),
                default=0,
            )
            for via in vias
            if layer in (via.bottom, via.top)
        ]
        clearance = stack.tightest_pitch(layer) - width
        side = max(max(min([width, *held]), 0) + isqrt(clearance**2 // 2) - 1, 1)
        tracks = all_tracks(stack.rules[layer].tracks)
        low, high = box[self.across], box[2 + self.across]
        borders = np.unique(np.append((tracks[1:] + tracks[:-1]) // 2, (low, high)).clip(low, high))
        self.has_tracks = len(tracks) > 0
        self._ends = [np.array(box[axis::2]) for axis in (0, 1)]
        self._ends[self.across] = borders
        # An odd number of cells has one with the track in its middle.
        self._counts = [-(-np.diff(ends) // side) | 1 for ends in self._ends]
        self.size = int(self._counts[0].sum()) * int(self._counts[1].sum())

    def number(self, first: int) -> None:
        """Lay out the cells, as the `nodes` from this one on."""
        self.lines = []
        for ends, counts in zip(self._ends, self._counts, strict=True):
            part, nth = np.arange(len(counts)).repeat(counts), ranges(0 * counts, counts)
            self.lines.append(
                np.append(ends[part] + np.diff(ends)[part] * nth // counts[part], ends[-1])
            )
        self.nodes = first + np.arange(self.size).reshape(len(self.lines[0]) - 1, -1)

    def on_tracks(self, pins: Ints) -> Ints:
        """For each cell, the one that stands for its band; but itself near one of these boxes."""
        counts, borders = self._counts[self.across], self._ends[self.across]
        band, along = np.arange(len(counts)).repeat(counts), self.lines[1 - self.across]
        nodes = self.nodes if self.across else self.nodes.T
        column, row = np.indices((len(along) - 1, len(counts))).reshape(2, -1)
        spans = np.stack((along[column], borders[row], along[column + 1], borders[row + 1]), axis=1)
        spans = spans if self.across else spans[:, [1, 0, 3, 2]]
        near = near_pairs(grown(spans, np.diff(borders)[row]), pins)[0]
        is_free = among(near, len(spans)).reshape(len(along) - 1, -1)[:, band] | (
            not self.has_tracks
        )
        merged = np.where(is_free, nodes, nodes[:, (counts.cumsum() - counts)[band]])
        return (merged if self.across else merged.T).ravel()


class Cells:
    """The nodes are all layers' `cells`, then the terminals, and last one for all `outside`."""

    def __init__(self, problem: Problem, stack: Stack, masters: Sequence[ViaMaster]) -> None:
        self._problem, self._stack = problem, stack
        self._vias: dict[tuple[int, int], list[ViaMaster]] = {}
        for via in masters:
            self._vias.setdefault((via.bottom, via.top), []).append(via)
        self._layers = {
            layer: _Layer(stack, layer, problem.box, masters) for layer in problem.layers
        }
        self.cells = sum(layer.size for layer in self._layers.values())
        self.outside = self.cells + len(problem.terminal_net)

    def lay_out(self) -> None:
        first = 0
        for layer in self._layers.values():
            layer.number(first)
            first += layer.size

    def on_tracks(self) -> Ints:
        """What becomes of each node if wires and vias keep to the tracks, but near a terminal."""
        shapes, metals = self._problem.shapes[self._problem.terminal >= 0], [*self._layers]
        parts = []
        for index, layer in enumerate(self._layers.values()):
            below = metals[index - 1] if index else 0
            above = metals[index + 1] if index + 1 < len(metals) else len(self._stack.rules)
            parts.append(
                layer.on_tracks(shapes.boxes[(below <= shapes.layer) & (shapes.layer <= above)])
            )
        return np.concatenate([*parts, np.arange(self.cells, self.outside + 1)])

    def edges(self, net: int, limits: Limits) -> Ints:
        """The pairs of nodes between which this net can run."""
        problem = self._problem
        ground = Ground(problem.shapes, net, self._stack.rulebook)
        leading = np.flatnonzero((problem.terminal_net == net) & problem.lead_out)
        parts = [_pairs(self.cells + leading, self.outside)]
        for layer in self._layers:
            limits.check()
            parts += self._wires(ground, net, layer)
        for pair, vias in self._vias.items():
            pads = {layer: Box.around(pad(via, layer) for via in vias) for layer in pair}
            for via in smallest(vias) if any(layer in self._layers for layer in pair) else ():
                limits.check()
                parts += self._via(ground, net, via, pads)
        keys = np.sort(np.concatenate(parts) @ [self.outside + 1, 1])
        return np.stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], self.outside + 1), axis=1)

    def _contacts(self, net: int, layer: int, shape: Box) -> dict[int, Ints]:
        """For each terminal's node, the boxes from which this shape touches it on the layer."""
        problem = self._problem
        is_own = (problem.shapes.net == net) & (problem.shapes.layer == layer)
        return {
            self.cells + terminal: grown(
                touching_from(problem.shapes.boxes[is_own & (problem.terminal == terminal)], shape),
                1,
            )
            for terminal in np.unique(problem.terminal[is_own & (problem.terminal >= 0)]).tolist()
        }

    def _wires(self, ground: Ground, net: int, index: int) -> Iterator[Ints]:
        layer, square = (
            self._layers[index],
            Box(0, 0, 0, 0).grown(self._stack.rules[index].width // 2),
        )
        contacts = self._contacts(net, index, square)
        raster, free = ground.free(
            self._problem.box, [Shape(index, square)], layer.lines, contacts.values()
        )
        for axis in (0, 1):
            rows = np.moveaxis(free, axis, 0)
            at = raster.lines[axis].searchsorted(layer.lines[axis][1:-1])
            crossings = np.concatenate((rows[:1], rows[at - 1] & rows[at], rows[-1:]))
            is_open = np.moveaxis(crossings, 0, axis)
            is_open = np.moveaxis(
                raster.any_between(is_open, layer.lines[1 - axis], 1 - axis), axis, 0
            )
            is_open[[0, -1]] &= self._problem.are_open[axis::2, None]
            nodes = np.pad(
                np.moveaxis(layer.nodes, axis, 0), ((1, 1), (0, 0)), constant_values=self.outside
            )
            yield _pairs(nodes[:-1][is_open], nodes[1:][is_open])
        for terminal, boxes in contacts.items():
            yield _pairs(
                layer.nodes[_reached(raster, free & raster.covered(boxes), layer.lines)], terminal
            )

    def _via(
        self, ground: Ground, net: int, via: ViaMaster, pads: dict[int, Box]
    ) -> Iterator[Ints]:
        """It stands in for the larger vias too, so it touches a terminal with their `pads`."""
        layers = [self._layers[layer] for layer in pads if layer in self._layers]
        lines = [
            np.unique(np.concatenate([each.lines[axis] for each in layers])) for axis in (0, 1)
        ]
        contacts = [self._contacts(net, layer, box) for layer, box in pads.items()]
        marks = [boxes for own in contacts for boxes in own.values()]
        raster, free = ground.free(self._problem.box, via.shapes, lines, marks)
        nodes = [
            each.nodes[
                np.ix_(*(each.lines[a].searchsorted(lines[a][:-1], "right") - 1 for a in (0, 1)))
            ]
            for each in layers
        ]
        for below, above in pairwise(nodes):
            fits = _reached(raster, free, lines)
            yield _pairs(below[fits], above[fits])
        landed = [
            {end: free & raster.covered(boxes) for end, boxes in own.items()} for own in contacts
        ]
        for own, other, other_layer in zip(landed, landed[::-1], [*pads][::-1], strict=True):
            for terminal, places in own.items():
                if other_layer in self._layers:
                    cells = nodes[layers.index(self._layers[other_layer])]
                    yield _pairs(cells[_reached(raster, places, lines)], terminal)
                joined = [end for end, theirs in other.items() if (places & theirs).any()]
                yield _pairs(np.array(joined, np.int64), terminal)


def _reached(raster: Raster, places: Flags, lines: Sequence[Ints]) -> Flags:
    return raster.any_between(raster.any_between(places, lines[0], 0), lines[1], 1)


def _pairs(one: Ints, other: Ints | int) -> Ints:
    return np.stack(np.broadcast_arrays(one, other), axis=1)
