"""The .sbx switchbox format: reader and writer."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from switchroute.formats.rows import (
    NO_PIN,
    entries,
    located,
    natural_order,
    net_name,
    quoted,
    real,
    rows,
    whole,
)
from switchroute.formats.source import Source
from switchroute.formats.statements import CAPACITY, SIDES, Statement, statement, statements
from switchroute.model import Block, EdgeRule, InputError, Net, Pin, Switchbox
from switchroute.model.errors import require
from switchroute.model.switchbox import Side

_FORMS = {
    "size": "W H",
    "pin": "NET X Y [LAYER]",
    "block": "X1 Y1 X2 Y2 [LAYER]",
    "edge": "X1 Y1 X2 Y2 WEIGHT CAPACITY",
}
_NAME_LABEL = re.compile(r"^\W*name(?:[:=]|\s+[:=]\s)?", re.IGNORECASE)
_PLAIN_EDGE = re.compile("edge" + " +([0-9]{1,9})" * 4 + r" +([0-9]+(?:\.[0-9]+)?) +([0-9]{1,9})")


def recognises(source: Source) -> bool:
    """Whether an early line holds a statement that no other format has."""
    found = map(statement, islice(rows(source), 50))
    return any(each and each.keyword in (*SIDES, "size", "pin") for each in found)


def parse(source: Source) -> Switchbox:
    """The switchbox that the statements describe, in whatever order they come."""
    source, edges = _lift_plain_edges(source)
    found = statements(source)
    if not found:
        raise source.error(None, "there is no statement; a box needs top, bottom, left and right")
    once = _single_statements(source, found)
    sides = {side: side_entries(source, once[side]) for side in SIDES if side in once}
    box = _empty_box(source, once, sides)
    pins: list[tuple[str, Pin]] = []
    blocks: list[Block] = []
    for line, edge in edges.items():
        if max(edge.x1, edge.x2) >= box.width or max(edge.y1, edge.y2) >= box.height:
            with located(source, line):
                _require_inside(box, edge.x1, edge.y1, edge.x2, edge.y2)
    for each in found:
        with located(source, each.row.line):
            if each.keyword == "pin":
                pins.append(_pin(each, box))
            elif each.keyword == "block":
                blocks.append(_block(each, box))
            elif each.keyword == CAPACITY:
                box = replace(box, capacity=whole(each.words[0], "the capacity"))
            elif each.keyword == "edge":
                edges[each.row.line] = _edge(each, box)
    nets = gather_nets(sides, box.width, box.height, pins)
    rules = tuple(edges[line] for line in sorted(edges))
    return replace(box, nets=nets, blocks=tuple(blocks), edges=rules)


def _lift_plain_edges(source: Source) -> tuple[Source, dict[int, EdgeRule]]:
    """Take out, by line, the cleanly written edges, of which a file may hold millions.

    The first of each run stays, since it ends a side before it, and so does a faulty one.
    """
    lines, lifted, previous = list(source.lines), {}, None
    weights: dict[str, float] = {}
    for index, line in enumerate(source.lines):
        match = _PLAIN_EDGE.fullmatch(line)
        if match and previous:
            x1, y1, x2, y2, weight, capacity = match.groups()
            if weight not in weights:
                weights[weight] = real(weight, "WEIGHT")
            with suppress(InputError):
                ends = int(x1), int(y1), int(x2), int(y2)
                lifted[index + 1] = EdgeRule(*ends, weights[weight], int(capacity))
                lines[index] = ""
        previous = match
    return replace(source, lines=tuple(lines)), lifted


def gather_nets(
    sides: Mapping[Side, Sequence[str]],
    width: int,
    height: int,
    others: Iterable[tuple[str, Pin]] = (),
) -> tuple[Net, ...]:
    """Nets in natural order, each with its pins side by side and then its other pins."""
    pins: dict[str, list[Pin]] = {}
    for side in SIDES:
        for position, name in enumerate(sides.get(side, ())):
            if name != NO_PIN:
                pins.setdefault(name, []).append(Pin.on_side(side, position, width, height))
    for name, pin in others:
        pins.setdefault(name, []).append(pin)
    return tuple(Net(name, tuple(pins[name])) for name in sorted(pins, key=natural_order))


def side_entries(source: Source, side: Statement) -> list[str]:
    """The entries of a side over all its rows."""
    names: list[str] = []
    for row, words in [(side.row, side.words), *((row, row.words) for row in side.wrapped)]:
        with located(source, row.line):
            names += entries(row, words)
    return names


def _single_statements(source: Source, found: list[Statement]) -> dict[str, Statement]:
    once: dict[str, Statement] = {}
    for each in found:
        if each.keyword in once:
            earlier = once[each.keyword].row.line
            remedy = "; to wrap a side, leave its keyword off the further lines"
            cause = f"{each.keyword} was already given on line {earlier}; remove one of the two"
            raise source.error(each.row.line, cause + (remedy if each.keyword in SIDES else ""))
        if each.keyword in ("name", "size", CAPACITY, *SIDES):
            once[each.keyword] = each
    return once


def _empty_box(
    source: Source, once: dict[str, Statement], sides: dict[Side, list[str]]
) -> Switchbox:
    size: list[int | None] = [None, None]
    size_line = once["size"].row.line if "size" in once else None
    if "size" in once:
        with located(source, size_line):
            size = [*_numbers(once["size"], _arguments(once["size"]))]
    width = _extent(source, once, {side: sides.get(side) for side in SIDES[:2]}, size[0])
    height = _extent(source, once, {side: sides.get(side) for side in SIDES[2:]}, size[1])
    if width is None or height is None:
        missing = "top or bottom" if width is None else "left or right"
        raise source.error(None, f"the grid's size is unknown; add 'size W H', or {missing}")
    name = _NAME_LABEL.sub("", once["name"].row.text).strip(' \t,;"') if "name" in once else ""
    with located(source, size_line):
        return Switchbox(name.strip() or source.stem, width, height, ())


def _extent(
    source: Source,
    once: dict[str, Statement],
    facing: dict[Side, list[str] | None],
    stated: int | None,
) -> int | None:
    """The length on which two facing sides and the size statement agree."""
    lengths = {side: len(names) for side, names in facing.items() if names}
    claims = [*lengths.values(), *([] if stated is None else [stated])]
    for side in lengths:
        doubt = once[side].doubt
        if doubt and (len(claims) < 2 or len(set(claims)) > 1):
            raise doubt
    first = next(iter(lengths), None)
    for side, length in lengths.items():
        if length != (claims[0] if stated is None else stated):
            other = f"{first} has {claims[0]}" if stated is None else f"size gives {stated}"
            unit = "column" if side in SIDES[:2] else "row"
            cause = f"{side} has {length} entries but {other}; give one per {unit}, 0 for no pin"
            raise source.error(once[side].row.line, cause)
    return claims[0] if claims else None


def _arguments(each: Statement) -> list[str]:
    form = _FORMS[each.keyword]
    words, most = each.words, form.count(" ") + 1
    if each.keyword == "edge" and len(words) == most + 1:
        words = _with_decimal_comma(each) or words
    if not most - form.count("[") <= len(words) <= most:
        raise InputError(
            f"{each.keyword} has {len(words)} values; write '{each.keyword} {form}', "
            "or begin a comment or title with #"
        )
    return words


def _with_decimal_comma(edge: Statement) -> list[str] | None:
    """The words of an edge whose weight was split at a comma that stood in quotes or alone."""
    weight = ",".join(edge.words[4:6])
    if weight in re.split(r'[\s"]', edge.row.text)[1:-1]:
        return [*edge.words[:4], weight, edge.words[6]]
    return None


def _numbers(each: Statement, words: list[str], skip: int = 0) -> list[int]:
    names = _FORMS[each.keyword].split()[skip:]
    return [whole(word, name.strip("[]")) for word, name in zip(words[skip:], names, strict=False)]


def _require_inside(box: Switchbox, *coordinates: int) -> None:
    for x, y in zip(coordinates[::2], coordinates[1::2], strict=True):
        if not (0 <= x < box.width and 0 <= y < box.height):
            span = f"x runs from 0 to {box.width - 1} and y from 0 to {box.height - 1}"
            raise InputError(f"({x}, {y}) lies outside the grid; {span}")


def _pin(each: Statement, box: Switchbox) -> tuple[str, Pin]:
    words = _arguments(each)
    name = net_name(words[0])
    require(name != NO_PIN, f"{quoted(words[0])} means no pin; give the net another name")
    x, y, layer = [*_numbers(each, words, skip=1), 0][:3]
    _require_inside(box, x, y)
    require(layer >= 0, "layers count from 0")
    return name, Pin(x, y, layer)


def _block(each: Statement, box: Switchbox) -> Block:
    x1, y1, x2, y2, *layer = _numbers(each, _arguments(each))
    _require_inside(box, x1, y1, x2, y2)
    return Block(min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2), *layer)


def _edge(each: Statement, box: Switchbox) -> EdgeRule:
    words = _arguments(each)
    x1, y1, x2, y2 = _numbers(each, words[:4])
    _require_inside(box, x1, y1, x2, y2)
    return EdgeRule(x1, y1, x2, y2, real(words[4], "WEIGHT"), whole(words[5], "CAPACITY"))


def dumps(box: Switchbox) -> str:
    """The box as text that `parse` reads back."""
    sides = {side: [NO_PIN] * (box.width if side in SIDES[:2] else box.height) for side in SIDES}
    others = []
    for net in box.nets:
        plain = re.fullmatch(r'[^\s#,;"]+', net.name) and net.name not in (":", "=", "\\", NO_PIN)
        require(
            bool(plain) and net_name(net.name) == net.name, f".sbx cannot name net {net.name!r}"
        )
        for pin in net.pins:
            if pin.side:
                sides[pin.side][pin.x if pin.side in SIDES[:2] else pin.y] = net.name
            else:
                others.append(f"pin    {net.name} {pin.x} {pin.y} {pin.layer}")
    name = " ".join(box.name.replace("#", " ").split())
    lines = [f"name   {name}", f"size   {box.width} {box.height}"]
    lines += [f"capacity {box.capacity}"] * (box.capacity != 1)
    lines += [f"{side:6} {' '.join(row)}" for side, row in sides.items() if set(row) != {NO_PIN}]
    lines += others
    for block in box.blocks:
        layer = "" if block.layer is None else f" {block.layer}"
        lines.append(f"block  {block.x1} {block.y1} {block.x2} {block.y2}{layer}")
    lines += [f"edge   {e.x1} {e.y1} {e.x2} {e.y2} {e.weight} {e.capacity}" for e in box.edges]
    return "\n".join(lines) + "\n"
