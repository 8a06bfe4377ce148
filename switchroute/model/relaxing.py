"""An instance after a remedy: with fewer nets, or with more rows and columns."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby, product
from typing import TypeVar

from switchroute.model.errors import require
from switchroute.model.graph import GraphPacking
from switchroute.model.result import Remedy
from switchroute.model.switchbox import Block, Channel, EdgeRule, Net, Pin, Switchbox

Routable = TypeVar("Routable", bound=Switchbox | Channel | GraphPacking)


def relaxed(instance: Routable, remedy: Remedy) -> Routable:
    """The instance that the remedy's result is for."""
    instance = without_nets(instance, remedy.dropped)
    if not (remedy.rows or remedy.columns):
        return instance
    if isinstance(instance, Switchbox):
        return _widened(instance, remedy.rows, remedy.columns)  # type: ignore[return-value]
    require(isinstance(instance, Channel), "only a grid has rows and columns to add")
    assert isinstance(instance, Channel)
    xs = _old_places(len(instance.top), remedy.columns)
    top, bottom = (
        tuple(pins.get(x, "0") for x in range(len(xs) + len(remedy.columns)))
        for pins in (dict(zip(xs, row, strict=True)) for row in (instance.top, instance.bottom))
    )
    tracks = None if instance.tracks is None else instance.tracks + len(remedy.rows)
    return replace(instance, top=top, bottom=bottom, tracks=tracks)


def without_nets(instance: Routable, names: Collection[str]) -> Routable:
    """The nets' pins go with them."""
    gone, changes = set(names), dict[str, object]()
    if isinstance(instance, Switchbox):
        changes["nets"] = tuple(net for net in instance.nets if net.name not in gone)
    elif isinstance(instance, Channel):
        for side, row in (("top", instance.top), ("bottom", instance.bottom)):
            changes[side] = tuple("0" if name in gone else name for name in row)
    else:
        changes["nets"] = {name: pins for name, pins in instance.nets.items() if name not in gone}
    return replace(instance, **changes) if gone else instance  # type: ignore[arg-type]


def _widened(box: Switchbox, rows: Collection[int], columns: Collection[int]) -> Switchbox:
    """A new line holds no pin and no block, and the pins of a side stay on that side.

    Both halves of an edge that it parts keep that edge's weight and capacity.
    """
    xs, ys = _old_places(box.width, columns), _old_places(box.height, rows)
    width, height = box.width + len(columns), box.height + len(rows)

    def moved(pin: Pin) -> Pin:
        x = {"left": 0, "right": width - 1}.get(pin.side or "", xs[pin.x])
        return replace(pin, x=x, y={"top": 0, "bottom": height - 1}.get(pin.side or "", ys[pin.y]))

    def parted(rule: EdgeRule) -> Iterator[EdgeRule]:
        x1, y1, x2, y2 = rule.ends
        dx, dy = x2 - x1, y2 - y1
        for x, y in product(range(xs[x1], xs[x2] + dy), range(ys[y1], ys[y2] + dx)):
            yield EdgeRule(x, y, x + dx, y + dy, rule.weight, rule.capacity)

    nets = tuple(Net(net.name, tuple(map(moved, net.pins))) for net in box.nets)
    blocks = tuple(
        Block(left, top, right, bottom, block.layer)
        for block in box.blocks
        for left, right in _runs(xs[block.x1 : block.x2 + 1])
        for top, bottom in _runs(ys[block.y1 : block.y2 + 1])
    )
    edges = tuple(part for rule in box.edges for part in parted(rule))
    return replace(box, width=width, height=height, nets=nets, blocks=blocks, edges=edges)


def _old_places(count: int, added: Collection[int]) -> list[int]:
    """Where the old lines lie, once the new ones have these places."""
    places = sorted(set(range(count + len(added))).difference(added))
    require(len(places) == count, "the remedy's rows and columns must be distinct, and in the grid")
    return places


def _runs(places: list[int]) -> Iterator[tuple[int, int]]:
    for _, run in groupby(enumerate(places), key=lambda pair: pair[1] - pair[0]):
        members = [place for _, place in run]
        yield members[0], members[-1]
