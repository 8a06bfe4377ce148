"""Numberlink boards of the DA Symposium's Algorithm Design Contest.

SIZE 4X3
LINE_NUM 1
LINE#1 (0,0)-(3,0)

From 2016 the size has a depth, and a point a layer from 1. Only boards of one layer are read.
"""

from dataclasses import replace
from itertools import islice

from switchroute.formats.keyed_lines import Reader, keyed_lines
from switchroute.formats.rows import located
from switchroute.formats.source import Source
from switchroute.model import Maze
from switchroute.model.errors import require


def recognises(source: Source) -> bool:
    keywords = {each.keyword for each in islice(keyed_lines(source), 50)}
    return {"size", "linenum", "line"} <= keywords


def parse(source: Source) -> Maze:
    reader = Reader(source, "size")
    width, height, *depth = reader.numbers("size", "SIZE WxH", 2, 3)
    with located(source, reader.line):
        require(depth in ([], [1]), "only a board of one layer can be read")
        board = Maze(source.stem, width, height, ())
    (count,) = reader.numbers("linenum", "LINE_NUM N", 1)

    def ends() -> list[int]:
        numbers = reader.numbers("line", "LINE#N (X,Y)-(X,Y)", 7 if depth else 5)
        with located(source, reader.line):
            require(not depth or numbers[3::3] == [1, 1], "this board has only the layer 1")
        return [*numbers[:3], *numbers[4:6]] if depth else numbers

    return replace(board, nets=reader.two_pin_nets(board, (ends() for _ in range(count))))
