"""Polygons and slanted wires as boxes. A slanted edge becomes a staircase that covers it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from switchroute.formats.lefdef.library import Library
from switchroute.formats.lefdef.tokens import Tokens
from switchroute.model.layout.geometry import PER_MICRON, Box, Point, polygon_boxes

SLANTED = "slanted edges, which count as staircases"
_MAX_CORNERS = 2000
_MAX_STEPS = 1000
_STEPS_PER_WIDTH = 8


def is_slanted(corners: Sequence[Point]) -> bool:
    return any(a[0] != b[0] and a[1] != b[1] for a, b in pairwise([*corners, corners[0]]))


def require_polygon(tokens: Tokens, corners: Sequence[Point]) -> None:
    if not 3 <= len(corners) <= _MAX_CORNERS:
        raise tokens.error(f"a polygon needs from 3 to {_MAX_CORNERS:,} corners")


def covering_boxes(
    tokens: Tokens, library: Library, layer: int, corners: Sequence[Point]
) -> list[Box]:
    """Those of a polygon on this layer."""
    require_polygon(tokens, corners)
    if not is_slanted(corners):
        return polygon_boxes(corners)
    library.unchecked.add(SLANTED, [layer])
    grid, width = _grid(library), library.layers[layer].width
    return [*_staircase(corners, width, grid), *_blunt_tips(corners, width, grid)]


def slanted_wire(
    library: Library, here: Point, there: Point, width: int, ends: Sequence[int]
) -> list[Point]:
    """Its corners, moved outwards onto the grid."""
    grid, length = _grid(library), math.dist(here, there)
    dx, dy = (there[0] - here[0]) / length, (there[1] - here[1]) / length
    corners = []
    for (x, y), along in ((here, -ends[0]), (there, ends[1])):
        for across in (-width / 2, width / 2):
            exact = x + along * dx - across * dy, y + along * dy + across * dx
            xs, ys = ((_down(each, grid), _up(each, grid)) for each in exact)
            corners += [(a, b) for a in xs for b in ys]
    return convex_hull(corners)


def convex_hull(points: Sequence[Point]) -> list[Point]:
    """By Andrew's monotone chain."""
    hull: list[Point] = []
    for ordered in (sorted({*points}), sorted({*points}, reverse=True)):
        chain: list[Point] = []
        for point in ordered:
            while len(chain) > 1 and _turn(chain[-2], chain[-1], point) <= 0:
                chain.pop()
            chain.append(point)
        hull += chain[:-1]
    return hull


def _turn(a: Point, b: Point, c: Point) -> int:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _staircase(corners: Sequence[Point], width: int, grid: int) -> Iterator[Box]:
    edges = [(a, b) if a[1] < b[1] else (b, a) for a, b in pairwise([*corners, corners[0]])]
    levels = {y for _, y in corners}
    bottom, top = min(levels), max(levels)
    # A staircase of finer steps has too many maximal rectangles to check.
    twice_area = abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise([*corners, corners[0]])))
    thickness = max(width, twice_area / sum(math.dist(*edge) for edge in edges) / 4)
    step = _up(max(thickness / _STEPS_PER_WIDTH, (top - bottom) / _MAX_STEPS, 1), grid)
    for (x1, y1), (x2, y2) in edges:
        if x1 != x2:
            levels.update(range(_up(y1, step), y2, step))
    for low, high in pairwise(sorted(levels)):
        sides = [
            [x1 + (x2 - x1) * (y - y1) / (y2 - y1) for y in (low, high)]
            for (x1, y1), (x2, y2) in edges
            if y1 <= low and high <= y2
        ]
        sides.sort(key=sum)
        for left, right in zip(sides[::2], sides[1::2], strict=True):
            yield Box(_down(min(left), grid), low, _up(max(right), grid), high)


def _blunt_tips(corners: Sequence[Point], width: int, grid: int) -> Iterator[Box]:
    """Squares of a wire's width, lest the last step of a staircase look like too thin a wire."""
    around = Box.around(Box(*corner, *corner) for corner in corners)
    for side, extreme in enumerate(around):
        axis = side % 2
        across = [corner[1 - axis] for corner in corners if corner[axis] == extreme]
        if max(across) - min(across) < width <= min(around.x2 - around.x1, around.y2 - around.y1):
            first = _down((min(across) + max(across) - width) / 2, grid)
            first = min(max(first, around[1 - axis]), around[3 - axis] - width)
            inner = extreme if side < 2 else extreme - width
            x, y = (first, inner) if axis else (inner, first)
            yield Box(x, y, x + width, y + width)


def _grid(library: Library) -> int:
    """The manufacturing grid, or a nanometre if there is none."""
    return library.manufacturing_grid if library.manufacturing_grid > 1 else PER_MICRON // 1000


def _down(length: float, grid: int) -> int:
    return math.floor(length / grid) * grid


def _up(length: float, grid: int) -> int:
    return math.ceil(length / grid) * grid
