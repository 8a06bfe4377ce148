"""The faces of a grid's layers."""

from collections.abc import Iterator, Sequence

from switchroute.check.proof.graph import Graph
from switchroute.check.watch import paced

_TURNS: list[tuple[float, ...]] = [(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)]
_VIAS = [(0, 0, 1), (0, 0, -1)]


class Faces:
    """`walks` has the nodes around each face; there are none unless the graph is part of a grid.

    A grid of one layer `is_flat`, and so is planar as a whole.
    """

    def __init__(self, graph: Graph) -> None:
        self.walks: list[list[int]] = []
        self.is_flat = False
        places = {arc.tail: graph.places[arc.tail] for arc in graph.arcs}
        if len({place for place in places.values() if len(place) == 3}) < len(places):
            return
        steps = [
            tuple(b - a for a, b in zip(places[arc.tail], places[arc.head], strict=True))
            for arc in paced(graph.arcs)
        ]
        if not set(steps) <= {*_TURNS, *_VIAS}:
            return
        turn = {arc: _TURNS.index(step) for arc, step in enumerate(paced(steps)) if step in _TURNS}
        self.is_flat, unseen = len(turn) == len(steps), set(turn)
        for arc in paced(turn):
            walk = []
            while arc in unseen:
                unseen.remove(arc)
                walk.append(graph.arcs[arc].tail)
                onward = [each for each in graph.out[graph.arcs[arc].head] if each in turn]
                back = turn[arc ^ 1]
                arc = min(((turn[each] - back - 1) % 4, each) for each in onward)[1]
            self.walks += [walk] * bool(walk)

    def around(self, nodes: Sequence[int]) -> Iterator[int]:
        """The faces, counted from 1, whose walk meets these distinct nodes in this order."""
        for face, walk in enumerate(self.walks if len(set(nodes)) == len(nodes) else (), 1):
            for start in paced(at for at, node in enumerate(walk) if node == nodes[0]):
                rest = iter(walk[start:] + walk[:start])
                if all(node in rest for node in nodes):
                    yield face
                    break
