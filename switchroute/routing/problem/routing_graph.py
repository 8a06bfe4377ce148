"""The graph on which a model's wires run, and the stacked grid that most models start from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.model import Switchbox
from switchroute.model.memory import require_memory
from switchroute.routing.problem.clashes import Clashes

# Bytes until a first routing, as measured with a margin: for each node and edge.
_PER_NODE, _PER_EDGE = 200, 500
# The columns of a grid's `place`.
X, Y, LAYER = range(3)
ANY_NET, NO_NET = -1, -2
# The three edges that begin at a node of the grid.
_RIGHT, _DOWN, _VIA = range(3)


@dataclass(frozen=True)
class RoutingGraph:
    """What wires may use, as arrays: edge e joins `first[e]` and `second[e]`.

    `place` has a row for each node: x, y and layer, or its id in a graph file. An `exclusive` node
    takes one net. `pins` are each net's nodes, and `held` those that it keeps others from.

    Paths weigh about the rectilinear distance of their ends' `position`, or more. A window of a
    chip also has edges `reserved` for one net, and `clashes`.
    """

    place: Ints
    first: Ints
    second: Ints
    weight: Floats
    capacity: Floats
    is_via: Flags
    exclusive: Flags
    pins: dict[str, list[int]]
    held: dict[str, list[int]]
    reserved: dict[str, Ints] = field(default_factory=dict)
    clashes: Clashes | None = None
    position: Floats | None = None
    lattice: Ints | None = None

    @property
    def is_grid(self) -> bool:
        return self.place.shape[1] > 1

    @property
    def coordinates(self) -> Ints | None:
        """Each node's x, y and layer, if every edge is one step; of a graph file, its `lattice`."""
        return self.place if self.is_grid else self.lattice

    def edge_owners(self, names: Sequence[str]) -> Ints:
        """For each edge, which of these nets alone may use it, or `ANY_NET` or `NO_NET`."""
        index = {name: net for net, name in enumerate(names)}
        holder = np.full(len(self.place), ANY_NET)
        for name, nodes in self.held.items():
            holder[nodes] = index.get(name, NO_NET)
        one, other = holder[self.first], holder[self.second]
        agrees = (other == ANY_NET) | (other == one)
        owner = np.where(one == ANY_NET, other, np.where(agrees, one, NO_NET))
        for name, edges in self.reserved.items():
            owner[edges] = index.get(name, NO_NET)
        return owner

    def span(self, net: str) -> int:
        """The half perimeter of the box around a net's pins."""
        return int(np.ptp(self.place[self.pins[net]], axis=0).sum())


def require_room(nodes: int, edges: int) -> None:
    """Refuse a graph that the solver could not hold."""
    require_memory(nodes * _PER_NODE + edges * _PER_EDGE, f"a graph of {edges:,} edges")


def stacked_grid(
    box: Switchbox, layers: int, aligned: bool, via_cost: float, flat: bool
) -> RoutingGraph:
    """The stacked grid without pins. If `flat`, a block removes its nodes on every layer."""
    shape = layers, box.height, box.width
    area = box.width * box.height
    edges = area * (layers * (1 if aligned else 2) + layers - 1)
    require_room(layers * area, edges)
    node = np.arange(np.prod(shape)).reshape(shape)
    weight, capacity = np.ones((3, *shape)), np.ones((3, *shape))
    weight[_VIA], capacity[:_VIA] = via_cost, min(box.capacity, max(1, len(box.nets)))
    for rule in box.edges:
        way = _DOWN if rule.x1 == rule.x2 else _RIGHT
        at = way, slice(None), min(rule.y1, rule.y2), min(rule.x1, rule.x2)
        weight[at], capacity[at] = rule.weight, min(rule.capacity, len(box.nets))
    capacity[_RIGHT, :, :, -1] = capacity[_DOWN, :, -1, :] = capacity[_VIA, -1] = 0
    if aligned:
        capacity[_RIGHT, 0::2] = capacity[_DOWN, 1::2] = 0
    removed = np.zeros(shape, bool)
    for block in box.blocks:
        on = slice(None) if flat or block.layer is None else slice(block.layer, block.layer + 1)
        removed[on, block.y1 : block.y2 + 1, block.x1 : block.x2 + 1] = True
    direction, first = np.nonzero(capacity.reshape(3, -1))
    second = first + np.array([1, box.width, box.width * box.height])[direction]
    kept = ~removed.ravel()[first] & ~removed.ravel()[second]
    direction, first, second = direction[kept], first[kept], second[kept]
    place = np.stack(np.unravel_index(node.ravel(), shape)[::-1], axis=1)
    return RoutingGraph(
        place=place,
        first=first,
        second=second,
        weight=weight.reshape(3, -1)[direction, first],
        capacity=capacity.reshape(3, -1)[direction, first],
        is_via=direction == _VIA,
        exclusive=np.ones(node.size, bool),
        pins={},
        held={},
        position=place * weight.reshape(3, -1).min(axis=1),
    )
