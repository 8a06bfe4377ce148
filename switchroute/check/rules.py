"""The routing models as the checks read them: which edges exist, and what a net keeps to itself.

A spot is something that only one net may touch: a node, or in `manhattan` a node's vertical (0)
or horizontal (1) track.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple, Protocol

from switchroute.check.verdict import VerificationError, exact, expect
from switchroute.check.watch import paced
from switchroute.model import Block, Channel, Edge, GraphPacking, Node, Options, Switchbox
from switchroute.model.switchbox import LAYERED_MODELS

_STEPS = (1, 0, 0), (0, 1, 0), (0, 0, 1)


class Link(NamedTuple):
    weight: Fraction
    capacity: int
    is_via: bool = False


class Rules(Protocol):
    pins: dict[str, list[Node]]
    most_edges: int  # a bound on the size of its graph
    shares_nodes: bool  # whether two nets may pass through one

    def link(self, u: Node, v: Node) -> Link | None:
        """The edge between two nodes, if there is one."""

    def pairs(self) -> Iterator[Edge]:
        """Node pairs that include every edge once."""

    def spots_of_pin(self, pin: Node) -> tuple[Node, ...]: ...

    def spots_of_edge(self, u: Node, v: Node) -> tuple[Node, ...]: ...

    def describe(self, spot: Node) -> str: ...

    def place(self, node: Node) -> tuple[float, ...]:
        """Its x, y and layer, if it has them."""


def rules_for(
    instance: Switchbox | Channel | GraphPacking, options: Options, tracks: int | None
) -> Rules:
    if isinstance(instance, GraphPacking):
        return GraphRules(instance)
    if isinstance(instance, Channel):
        tracks = instance.tracks if tracks is None else tracks
        if tracks is None or tracks < 0:
            raise VerificationError("the result does not say how many tracks it uses")
        expect(instance.tracks in (None, tracks), f"it has {tracks} tracks, not {instance.tracks}")
        instance = instance.box(tracks)
    return GridRules(instance, options)


class GraphRules:
    shares_nodes = False

    def __init__(self, instance: GraphPacking) -> None:
        self.pins: dict[str, list[Node]] = {name: list(t) for name, t in instance.nets.items()}
        self._weights: dict[Edge, float] = {}
        self._places = instance.graph.coordinates
        for u, v, weight in paced(instance.graph.edges):
            ends = min(u, v), max(u, v)
            if u != v:
                self._weights[ends] = min(weight, self._weights.get(ends, weight))
        self.most_edges = len(self._weights)

    def link(self, u: Node, v: Node) -> Link | None:
        weight = self._weights.get((u, v), self._weights.get((v, u)))
        return None if weight is None else Link(exact(weight), 1)

    def pairs(self) -> Iterator[Edge]:
        return iter(paced(self._weights, "edge"))

    def spots_of_pin(self, pin: Node) -> tuple[Node, ...]:
        return (pin,)

    def spots_of_edge(self, u: Node, v: Node) -> tuple[Node, ...]:
        return u, v

    def describe(self, spot: Node) -> str:
        return f"node {spot}"

    def place(self, node: Node) -> tuple[float, ...]:
        return tuple(self._places.get(node, ())) if isinstance(node, int) else ()


class GridRules:
    def __init__(self, box: Switchbox, options: Options) -> None:
        self.box, self.model = box, options.model
        self._layered = options.model in LAYERED_MODELS
        self.shares_nodes = not self._layered
        self._layers = options.layers if self._layered else 1
        self._sizes = box.width, box.height, self._layers
        layers = 2 if self.model == "manhattan" else self._layers  # its tracks count as layers
        ways = 1 if self.model in ("manhattan", "aligned") else 2
        self.most_edges = box.width * box.height * (layers * ways + layers - 1)
        self.pins: dict[str, list[Node]] = {
            net.name: [(pin.x, pin.y, pin.layer if self._layered else 0) for pin in net.pins]
            for net in box.nets
        }
        self._wire = Link(Fraction(1), box.capacity if self.model == "knock-knee" else 1)
        self._via = Link(exact(options.via_cost), 1, True)
        self._rows: dict[int, list[Block]] = {}
        self._special: dict[tuple[int, int], Link | None] = {}  # by twice an edge's midpoint
        link_for = cache(lambda weight, room: Link(exact(weight), room) if room else None)
        for rule in paced(box.edges):
            room = rule.capacity if self.model == "knock-knee" else min(rule.capacity, 1)
            self._special[rule.x1 + rule.x2, rule.y1 + rule.y2] = link_for(rule.weight, int(room))

    def link(self, u: Node, v: Node) -> Link | None:
        if isinstance(u, int) or isinstance(v, int):
            return None
        (x, y, z), (x2, y2, z2) = (u, v) if u < v else (v, u)
        dx, _, dz = step = x2 - x, y2 - y, z2 - z
        (width, height, layers), is_inside = self._sizes, x >= 0 and y >= 0 and z >= 0
        if not (step in _STEPS and is_inside and x2 < width and y2 < height and z2 < layers):
            return None
        if self.box.blocks and (self._is_blocked(*u) or self._is_blocked(*v)):
            return None
        if dz:
            return self._via
        if self.model == "aligned" and dx != z % 2:
            return None
        return self._special.get((x + x2, y + y2), self._wire)

    def pairs(self) -> Iterator[Edge]:
        for x, y, z in paced(product(*map(range, self._sizes)), "node", math.prod(self._sizes)):
            for neighbour in ((x + 1, y, z), (x, y + 1, z), (x, y, z + 1)):
                yield (x, y, z), neighbour

    def spots_of_pin(self, pin: Node) -> tuple[Node, ...]:
        if self.model != "manhattan":
            return (pin,) if self._layered else ()
        assert isinstance(pin, tuple)
        x, y, _ = pin
        if y in (0, self.box.height - 1):
            return self._track(x, y, 0)
        return self._track(x, y, 1) if x in (0, self.box.width - 1) else ((x, y, 0), (x, y, 1))

    def spots_of_edge(self, u: Node, v: Node) -> tuple[Node, ...]:
        if self.model != "manhattan":
            return (u, v) if self._layered else ()
        assert isinstance(u, tuple) and isinstance(v, tuple)
        track = int(u[1] == v[1])
        return self._track(u[0], u[1], track) + self._track(v[0], v[1], track)

    def describe(self, spot: Node) -> str:
        assert isinstance(spot, tuple)
        how = f"on layer {spot[2]}" if self._layered else "without crossing straight over"
        return f"({spot[0]}, {spot[1]}) {how}"

    def place(self, node: Node) -> tuple[float, ...]:
        return node if isinstance(node, tuple) else ()

    def _track(self, x: int, y: int, track: int) -> tuple[Node, ...]:
        corner = x in (0, self.box.width - 1) and y in (0, self.box.height - 1)
        return () if corner else ((x, y, track),)

    def _is_blocked(self, x: int, y: int, z: int) -> bool:
        layer = z if self._layered else None
        return any(block.covers(x, y, layer) for block in self._blocks_in_row(y))

    def _blocks_in_row(self, y: int) -> list[Block]:
        if y not in self._rows:
            self._rows[y] = [block for block in self.box.blocks if block.y1 <= y <= block.y2]
        return self._rows[y]
