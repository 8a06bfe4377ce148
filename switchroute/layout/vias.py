"""The vias that new wiring may use between two layers, the best first."""

from itertools import pairwise

from switchroute.layout.probes import Probes
from switchroute.model.layout.design import Layout
from switchroute.model.layout.geometry import Box
from switchroute.model.layout.library import ViaMaster

Pair = tuple[int, int]


def distinct_vias(layout: Layout) -> dict[Pair, list[ViaMaster]]:
    """For each two routing layers side by side that have any: the vias that differ in shape."""
    pairs = {*pairwise(layout.routing_layers)}
    found: dict[Pair, dict[object, ViaMaster]] = {}
    for via in sorted(layout.vias.values(), key=lambda each: not each.is_default):
        if (via.bottom, via.top) in pairs:
            found.setdefault((via.bottom, via.top), {}).setdefault(frozenset(via.shapes), via)
    return {pair: [*found[pair].values()] for pair in sorted(found)}


def ranked_vias(layout: Layout, probes: Probes) -> dict[Pair, list[ViaMaster]]:
    """Best are those that break no rule on a wire, are plain, and reach least across the tracks."""
    vias = distinct_vias(layout)
    masters = [via for own in vias.values() for via in own]
    faults = dict(zip((via.name for via in masters), probes.via_faults(masters), strict=True))

    def rank(via: ViaMaster) -> tuple[int, ...]:
        pads = [
            (layout.layers[layer].is_horizontal, box)
            for layer, box, _ in via.shapes
            if layer in (via.bottom, via.top)
        ]
        across = sum(max(-box.y1, box.y2) if flat else max(-box.x1, box.x2) for flat, box in pads)
        size = sum(box.x2 - box.x1 + box.y2 - box.y1 for _, box in pads)
        is_generated = via.definition is not None
        return faults[via.name], not is_plain(via), is_generated, across, not via.is_default, size

    return {pair: sorted(own, key=rank) for pair, own in vias.items()}


def is_plain(via: ViaMaster) -> bool:
    """Whether it has one box on each of its layers, around its origin."""
    layers, origin = [shape.layer for shape in via.shapes], Box(0, 0, 0, 0)
    return len({*layers}) == len(layers) and all(each.box.contains(origin) for each in via.shapes)


def smallest(vias: list[ViaMaster]) -> list[ViaMaster]:
    """Without those that hold all of another, and so fit nowhere that it does not."""

    def holds(outer: ViaMaster, inner: ViaMaster) -> bool:
        return all(
            any(layer == part.layer and box.contains(part.box) for layer, box, _ in outer.shapes)
            for part in inner.shapes
        )

    kept: list[ViaMaster] = []
    for via in vias:
        if not any(holds(via, other) for other in kept):
            kept = [*(other for other in kept if not holds(other, via)), via]
    return kept


def pad(via: ViaMaster, layer: int) -> Box:
    return Box.around(shape.box for shape in via.shapes if shape.layer == layer)
