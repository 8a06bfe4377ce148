"""Which shapes of a net hang together."""

import numpy as np

from switchroute.check.drc.connectivity import joined_parts, joining_layers
from switchroute.check.drc.nearby import near_pairs
from switchroute.graphs.arrays import Flags, Ints
from switchroute.model.layout.design import Layout
from switchroute.model.layout.metal import Shapes


def contacts(one: Shapes, other: Shapes, layout: Layout) -> tuple[Ints, Ints]:
    """The pairs of shapes of one net that touch on a layer, or as a cut and the metal beside it."""
    a, b = near_pairs(one.boxes, other.boxes)
    kept = (one.net[a] == other.net[b]) & joining_layers(layout)[one.layer[a], other.layer[b]]
    return a[kept], b[kept]


def islands(shapes: Shapes, layout: Layout) -> Ints:
    """Each shape's connected part, numbered from 0.

    A pin's shapes are joined inside its cell. All of a net's supply pins count as joined too, so
    that only the pins that are tied to a supply get new wire.
    """
    pin = np.where(_feeds(shapes, layout), 0, shapes.pin + 1)
    label = joined_parts(layout, shapes, np.where(shapes.pin < 0, -1, pin))
    return np.unique(label, return_inverse=True)[1]


def _feeds(shapes: Shapes, layout: Layout) -> Flags:
    """Whether a shape belongs to a supply pin."""
    feeds = np.zeros(len(shapes), bool)
    for index in np.unique(shapes.net).tolist():
        if (net := layout.nets[index]).is_supply:
            pins = (layout.components[component].macro.pins[pin] for component, pin in net.pins)
            own = np.flatnonzero((shapes.net == index) & (shapes.pin >= 0))
            feeds[own] = np.array([pin.is_supply for pin in pins], bool)[shapes.pin[own]]
    return feeds
