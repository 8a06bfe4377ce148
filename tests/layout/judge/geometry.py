"""Merged polygons with what the checks ask of them."""

from functools import cached_property
from typing import NamedTuple

import klayout.db as db


class Metal:
    """The polygons of these merged regions. Those of different regions stay apart."""

    def __init__(self, *regions):
        self.regions, self.region, self._wider, self._ends = regions, regions[0], {}, {}

    @cached_property
    def _index(self):
        shapes = db.Shapes()
        for region in self.regions:
            shapes.insert(region)
        return shapes

    @cached_property
    def edges(self):
        return outline(self.region)

    def polygons(self):
        return [shape.polygon for shape in self._index.each()]

    def touching(self, box):
        """Those whose bounding box does."""
        return [shape.polygon for shape in self._index.each_touching(box)]

    def within(self, box):
        return db.Region(self.touching(box)) & db.Region(box)

    def covers(self, box):
        return (db.Region(box) - db.Region(self.touching(box))).is_empty()

    def holds(self, point):
        return any(polygon.inside(point) for polygon in self.touching(db.Box(point, point)))

    def line_ends(self, polygon, width):
        if (polygon, width) not in self._ends:
            is_short = any(edge.length() < width for edge in polygon.each_edge())
            own = sides(polygon) if is_short else []
            self._ends[polygon, width] = [side for side in own if side.is_line_end(width)]
        return self._ends[polygon, width]

    def wider(self, width):
        """The parts that are wider than this, both ways."""
        if width not in self._wider:
            half = width // 2
            large = self.region.with_bbox_min(width + 1, None, False)
            self._wider[width] = Metal(large.sized(-half).sized(half).merged())
        return self._wider[width]


def outline(region):
    edges = region.edges()
    edges.merged_semantics = False
    return edges


def gap(one, other):
    """The box between two boxes; along an axis where they overlap, the overlap."""
    return db.Box(
        max(one.left, other.left),
        max(one.bottom, other.bottom),
        min(one.right, other.right),
        min(one.top, other.top),
    )


def apart(one, other):
    """The Euclidean distance of two boxes."""
    dx = max(one.left - other.right, other.left - one.right, 0)
    dy = max(one.bottom - other.top, other.bottom - one.top, 0)
    return (dx * dx + dy * dy) ** 0.5


def diagonal_ends(pair):
    """If two parallel edges lie corner to corner, a point just inside each end of their gap."""
    one, other = sorted((pair.first.bbox(), pair.second.bbox()), key=lambda box: box.left)
    if one.right >= other.left or (one.top >= other.bottom and other.top >= one.bottom):
        return []
    box = gap(one, other)
    low, high = box.bottom + 1, box.top - 1
    first, second = (low, high) if one.top < other.bottom else (high, low)
    return [db.Point(box.left + 1, first), db.Point(box.right - 1, second)]


class Side(NamedTuple):
    """An edge, with the metal on its right, and the turns at its ends: 1 is convex, -1 concave."""

    edge: db.Edge
    before: int
    after: int

    def is_line_end(self, width):
        edge = self.edge
        straight = not edge.dx() or not edge.dy()
        return self.before == self.after == 1 and edge.length() < width and straight

    @property
    def frame(self):
        """From a frame in which the edge spans y from 0 to its length, with metal at x < 0."""
        edge = self.edge
        turns = 0 if edge.dy() < 0 else 1 if edge.dx() > 0 else 2 if edge.dy() > 0 else 3
        return db.Trans(turns, False, edge.p2.x, edge.p2.y)


def rings(polygon):
    """The sides of the hull, and those of each hole."""
    for n in range(polygon.holes() + 1):
        edges = [edge.dup() for edge in polygon.each_edge(n)]
        turns = [-edges[k - 1].d().vprod_sign(edge.d()) for k, edge in enumerate(edges)]
        yield [Side(edge, turns[k], turns[(k + 1) % len(edges)]) for k, edge in enumerate(edges)]


def sides(polygon):
    return [side for ring in rings(polygon) for side in ring]


def boxes(region):
    return [polygon.bbox() for polygon in region.each()]
