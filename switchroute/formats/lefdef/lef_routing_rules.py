"""The readers of a routing layer's rules."""

from collections.abc import Iterator
from itertools import product
from typing import Literal

from switchroute.formats.lefdef.lef_rules import Statement, reads
from switchroute.model.layout.rules import (
    UNBOUNDED,
    Area,
    CornerSpacing,
    EndOfLine,
    EolKeepOut,
    MaxWidth,
    MinEnclosedArea,
    MinimumCut,
    MinStep,
    MinWidth,
    RectOnly,
    RightWayOnGridOnly,
    Rule,
    SameNetSpacing,
    Spacing,
    WidthTable,
)

_ANY_WIDTH = (0, UNBOUNDED)
_Corner = Literal["INSIDECORNER", "OUTSIDECORNER", "STEP"]
_CORNERS: tuple[_Corner, ...] = ("INSIDECORNER", "OUTSIDECORNER", "STEP")


@reads("SPACING", "LEF58_SPACING", on="ROUTING")
def _spacing(statement: Statement, keyword: str) -> Iterator[Rule]:
    spacing = statement.size()
    if statement.accept("SAMENET"):
        yield SameNetSpacing(spacing, statement.accept("PGONLY"), keyword=keyword)
    elif statement.accept("ENDOFLINE"):
        yield _end_of_line(statement, spacing, keyword)
    else:
        yield Spacing(spacing, _range(statement), _range(statement), keyword=keyword)


def _range(statement: Statement) -> tuple[int, int]:
    return (statement.size(), statement.size()) if statement.accept("RANGE") else _ANY_WIDTH


def _end_of_line(statement: Statement, spacing: int, keyword: str) -> EndOfLine:
    width, within = statement.size(), statement.expect("WITHIN").size()
    end_to_end = statement.size() if statement.accept("ENDTOEND") else None
    edges = space = reach = 0
    if statement.accept("PARALLELEDGE"):
        space, reach = statement.size(), statement.expect("WITHIN").size()
        edges = 2 if statement.accept("TWOEDGES") else 1
    return EndOfLine(spacing, width, within, end_to_end, edges, space, reach, keyword=keyword)


@reads("SPACINGTABLE", "LEF58_SPACINGTABLE", on="ROUTING")
def _spacing_table(statement: Statement, keyword: str) -> Iterator[Rule]:
    """The first row and column hold for any width and any run."""
    read = _two_widths if statement.accept("TWOWIDTHS") else _run_lengths
    for spacing, widths, other_widths, run in read(statement):
        if run < -1:
            statement.leave_unchecked("a negative run")
        else:
            yield Spacing(spacing, widths, other_widths, run, keyword=keyword)


_Entry = tuple[int, tuple[int, int], tuple[int, int], int]


def _run_lengths(statement: Statement) -> Iterator[_Entry]:
    if not statement.accept("PARALLELRUNLENGTH"):
        return
    statement.number()
    runs, is_first = [-1], True
    while statement.at_number:
        runs.append(statement.number())
    while statement.accept("WIDTH"):
        width = statement.size()
        widths, is_first = _ANY_WIDTH if is_first else (width + 1, UNBOUNDED), False
        yield from ((statement.size(), widths, _ANY_WIDTH, run) for run in runs)


def _two_widths(statement: Statement) -> Iterator[_Entry]:
    """Each row's width and run also head the column of its number."""
    heads: list[tuple[tuple[int, int], list[int]]] = []
    rows = []
    while statement.accept("WIDTH"):
        width, runs = statement.size(), [statement.number()] if statement.accept("PRL") else []
        heads.append(((width + 1, UNBOUNDED), runs) if heads else (_ANY_WIDTH, []))
        rows.append(statement.sizes())
    if not statement.ahead and any(len(row) != len(rows) for row in rows):
        raise statement.error(f"each row of this TWOWIDTHS table needs {len(rows)} spacings")
    spacings = (spacing for row in rows for spacing in row)
    for spacing, (row, column) in zip(spacings, product(heads, heads), strict=False):
        yield spacing, row[0], column[0], max(row[1] + column[1], default=-1)


@reads("AREA", "LEF58_AREA", on="ROUTING")
def _area(statement: Statement, keyword: str) -> Iterator[Rule]:
    yield Area(statement.area(), keyword=keyword)


@reads("MINSIZE", on="ROUTING")
def _min_size(statement: Statement, keyword: str) -> Iterator[Rule]:
    if len(sides := statement.sizes()) % 2:
        raise statement.error("MINSIZE needs a length for each width")
    yield Area(sizes=tuple(zip(sides[::2], sides[1::2], strict=True)), keyword=keyword)


@reads("MINWIDTH", "LEF58_MINWIDTH", on="ROUTING")
def _min_width(statement: Statement, keyword: str) -> Iterator[Rule]:
    yield MinWidth(statement.size(), keyword=keyword)


@reads("MAXWIDTH", "LEF58_MAXWIDTH", on="ROUTING")
def _max_width(statement: Statement, keyword: str) -> Iterator[Rule]:
    yield MaxWidth(statement.size(), keyword=keyword)


@reads("LEF58_WIDTHTABLE", on="ROUTING")
def _width_table(statement: Statement, keyword: str) -> Iterator[Rule]:
    yield WidthTable(tuple(sorted(statement.sizes())), keyword=keyword)


@reads("MINENCLOSEDAREA", "LEF58_MINENCLOSEDAREA", on="ROUTING")
def _min_enclosed_area(statement: Statement, keyword: str) -> Iterator[Rule]:
    yield MinEnclosedArea(statement.area(), keyword=keyword)
    if statement.accept("WIDTH"):
        statement.give_up("WIDTH")


@reads("MINSTEP", "LEF58_MINSTEP", on="ROUTING")
def _min_step(statement: Statement, keyword: str) -> Iterator[Rule]:
    length, corner = statement.size(), next(filter(statement.accept, _CORNERS), None)
    length_sum, counts_edges = statement.option("LENGTHSUM"), statement.accept("MAXEDGES")
    yield MinStep(
        length,
        corner,
        length_sum,
        max_edges=statement.count(0) if counts_edges else 0,
        min_adjacent_length=statement.option("MINADJACENTLENGTH"),
        no_between_eol=statement.option("NOBETWEENEOL"),
        keyword=keyword,
    )


@reads("MINIMUMCUT", "LEF58_MINIMUMCUT", on="ROUTING")
def _minimum_cut(statement: Statement, keyword: str) -> Iterator[Rule]:
    cuts, width = statement.count(), statement.expect("WIDTH").size()
    within, length, distance = statement.option("WITHIN", UNBOUNDED), 0, 0
    side = statement.side("FROM")
    if statement.accept("LENGTH"):
        length, distance = statement.size(), statement.expect("WITHIN").size()
    yield MinimumCut(cuts, width, within, side, length, distance, keyword=keyword)


@reads("LEF58_EOLKEEPOUT", on="ROUTING")
def _eol_keep_out(statement: Statement, keyword: str) -> Iterator[Rule]:
    yield EolKeepOut(
        statement.size(),
        backward=statement.expect("EXTENSION").size(),
        side=statement.size(),
        forward=statement.size(),
        corner_only=statement.accept("CORNERONLY"),
        keyword=keyword,
    )


@reads("LEF58_CORNERSPACING", on="ROUTING")
def _corner_spacing(statement: Statement, keyword: str) -> Iterator[Rule]:
    statement.expect("CONVEXCORNER").option("CORNERONLY")
    corner_to_corner, except_eol = statement.accept("CORNERTOCORNER"), statement.option("EXCEPTEOL")
    spacings = [(statement.expect("WIDTH").size(), statement.expect("SPACING").size())]
    while statement.accept("WIDTH"):
        spacings.append((statement.size(), statement.expect("SPACING").size()))
    yield CornerSpacing(tuple(sorted(spacings)), corner_to_corner, except_eol, keyword=keyword)


@reads("LEF58_RIGHTWAYONGRIDONLY", on="ROUTING")
def _right_way(statement: Statement, keyword: str) -> Iterator[Rule]:
    yield RightWayOnGridOnly(keyword=keyword)


@reads("LEF58_RECTONLY", on="ROUTING")
def _rect_only(statement: Statement, keyword: str) -> Iterator[Rule]:
    yield RectOnly(keyword=keyword)


@reads("WIREEXTENSION", on="ROUTING")
def _wire_extension(statement: Statement, keyword: str) -> list[Rule]:
    """How far a router shall extend wires at vias. New wire extends by half its width."""
    if 2 * statement.size() > statement.layer.width:
        statement.give_up("more than half the width")
    return []
