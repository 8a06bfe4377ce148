"""Files whose lines are a keyword and some numbers: a size, a count of nets, and the nets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from switchroute.formats.rows import located
from switchroute.formats.source import Source
from switchroute.model import Net, Pin, Switchbox
from switchroute.model.errors import require

# A # begins a comment, except in the contest's LINE#1.
_COMMENT = re.compile(r"(?<!line)(?<!line )#.*")
_KEYWORD = re.compile(r"[^0-9]*")
# A dash after a bracket or a digit joins two points, and is no sign.
_NUMBER = re.compile(r"(?:(?<![0-9)])-(?=[0-9]))?[0-9]+(?:\.[0-9]+)?")
_BETWEEN_NUMBERS = re.compile(r"[-x\s,;:()\"]*")


@dataclass(frozen=True)
class KeyedLine:
    """`keyword` has only the letters before the first number, in lower case."""

    line: int
    keyword: str
    rest: str


def keyed_lines(source: Source) -> Iterator[KeyedLine]:
    for number, line in enumerate(source.lines, 1):
        text = _COMMENT.sub("", line.lower())
        label = _KEYWORD.match(text)
        assert label
        keyword, rest = "".join(filter(str.isalpha, label[0])), text[len(label[0].rstrip("-")) :]
        if keyword or any(map(str.isdigit, rest)):
            yield KeyedLine(number, keyword, rest)


class Reader:
    """Takes the lines in order, from the first with the keyword `first`. Others are a title."""

    def __init__(self, source: Source, first: str) -> None:
        found = list(keyed_lines(source))
        start = next((index for index, each in enumerate(found) if each.keyword == first), 0)
        self._source, self._lines, self.line = source, iter(found[start:]), 1

    def numbers(self, keyword: str, form: str, *counts: int) -> list[int]:
        """Those of the next line, which must look like `form`."""
        if (found := next(self._lines, None)) is None:
            raise self._source.error(len(self._source.lines), f"the file ends before '{form}'")
        self.line, words = found.line, _NUMBER.findall(found.rest)
        fits = found.keyword == keyword and _BETWEEN_NUMBERS.fullmatch(_NUMBER.sub("", found.rest))
        is_whole = all(len(word) <= 18 and float(word).is_integer() for word in words)
        if not (fits and is_whole and len(words) in counts):
            raise self._source.error(found.line, f"expected '{form}', with whole numbers")
        return [int(word.partition(".")[0]) for word in words]

    def two_pin_nets(self, box: Switchbox, ends: Iterator[list[int]]) -> tuple[Net, ...]:
        """Each of `ends` is a line's number of a net, and the x and y of both its pins."""
        nets: dict[int, Net] = {}
        for number, *places in ends:
            with located(self._source, self.line):
                require(number not in nets, f"net {number} was already given; renumber one")
                pins = Pin(places[0], places[1]), Pin(places[2], places[3])
                for pin in pins:
                    is_inside = 0 <= pin.x < box.width and 0 <= pin.y < box.height
                    grid = f"the {box.width} x {box.height} grid"
                    require(is_inside, f"({pin.x}, {pin.y}) lies outside {grid}; count from 0")
                nets[number] = Net(str(number), pins)
        if extra := next(self._lines, None):
            raise self._source.error(extra.line, "text follows the last net; correct their number")
        return tuple(nets.values())
