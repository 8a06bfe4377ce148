"""The shape of one net's wire: arms at nodes, straight segments, bends, vias and paths."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from switchroute.model import Edge, Node
from switchroute.model.result import GridNode

Arm = tuple[int, int]
NORTH, SOUTH, WEST, EAST = (0, -1), (0, 1), (-1, 0), (1, 0)
OUTWARD = {"top": NORTH, "bottom": SOUTH, "left": WEST, "right": EAST}


@dataclass(frozen=True)
class Wire:
    """`arms` holds the directions in which wire leaves each node; a via is its lower node."""

    arms: dict[GridNode, set[Arm]]
    vias: list[GridNode]

    @classmethod
    def of(cls, edges: Iterable[Edge]) -> "Wire":
        wire = cls({}, [])
        for u, v in cast(Iterable[tuple[GridNode, GridNode]], edges):
            at_u, at_v = wire.arms.setdefault(u, set()), wire.arms.setdefault(v, set())
            if u[2] == v[2]:
                at_u.add((v[0] - u[0], v[1] - u[1]))
                at_v.add((u[0] - v[0], u[1] - v[1]))
            else:
                wire.vias.append(min(u, v))
        wire.vias.sort()
        return wire

    def segments(self) -> list[tuple[GridNode, GridNode]]:
        """The longest straight runs, each from its left or top end, layer by layer."""
        found = []
        for start in sorted(self.arms, key=lambda node: (node[2], node)):
            for dx, dy in (EAST, SOUTH):
                if (dx, dy) in self.arms[start] and (-dx, -dy) not in self.arms[start]:
                    x, y, layer = start
                    while (dx, dy) in self.arms[x, y, layer]:
                        x, y = x + dx, y + dy
                    found.append((start, (x, y, layer)))
        return found

    def seen_from_above(self) -> dict[tuple[int, int], set[Arm]]:
        """The arms at each point, over all layers."""
        points: dict[tuple[int, int], set[Arm]] = {}
        for (x, y, _), arms in self.arms.items():
            points.setdefault((x, y), set()).update(arms)
        return points

    def bends(self) -> int:
        """The points where the wire turns a corner without branching."""
        return sum(map(is_bend, self.seen_from_above().values()))


def is_bend(arms: set[Arm]) -> bool:
    """Whether these are one horizontal and one vertical arm."""
    return len(arms) == 2 and sum(abs(dx) for dx, _ in arms) == 1


def paths(edges: Iterable[Edge]) -> list[list[Node]]:
    """Any graph's edges as paths that end where it branches or ends, and then its bare cycles."""
    neighbours: dict[Node, list[Node]] = {}
    for u, v in edges:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    passing = {node for node, others in neighbours.items() if len(others) == 2}
    found = []
    for start in sorted(neighbours, key=lambda node: (node in passing, node)):
        while neighbours[start]:
            path = [start]
            while len(path) == 1 or (path[-1] in passing and neighbours[path[-1]]):
                path.append(neighbours[path[-1]].pop())
                neighbours[path[-1]].remove(path[-2])
            found.append(path)
    return found
