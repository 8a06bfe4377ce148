"""Infeasibility that needs no prices. Each check raises unless there is no routing."""

from collections.abc import Callable, Mapping
from itertools import combinations, islice
from typing import Any

from switchroute.check.proof.nets import Nets
from switchroute.check.verdict import TooLargeToCheck, expect
from switchroute.check.watch import paced

_MOST_DRAWINGS = 200_000


def _shared_pin(nets: Nets, _: Mapping[str, Any]) -> None:
    held = (nets.graph.held[name] for name in nets.names)
    expect(any(a & b for a, b in paced(combinations(held, 2))), "no two nets share a pin")


def _severed(nets: Nets, witness: Mapping[str, Any]) -> None:
    graph, net = nets.graph, nets.net(witness["net"])
    root, *others = nets.terminals[net]
    reached = {graph.arcs[arc].head for arc in graph.reach(root, nets.closed[net])}
    expect(not reached.issuperset(others), f"free paths join the pins of net {nets.names[net]}")


def _cut(nets: Nets, witness: Mapping[str, Any]) -> None:
    expect(nets.spare_room(nets.rectangle(witness["rectangle"])) < 0, "the proof's cut has room")


def _planarity(nets: Nets, witness: Mapping[str, Any]) -> None:
    """Put a hub in each of some faces, with a spoke to each listed pin, and contract each net.

    On one layer that is a planar drawing. So try every order of the spokes around the nets, one
    spoke at a time: half-edge 2s is at the hub of spoke s, and 2s + 1 at its net.
    """
    expect(nets.faces.is_flat, "nets can cross, since there is more than one layer")
    used: set[int] = set()
    spokes: list[tuple[int, int]] = []
    for listed in paced(witness["faces"]):
        pins = nets.graph.nodes(listed)
        face = next((each for each in nets.faces.around(pins) if each not in used), 0)
        expect(face > 0, "the proof lists pins that are not in order around a face of their own")
        used.add(face)
        spokes += [(-face, nets.net_at[pin]) for pin in pins]
    drawings: list[dict[int, list[int]]] = [{}]
    for spoke, (hub, net) in enumerate(paced(spokes, "spoke")):
        tries = (
            {
                **drawn,
                hub: [*drawn.get(hub, ()), 2 * spoke],
                net: [*own[:at], 2 * spoke + 1, *own[at:]],
            }
            for drawn in drawings
            for own in [drawn.get(net, [])]
            for at in range(len(own) or 1)
        )
        planar = (drawn for drawn in paced(tries, "drawing") if _genus(drawn) == 0)
        drawings = list(islice(planar, _MOST_DRAWINGS + 1))
        if len(drawings) > _MOST_DRAWINGS:
            raise TooLargeToCheck
    expect(not drawings, "the proof's nets can be drawn without a crossing")


def _genus(rotations: Mapping[int, list[int]]) -> int:
    """Twice that of the surface on which these orders of half-edges draw a graph, by Euler."""
    after = {own[at - 1]: half for own in rotations.values() for at, half in enumerate(own)}
    pieces: list[set[int]] = []
    for own in rotations.values():
        edges = {half // 2 for half in own}
        apart = [piece for piece in pieces if piece.isdisjoint(edges)]
        pieces = [*apart, edges.union(*(piece for piece in pieces if piece & edges))]
    edge_count, faces = len(after) // 2, 0
    while after:
        half, faces = next(iter(after)), faces + 1
        while half in after:
            half = after.pop(half) ^ 1
    return 2 * len(pieces) - len(rotations) + edge_count - faces


OBSTRUCTIONS: dict[str, Callable[[Nets, Mapping[str, Any]], None]] = {
    "shared-pin": _shared_pin,
    "severed": _severed,
    "cut": _cut,
    "planarity": _planarity,
}
