"""Writes a design as the text that was read, with new routes for the nets that have changed."""

import os
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from switchroute.formats.atomic import write_atomically
from switchroute.formats.source import FilePath
from switchroute.graphs.arrays import Ints
from switchroute.model.arguments import checks_arguments
from switchroute.model.layout.design import DefText, Layout
from switchroute.model.layout.library import DEFAULT_RULE, NonDefaultRule
from switchroute.model.layout.nets import LayoutNet
from switchroute.model.layout.wiring import Element, Patch, Via

_LETTERS_AT_ONCE = 2**22
_GZIP_FORMAT = 31
# Where a part of the text begins and ends, and what takes its place.
Edit = tuple[int, int, str]


class NetTexts(NamedTuple):
    """Rows of a net and the span of a `+ ROUTED` part; and of a net and its statement's end."""

    routes: Ints
    ends: Ints


class ViasText(NamedTuple):
    """Where the number of the VIAS section stands, how many it lists, and where its END begins.

    Without such a section there is no `number`, and `end` is where one may go.
    """

    number: tuple[int, int] | None
    listed: int
    end: int


@dataclass(frozen=True, eq=False)
class DefSource(DefText):
    """The file as it was read, with the places for new routes and vias."""

    nets: NetTexts
    vias: ViasText


@checks_arguments
def write_layout(layout: Layout, path: FilePath) -> None:
    """Write a DEF file whole or not at all; gzipped if its name ends in .gz."""
    data = (part.encode(layout.source.encoding, "surrogateescape") for part in _parts(layout))
    write_atomically(path, _packed(data) if os.fspath(path).lower().endswith(".gz") else data)


def dumps(layout: Layout) -> str:
    return "".join(_parts(layout))


def _packed(data: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=_GZIP_FORMAT)
    yield from map(packer.compress, data)
    yield packer.flush()


def _parts(layout: Layout) -> Iterator[str]:
    text, done = layout.source.text, 0
    for start, end, new in (*sorted(_edits(layout)), (len(text), len(text), "")):
        for at in range(done, start, _LETTERS_AT_ONCE):
            yield text[at : min(at + _LETTERS_AT_ONCE, start)]
        yield new
        done = end


def _edits(layout: Layout) -> Iterator[Edit]:
    source, nets, vias = layout.source, layout.nets, dict[str, str]()
    assert isinstance(source, DefSource)
    newline = first[0] if (first := re.search(r"\r\n?|\n", source.text)) else "\n"
    changed = [net for net, wiring in nets.changed.items() if wiring != nets.regular.of(net)]
    routes, ends = (rows[np.isin(rows[:, 0], changed)].tolist() for rows in source.nets)
    spans = defaultdict(list)
    for index, start, end in routes:
        spans[index].append((start, end))
    for index, end in ends:
        net = nets[index]
        masters = (each.master for each in net.wiring if isinstance(each, Via))
        vias |= {master.name: master.definition for master in masters if master.definition}
        paths = [_path(layout, net, element) for element in net.wiring]
        text = f"+ ROUTED {f'{newline}      NEW '.join(paths)}" if paths else ""
        for number, (start, stop) in enumerate(spans[index]):
            yield start, stop, "" if number else text
        if not spans[index]:
            yield end, end, f"{newline}      {text}"
    if vias:
        yield from _definitions(source.vias, vias, newline)


def _definitions(section: ViasText, vias: dict[str, str], newline: str) -> Iterator[Edit]:
    """The edits that add these vias."""
    items = "".join(f"- {name} {text} ;{newline}" for name, text in sorted(vias.items()))
    if section.number:
        yield *section.number, str(section.listed + len(vias))
    else:
        items = f"VIAS {len(vias)} ;{newline}{items}END VIAS{newline}"
    yield section.end, section.end, items


def _path(layout: Layout, net: LayoutNet, element: Element) -> str:
    def numbers(*lengths: int) -> str:
        return f"( {' '.join(str(round(each / layout.source.unit)) for each in lengths)} )"

    taper = _taper(layout, net.rule or DEFAULT_RULE, element)
    if isinstance(element, Via):
        master, x, y, orientation, _ = element
        turn = "" if orientation == "N" else f" {orientation}"
        metals = (layout.layers[n] for n in (master.bottom, master.top, 0))
        metal = next(layer for layer in metals if not layer.is_cut)
        return f"{metal.name}{taper} {numbers(x, y)} {master.name}{turn}"
    layer = layout.layers[element.layer].name + taper
    if isinstance(element, Patch):
        return f"{layer} {numbers(element.x, element.y)} RECT {numbers(*element.box)}"
    before, after = (
        [] if 2 * end == element.width else [end] for end in (element.before, element.after)
    )
    start, end = numbers(element.x1, element.y1, *before), numbers(element.x2, element.y2, *after)
    return f"{layer} {start} {end}"


def _taper(layout: Layout, own: NonDefaultRule, element: Element) -> str:
    """The option of a path that gives an element its width and spacing, if its net does not."""

    def fits(rule: NonDefaultRule) -> bool:
        if isinstance(element, Via):
            return element.spacings == rule.spacings_at(element.master)
        width = rule.widths.get(element.layer, layout.layers[element.layer].width)
        is_as_wide = isinstance(element, Patch) or element.width == width
        return is_as_wide and element.spacing == rule.spacings.get(element.layer, -1)

    rule = next(filter(fits, (own, DEFAULT_RULE, *layout.non_default_rules)), own)
    return "" if rule is own else " TAPER" if rule is DEFAULT_RULE else f" TAPERRULE {rule.name}"
