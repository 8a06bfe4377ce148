"""The readers of a cut layer's rules."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Literal

from switchroute.formats.lefdef.lef_rules import Statement, reads
from switchroute.model.layout.rules import (
    ArraySpacing,
    CutSize,
    CutSpacing,
    Enclosure,
    EolEnclosure,
    Rule,
)

_MAX_CLASSES = 100
# The spacing of two cuts that do not face each other, and of two that do; None for no rule.
_Entry = tuple[int | None, int | None]


@reads("LEF58_CUTCLASS", on="CUT")
def _cut_class(statement: Statement, keyword: str) -> list[Rule]:
    name, width = statement.name("a cut class"), statement.expect("WIDTH").size()
    length = statement.option("LENGTH", width)
    statement.layer.cut_classes[name] = min(width, length), max(width, length)
    if len(statement.layer.cut_classes) > _MAX_CLASSES:
        raise statement.error(f"a layer is past the limit of {_MAX_CLASSES} cut classes")
    if statement.accept("CUTS"):
        statement.count()
    return []


@reads("SPACING", "LEF58_SPACING", on="CUT")
def _spacing(statement: Statement, keyword: str) -> Iterator[Rule]:
    spacing, center_to_center = statement.size(), statement.accept("CENTERTOCENTER")
    rule = CutSpacing(spacing, center_to_center, statement.accept("SAMENET"), keyword=keyword)
    if statement.accept("LAYER"):
        rule = replace(rule, layer=_second_layer(statement), stack=statement.accept("STACK"))
    elif statement.accept("ADJACENTCUTS"):
        rule = replace(
            rule,
            adjacent_cuts=statement.count(),
            within=statement.expect("WITHIN").size(),
            except_same_supply=statement.accept("EXCEPTSAMEPGNET"),
        )
    elif statement.accept("PARALLELOVERLAP"):
        rule = replace(rule, parallel_overlap=True)
    elif statement.accept("AREA"):
        rule = replace(rule, area=statement.area())
    yield rule


def _second_layer(statement: Statement) -> int:
    """A cut layer between routing layers, which is defined already."""
    library, name = statement.layer.library, statement.name("a layer")
    if (index := library.layer_index.get(name)) is None or not library.layers[index].is_cut:
        statement.give_up(f"LAYER {name}")
    return index


@reads("SPACINGTABLE", on="CUT")
def _orthogonal_table(statement: Statement, keyword: str) -> list[Rule]:
    statement.give_up(statement.keyword())


@reads("LEF58_SPACINGTABLE", on="CUT")
def _spacing_table(statement: Statement, keyword: str) -> Iterator[Rule]:
    default = statement.size() if statement.accept("DEFAULT") else None
    same_net, centred = statement.accept("SAMENET"), set[tuple[CutSize, CutSize] | None]()
    if statement.accept("CENTERTOCENTER"):
        while _is_class(statement, statement.ahead):
            centred.update(_pairs(statement, statement.take(), statement.expect("TO").take()))
    table: dict[tuple[CutSize, CutSize] | None, _Entry]
    table = dict.fromkeys(_pairs(statement, "ALL", "ALL") if default else (), (default, default))
    listed = [*_entries(statement.expect("CUTCLASS"), default)]
    for column, row, entry in listed:
        table.update(dict.fromkeys(_pairs(statement, column[0], row[0]), entry))
    spacings = {each for entry in (*table.values(), *(e for *_, e in listed)) for each in entry}
    if len(spacings) == 1 and (not centred or centred >= table.keys()):
        if (spacing := spacings.pop()) is not None:
            yield CutSpacing(spacing, bool(centred), same_net, keyword=keyword)
        return
    if edges := [edge for column, row, _ in listed for edge in (*column[1:], *row[1:])]:
        statement.give_up(edges[0])
    for cuts, entry in table.items():
        for faces, spacing in zip((False, True), entry, strict=True):
            if spacing is not None:
                rule = CutSpacing(spacing, cuts in centred, same_net, keyword=keyword)
                yield replace(rule, parallel_overlap=faces, cuts=cuts)


def _entries(
    statement: Statement, default: int | None
) -> Iterator[tuple[list[str], list[str], _Entry]]:
    """Each with the heads of its column and row: a class, and perhaps SIDE or END."""

    def head() -> list[str]:
        if not _is_class(statement, name := statement.take()):
            statement.cut_size(name)
        return [name, *(edge for edge in ("SIDE", "END") if statement.accept(edge))]

    def spacing() -> int | None:
        return default if statement.accept("-") else statement.size()

    columns = [head(), head()]
    while statement.ahead != "-" and not statement.at_number:
        columns.append(head())
    row = columns.pop()
    while row:
        yield from ((column, row, (spacing(), spacing())) for column in columns)
        row = head() if _is_class(statement, statement.ahead) else []


def _is_class(statement: Statement, word: str) -> bool:
    return word in statement.layer.cut_classes or word.upper() == "ALL"


def _pairs(statement: Statement, *names: str) -> list[tuple[CutSize, CutSize] | None]:
    """The sizes that two classes stand for, the smaller first; None on a layer without classes."""
    classes = statement.layer.cut_classes
    every = sorted({*classes.values()})
    sizes = (
        every if n not in classes and n.upper() == "ALL" else [statement.cut_size(n)] for n in names
    )
    return [(min(pair), max(pair)) for pair in product(*sizes)] or [None]


@reads("ENCLOSURE", "LEF58_ENCLOSURE", on="CUT")
def _enclosure(statement: Statement, keyword: str) -> Iterator[Rule]:
    cut, side = statement.cut_class(), statement.side()
    if statement.accept("EOL"):
        width, overhang, other = statement.size(), statement.size(), statement.size()
        yield EolEnclosure(width, overhang, other, side, cut, keyword=keyword)
        return
    axes: Literal["either", "end-side", "x-y"]
    if statement.accept("END"):
        axes, overhangs = "end-side", (statement.size(), statement.expect("SIDE").size())
    elif statement.accept("HORIZONTAL"):
        axes, overhangs = "x-y", (statement.size(), statement.expect("VERTICAL").size())
    else:
        axes, overhangs = "either", (statement.size(), statement.size())
    width, extra_cut, length = map(statement.option, ("WIDTH", "EXCEPTEXTRACUT", "LENGTH"))
    yield Enclosure(overhangs, side, axes, width, extra_cut, length, cut, keyword=keyword)


@reads("LEF58_EOLENCLOSURE", on="CUT")
def _eol_enclosure(statement: Statement, keyword: str) -> Iterator[Rule]:
    width, cut, side = statement.size(), statement.cut_class(), statement.side()
    yield EolEnclosure(width, statement.size(), side=side, cut=cut, keyword=keyword)


@reads("ARRAYSPACING", "LEF58_ARRAYSPACING", on="CUT")
def _array_spacing(statement: Statement, keyword: str) -> Iterator[Rule]:
    long_array, width = statement.accept("LONGARRAY"), statement.option("WIDTH")
    cut_spacing = statement.expect("CUTSPACING").size()
    while statement.accept("ARRAYCUTS"):
        cuts, spacing = statement.count(), statement.expect("SPACING").size()
        yield ArraySpacing(cuts, cut_spacing, spacing, long_array, width, keyword=keyword)
