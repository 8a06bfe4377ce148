"""A grid instance and its routing, in the one form that pictures and layouts start from."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import cast

from switchroute.check import Fault
from switchroute.model import (
    Block,
    Channel,
    Edge,
    GraphPacking,
    Instance,
    Maze,
    Net,
    Pin,
    Price,
    Result,
    Switchbox,
)
from switchroute.model.result import GridNode
from switchroute.model.switchbox import LAYERED_MODELS, Side
from switchroute.report.palette import contrasting_colours
from switchroute.report.wires import Wire

_UNROUTED_TRACKS = 3


@dataclass(frozen=True)
class Scene:
    """`wires` runs beside `box.nets`. Pins on the boundary have a side wherever one is free.

    `faults` has the nodes of each fault.
    """

    box: Switchbox
    model: str
    layers: int
    wires: tuple[Wire, ...]
    prices: tuple[Price, ...] = ()
    faults: tuple[tuple[GridNode, ...], ...] = ()

    @property
    def layered(self) -> bool:
        return self.model in LAYERED_MODELS

    @cached_property
    def neighbours(self) -> list[Counter[int]]:
        """For each net, at how many of its points each other net crosses it or runs beside it."""
        nets_at: dict[tuple[int, int], set[int]] = {}
        for index, (net, wire) in enumerate(zip(self.box.nets, self.wires, strict=True)):
            for x, y, _ in (*wire.arms, *map(self.node, net.pins)):
                nets_at.setdefault((x, y), set()).add(index)
        near: list[Counter[int]] = [Counter() for _ in self.wires]
        for (x, y), nets in nets_at.items():
            beside = (nets_at.get(p, ()) for p in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)))
            around = nets.union(*beside)
            for index in nets:
                near[index].update(around - {index})
        return near

    @cached_property
    def colours(self) -> list[str]:
        return contrasting_colours(self.neighbours)

    def node(self, pin: Pin) -> GridNode:
        """Where the pin lies in this model."""
        return pin.x, pin.y, min(pin.layer, self.layers - 1)


def scene(
    instance: Instance, result: Result | None = None, faults: Sequence[Fault] = ()
) -> Scene | None:
    """The scene, or None if the instance is no grid. A check of the result has found `faults`."""
    result = result or Result(instance.name, instance.MODELS[0], "unknown")
    if isinstance(instance, GraphPacking):
        return _packing(instance, result, faults) if instance.graph.coordinates else None
    if isinstance(instance, Channel):
        known = (tracks for tracks in (result.tracks, instance.tracks) if tracks is not None)
        instance = instance.box(next(known, _UNROUTED_TRACKS))
    if not isinstance(instance, Switchbox):
        return None
    layers = (
        (result.layers or (1 if isinstance(instance, Maze) else 2))
        if result.model in LAYERED_MODELS
        else 1
    )
    prices = result.certificate.prices if result.certificate else ()
    edges = {net.name: net.edges for net in result.nets}
    shape = instance.width, instance.height, layers
    wires = tuple(_wire(edges.get(net.name, ()), shape, bool(faults)) for net in instance.nets)
    marks = tuple(
        _nearest((node for node in fault.nodes if isinstance(node, tuple)), shape)
        for fault in faults
    )
    return Scene(_with_sides(instance), result.model, layers, wires, prices, marks)


def _wire(edges: Iterable[Edge], shape: GridNode, is_faulty: bool) -> Wire:
    """Of a faulty routing, only the single steps within the grid can be drawn."""

    def is_step(edge: Edge) -> bool:
        u, v = edge
        is_inside = (
            isinstance(u, tuple) and isinstance(v, tuple) and _nearest((u, v), shape) == (u, v)
        )
        return is_inside and math.dist(u, v) == 1  # type: ignore[arg-type]

    return Wire.of(filter(is_step, edges) if is_faulty else edges)


def _nearest(nodes: Iterable[GridNode], shape: GridNode) -> tuple[GridNode, ...]:
    """The grid's nodes that lie nearest to these."""
    inside = (
        tuple(min(max(0, at), size - 1) for at, size in zip(n, shape, strict=True)) for n in nodes
    )
    return tuple(dict.fromkeys(cast(Iterable[GridNode], inside)))


def _with_sides(box: Switchbox) -> Switchbox:
    taken = {(pin.x, pin.y, pin.side) for net in box.nets for pin in net.pins}

    def placed(pin: Pin) -> Pin:
        ends: list[tuple[Side, bool]] = [("top", pin.y == 0), ("bottom", pin.y == box.height - 1)]
        flanks: list[tuple[Side, bool]] = [("left", pin.x == 0), ("right", pin.x == box.width - 1)]
        for side, touches in flanks + ends if pin.layer % 2 else ends + flanks:
            if pin.side is None and touches and (pin.x, pin.y, side) not in taken:
                taken.add((pin.x, pin.y, side))
                return replace(pin, side=side)
        return pin

    return replace(box, nets=tuple(Net(n.name, tuple(map(placed, n.pins))) for n in box.nets))


def _packing(instance: GraphPacking, result: Result, faults: Sequence[Fault]) -> Scene | None:
    """A packing on a grid graph is a crossed box whose missing nodes are blocks."""
    places = cast(dict[object, GridNode], instance.graph.coordinates)
    if not all(len(p) == 3 and all(type(c) is int and c >= 0 for c in p) for p in places.values()):
        return None
    width, height, layers = (max(axis) + 1 for axis in zip(*places.values(), strict=True))
    holes = set(product(range(width), range(height), range(layers))).difference(places.values())
    blocks = tuple(Block(x, y, x, y, layer) for x, y, layer in sorted(holes))
    nets = tuple(
        Net(name, tuple(Pin(*places[node]) for node in terminals))
        for name, terminals in instance.nets.items()
    )
    edges = {
        net.name: [(places[u], places[v]) for u, v in net.edges if u in places and v in places]
        for net in result.nets
    }
    shape = width, height, layers
    wires = tuple(_wire(edges.get(name, ()), shape, bool(faults)) for name in instance.nets)
    marks = tuple(tuple(places[node] for node in each.nodes if node in places) for each in faults)
    prices = tuple(
        Price(tuple(places[node] for node in price.resource), price.amount)
        for price in (result.certificate.prices if result.certificate else ())
        if all(node in places for node in price.resource)
    )
    box = Switchbox(instance.name, width, height, nets, blocks)
    return Scene(_with_sides(box), "crossed", layers, wires, prices, marks)
