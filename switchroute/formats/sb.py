"""The .sb format: column count, top row, bottom row, row count, left row, right row."""

from collections.abc import Iterator
from itertools import dropwhile, islice

from switchroute.formats.rows import Row, entries, is_numeric_entry, is_whole, located, rows, whole
from switchroute.formats.sbx import gather_nets
from switchroute.formats.source import Source
from switchroute.formats.statements import SIDES
from switchroute.model import Switchbox
from switchroute.model.errors import require
from switchroute.model.switchbox import Side


def recognises(source: Source) -> bool:
    """Whether a lone count is followed by rows of numbers."""
    head = list(islice(numeric_rows(source), 4))
    if len(head) < 4 or len(head[0].words) > 1 or not is_whole(head[0].words[0]):
        return False
    return all(is_numeric_entry(row.words[0]) for row in head)


def numeric_rows(source: Source) -> Iterator[Row]:
    """The rows after the title, which is whatever begins with a word and is mostly words."""

    def is_title(row: Row) -> bool:
        numbers = sum(map(is_numeric_entry, row.words))
        return not is_numeric_entry(row.words[0]) and numbers <= len(row.words) / 2

    return dropwhile(is_title, rows(source))


def parse(source: Source) -> Switchbox:
    """A side may be wrapped over lines, but each begins on a line of its own."""
    remaining = numeric_rows(source)
    sides: dict[Side, list[str]] = {}
    size = []
    for what, facing in (("the column count", SIDES[:2]), ("the row count", SIDES[2:])):
        row = _next(source, remaining, what)
        with located(source, row.line):
            require(len(row.words) == 1, f"expected {what} alone on this line")
            size.append(whole(row.words[0], what))
            require(size[-1] > 0, f"{what} must be at least 1")
        for side in facing:
            sides[side] = _side(source, remaining, side, size[-1], what)
    extra = next(remaining, None)
    if extra:
        raise source.error(extra.line, "text follows the right row; remove it, or begin it with #")
    with located(source, None):
        return Switchbox(source.stem, size[0], size[1], gather_nets(sides, size[0], size[1]))


def _next(source: Source, remaining: Iterator[Row], what: str) -> Row:
    row = next(remaining, None)
    if row is None:
        raise source.error(len(source.lines), f"the file ends before {what}; add what is missing")
    return row


def _side(source: Source, remaining: Iterator[Row], side: Side, count: int, what: str) -> list[str]:
    row = first = _next(source, remaining, f"the {side} row")
    names: list[str] = []
    while True:
        with located(source, row.line):
            more = entries(row, row.words)
        if len(names) + len(more) == count:
            return names + more
        following = next(remaining, None)
        if len(names) + len(more) > count or following is None:
            found = len(names) if names and len(names) + len(more) > count else len(names + more)
            cause = f"{side} has {found} entries but {what} is {count}; write 0 for no pin"
            raise source.error(first.line, cause)
        names, row = names + more, following
