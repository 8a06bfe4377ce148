"""`switchroute drc`."""

import json
import sys

import click

from switchroute.cli import options
from switchroute.cli.chip import read_design
from switchroute.cli.files import naming
from switchroute.cli.process import Exit, leave
from switchroute.report.text import write


@click.command()
@click.argument("path", metavar="DEF")
@options.lef
@options.rules
@options.as_json
@options.loudness
def drc(
    path: str,
    lefs: tuple[str, ...],
    min_area: dict[str | None, float],
    rules: str | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
) -> None:
    """List a routed design's opens, shorts and breaches of its design rules.

    Exits with 0 if there is none, and else with 1.
    """
    from switchroute.check import drc as check

    layout = read_design(path, lefs, quiet)
    with naming(path):
        report = check.drc(layout, min_area, rules)
    if as_json:
        write(sys.stdout, json.dumps(report.as_json()) + "\n")
    else:
        from switchroute.report.chip import tables
        from switchroute.report.console import show

        show(
            tables.heading(layout),
            tables.fault_table(report.faults, verbose),
            tables.drc_summary(report),
        )
    leave(Exit.CHECK_FAILED if report.faults else Exit.OK)
