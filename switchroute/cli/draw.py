"""`switchroute draw`."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from switchroute import api, check
from switchroute.cli import options
from switchroute.cli.chip import ChipOptions, draw_chip
from switchroute.cli.files import (
    naming,
    read_instance,
    read_stored,
    require_outputs,
    require_packing,
)
from switchroute.formats import qoblib
from switchroute.formats.atomic import require_own, write_atomically
from switchroute.model import Channel, InputError, Instance, Result, Switchbox
from switchroute.model.errors import require

if TYPE_CHECKING:
    from rich.text import Text

_EXTENSIONS = (".svg", ".txt", ".gds", ".def", ".sol")


@click.command()
@click.argument("path", metavar="INPUT")
@click.argument("stored", metavar="[RESULT]", required=False)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    help="A picture (.svg, .txt), a layout (.gds, or .def with a .lef beside it) or a QOBLIB "
    "solution (.sol).  [default: the terminal]",
)
@click.option("--prices", is_flag=True, help="In an SVG, map the certificate's prices.")
@click.option(
    "--pitch", default=1.0, metavar="P", help="A layout's pitch in microns.  [default: 1]"
)
@click.option("--width", type=float, metavar="W", help="Its wire width.  [default: P / 4]")
@options.reading
@options.window
@options.time_limit
@options.quiet
def draw(
    path: str,
    stored: str | None,
    output: str | None,
    prices: bool,
    pitch: float,
    width: float | None,
    format: str | None,
    tracks: int | None,
    time_limit: float | None,
    quiet: bool,
    **settings: Any,
) -> None:
    """Draw an instance or its solution, or export a layout.

    Without RESULT only the instance is drawn. A DEF is drawn beside a second one given as RESULT,
    or else beside its solved --window.
    """
    chip = ChipOptions.taken_from(settings, path)
    solves = chip is not None and chip.window is not None and stored is None
    require(solves or time_limit is None, "--time-limit applies only where a --window is solved")
    if chip:
        draw_chip(path, stored, chip, None if output == "-" else output, quiet, time_limit)
        return
    kind = None if output in (None, "-") else Path(output or "").suffix.lower()
    if kind is not None and kind not in _EXTENSIONS:
        raise InputError(f"the extension picks the format; use {', '.join(_EXTENSIONS)}", output)
    require(not prices or kind == ".svg", "--prices needs an SVG; add -o FILE.svg")
    instance = read_instance(path, format, tracks, quiet)
    result = _fitting_result(stored, instance) if stored else None
    if output is None or kind is None:
        from switchroute.report.console import show
        from switchroute.report.tables import heading

        picture = _text_picture(instance, result)
        columns = max(map(len, picture.plain.split("\n")))
        show(heading(instance, result.model if result else None), picture, width=columns)
        return
    files: dict[str, str | bytes]
    if kind == ".svg":
        files = {output: _svg(instance, result, prices)}
    elif kind == ".txt":
        lines = _text_picture(instance, result).plain.split("\n")
        files = {output: "".join(line.rstrip() + "\n" for line in lines)}
    elif result is None or result.upper_bound is None:
        raise InputError(
            "this needs a RESULT that holds a routing; make one with 'solve -o'", output
        )
    elif kind == ".sol":
        files = {output: qoblib.dumps_solution(require_packing(instance, output), result)}
    else:
        files = _layout(instance, result, output, pitch, pitch / 4 if width is None else width)
    require_outputs(files, (path, stored))
    for name, content in files.items():
        write_atomically(name, content)


def _fitting_result(path: str, instance: Instance) -> Result:
    """A stored result whose settings and wires are checked. Its bound is left to `verify`."""
    result = read_stored(path, instance)
    try:
        with naming(path, InputError):
            api.verify(instance, replace(result, certificate=None, proof=None, conflict=()))
    except check.VerificationError as fault:
        raise InputError(f"this is no result for {instance.name}: {fault}", path) from None
    return result


def _text_picture(instance: Instance, result: Result | None) -> "Text":
    from switchroute.report.scene import scene
    from switchroute.report.terminal import TerminalPicture

    if grid := scene(instance, result):
        return TerminalPicture(grid).render()
    from switchroute.report import graph_pictures

    assert not isinstance(instance, Switchbox | Channel)
    columns, rows = shutil.get_terminal_size()
    return graph_pictures.terminal(instance, result, columns, max(20, rows - 4))


def _svg(instance: Instance, result: Result | None, prices: bool) -> str:
    from switchroute.report import svg, svg_grid
    from switchroute.report.scene import scene

    grid, caption = scene(instance, result), svg.caption(instance.name, result)
    priced = grid is not None and result is not None and result.certificate is not None
    require(priced or not prices, "--prices needs the RESULT of a grid, with its certificate")
    if grid:
        return svg_grid.render(grid, caption, prices)
    from switchroute.report import graph_pictures

    assert not isinstance(instance, Switchbox | Channel)
    return graph_pictures.svg(instance, result, caption)


def _layout(
    instance: Instance, result: Result, output: str, pitch: float, width: float
) -> dict[str, str | bytes]:
    from switchroute.report import gds, lefdef
    from switchroute.report.artwork import artwork
    from switchroute.report.scene import scene

    grid = scene(instance, result)
    if grid is None:
        raise InputError("only a routing on a grid has a layout; draw this one as .svg", output)
    shapes = artwork(grid, pitch, width)
    if output.lower().endswith(".gds"):
        return {output: gds.dumps(shapes)}
    library = output[:-4] + ".lef"
    require_own(library, lefdef.is_own_lef, "draw", "give the DEF another name")
    return {library: lefdef.dumps_lef(shapes), output: lefdef.dumps_def(shapes)}
