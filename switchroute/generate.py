"""Seeded random switchboxes, if wished routable by construction."""

import heapq
import random
import sys
from collections.abc import Iterator
from types import ModuleType

from switchroute.formats.sbx import gather_nets
from switchroute.formats.statements import SIDES
from switchroute.model import Pin, RoutedNet, Switchbox
from switchroute.model.arguments import checks_arguments
from switchroute.model.errors import require
from switchroute.model.result import GridNode

# A connection may be this much longer than a straight one, so that boxes fill with short wire.
_DETOUR = 4
_ATTEMPTS = 12
# A search gives up after this many nodes for each step of the longest path allowed.
_SEARCH_LIMIT = 12
_STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))

GridEdge = tuple[GridNode, GridNode]


@checks_arguments
def generate(
    width: int,
    height: int,
    *,
    density: float = 0.8,
    pins: int | tuple[int, int] = (2, 4),
    routable: bool = False,
    seed: int = 0,
) -> Switchbox:
    """A box with pins on the share `density` of its boundary places, `pins` to a net.

    `pins` is a number or a range, ends included. A `routable` box has a knock-knee routing; it
    has fewer pins than asked for only if they found no room.
    """
    if routable:
        return generate_routed(width, height, density=density, pins=pins, seed=seed)[0]
    maker = _Maker(width, height, density, pins, seed)
    while len(maker.free) >= maker.fewest:
        maker.nets.append([maker.free.pop() for _ in range(maker.next_size())])
    return maker.box("random")


@checks_arguments
def generate_routed(
    width: int,
    height: int,
    *,
    density: float = 0.8,
    pins: int | tuple[int, int] = (2, 4),
    seed: int = 0,
) -> tuple[Switchbox, tuple[RoutedNet, ...]]:
    """A routable box with the routing that made it.

    Each net draws its pins at random, keeps those that a nearly shortest path over unused edges
    joins to it, and so takes its share of the grid until the cuts are full.
    """
    maker = _Maker(width, height, density, pins, seed)
    grid = _Grid(width, height, maker.free, maker.random)
    routed: list[RoutedNet] = []
    while len(maker.free) >= maker.fewest:
        size, net, edges = maker.next_size(), [maker.free.pop()], list[GridEdge]()
        grid.release(net[0])
        while len(net) < size and (found := grid.connect(maker.free, net[0], edges)):
            net.append(found)
        if len(net) >= maker.fewest:
            maker.nets.append(net)
            routed.append(RoutedNet(str(len(maker.nets)), len(edges), tuple(edges)))
        else:
            grid.used.difference_update(edges)
            maker.free[:0] = net[1:]
            if maker.spare:
                maker.free.append(maker.spare.pop())
    return maker.box("routable"), tuple(routed)


class _CallableModule(ModuleType):
    """`switchroute.generate` names both this module and its function."""

    __call__ = staticmethod(generate)


sys.modules[__name__].__class__ = _CallableModule


class _Maker:
    """The places that are still to get a pin, those that can stand in, and the nets so far."""

    def __init__(
        self, width: int, height: int, density: float, pins: int | tuple[int, int], seed: int
    ) -> None:
        self.fewest, self._most = pins if isinstance(pins, tuple | list) else (pins, pins)
        require(0 < density <= 1, "the density must be above 0 and at most 1")
        require(2 <= self.fewest <= self._most, "a net needs 2 pins or more, as in 3 or 2-4")
        require(seed >= 0, "the seed must be >= 0")
        self._empty, self._seed = Switchbox("", width, height, ()), seed
        self.random = random.Random(int(seed))
        places = [
            Pin.on_side(side, position, width, height)
            for side in SIDES
            for position in range(width if side in SIDES[:2] else height)
        ]
        self.random.shuffle(places)
        wanted = round(density * len(places))
        self.free, self.spare = places[:wanted], places[wanted:]
        require(len(self.free) >= self.fewest, "not one net fits; raise the size or the density")
        self.nets: list[list[Pin]] = []

    def next_size(self) -> int:
        """A size that, if any does, leaves enough places for another net or none."""
        left = len(self.free)
        sizes = range(self.fewest, min(self._most, left) + 1)
        return self.random.choice([n for n in sizes if not 0 < left - n < self.fewest] or sizes)

    def box(self, kind: str) -> Switchbox:
        width, height = self._empty.width, self._empty.height
        sides = {side: ["0"] * (width if side in SIDES[:2] else height) for side in SIDES}
        for number, net in enumerate(self.nets, 1):
            for pin in net:
                assert pin.side
                sides[pin.side][pin.x if pin.side in SIDES[:2] else pin.y] = str(number)
        name = f"{kind}-{width}x{height}-{self._seed}"
        return Switchbox(name, width, height, gather_nets(sides, width, height))


class _Grid:
    """The edges in use, and those held back so that each waiting pin can get in."""

    def __init__(self, width: int, height: int, waiting: list[Pin], rng: random.Random) -> None:
        self._width, self._height, self._random = width, height, rng
        self.used: set[GridEdge] = set()
        self._held = {_way_in(pin) for pin in waiting}

    def release(self, pin: Pin) -> None:
        self._held.discard(_way_in(pin))

    def connect(self, free: list[Pin], root: Pin, edges: list[GridEdge]) -> Pin | None:
        """Move one of the free pins to the tree: a random one, or at last one of the nearest."""
        tree = {_node(root)}.union(*edges)
        drawn = self._random.sample(free, min(len(free), _ATTEMPTS))
        nearest = heapq.nsmallest(_ATTEMPTS, free, key=lambda p: _distance(_node(p), _node(root)))
        for pin in drawn + nearest:
            path = self._path(pin, tree)
            if path is not None:
                free.remove(pin)
                self.release(pin)
                self.used.update(path)
                edges += path
                return pin
        return None

    def _path(self, pin: Pin, tree: set[GridNode]) -> list[GridEdge] | None:
        """A* towards the tree's nearest node, ending at whichever of its nodes comes first."""
        start, own = _node(pin), _way_in(pin)
        goal = min(tree, key=lambda node: (_distance(node, start), node))
        longest = _distance(start, goal) + _DETOUR
        before: dict[GridNode, GridNode] = {}
        queue = [(0, 0, False, start, start)]
        while queue and len(before) < _SEARCH_LIMIT * longest:
            _, depth, _, node, parent = heapq.heappop(queue)
            if node in before:
                continue
            before[node] = parent
            if node in tree:
                return list(_edges_back(before, node))
            for other in self._neighbours(node):
                edge, estimate = _edge(node, other), 1 - depth + _distance(other, goal)
                blocked = edge in self.used or (edge in self._held and edge != own)
                if estimate <= longest and not blocked and other not in before:
                    turns = other[0] != parent[0] and other[1] != parent[1]
                    heapq.heappush(queue, (estimate, depth - 1, turns, other, node))
        return None

    def _neighbours(self, node: GridNode) -> Iterator[GridNode]:
        for dx, dy in _STEPS:
            if 0 <= node[0] + dx < self._width and 0 <= node[1] + dy < self._height:
                yield node[0] + dx, node[1] + dy, 0


def _edges_back(before: dict[GridNode, GridNode], node: GridNode) -> Iterator[GridEdge]:
    while before[node] != node:
        yield _edge(node, before[node])
        node = before[node]


def _node(pin: Pin) -> GridNode:
    return pin.x, pin.y, 0


def _edge(u: GridNode, v: GridNode) -> GridEdge:
    return (u, v) if u < v else (v, u)


def _distance(u: GridNode, v: GridNode) -> int:
    return abs(u[0] - v[0]) + abs(u[1] - v[1])


def _way_in(pin: Pin) -> GridEdge:
    dx, dy = {"top": (0, 1), "bottom": (0, -1), "left": (1, 0)}.get(pin.side or "", (-1, 0))
    return _edge(_node(pin), (pin.x + dx, pin.y + dy, 0))
