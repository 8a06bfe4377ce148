"""A model as a directed graph, in which each net is an arborescence from its first pin.

Every routing contains such trees without dead ends, at no higher cost, so a proof need only speak
of those. In `manhattan` the nodes are the tracks, and those of one place are joined at no weight.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from switchroute.check.rules import GridRules, Link, Rules
from switchroute.check.verdict import expect
from switchroute.check.watch import paced, reserve
from switchroute.model import Node

# An edge, as its two nodes in rising order, or a node that only one net may have.
Resource = tuple[int, ...]

_BYTES_PER_EDGE = 1500  # as measured


class Arc(NamedTuple):
    """`weight` is in the graph's steps, and `room` is that of the edge."""

    tail: int
    head: int
    weight: int
    room: int
    is_via: bool


def whole(value: Any, below: float = math.inf) -> int:
    """A number of the proof, which must be whole, not negative, and below this."""
    if type(value) is not int:
        raise ValueError(f"{value!r:.40} is not written as an integer")
    if not 0 <= value < below:
        raise ValueError(f"{value!r:.40} is out of range")
    return value


class Graph:
    """Nodes are numbered from the `names` on. Every cost is a multiple of `step`.

    `takers` has the arcs that take each resource: an arc takes its edge and its head.
    `named` has the resources as a certificate names them.
    """

    def __init__(self, rules: Rules, names: Sequence[Node] = (), count_vias: bool = False) -> None:
        reserve(_BYTES_PER_EDGE * rules.most_edges, f"a proof on {rules.most_edges:,} edges")
        self.rules, self.number = rules, {name: index for index, name in enumerate(names)}
        expect(len(self.number) == len(names), "the proof lists a node twice")
        self._by_track = isinstance(rules, GridRules) and rules.model == "manhattan"
        links = {pair: link for pair in rules.pairs() if (link := rules.link(*pair))}
        kinds = set(paced(links.values()))
        weights = {link: Fraction(link.is_via) if count_vias else link.weight for link in kinds}
        unit = Fraction(1, math.lcm(*(weight.denominator for weight in weights.values())))
        self.step = unit * (math.gcd(*(int(each / unit) for each in weights.values())) or 1)
        steps = {link: int(weight / self.step) for link, weight in weights.items()}
        self.arcs: list[Arc] = []
        self.room: dict[Resource, int] = {}
        self.takers: dict[Resource, list[int]] = {}
        self.named: dict[frozenset[Node], Resource] = {}
        for (u, v), link in paced(links.items(), "edge"):
            spots = rules.spots_of_edge(u, v)
            ends = self._tracks(u, v, spots) if self._by_track else (u, v)
            self.named[frozenset((u, v))] = self._join(ends, spots, steps[link], link)
        places = (name[:2] for name in self.number if isinstance(name, tuple))
        for x, y in paced(sorted(set(places)) if self._by_track else ()):
            if rules.spots_of_pin((x, y, 0)) and self._is_linked(x, y):  # a corner has no tracks
                tracks = (x, y, 0), (x, y, 1)
                self._join(tracks, tracks, 0, Link(Fraction(0), 1))
        self.terminals = {
            net: list(dict.fromkeys(self.index((*rules.spots_of_pin(pin), pin)[0]) for pin in pins))
            for net, pins in rules.pins.items()
        }
        self.held = {
            net: {self.index(spot) for pin in pins for spot in rules.spots_of_pin(pin)}
            for net, pins in rules.pins.items()
        }
        self.out: list[list[int]] = [[] for _ in self.number]
        for index, arc in enumerate(paced(self.arcs)):
            self.out[arc.tail].append(index)

    def index(self, name: Node) -> int:
        return self.number.setdefault(name, len(self.number))

    def nodes(self, listed: Iterable[Any]) -> list[int]:
        """Some that a proof lists."""
        return [whole(node, len(self.number)) for node in listed]

    def resource(self, nodes: Iterable[Any]) -> Resource:
        resource = tuple(sorted(self.nodes(nodes)))
        expect(resource in self.room, f"the proof names {resource}, which is no resource")
        return resource

    def leaving(self, side: Collection[int]) -> list[int]:
        """The arcs out of a set of nodes. Arc `a ^ 1` is the reverse of arc a."""
        return [arc for node in side for arc in self.out[node] if self.arcs[arc].head not in side]

    def room_on(self, arcs: Iterable[int]) -> int:
        return sum(self.arcs[arc].room for arc in arcs)

    def reach(self, root: int, closed: Collection[int]) -> Iterator[int]:
        """The arcs that can be reached from a node without the closed ones."""
        seen, waiting = {root}, [root]
        for node in waiting:
            for arc in self.out[node]:
                if arc not in closed:
                    yield arc
                    if (head := self.arcs[arc].head) not in seen:
                        seen.add(head)
                        waiting.append(head)

    @cached_property
    def places(self) -> list[tuple[float, ...]]:
        return [self.rules.place(name) for name in self.number]

    @cached_property
    def is_node_disjoint(self) -> bool:
        return all((arc.head,) in self.room for arc in self.arcs)

    @cached_property
    def highest_cost(self) -> Fraction:
        """No routing costs more: each arc fills a place at its head, or else on its edge."""
        heaviest: dict[Resource, int] = {}
        for tail, head, weight, *_ in paced(self.arcs):
            filled = (head,) if (head,) in self.room else (min(tail, head), max(tail, head))
            heaviest[filled] = max(weight, heaviest.get(filled, 0))
        return self.step * sum(weight * self.room[each] for each, weight in heaviest.items())

    def _join(
        self, ends: Sequence[Node], spots: Sequence[Node], weight: int, link: Link
    ) -> Resource:
        u, v = map(self.index, ends)
        edge, first = (min(u, v), max(u, v)), len(self.arcs)
        room = self.room[edge] = min(link.capacity, len(self.rules.pins))
        self.arcs += Arc(u, v, weight, room, link.is_via), Arc(v, u, weight, room, link.is_via)
        self.takers[edge] = [first, first + 1]
        for name, node, arc in ((ends[1], v, first), (ends[0], u, first + 1)):
            if name in spots:
                self.room[node,], self.named[frozenset((name,))] = 1, (node,)
                self.takers.setdefault((node,), []).append(arc)
        return edge

    def _is_linked(self, x: int, y: int) -> bool:
        return any(frozenset(((x, y, track),)) in self.named for track in (0, 1))

    @staticmethod
    def _tracks(u: Node, v: Node, spots: Sequence[Node]) -> tuple[Node, Node]:
        track = {spot[:2]: spot for spot in spots if isinstance(spot, tuple)}
        assert isinstance(u, tuple) and isinstance(v, tuple)
        return track.get(u[:2], u), track.get(v[:2], v)
