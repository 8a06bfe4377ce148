"""Channel files: a top and a bottom row of nets, in any of the layouts that are in use.

    two rows      perhaps after a line of counts
    by columns    a line of counts, then each column's two pins on a line; or numbered lines
    labelled      `top` and `bottom` as in an .sbx file, or sections `.top` and `.bottom`
    with edges    two rows after lines such as `T0 0 7` and `B0 0 7`, which declare flat edges

A line of counts has the number of columns, of nets, or both.
"""

import re
from itertools import dropwhile, islice, takewhile

from switchroute.formats import sbx
from switchroute.formats.rows import (
    NO_PIN,
    Row,
    entries,
    is_numeric_entry,
    is_whole,
    located,
    quoted,
    rows,
    whole,
)
from switchroute.formats.sb import numeric_rows
from switchroute.formats.source import Source
from switchroute.formats.statements import statements
from switchroute.model import Channel

_SECTIONS = (".top", ".bottom")
_EDGE = re.compile(r"([TB])([0-9]{1,9}):?", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether the file has a section `.top`, or is rows or columns of numbers."""
    if _is_dotted(source):
        return True
    if edges := _edges(source):
        return _first_step(edges) is None
    head = list(islice(numeric_rows(source), 12))
    if len(head) < 2 or not all(is_numeric_entry(row.words[0]) for row in head):
        return False
    widths = [len(row.words) for row in head]
    if len(head) == 2 or (len(head) == 3 and widths[0] <= 2):
        return True
    return (widths[0] <= 2 and set(widths[1:]) == {2}) or _is_numbered(head)


def parse(source: Source) -> Channel:
    if _is_dotted(source):
        return _dotted(source)
    if sbx.recognises(source):
        return _labelled(source)
    if edges := _edges(source):
        return _with_edges(source, edges)
    found = list(numeric_rows(source))
    if len(found) == 2:
        return _channel(source, found[1], *(_nets(source, row) for row in found))
    if len(found) > 2 and _is_numbered(found):
        return _channel(
            source, found[-1], *zip(*(_nets(source, r)[1:] for r in found), strict=True)
        )
    if len(found) < 2 or len(found[0].words) > 2:
        line = found[min(2, len(found) - 1)].line if found else None
        raise source.error(line, "a channel is two rows of net numbers; put each on one line")
    return _counted(source, found[0], found[1:])


def _counted(source: Source, header: Row, body: list[Row]) -> Channel:
    table = [_nets(source, row) for row in body]
    readings = [_channel(source, body[1], *table)] if len(table) == 2 else []
    if len(table) > 2 or len(table[0]) == 2:
        for row, pins in zip(body, table, strict=True):
            if len(pins) != 2:
                cause = (
                    "a channel is two rows of net numbers, or has a column's two pins on each line"
                )
                raise source.error(row.line, cause)
        readings.append(_channel(source, header, *zip(*table, strict=True)))
    if len(set(readings)) > 1:
        raise source.error(
            header.line, "this may be two rows or two columns; write two rows and no line of counts"
        )
    channel = readings[0]
    with located(source, header.line):
        counts = [whole(word, "a count") for word in header.words]
    columns, names = len(channel.top), set(channel.top + channel.bottom) - {NO_PIN}
    highest = max((int(name) for name in names if is_whole(name)), default=0)
    fitting = [
        each for nets in (len(names), highest) for each in ([columns, nets], [nets, columns])
    ]
    fitting += [[columns], *([[len(names)], [highest]] if len(table) == 2 else [])]
    if counts not in fitting:
        raise source.error(
            header.line,
            f"these are not the counts of the {columns} columns and {len(names)} nets that follow; "
            f"begin the file with the line `{columns} {len(names)}`",
        )
    return channel


def _is_numbered(found: list[Row]) -> bool:
    """Whether each line has three words, the first of which counts up from 0 or 1."""
    numbers = [row.words[0] if len(row.words) == 3 else "" for row in found]
    return any(numbers == [str(first + n) for n in range(len(found))] for first in (0, 1))


def _is_edge(row: Row) -> bool:
    is_span = len(row.words) == 3 and all(map(is_whole, row.words[1:]))
    return is_span and bool(_EDGE.fullmatch(row.words[0]))


def _edges(source: Source) -> list[Row]:
    """The first lines but for a title, if they declare both the top edge and the bottom one."""
    head = dropwhile(lambda row: not _is_edge(row), islice(rows(source), 50))
    found = list(takewhile(_is_edge, head))
    return found if len({row.words[0][0].upper() for row in found}) == 2 else []


def _first_step(edges: list[Row]) -> Row | None:
    """The number after T or B is how far out that part of the edge lies."""
    levels: dict[str, int] = {}
    for row in edges:
        side, level = row.words[0][0].upper(), int(row.words[0][1:].rstrip(":"))
        if levels.setdefault(side, level) != level:
            return row
    return None


def _with_edges(source: Source, edges: list[Row]) -> Channel:
    if step := _first_step(edges):
        raise source.error(step.line, "this edge has a step; only flat edges are supported")
    body = [row for row in rows(source) if row.line > edges[-1].line]
    if len(body) != 2:
        line = body[min(2, len(body) - 1)].line if body else edges[-1].line
        raise source.error(line, "two rows of net numbers follow the edges; put each on one line")
    channel = _channel(source, body[1], *(_nets(source, row) for row in body))
    last = len(channel.top) - 1
    for side in "TB":
        own = [row for row in edges if row.words[0][0].upper() == side]
        spans = sorted([whole(word, "a column") for word in row.words[1:]] for row in own)
        starts, ends = zip(*spans, strict=True)
        if [0, *ends] != [*starts, last]:
            raise source.error(own[0].line, f"this edge must run from column 0 to column {last}")
    return channel


def _is_dotted(source: Source) -> bool:
    return any(row.words[0].lower() in _SECTIONS for row in islice(rows(source), 50))


def _dotted(source: Source) -> Channel:
    sides: dict[str, list[str]] = {}
    current = None
    for row in rows(source):
        keyword, words = row.words[0].lower(), row.words
        if keyword in _SECTIONS and keyword not in sides:
            current, words = sides.setdefault(keyword, []), words[1:]
        elif keyword == ".end":
            current, words = None, words[1:]
        elif keyword.startswith(".") and len(keyword) > 1:
            cause = f"{quoted(keyword)} has no place here; a channel has one .top and one .bottom"
            raise source.error(row.line, cause)
        if current is not None:
            with located(source, row.line):
                current += entries(row, words)
        elif sides and words:
            raise source.error(row.line, "text follows .end; remove it, or begin it with #")
    if len(sides) < 2:
        raise source.error(None, "a channel has one .top and one .bottom; add what is missing")
    return _channel(source, row, *(tuple(sides[side]) for side in _SECTIONS))


def _labelled(source: Source) -> Channel:
    found = sorted(statements(source), key=lambda each: each.keyword)
    if [each.keyword for each in found] != ["bottom", "top"]:
        raise source.error(None, "a channel has one top, one bottom and no other statement")
    bottom, top = (tuple(sbx.side_entries(source, each)) for each in found)
    return _channel(source, found[0].row, top, bottom)


def _nets(source: Source, row: Row) -> tuple[str, ...]:
    with located(source, row.line):
        return tuple(entries(row, row.words))


def _channel(source: Source, blamed: Row, *sides: tuple[str, ...]) -> Channel:
    with located(source, blamed.line):
        return Channel(source.stem, sides[0], sides[1])
