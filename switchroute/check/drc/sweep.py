"""Merges boxes into polygons, by a line that sweeps across them from left to right."""

from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Ints
from switchroute.graphs.trees import find
from switchroute.jit import inner, kernel
from switchroute.model.errors import TooLarge

_NEVER = 2**62

_MOST_RECTANGLES, _MOST_RECTANGLES_A_BOX = 1_000_000, 20


class Merged(NamedTuple):
    """Each box's `polygon`, named by one of its boxes, and what the polygons are made of.

    A row of `rectangles` is a box that no other within its polygon holds, and that polygon. A row
    of `sides` is an upright edge as a box, a box that it bounds, and 0 if it faces left or else 2.
    """

    polygon: Ints
    rectangles: Ints
    sides: Ints


class _Line(NamedTuple):
    """The line is made of cells: cell c of an owner reaches from `y[c]` to `y[c + 1]`.

    `depth` boxes cover a cell, `box` among them or before them, without a break `since` some x.
    `swept` is the last x at which a cell's rectangles were listed.
    """

    y: Ints
    depth: Ints
    box: Ints
    since: Ints
    swept: Ints
    stack: Ints
    listed: Ints


def merged(boxes: Ints, owner: Ints) -> Merged:
    """Boxes merge where they touch and have the same owner, a small number from 0."""
    base = boxes[:, 1].min(initial=0)
    height = boxes[:, 3].max(initial=0) - base + 1
    keys, cells = np.unique(owner[:, None] * height + boxes[:, 1::2] - base, return_inverse=True)
    cells, y = cells.reshape(-1, 2) + 1, np.concatenate(([0], keys % height + base, [0]))
    xs = boxes[:, ::2].T.ravel()
    events, room = xs.argsort(kind="stable"), np.array([2, 3]) * len(boxes)
    while True:
        count, box = np.zeros((2, len(y)), np.int64)
        since, swept = np.full((2, len(y)), _NEVER)
        line = _Line(y, count, box, since, swept, np.empty((len(y), 2), np.int64), 0 * room)
        rectangles, sides = np.empty((room[0], 5), np.int64), np.empty((room[1], 6), np.int64)
        result = Merged(np.arange(len(boxes)), rectangles, sides)
        _sweep(line, xs, cells, events, result)
        if (line.listed <= room).all():
            rectangles = rectangles[: line.listed[0]]
            rectangles[:, 4] = result.polygon[rectangles[:, 4]]
            return Merged(result.polygon, rectangles, sides[: line.listed[1]])
        if (room := line.listed).max() > _MOST_RECTANGLES + _MOST_RECTANGLES_A_BOX * len(boxes):
            raise TooLarge(f"this is too large: shapes cross to make {room.max():,} others")


@inner
def _change(line: _Line, cell: int) -> int:
    """1 if the cell is being covered, -1 if it is being left, and else 0."""
    return int(line.depth[cell] > 0) - int(line.since[cell] != _NEVER)


@inner
def _list(rows: Ints, row: int, x1: int, y1: int, x2: int, y2: int, box: int) -> None:
    if row < len(rows):
        rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4] = x1, y1, x2, y2, box


@inner
def _list_rectangles(line: _Line, x: int, cell: int, rectangles: Ints) -> None:
    """Those that end here, in the run of covered cells around this one.

    The stack has the first cell and the left side of each rectangle that may still grow upwards.
    """
    while line.since[cell - 1] != _NEVER:
        cell -= 1
    depth, last_left, stack = 0, -1, line.stack
    while True:
        since, first = line.since[cell], cell
        while depth and stack[depth - 1, 1] < since:
            depth -= 1
            first = stack[depth, 0]
            if last_left >= first:
                y1, y2, row = line.y[first], line.y[cell], line.listed[0]
                _list(rectangles, row, stack[depth, 1], y1, x, y2, line.box[first])
                line.listed[0] += 1
        if since == _NEVER:
            return
        if not depth or stack[depth - 1, 1] > since:
            stack[depth, 0], stack[depth, 1] = first, since
            depth += 1
        line.swept[cell], last_left = x, cell if line.depth[cell] == 0 else last_left
        cell += 1


@inner
def _list_side(line: _Line, x: int, cell: int, box: int, sides: Ints) -> None:
    """The edge through a cell that changes; its cells have then changed."""
    change, first, end, row = _change(line, cell), cell, cell, line.listed[1]
    while _change(line, first - 1) == change:
        first -= 1
    while _change(line, end) == change:
        end += 1
    for each in range(first, end):
        line.since[each] = x if change > 0 else _NEVER
    _list(sides, row, x, line.y[first], x, line.y[end], box)
    if row < len(sides):
        sides[row, 5] = 1 - change
    line.listed[1] += 1


@kernel
def _sweep(line: _Line, xs: Ints, cells: Ints, events: Ints, result: Merged) -> None:
    """Box b begins at `xs[b]` and ends at `xs[boxes + b]`. At one x, beginnings come first."""
    boxes, parent, done = len(cells), result.polygon, 0
    while done < len(events):
        x, end = xs[events[done]], done
        while end < len(events) and xs[events[end]] == x:
            box, begins = events[end] % boxes, events[end] < boxes
            for cell in range(cells[box, 0] - 1, cells[box, 1] + 1):
                if begins and line.depth[cell]:
                    parent[find(parent, box)] = find(parent, line.box[cell])
                if cells[box, 0] <= cell < cells[box, 1]:
                    line.depth[cell] += 1 if begins else -1
                    line.box[cell] = box
            end += 1
        for step in range(2):
            for event in range(done, end):
                box = events[event] % boxes
                for cell in range(cells[box, 0], cells[box, 1]):
                    if step and _change(line, cell):
                        _list_side(line, x, cell, box, result.sides)
                    elif _change(line, cell) < 0 and line.swept[cell] != x:
                        _list_rectangles(line, x, cell, result.rectangles)
        done = end
    for box in range(boxes):
        parent[box] = find(parent, box)
