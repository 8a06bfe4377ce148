"""Numberlink boards as letters: the width and the height, and then a line for each row.

A row is a letter or digit for each cell, or words with separators between them. A dot is an empty
cell. The size may be left out if each letter stands exactly twice.
"""

import re
from collections import Counter
from itertools import dropwhile, islice

from switchroute.formats.rows import Row, located, natural_order, quoted, rows
from switchroute.formats.source import Source
from switchroute.model import Maze, Net, Pin
from switchroute.model.errors import require

_SIZE = re.compile(r"([0-9]{1,9})(?: ?[xX] ?| )([0-9]{1,9})")
_EMPTY = {".", "-", "_"}
_ROWS_LOOKED_AT = 100


def recognises(source: Source) -> bool:
    """Whether a size is followed by rows of that width, or the file is a board and no more."""
    head = _from_size(list(islice(rows(source), _ROWS_LOOKED_AT)))
    size = _size(head[0]) if head else None
    board = [_cells(row) for row in head[bool(size) :]]
    cells = Counter(cell for row in (board[: size[1]] if size else board) for cell in row)
    names = cells.keys() - _EMPTY
    if not (names and all(map(str.isalnum, names))):
        return False
    if size:
        return len(board[0]) == size[0] and (names != cells.keys() or not "".join(names).isdigit())
    is_grid = len(board) > 1 and len({*map(len, board)}) == 1 and "." in cells
    return is_grid and all(cells[name] == 2 for name in names)


def parse(source: Source) -> Maze:
    found = _from_size(list(rows(source)))
    if not found:
        raise source.error(None, "there is no board; write its width and height, and then its rows")
    size = _size(found[0])
    width, height = size or (len(_cells(found[0])), len(found))
    board, rest = found[bool(size) :][:height], found[bool(size) :][height:]
    if len(board) < height:
        cause = f"the file ends after {len(board)} of the board's {height} rows"
        raise source.error(found[-1].line, cause)
    if rest and [row.words for row in rest] != [["0", "0"]]:  # which some solvers take as the end
        raise source.error(rest[0].line, "text follows the last row; give each board its own file")
    pins: dict[str, list[Pin]] = {}
    for y, row in enumerate(board):
        with located(source, row.line):
            cells = _cells(row)
            require(len(cells) == width, f"this row has {len(cells)} cells, not {width}")
            for x, cell in enumerate(cells):
                is_known = cell in _EMPTY or cell.isalnum()
                require(
                    is_known, f"{quoted(cell)} is no letter or number; write . for an empty cell"
                )
                pins.setdefault(cell, []).append(Pin(x, y))
    with located(source, found[0].line):
        return Maze(source.stem, width, height, _nets(pins))


def _from_size(found: list[Row]) -> list[Row]:
    """Without a title, which is whatever comes before the size."""
    return (
        list(dropwhile(lambda row: not _size(row), found)) if any(map(_size, found[:5])) else found
    )


def _size(row: Row) -> tuple[int, int] | None:
    match = _SIZE.fullmatch(" ".join(row.words))
    return (int(match[1]), int(match[2])) if match and match[0] != "0 0" else None


def _cells(row: Row) -> list[str]:
    return list(row.words[0]) if len(row.words) == 1 else row.words


def _nets(pins: dict[str, list[Pin]]) -> tuple[Net, ...]:
    """On a board without dots, 0 is empty. A lone a and a lone A are the two ends of one net."""
    empty = _EMPTY.intersection(pins) or {"0"}
    nets: dict[str, list[Pin]] = {}
    for name, own in pins.items():
        is_half = len(own) == len(pins.get(name.swapcase(), ())) == 1
        if name not in empty:
            nets.setdefault(name.lower() if is_half else name, []).extend(own)
    return tuple(Net(name, tuple(nets[name])) for name in sorted(nets, key=natural_order))
