"""A layout flattened to one table of boxes, for whatever needs its geometry in bulk."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from switchroute.model.layout.design import Layout
from switchroute.model.layout.geometry import Box, Shape
from switchroute.model.layout.library import Macro
from switchroute.model.layout.wiring import Element, Wire, Wiring

Integers = NDArray[np.int64]
# What stands in place of a net for a shape that has none. The last two are no metal.
OBSTRUCTION, FILL, LOOSE_PIN, LOOSE_POWER_PIN, LOOSE_GROUND_PIN, BLOCKAGE, OUTSIDE = range(
    -1, -8, -1
)
# A shape's role: given, and perhaps no obstacle to supplies; special wiring; or regular wiring.
GIVEN, GIVEN_EXCEPT_SUPPLIES, SPECIAL, WIRE_IN_X, WIRE_IN_Y, PAD = range(6)
_LAYER, _BOX, _NET, _COMPONENT, _PIN, _ROLE, _SPACING, _RULE_WIDTH = 0, slice(1, 5), *range(5, 11)
_COLUMNS = 11
_LOOSE = {None: LOOSE_PIN, "power": LOOSE_POWER_PIN, "ground": LOOSE_GROUND_PIN}


@dataclass(frozen=True)
class Shapes:
    """Each box with its layer, net and role; and its component, pin and `Clearance`, or else -1.

    A pin is given by its place among its net's `pins`.
    """

    rows: Integers

    @classmethod
    def of(cls, shapes: Iterable[Shape], net: int, role: int = GIVEN) -> "Shapes":
        return cls._of_rows(((shape, role) for shape in shapes), net)

    @classmethod
    def of_wiring(cls, wiring: Iterable[Element], net: int) -> "Shapes":
        roles = ((element, _role(element)) for element in wiring)
        return cls._of_rows(((shape, role) for each, role in roles for shape in each.shapes), net)

    @classmethod
    def _of_rows(cls, shapes: Iterable[tuple[Shape, int]], net: int) -> "Shapes":
        rows = [
            (layer, *box, net, -1, -1, GIVEN_EXCEPT_SUPPLIES if excepts else role, spacing, width)
            for (layer, box, (spacing, width, excepts)), role in shapes
            if box.x1 < box.x2 and box.y1 < box.y2
        ]
        return cls(np.array(rows, np.int64).reshape(-1, _COLUMNS))

    @classmethod
    def of_boxes(
        cls, layer: Integers | int, boxes: Integers, net: Integers | int, role: Integers | int
    ) -> "Shapes":
        rows = np.full((len(boxes), _COLUMNS), -1)
        rows[:, _LAYER], rows[:, _BOX], rows[:, _NET], rows[:, _ROLE] = layer, boxes, net, role
        return cls(rows)

    @classmethod
    def joined(cls, parts: Iterable["Shapes"]) -> "Shapes":
        return cls(np.concatenate([np.zeros((0, _COLUMNS), np.int64), *(p.rows for p in parts)]))

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Integers | NDArray[np.bool_] | slice) -> "Shapes":
        return Shapes(self.rows[chosen])

    @property
    def layer(self) -> Integers:
        return self.rows[:, _LAYER]

    @property
    def boxes(self) -> Integers:
        return self.rows[:, _BOX]

    @property
    def net(self) -> Integers:
        return self.rows[:, _NET]

    @property
    def component(self) -> Integers:
        return self.rows[:, _COMPONENT]

    @property
    def pin(self) -> Integers:
        return self.rows[:, _PIN]

    @property
    def role(self) -> Integers:
        return self.rows[:, _ROLE]

    @property
    def spacing(self) -> Integers:
        return self.rows[:, _SPACING]

    @property
    def rule_width(self) -> Integers:
        return self.rows[:, _RULE_WIDTH]

    @property
    def is_wiring(self) -> NDArray[np.bool_]:
        return self.role >= SPECIAL

    @property
    def extent(self) -> Box:
        """The box around them all; an empty one, which touches nothing, if there are none."""
        low = self.boxes[:, :2].min(0, initial=2**60)
        high = self.boxes[:, 2:].max(0, initial=-(2**60))
        return Box(*low.tolist(), *high.tolist())

    def near(self, box: Box) -> "Shapes":
        return self[touching(self.boxes, box)]


def _role(element: Element) -> int:
    if not isinstance(element, Wire) or not element.length:
        return PAD
    return WIRE_IN_X if element.is_horizontal else WIRE_IN_Y


def touching(boxes: Integers, box: Box) -> NDArray[np.bool_]:
    x1, y1, x2, y2 = boxes.T
    return (x1 <= box.x2) & (box.x1 <= x2) & (y1 <= box.y2) & (box.y1 <= y2)


class Metal:
    """A layout's shapes: the `fixed` ones, and each net's `wiring` under NETS.

    `most_spacing` is, for each layer, the widest that a shape asks for itself.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        special = (
            Shapes.of((shape for each in net.special for shape in each.shapes), index, SPECIAL)
            for index, net in enumerate(layout.nets)
            if net.special
        )
        outside = (Shape(n, box) for n in range(len(layout.layers)) for box in layout.outside)
        loose = Shapes.of(layout.blockages, BLOCKAGE), Shapes.of(layout.fills, FILL)
        fixed = Shapes.joined([*_cells(layout), *special, *loose, Shapes.of(outside, OUTSIDE)])
        self.fixed = fixed[fixed.net.argsort(kind="stable")]
        self._first = self.fixed.net.searchsorted(np.arange(len(layout.nets) + 1))
        self.wiring = [Shapes.of_wiring(net.wiring, index) for index, net in enumerate(layout.nets)]
        self._extents = np.array([own.extent for own in self.wiring], np.int64).reshape(-1, 4)
        self.most_spacing = np.zeros(len(layout.layers), np.int64)
        for own in (self.fixed, Shapes.joined(self.wiring)):
            np.maximum.at(self.most_spacing, own.layer, own.spacing)

    def with_wiring(self, wiring: Mapping[int, Wiring]) -> "Metal":
        """That of the layout with other wiring for these nets."""
        other = copy.copy(self)
        other.layout = self.layout.with_wiring(wiring)
        other.wiring, other._extents = list(self.wiring), self._extents.copy()
        for net, elements in wiring.items():
            other.wiring[net] = Shapes.of_wiring(elements, net)
            other._extents[net] = other.wiring[net].extent
        return other

    def fixed_of(self, net: int) -> Shapes:
        return self.fixed[self._first[net] : self._first[net + 1]]

    def of_nets(self, nets: Iterable[int]) -> Shapes:
        return Shapes.joined(own for net in nets for own in (self.fixed_of(net), self.wiring[net]))

    def nets_near(self, box: Box) -> list[int]:
        """Those whose wiring may touch the box."""
        return np.flatnonzero(touching(self._extents, box)).tolist()

    def near(self, box: Box) -> Shapes:
        wiring = Shapes.joined(self.wiring[net] for net in self.nets_near(box))
        return Shapes.joined([self.fixed.near(box), wiring.near(box)])

    def everything(self) -> Shapes:
        return Shapes.joined([self.fixed, *self.wiring])


def _cells(layout: Layout) -> Iterable[Shapes]:
    """The components' shapes."""
    numbered = {
        pin: (index, number)
        for index, net in enumerate(layout.nets)
        for number, pin in enumerate(net.pins)
    }
    groups: dict[tuple[Macro, str], list[int]] = defaultdict(list)
    for index, component in enumerate(layout.components):
        groups[component.macro, component.orientation].append(index)
    for (macro, orientation), members in groups.items():
        yield _copies(layout, members, macro.obstructions, orientation)
        for name, pin in macro.pins.items():
            loose = _LOOSE[pin.supply]
            copies = _copies(layout, members, pin.shapes, orientation)
            owners = np.array([numbered.get((index, name), (loose, -1)) for index in members])
            copies.rows[:, [_NET, _PIN]] = owners.repeat(len(copies) // len(members), axis=0)
            yield copies


def _copies(
    layout: Layout, members: list[int], shapes: Sequence[Shape], orientation: str
) -> Shapes:
    """These shapes of a macro, in each of these components in turn."""
    turned = Shapes.of((shape.placed(0, 0, orientation) for shape in shapes), OBSTRUCTION)
    rows = np.tile(turned.rows, (len(members), 1, 1))
    placed = (layout.components[index] for index in members)
    rows[:, :, _BOX] += np.array([(each.x, each.y) * 2 for each in placed])[:, None]
    rows[:, :, _COMPONENT] = np.array(members)[:, None]
    return Shapes(rows.reshape(-1, _COLUMNS))
