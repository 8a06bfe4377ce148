"""Which shapes of a net hang together, and the nets that are open."""

from collections.abc import Iterator

import numpy as np

from switchroute.check.drc.faults import Fault
from switchroute.check.drc.nearby import extents, groups, near_pairs
from switchroute.check.drc.sweep import merged
from switchroute.graphs.arrays import Flags, Ints
from switchroute.model.layout.design import Layout
from switchroute.model.layout.geometry import Box
from switchroute.model.layout.metal import Shapes


def joining_layers(layout: Layout) -> Flags:
    """For two layers, whether shapes that touch are joined: on one, or as a cut and its metal."""
    joins = np.eye(len(layout.layers), dtype=bool)
    for cut, layer in enumerate(layout.layers):
        for metal in layout.metal_beside(cut) if layer.is_cut else ():
            joins[cut, metal] = joins[metal, cut] = joins[metal, cut] or metal >= 0
    return joins


def joined_parts(layout: Layout, shapes: Shapes, pin: Ints) -> Ints:
    """For each shape of some nets, one of those that it is joined to.

    So are those of a net with the same `pin`, unless that is -1.
    """
    polygon, rectangles, _ = merged(shapes.boxes, shapes.net * len(layout.layers) + shapes.layer)
    of_pins = np.flatnonzero(pin >= 0)
    keys = (pin * len(layout.nets) + shapes.net)[of_pins]
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    links = [np.stack((polygon[of_pins], polygon[of_pins[first][same]]))]
    layer = shapes.layer[rectangles[:, 4]]
    for lower, upper in np.argwhere(np.triu(joining_layers(layout), 1)).tolist():
        links.append(_links(rectangles[layer == lower], rectangles[layer == upper], shapes.net))
    return groups(len(shapes), *np.hstack(links))[polygon]


def open_faults(layout: Layout, shapes: Shapes) -> Iterator[Fault]:
    """The shapes are those of whole nets. A pin joins all its own."""
    label, of_pins = joined_parts(layout, shapes, shapes.pin), np.flatnonzero(shapes.pin >= 0)
    pieces = np.bincount(shapes.net[np.unique(label[of_pins])])
    if (pieces > 1).any():
        places = extents(shapes.boxes[of_pins], shapes.net[of_pins], len(pieces)).tolist()
        for net in np.flatnonzero(pieces > 1).tolist():
            yield Fault("open", (layout.nets[net].name,), None, Box(*places[net]), int(pieces[net]))


def _links(lower: Ints, upper: Ints, net: Ints) -> Ints:
    """The pairs of polygons of one net whose rectangles touch."""
    a, b = near_pairs(lower[:, :4], upper[:, :4])
    pairs = np.stack((lower[a, 4], upper[b, 4]))
    return pairs[:, net[pairs[0]] == net[pairs[1]]]
