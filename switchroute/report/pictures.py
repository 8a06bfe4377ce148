"""Any instance as text, as SVG or as a layout. A file's extension picks which."""

import shutil
from pathlib import Path

from rich.text import Text

from switchroute.formats import qoblib
from switchroute.formats.atomic import require_own
from switchroute.model import Channel, InputError, Switchbox
from switchroute.model.errors import require
from switchroute.report import svg_grid
from switchroute.report.scene import scene
from switchroute.report.subject import Subject
from switchroute.report.terminal import TerminalPicture
from switchroute.report.text import printable

EXTENSIONS = (".svg", ".txt", ".gds", ".def", ".sol")


def kind_of(output: str) -> str:
    if (kind := Path(output).suffix.lower()) not in EXTENSIONS:
        raise InputError(f"the extension picks the format; use {', '.join(EXTENSIONS)}", output)
    return kind


def files(
    subject: Subject,
    output: str,
    prices: bool = False,
    pitch: float = 1,
    width: float | None = None,
) -> dict[str, str | bytes]:
    """What to write, by file name."""
    kind, instance, result = kind_of(output), subject.instance, subject.result
    require(not prices or kind == ".svg", "--prices needs an SVG; add -o FILE.svg")
    if kind == ".svg":
        return {output: svg_picture(subject, prices)}
    if kind == ".txt":
        return {output: plain_picture(subject)}
    if subject.faults:
        cause = f"a routing with faults can only be drawn as .svg or .txt: {subject.faults[0].text}"
        raise InputError(cause, output)
    if result is None or result.upper_bound is None:
        cause = "this needs a RESULT that holds a routing; make one with 'solve -o'"
        raise InputError(cause, output)
    if kind == ".sol":
        return {output: qoblib.dumps_solution(qoblib.require_packing(instance, output), result)}
    return _layout(subject, output, pitch, pitch / 4 if width is None else width)


def text_picture(subject: Subject) -> Text:
    instance, result = subject.instance, subject.result
    if grid := scene(instance, result, subject.faults):
        picture = TerminalPicture(grid).render()
    else:
        from switchroute.report import graph_pictures

        assert not isinstance(instance, Switchbox | Channel)
        columns, rows = shutil.get_terminal_size()
        picture = graph_pictures.terminal(instance, result, columns, max(20, rows - 4))
    return Text("\n").join([picture, *(Text(printable(line)) for line in subject.notes)])


def plain_picture(subject: Subject) -> str:
    return "".join(line.rstrip() + "\n" for line in text_picture(subject).plain.split("\n"))


def svg_picture(subject: Subject, prices: bool = False) -> str:
    instance, result = subject.instance, subject.result
    grid = scene(instance, result, subject.faults)
    priced = grid is not None and result is not None and result.certificate is not None
    require(priced or not prices, "--prices needs the RESULT of a grid, with its certificate")
    if grid:
        return svg_grid.render(grid, subject.title, prices, subject.notes)
    from switchroute.report import graph_pictures

    assert not isinstance(instance, Switchbox | Channel)
    return graph_pictures.svg(instance, result, [subject.title, *subject.notes], subject.faults)


def _layout(subject: Subject, output: str, pitch: float, width: float) -> dict[str, str | bytes]:
    from switchroute.report import gds, lefdef
    from switchroute.report.artwork import artwork

    grid = scene(subject.instance, subject.result)
    if grid is None:
        raise InputError("only a routing on a grid has a layout; draw this one as .svg", output)
    shapes = artwork(grid, pitch, width)
    if output.lower().endswith(".gds"):
        return {output: gds.dumps(shapes)}
    library = output[:-4] + ".lef"
    require_own(library, lefdef.is_own_lef, "draw", "give the DEF another name")
    return {library: lefdef.dumps_lef(shapes), output: lefdef.dumps_def(shapes)}
