"""What is left of an instance for the other nets, when some nets keep their wires."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

from switchroute.model.graph import GraphPacking
from switchroute.model.relaxing import without_nets
from switchroute.model.result import GridNode, RoutedNet
from switchroute.model.switchbox import LAYERED_MODELS, Block, EdgeRule, Pin, Switchbox

GridEdge = tuple[GridNode, GridNode]
_ACROSS, _DOWN = (1, 0), (0, 1)


def remainder(
    instance: Switchbox | GraphPacking, model: str, kept: Sequence[RoutedNet]
) -> Switchbox | GraphPacking:
    """The instance without these nets, and without the room that their checked wires take."""
    names = {net.name for net in kept}
    edges = [edge for net in kept for edge in net.edges]
    if isinstance(instance, GraphPacking):
        taken = set().union(*edges, *(instance.nets[name] for name in names))
        free = tuple(edge for edge in instance.graph.edges if taken.isdisjoint(edge[:2]))
        return replace(without_nets(instance, names), graph=replace(instance.graph, edges=free))
    box, wires = without_nets(instance, names), cast(list[GridEdge], edges)
    pins = [pin for net in instance.nets if net.name in names for pin in net.pins]
    if model in LAYERED_MODELS:
        nodes = {(pin.x, pin.y, pin.layer) for pin in pins}.union(*wires)
        return replace(box, blocks=(*box.blocks, *(Block(x, y, x, y, z) for x, y, z in nodes)))
    uses = Counter((*min(u, v)[:2], *max(u, v)[:2]) for u, v in wires)
    if model == "manhattan":
        closed = {*uses, *_edges_of_held_tracks(box, wires, pins)}
        return replace(box, edges=(*box.edges, *(EdgeRule(*ends, 1, 0) for ends in sorted(closed))))
    given = {rule.ends: rule for rule in box.edges}
    rules = (given.get(ends) or EdgeRule(*ends, 1, box.capacity) for ends in uses)
    narrowed = (replace(rule, capacity=rule.capacity - uses[rule.ends]) for rule in rules)
    return replace(box, edges=(*box.edges, *narrowed))


def _edges_of_held_tracks(
    box: Switchbox, wires: list[GridEdge], pins: list[Pin]
) -> Iterator[tuple[int, int, int, int]]:
    """A net holds a node's track in each direction that it takes there, except at a corner."""
    held = {(x, y, _ACROSS if u[1] == v[1] else _DOWN) for u, v in wires for x, y, _ in (u, v)}
    for pin in pins:
        at_end, at_side = pin.y in (0, box.height - 1), pin.x in (0, box.width - 1)
        ways = [_DOWN] if at_end else [_ACROSS] if at_side else [_DOWN, _ACROSS]
        held.update((pin.x, pin.y, way) for way in ways)
    for x, y, (dx, dy) in held:
        if not (x in (0, box.width - 1) and y in (0, box.height - 1)):
            for x1, y1, x2, y2 in ((x - dx, y - dy, x, y), (x, y, x + dx, y + dy)):
                if min(x1, y1) >= 0 and x2 < box.width and y2 < box.height:
                    yield x1, y1, x2, y2
