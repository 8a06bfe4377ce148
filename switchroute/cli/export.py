"""`switchroute export`."""

from pathlib import Path
from typing import Any

import click

from switchroute.cli import options
from switchroute.cli.files import naming, read_instance, require_output
from switchroute.formats.atomic import write_atomically
from switchroute.model import InputError, Maze, Options
from switchroute.model.settings import chosen_layers, chosen_model


@click.command()
@click.argument("path", metavar="INPUT")
@click.option("-o", "--output", required=True, metavar="FILE", help="Ending in .mps or .lp.")
@options.model
@options.reading
@options.quiet
def export(
    path: str, output: str, format: str | None, tracks: int | None, quiet: bool, **settings: Any
) -> None:
    """Write an instance's flow MIP for another solver.

    Its optimum is that of 'solve' under the same options.
    """
    from switchroute.flow_mip import flow_mip
    from switchroute.formats.mip import WRITERS

    if (writer := WRITERS.get(Path(output).suffix.lower())) is None:
        raise InputError("the extension picks the format; use .mps or .lp", output)
    instance, model = read_instance(path, format, tracks, quiet), settings["model"]
    options.warn_of_idle(settings, quiet, isinstance(instance, Maze))
    require_output(output, path)
    layers = chosen_layers(instance, model, settings["layers"])
    with naming(path):
        mip = flow_mip(
            instance, Options(chosen_model(instance, model), layers, settings["via_cost"])
        )
    write_atomically(output, (f"{line}\n".encode() for line in writer(mip)))
