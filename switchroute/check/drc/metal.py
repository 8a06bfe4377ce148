"""The shapes of a design, made for the places and the nets that are asked for."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from switchroute.check.drc.nearby import distinct, grown
from switchroute.check.drc.rulebook import Rulebook
from switchroute.check.drc.stamps import Placed, Stamps
from switchroute.graphs.arrays import Flags, Ints, ranges
from switchroute.model.layout.design import Layout
from switchroute.model.layout.geometry import EVERYWHERE, ORIENTATIONS, Box, Shape
from switchroute.model.layout.library import Layer
from switchroute.model.layout.shapes import (
    BLOCKAGE,
    FILL,
    LOOSE_PINS,
    OBSTRUCTION,
    OUTSIDE,
    SPECIAL,
    Shapes,
    touching,
)
from switchroute.model.layout.tables import Components, Elements
from switchroute.model.layout.wiring import Wiring

# One box, or several.
Where = Box | Sequence[Box]


class Metal:
    """A layout's shapes: each net's *wiring* under NETS, and all others, which are *fixed*.

    `most_spacing` is, for each layer, the widest that a shape may ask for itself. `placed` are the
    tables that the shapes come from.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, self.rulebook, nets, die = layout, Rulebook(layout), layout.nets, layout.die
        cells, self._pins = _cell_stamps(layout.components)
        self._cells = Placed(cells, layout.components.rows, die)
        self._regular = Placed(_wiring_stamps(nets.regular), nets.regular.rows, die)
        self._special = Placed(_wiring_stamps(nets.special), nets.special.rows, die)
        self._special.stamps.shapes.role[:] = SPECIAL
        self._loose = _loose(layout)
        self.placed = self._cells, self._regular, self._special, self._loose
        self.most_spacing = np.zeros(len(layout.layers), np.int64)
        for own in (each.stamps.shapes for each in self.placed):
            np.maximum.at(self.most_spacing, own.layer, own.spacing)
        for rule in nets.distinct_rules():
            np.maximum.at(self.most_spacing, [*rule.spacings], [*rule.spacings.values()])
        self._changed: dict[int, Shapes] = {}
        self._changed_nets, self._extents = np.zeros(0, np.int64), np.zeros((0, 4), np.int64)
        self._change(nets.changed)

    def with_wiring(self, wiring: Mapping[int, Wiring]) -> "Metal":
        """That of the layout with other wiring for these nets."""
        other = copy.copy(self)
        other.layout = self.layout.with_wiring(wiring)
        other._change(wiring)
        return other

    def with_layers(self, layers: tuple[Layer, ...]) -> "Metal":
        """The same, under other rules."""
        other = copy.copy(self)
        other.layout = replace(self.layout, layers=layers)
        other.rulebook = Rulebook(other.layout)
        return other

    def _change(self, wiring: Mapping[int, Wiring]) -> None:
        new = {net: Shapes.of_wiring(elements, net) for net, elements in wiring.items()}
        stays = ~np.isin(self._changed_nets, _array(new))
        boxes = np.array([own.extent for own in new.values()], np.int64).reshape(-1, 4)
        self._changed = self._changed | new
        self._changed_nets = np.append(self._changed_nets[stays], _array(new))
        self._extents = np.concatenate((self._extents[stays], boxes))

    def fixed_of(self, nets: Iterable[int]) -> Shapes:
        table, chosen = self.layout.nets, _array(nets)
        pins = table.pins[_entries(table.first_pin, chosen)]
        component, form_pin = table.components.locate(pins)
        rows = table.components.rows.take(component, 0)
        rows[:, 0] = form_pin
        shapes, source = self._pins.stamped(rows)
        special = self._of_nets(self._special, table.special, chosen)
        return Shapes.joined([self._in_cells(shapes, component[source]), special])

    def wiring_of(self, nets: Iterable[int]) -> Shapes:
        chosen = _array(nets)
        is_changed = np.isin(chosen, self._changed_nets)
        old = self._of_nets(self._regular, self.layout.nets.regular, chosen[~is_changed])
        return Shapes.joined([old, *(self._changed[net] for net in chosen[is_changed].tolist())])

    def of_nets(self, nets: Iterable[int]) -> Shapes:
        chosen = _array(nets)
        return Shapes.joined([self.fixed_of(chosen), self.wiring_of(chosen)])

    def fixed_near(self, where: Where, margins: Ints | int = 0) -> Shapes:
        """Those within their layer's margin of a box."""
        return Shapes.joined(self._fixed_near(*self._query(where, margins)))

    def wiring_near(self, where: Where, margins: Ints | int = 0) -> Shapes:
        return Shapes.joined(self._wiring_near(*self._query(where, margins)))

    def near(self, where: Where, margins: Ints | int = 0) -> Shapes:
        query = self._query(where, margins)
        return Shapes.joined([*self._fixed_near(*query), *self._wiring_near(*query)])

    def nets_near(self, where: Where) -> list[int]:
        """Those whose wiring touches a box."""
        return distinct(self.wiring_near(where).net).tolist()

    def everything(self) -> Shapes:
        return self.near(EVERYWHERE)

    def _query(self, where: Where, margins: Ints | int) -> tuple[Ints, Ints]:
        boxes = np.array(where, np.int64).reshape(-1, 4)
        return boxes, np.zeros(len(self.layout.layers), np.int64) + margins

    def _fixed_near(self, boxes: Ints, margins: Ints) -> list[Shapes]:
        cells = self._in_cells(*self._cells.near(boxes, margins))
        special = _in_nets(*self._special.near(boxes, margins), self.layout.nets.special)
        return [cells, special, self._loose.near(boxes, margins)[0]]

    def _wiring_near(self, boxes: Ints, margins: Ints) -> list[Shapes]:
        old = _in_nets(*self._regular.near(boxes, margins), self.layout.nets.regular)
        nets = self._changed_nets[_touch_any(grown(self._extents, int(margins.max())), boxes)]
        new = Shapes.joined(self._changed[net] for net in np.sort(nets).tolist())
        if self._changed:
            old = old[~np.isin(old.net, self._changed_nets)]
        return [old, new[_touch_any(grown(new.boxes, margins[new.layer]), boxes)]]

    def _of_nets(self, placed: Placed, table: Elements, nets: Ints) -> Shapes:
        entries = _entries(table.first, nets)
        shapes, source = placed.stamps.stamped(table.rows.take(entries, 0))
        shapes.net[:] = nets.repeat(table.first[nets + 1] - table.first[nets])[source]
        return shapes

    def _in_cells(self, shapes: Shapes, component: Ints) -> Shapes:
        """Stamped shapes have their pin's number within the cell."""
        nets, of_pins = self.layout.nets, np.flatnonzero(shapes.pin >= 0)
        pin = nets.components.first_pin[component[of_pins]] + shapes.pin[of_pins]
        net = nets.pin_net[pin]
        shapes.component[:], shapes.pin[of_pins] = component, np.where(net >= 0, pin, -1)
        shapes.net[of_pins[net >= 0]] = net[net >= 0]
        return shapes


def _array(nets: Iterable[int]) -> Ints:
    return nets if isinstance(nets, np.ndarray) else np.fromiter(nets, np.int64)


def _entries(first: Ints, nets: Ints) -> Ints:
    return ranges(first[nets], first[nets + 1] - first[nets])


def _in_nets(shapes: Shapes, row: Ints, table: Elements) -> Shapes:
    shapes.net[:] = table.first.searchsorted(row, "right") - 1
    return shapes


def _touch_any(boxes: Ints, others: Ints) -> Flags:
    return np.any([touching(boxes, Box(*each)) for each in others.tolist()], axis=0)


def _wiring_stamps(table: Elements) -> Stamps:
    parts = [Shapes.of_wiring([form], 0) for form in table.forms]
    for part, form in zip(parts, table.forms, strict=True):
        part.boxes[:] -= form.line
    return Stamps.of(Shapes.joined(parts), [*map(len, parts)])


def _cell_stamps(components: Components) -> tuple[Stamps, Stamps]:
    """Those of whole forms, and of the forms' pins."""
    groups: list[tuple[Sequence[Shape], int, int, int]] = []
    for index, (macro, _) in enumerate(components.forms):
        groups.append((macro.obstructions, OBSTRUCTION, -1, index))
        for number, own in enumerate(macro.pins.values()):
            groups.append((own.shapes, LOOSE_PINS[own.supply], number, index))
    shapes, group = Shapes.of_groups([own for own, *_ in groups])
    net, pin, form = np.array([traits for _, *traits in groups], np.int64).reshape(-1, 3).T
    shapes.net[:], shapes.pin[:] = net[group], pin[group]
    turns = np.array([ORIENTATIONS[turn] for _, turn in components.forms], np.int64).reshape(
        -1, 2, 2
    )
    corners = shapes.boxes.reshape(-1, 2, 2) @ turns[form[group]].transpose(0, 2, 1)
    shapes.boxes[:] = np.sort(corners, axis=1).reshape(-1, 4)
    of_groups = Stamps.of(shapes, np.bincount(group, minlength=len(groups)))
    whole = Stamps.of(shapes, np.bincount(form[group], minlength=len(turns)))
    return whole, Stamps(shapes, of_groups.spans[pin >= 0])


def _loose(layout: Layout) -> Placed:
    """Blockages, fills and what lies outside the die, each a form of its own."""
    outside = (Shape(layer, box) for layer in range(len(layout.layers)) for box in layout.outside)
    kinds = (layout.blockages, BLOCKAGE), (layout.fills, FILL), (outside, OUTSIDE)
    shapes = Shapes.joined(Shapes.of(own, net) for own, net in kinds)
    rows = np.zeros((len(shapes), 5), np.int64)
    rows[:, 0] = np.arange(len(rows))
    return Placed(Stamps.of(shapes, np.ones(len(rows), np.int64)), rows, layout.die)
