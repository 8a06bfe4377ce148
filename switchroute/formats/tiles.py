"""Grids of tiles, as courses on global routing use them. Each border holds `capacity` wires.

grid 3 3
capacity 2
num net 1
0 0 0 2 2

A net's line has its number, and the x and y of both its pins.
"""

from dataclasses import replace
from itertools import islice, pairwise

from switchroute.formats.keyed_lines import Reader, keyed_lines
from switchroute.formats.rows import located
from switchroute.formats.source import Source
from switchroute.model import Switchbox


def recognises(source: Source) -> bool:
    keywords = [each.keyword for each in islice(keyed_lines(source), 50)]
    return ("grid", "capacity") in pairwise(keywords) and "numnet" in keywords


def parse(source: Source) -> Switchbox:
    reader = Reader(source, "grid")
    width, height = reader.numbers("grid", "grid W H", 2)
    with located(source, reader.line):
        box = Switchbox(source.stem, width, height, ())
    (capacity,) = reader.numbers("capacity", "capacity C", 1)
    with located(source, reader.line):
        box = replace(box, capacity=capacity)
    (count,) = reader.numbers("numnet", "num net N", 1)
    ends = (reader.numbers("", "NET X1 Y1 X2 Y2", 5) for _ in range(count))
    return replace(box, nets=reader.two_pin_nets(box, ends))
