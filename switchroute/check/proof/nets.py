"""The nets that a proof speaks of. Leaving others out, pins and all, only lowers the optimum."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from switchroute.check.proof.faces import Faces
from switchroute.check.proof.graph import Graph, whole
from switchroute.check.verdict import expect
from switchroute.check.watch import paced, reserve

_BYTES_PER_CLOSED_ARC = 80


class Nets:
    """Net n has the `terminals[n]`, in the proof's order, and never uses the arcs `closed[n]`.

    Each terminal but a net's first and last has a *Steiner point*: the node where its way to the
    root first meets that of a later one. `points` lists them, each as a net and a place in it.
    The `rims` are pins in order around a face, each on another layer.
    """

    def __init__(self, graph: Graph, orders: Mapping[str, list[int]]) -> None:
        self.graph, self.names, self.terminals = graph, list(orders), list(orders.values())
        self.closed: list[set[int]] = []
        for name, order in orders.items():
            expect(name in graph.terminals, f"the instance has no net {name}")
            is_own = sorted(order) == sorted(graph.terminals[name])
            expect(is_own, f"the proof has other pins for net {name}")
        barred = sum(len(graph.out[spot]) for name in orders for spot in graph.held[name])
        reserve(_BYTES_PER_CLOSED_ARC * barred * len(orders), f"a proof on {len(orders):,} nets")
        for name, (root, *_) in paced(orders.items(), "the pins of net"):
            foreign = (spot for other in orders if other != name for spot in graph.held[other])
            self.closed.append({arc ^ 1 for node in (root, *foreign) for arc in graph.out[node]})
        self.wired = [net for net, own in enumerate(self.terminals) if len(own) > 1]
        self.points = [
            (net, at) for net, own in enumerate(self.terminals) for at in range(1, len(own) - 1)
        ]
        self.rims: list[list[int]] = []

    def net(self, value: Any) -> int:
        return whole(value, len(self.names))

    def point(self, value: Any) -> tuple[int, int]:
        net, at = self.net(value[0]), whole(value[1])
        expect(0 < at < len(self.terminals[net]) - 1, f"there is no Steiner point {value}")
        return net, at

    def crossing(self, side: set[int]) -> list[int]:
        """Those with pins on both sides of a cut."""
        return [
            net
            for net, own in enumerate(self.terminals)
            if not side.isdisjoint(own) and not side.issuperset(own)
        ]

    @cached_property
    def faces(self) -> Faces:
        return Faces(self.graph)

    @cached_property
    def net_at(self) -> dict[int, int]:
        """The net of each pin, where nets share no node."""
        expect(self.graph.is_node_disjoint, "the proof takes it that nets share no node")
        return {pin: net for net, own in enumerate(self.terminals) for pin in own}

    def add_rim(self, listed: Iterable[Any]) -> None:
        pins = self.graph.nodes(listed)
        layers = {self.graph.places[pin][2] for rim in self.rims for pin in rim}
        if pins:
            expect(self.graph.places[pins[0]][2] not in layers, "the proof has two rims on a layer")
            expect(any(self.faces.around(pins)), "the pins of a rim are not in order around a face")
        self.rims.append(pins)

    def layer_of(self, net: int) -> float:
        """The layer on whose rim all its pins lie."""
        own = self.terminals[net]
        is_on_rim = any(set(own).issubset(rim) for rim in self.rims)
        expect(is_on_rim, f"net {self.names[net]} does not lie on one rim")
        return self.graph.places[own[0]][2]

    def rectangle(self, corners: Sequence[Any]) -> set[int]:
        """The nodes from x1, y1 to x2, y2, on all layers."""
        x1, y1, x2, y2 = map(whole, corners)
        places = enumerate(self.graph.places)
        return {node for node, (x, y, _) in places if x1 <= x <= x2 and y1 <= y <= y2}

    def spare_room(self, side: set[int]) -> int:
        return self.graph.room_on(self.graph.leaving(side)) - len(self.crossing(side))

    def fix_behind(self, side: set[int]) -> None:
        """A critical cut has no room for a net to cross it twice without need.

        With no spare room at all, no net crosses back towards its root either.
        """
        spare, crossing, out = self.spare_room(side), self.crossing(side), self.graph.leaving(side)
        expect(spare <= 1, "the proof calls a cut critical that is not")
        for net, (root, *_) in enumerate(paced(self.terminals)):
            away = [arc ^ (root not in side) for arc in out]
            if net not in crossing:
                self.closed[net].update(away)
            elif spare == 0:
                self.closed[net].update(arc ^ 1 for arc in away)
