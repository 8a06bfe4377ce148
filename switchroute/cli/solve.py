"""`switchroute solve`."""

import sys
from typing import Any

import click

from switchroute import api
from switchroute.cli import options
from switchroute.cli.chip import ChipOptions, solve_chip
from switchroute.cli.files import (
    modules_of,
    naming,
    read_instance,
    require_output,
)
from switchroute.cli.process import STATUS_CODES, leave, say, stop_on_signals
from switchroute.formats import qoblib, write_result
from switchroute.formats.atomic import write_atomically
from switchroute.formats.result import dumps
from switchroute.model import Instance, Maze, Result
from switchroute.report.progress import ProgressPrinter
from switchroute.report.text import printable, write

_MOST_PICTURE_ROWS = 120


@click.command()
@click.argument("path", metavar="INPUT")
@options.problem
@options.search
@click.option(
    "--start", metavar="RESULT", help="Begin from a stored solution, which may hold only some nets."
)
@options.reading
@options.window
@options.as_json
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write the JSON result, a QOBLIB .sol, or a window's design as .def.",
)
@click.option(
    "--picture/--no-picture",
    default=None,
    help="Draw the routed box.  [default: on a terminal where it fits]",
)
@options.loudness
def solve(
    path: str,
    start: str | None,
    format: str | None,
    tracks: int | None,
    as_json: bool,
    output: str | None,
    picture: bool | None,
    quiet: bool,
    verbose: bool,
    **settings: Any,
) -> None:
    """Solve one instance to proven optimality.

    INPUT is a file, a QOBLIB folder, - for standard input, or the name of a bundled box such as
    difficult.sbx; or a DEF, with --lef and --window. Ctrl-C gives the best result so far.
    """
    if output == "-":
        output, as_json = None, True
    if chip := ChipOptions.taken_from(settings, path):
        solve_chip(
            path, chip, output, as_json, picture, options.verbosity(quiet, verbose), settings
        )
    instance = read_instance(path, format, tracks, quiet)
    options.warn_of_idle(settings, quiet, isinstance(instance, Maze))
    if output:
        require_output(output, path, start, *modules_of(settings))
        if _is_sol(output):
            qoblib.require_packing(instance, output)
        elif output.lower().endswith((".mps", ".lp")) and not quiet:
            say(f"warning: {output} gets the JSON result; 'switchroute export' writes the MIP")
    with stop_on_signals() as stop, naming(path):
        with ProgressPrinter(sys.stderr, options.verbosity(quiet, verbose)) as progress:
            result = api.solve(
                instance, start=start or None, progress=progress, stop=stop, **settings
            )
        try:
            if output:
                _store(instance, result, output)
        finally:
            if as_json:
                write(sys.stdout, dumps(result) + "\n")
            else:
                _print(instance, result, picture, verbose)
    leave(STATUS_CODES[result.status])


def _is_sol(path: str) -> bool:
    return path.lower().endswith(".sol")


def _store(instance: Instance, result: Result, path: str) -> None:
    if not _is_sol(path):
        write_result(result, path)
    elif result.upper_bound is None:
        say(f"{path} was not written: there is no routing")
    else:
        packing = qoblib.require_packing(instance, path)
        write_atomically(path, qoblib.dumps_solution(packing, result))


def _print(instance: Instance, result: Result, picture: bool | None, complete: bool) -> None:
    from switchroute.report import tables
    from switchroute.report.console import console, show
    from switchroute.report.scene import scene
    from switchroute.report.terminal import TerminalPicture

    screen, drawing, width, title = console(), None, 0, tables.heading(instance, result.model)
    routed = result.remedy.result if result.remedy and result.remedy.result else result
    instance, suits = routed.problem, screen.is_terminal and bool(routed.nets)
    grid = scene(instance, routed) if picture or (picture is None and suits) else None
    if grid:
        drawn = TerminalPicture(grid)
        fits = drawn.width <= screen.width and grid.box.height * grid.layers <= _MOST_PICTURE_ROWS
        if picture or fits:
            drawing, width = drawn.render(), drawn.width
    show(
        title,
        f"after the remedy, to {printable(str(result.remedy))}:" if result.remedy else None,
        tables.net_table(instance, routed, complete, grid.colours if grid and drawing else ()),
        drawing,
        tables.separator_table(result),
        tables.stage_table(result),
        tables.result_summary(result),
        width=width,
    )
