"""`switchroute draw`."""

from typing import Any

import click

from switchroute.cli import options
from switchroute.cli.chip import ChipOptions, draw_chip
from switchroute.cli.files import naming, read_instance, require_outputs
from switchroute.cli.process import say
from switchroute.formats import read_stored
from switchroute.formats.atomic import write_atomically
from switchroute.model import InputError
from switchroute.model.errors import require
from switchroute.report.text import counted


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
@click.option("--trace", is_flag=True, help="In an SVG, plot both bounds against time.")
@click.option(
    "--pitch", default=1.0, metavar="P", help="A layout's pitch in microns.  [default: 1]"
)
@click.option("--width", type=float, metavar="W", help="Its wire width.  [default: P / 4]")
@options.model_of_result
@options.reading
@options.window
@options.time_limit
@options.quiet
def draw(
    path: str,
    stored: str | None,
    output: str | None,
    prices: bool,
    trace: bool,
    pitch: float,
    width: float | None,
    format: str | None,
    tracks: int | None,
    time_limit: float | None,
    quiet: bool,
    **settings: Any,
) -> None:
    """Draw an instance or its solution, or export a layout.

    Without RESULT only the instance is drawn. A routing's faults are marked. A DEF is drawn beside
    a second one given as RESULT, or else beside its solved --window.
    """
    chip = ChipOptions.taken_from(settings, path)
    solves = chip is not None and chip.window is not None and stored is None
    require(solves or time_limit is None, "--time-limit applies only where a --window is solved")
    if chip:
        draw_chip(path, stored, chip, None if output == "-" else output, quiet, time_limit)
        return
    from switchroute.report import pictures, trace_plot
    from switchroute.report.console import show
    from switchroute.report.subject import checked
    from switchroute.report.tables import heading

    require(not settings.pop("keep"), "--keep applies only where a --window is solved")
    kind = None if output is None or output == "-" else pictures.kind_of(output)
    require(not prices or kind == ".svg", "--prices needs an SVG; add -o FILE.svg")
    require(not trace or kind == ".svg", "--trace needs an SVG; add -o FILE.svg")
    require(not (trace and prices), "--trace and --prices are two pictures; give one")
    needs_result = trace or any(each is not None for each in settings.values())
    require(bool(stored) or not needs_result, "--trace and the options of a model need a RESULT")
    instance = read_instance(path, format, tracks, quiet)
    result = read_stored(stored, instance) if stored else None
    with naming(stored or path, InputError):
        subject = checked(instance, result, **settings)
        plot = trace_plot.render(result) if result and trace else None
    if output is None or kind is None:
        picture = pictures.text_picture(subject)
        columns = max(map(len, picture.plain.split("\n")))
        model = subject.result.model if subject.result else None
        show(heading(subject.instance, model), picture, width=columns)
        return
    files = {output: plot} if plot else pictures.files(subject, output, prices, pitch, width)
    require_outputs(files, (path, stored))
    for name, content in files.items():
        write_atomically(name, content)
    if subject.faults and not quiet:
        say(f"warning: the result has {counted(len(subject.faults), 'fault')}; 'verify' lists all")
