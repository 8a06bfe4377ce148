"""Writes a design as the text that was read, with new routes for the nets that have changed."""

import gzip
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from switchroute.formats.atomic import write_atomically
from switchroute.formats.source import FilePath
from switchroute.model.layout.design import DefText, Layout
from switchroute.model.layout.wiring import Element, Patch, Via, Wiring


class ViasText(NamedTuple):
    """Where the number of the VIAS section stands, how many it lists, and where its END begins.

    Without such a section there is no `number`, and `end` is where one may go.
    """

    number: tuple[int, int] | None
    listed: int
    end: int


@dataclass(frozen=True)
class DefSource(DefText):
    """The file as it was read, with the place for new vias."""

    vias: ViasText


def write_layout(layout: Layout, path: FilePath) -> None:
    """Write a DEF file whole or not at all; gzipped if its name ends in .gz."""
    data = dumps(layout).encode(layout.source.encoding, "surrogateescape")
    is_packed = os.fspath(path).lower().endswith(".gz")
    write_atomically(path, gzip.compress(data, mtime=0) if is_packed else data)


def dumps(layout: Layout) -> str:
    source, edits, vias = layout.source, [], dict[str, str]()
    newline = next((end for end in ("\r\n", "\n", "\r") if end in source.text), "\n")
    for net in layout.nets:
        if (old := source.nets.get(net.name)) is None or net.wiring == old.wiring:
            continue
        masters = (each.master for each in net.wiring if isinstance(each, Via))
        vias |= {master.name: master.definition for master in masters if master.definition}
        routes = _routes(layout, net.wiring, newline)
        if old.routes:
            edits.append((*old.routes[0], routes))
            edits += [(*others, "") for others in old.routes[1:]]
        else:
            edits.append((old.end, old.end, f"{newline}      {routes}"))
    if vias:
        assert isinstance(source, DefSource)
        edits += _definitions(source.vias, vias, newline)
    parts, done = list[str](), 0
    for start, end, text in sorted(edits):
        parts += source.text[done:start], text
        done = end
    return "".join(parts) + source.text[done:]


def _definitions(
    section: ViasText, vias: dict[str, str], newline: str
) -> Iterator[tuple[int, int, str]]:
    """The edits that add these vias."""
    items = "".join(f"- {name} {text} ;{newline}" for name, text in sorted(vias.items()))
    if section.number:
        yield *section.number, str(section.listed + len(vias))
    else:
        items = f"VIAS {len(vias)} ;{newline}{items}END VIAS{newline}"
    yield section.end, section.end, items


def _routes(layout: Layout, wiring: Wiring, newline: str) -> str:
    paths = [_path(layout, element) for element in wiring]
    return f"+ ROUTED {f'{newline}      NEW '.join(paths)}" if paths else ""


def _path(layout: Layout, element: Element) -> str:
    def numbers(*lengths: int) -> str:
        return f"( {' '.join(str(round(each / layout.source.unit)) for each in lengths)} )"

    if isinstance(element, Via):
        master, x, y, orientation, _ = element
        turn = "" if orientation == "N" else f" {orientation}"
        metals = (layout.layers[n] for n in (master.bottom, master.top, 0))
        metal = next(layer for layer in metals if not layer.is_cut)
        return f"{metal.name} {numbers(x, y)} {master.name}{turn}"
    layer = layout.layers[element.layer].name
    if isinstance(element, Patch):
        return f"{layer} {numbers(element.x, element.y)} RECT {numbers(*element.box)}"
    before, after = (
        [] if 2 * end == element.width else [end] for end in (element.before, element.after)
    )
    start, end = numbers(element.x1, element.y1, *before), numbers(element.x2, element.y2, *after)
    return f"{layer} {start} {end}"
