"""Channel files: a top row and a bottom row of net numbers."""

from itertools import islice

from switchroute.formats import sbx
from switchroute.formats.rows import entries, is_numeric_entry, located
from switchroute.formats.sb import numeric_rows
from switchroute.formats.source import Source
from switchroute.formats.statements import statements
from switchroute.model import Channel


def recognises(source: Source) -> bool:
    """Whether the file is two rows of numbers."""
    head = list(islice(numeric_rows(source), 3))
    return len(head) == 2 and all(is_numeric_entry(row.words[0]) for row in head)


def parse(source: Source) -> Channel:
    """Read two bare rows, or two that are labelled `top` and `bottom` as in an .sbx file."""
    if sbx.recognises(source):
        return _labelled(source)
    found = list(islice(numeric_rows(source), 3))
    if len(found) != 2:
        line = found[-1].line if found else None
        raise source.error(line, "a channel is two rows of net numbers; put each on one line")
    sides = []
    for row in found:
        with located(source, row.line):
            sides.append(tuple(entries(row, row.words)))
    with located(source, found[1].line):
        return Channel(source.stem, sides[0], sides[1])


def _labelled(source: Source) -> Channel:
    found = sorted(statements(source), key=lambda each: each.keyword)
    if [each.keyword for each in found] != ["bottom", "top"]:
        raise source.error(None, "a channel has one top, one bottom and no other statement")
    bottom, top = (tuple(sbx.side_entries(source, each)) for each in found)
    with located(source, found[0].row.line):
        return Channel(source.stem, top, bottom)
