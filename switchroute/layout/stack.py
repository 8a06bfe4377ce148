"""The layers, tracks and vias that new wire may use, what it costs, and which nets may move."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from switchroute.check.drc.metal import Metal
from switchroute.check.drc.rulebook import Rulebook
from switchroute.graphs.arrays import Ints, typical
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.probes import Probes
from switchroute.layout.vias import is_plain, ranked_vias, smallest
from switchroute.model.errors import require
from switchroute.model.layout.design import Layout
from switchroute.model.layout.geometry import Box, Shape
from switchroute.model.layout.library import MAX_TRACKS, Layer, NonDefaultRule, ViaMaster
from switchroute.model.layout.rules import UNBOUNDED
from switchroute.model.layout.shapes import Shapes
from switchroute.model.layout.wiring import Element, Via, Wire
from switchroute.model.patterns import matcher


class Stack:
    """`layers` are the indices of those for new wire. `vias[lower, upper]` join two layers.

    Nodes lie where a layer's `tracks` meet its `stops`, the tracks of the layers next to it. Two
    nodes are joined by the first of the `regular_vias` that fits there.
    `widest` is the width of the widest new metal on each layer. A piece of it needs its layer's
    `least_area`, and it may bend if that `has_jogs`.
    `kept[net]` says why a net's wiring must stay as it is. `ruled[net]` is its non-default rule.
    """

    def __init__(
        self, layout: Layout, bottom: str | None, top: str | None, keep: Iterable[str]
    ) -> None:
        self.grid, self.die = layout.grid, layout.die
        self.is_euclidean = layout.is_euclidean
        self.rulebook, probes = Rulebook(layout), Probes(layout)
        self.layers, self.vias = _chosen_layers(layout, bottom, top), ranked_vias(layout, probes)
        self.rules = tuple(
            _with_tracks(layout, index) if index in self.layers else layer
            for index, layer in enumerate(layout.layers)
        )
        self.regular_vias = {}
        for pair in pairwise(self.layers):
            names = " and ".join(self.rules[layer].name for layer in pair)
            require(pair in self.vias, f"no via joins {names}; define one in a LEF file")
            best, *others = self.vias[pair]
            others = smallest([best, *filter(is_plain, others)])
            self.regular_vias[pair] = [best, *(via for via in others if via is not best)]
        self.least_area = dict(zip(self.layers, probes.least_areas(self.layers), strict=True))
        self.has_jogs = dict(zip(self.layers, probes.allow_jogs(self.layers), strict=True))
        self.widest = [layer.width for layer in self.rules]
        for layer, box, _ in (shape for own in self.vias.values() for shape in own[0].shapes):
            self.widest[layer] = max(self.widest[layer], min(box.x2 - box.x1, box.y2 - box.y1))
        self.tracks, self.stops = dict[int, Ints](), dict[int, Ints]()
        lines = {layer: self._usable_tracks(layer) for layer in layout.routing_layers}
        for layer in self.layers:
            stops = np.unique(np.concatenate([lines[n] for n in self._crossing(layout, layer)]))
            is_coarse = self.tightest_pitch(layer) > LAYOUT.max_stops_a_pitch * _usual_step(stops)
            self.tracks[layer] = lines[layer]
            self.stops[layer] = (
                _apart(stops, self.tightest_pitch(layer) // 2) if is_coarse else stops
            )
        steps = [_usual_step(lines[layer]) for layer in self.layers if len(lines[layer]) > 1]
        self.pitch = min(steps, default=self.tightest_pitch(self.layers[0]))
        self.via_cost = LAYOUT.via_cost * self.pitch
        self.kept = _kept_nets(layout, [keep] if isinstance(keep, str) else list(keep))
        self.ruled, self._masters = layout.nets.rules, layout.vias
        self._rule_widths = np.array(self.widest)
        for rule in layout.nets.distinct_rules():
            np.maximum.at(self._rule_widths, [*rule.widths], [*rule.widths.values()])

    def reach(self, metal: Metal) -> Ints:
        """For each layer, how far from a window's nodes metal can matter to what is laid there."""
        reach = np.maximum(self.rulebook.reach, metal.most_spacing)
        return 2 * (reach + self._rule_widths) + self.via_cost

    def via_under(self, rule: NonDefaultRule, usual: ViaMaster) -> ViaMaster:
        """The rule's own via between the same layers, or else one with as many cuts as it asks."""
        pair = usual.bottom, usual.top
        named = (self._masters[name] for name in rule.vias if name in self._masters)
        own = [via for via in named if (via.bottom, via.top) == pair]

        def has_its_cuts(via: ViaMaster) -> bool:
            cuts = Counter(shape.layer for shape in via.shapes)
            return all(cuts[n] >= least for n, least in rule.min_cuts.items() if n in cuts)

        choices = [*own, usual, *self.vias.get(pair, ())]
        return next(filter(has_its_cuts, choices), choices[0])

    def clearances(self, layer: int, shapes: Shapes) -> Ints:
        """How far new metal keeps from each shape; at least 1."""
        width = self.rules[layer].width or self.widest[layer]
        return self.rulebook.clearances(layer, shapes, width)

    def tightest_pitch(self, layer: int) -> int:
        """How close two wires may run."""
        width = self.rules[layer].width
        wire = Shapes.of([Shape(layer, Box(0, 0, width, width))], 0)
        return width + int(self.rulebook.least_clearances(layer, wire)[0])

    def _usable_tracks(self, layer: int) -> Ints:
        """Of tracks that are far closer than wires can be, only some."""
        tracks, pitch = all_tracks(self.rules[layer].tracks), self.tightest_pitch(layer)
        is_dense = pitch > LAYOUT.max_tracks_a_pitch * _usual_step(tracks)
        return _apart(tracks[tracks % self.grid == 0], pitch // 2) if is_dense else tracks

    def _crossing(self, layout: Layout, layer: int) -> list[int]:
        """The layers next to this one that cross it, or else the nearest that does."""
        rules, order = self.rules, layout.routing_layers
        across = [
            n
            for n in order
            if rules[n].is_horizontal != rules[layer].is_horizontal and rules[n].tracks
        ]
        require(bool(across), f"no layer has TRACKS across those of {rules[layer].name}; add some")
        adjacent = [
            n for n in across if n in self.layers and abs(order.index(n) - order.index(layer)) == 1
        ]
        return adjacent or [min(across, key=lambda other: abs(other - layer))]

    def axis(self, layer: int) -> int:
        """0 for a layer that runs in x, and 1 in y."""
        return 0 if self.rules[layer].is_horizontal else 1

    def is_along(self, wire: Wire) -> bool:
        """Whether it runs in its layer's direction."""
        return wire.is_horizontal == self.rules[wire.layer].is_horizontal

    def is_on_a_line(self, wire: Wire) -> bool:
        """Whether it runs through nodes: on a track, or across its layer on a stop."""
        lines = (self.tracks if self.is_along(wire) else self.stops).get(wire.layer, ())
        at = wire.y1 if wire.is_horizontal else wire.x1
        return bisect_left(lines, at) < bisect_right(lines, at)

    def nodes_in(self, area: float) -> float:
        """About how many nodes this much of the die has."""
        die = (self.die.x2 - self.die.x1) * (self.die.y2 - self.die.y1)
        return (
            sum(len(self.tracks[n]) * len(self.stops[n]) for n in self.layers) * area / max(die, 1)
        )

    def cost(self, wiring: Iterable[Element]) -> int:
        """Length, more for wire across its layer's direction, plus the vias' cost."""
        return sum(self.price(e) * (e.length if isinstance(e, Wire) else 1) for e in wiring)

    def price(self, element: Element) -> int:
        """That of a via, or of a wire for each unit of its length."""
        if isinstance(element, Wire):
            return 1 if self.is_along(element) else LAYOUT.wrong_way_cost
        return self.via_cost * isinstance(element, Via)


def _chosen_layers(layout: Layout, bottom: str | None, top: str | None) -> list[int]:
    rules = layout.layers
    with_tracks = [layer for layer in layout.routing_layers if rules[layer].tracks]
    require(bool(with_tracks), "the design has no TRACKS; add them, as OpenROAD's make_tracks does")
    forms = layout.nets.amounts(of_supplies=False)
    used = {form.layer for form in forms if isinstance(form, Wire)} or with_tracks
    lowest, highest = (
        None if name is None else layout.routing_layer(name) for name in (bottom, top)
    )
    if lowest is None:
        lowest = min(*used, len(rules) if highest is None else highest)
    if highest is None:
        highest = max(*used, lowest)
    require(lowest <= highest, f"the bottom layer {bottom} lies above the top layer {top}")
    return [layer for layer in layout.routing_layers if lowest <= layer <= highest]


def _with_tracks(layout: Layout, index: int) -> Layer:
    """Without TRACKS, it gets some at the LEF's pitch, in line with those of a parallel layer."""
    layer, grid = layout.layers[index], layout.grid
    if layer.tracks:
        return layer
    require(layer.pitch > 0, f"layer {layer.name} has neither TRACKS in its direction nor a PITCH")
    step, (low, high) = -(-layer.pitch // grid) * grid, layout.die[layer.is_horizontal :: 2]
    parallel = (each for each in layout.layers if each.is_horizontal == layer.is_horizontal)
    origin = next((run.start for each in parallel for run in each.tracks), 0) // grid * grid
    tracks = range(low + (origin - low) % step, high + 1, step)
    require(0 < len(tracks) <= MAX_TRACKS, f"the PITCH of {layer.name} does not suit this die")
    return replace(layer, tracks=(tracks,))


def all_tracks(runs: Iterable[range]) -> Ints:
    places = [np.arange(run.start, run.stop, run.step) for run in runs]
    return np.unique(np.concatenate([np.zeros(0, np.int64), *places]))


def _usual_step(places: Ints) -> int:
    return int(typical(np.diff(places).astype(float))) if len(places) > 1 else UNBOUNDED


def _apart(places: Ints, distance: int) -> Ints:
    """Some of these rising places, each at least this far from the one before."""
    following, kept = places.searchsorted(places + max(distance, 1)), [0]
    while kept[-1] < len(places):
        kept.append(following[kept[-1]])
    return places[kept[:-1]]


def _kept_nets(layout: Layout, patterns: list[str]) -> dict[int, str]:
    kept = {net: f"it has {why}" for net, why in layout.nets.kept.items()}
    for pattern in patterns:
        fits = matcher(pattern)
        found = [n for n, name in enumerate(layout.nets.names) if fits(name)]
        require(bool(found), f"no net matches the pattern {pattern!r} to keep")
        kept |= dict.fromkeys(found, "it is to be kept")
    return kept
