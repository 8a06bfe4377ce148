"""The `switchroute` command. Each subcommand imports what it needs only when it runs."""

import click

from switchroute import __version__
from switchroute.cli.batch import batch
from switchroute.cli.bounds import bounds
from switchroute.cli.compile import compile_kernels
from switchroute.cli.draw import draw
from switchroute.cli.drc import drc
from switchroute.cli.export import export
from switchroute.cli.generate import generate
from switchroute.cli.process import Commands, run_and_exit
from switchroute.cli.repair import repair
from switchroute.cli.solve import solve
from switchroute.cli.verify import verify


@click.group(
    "switchroute",
    cls=Commands,
    commands=[solve, batch, bounds, verify, draw, export, drc, repair, generate, compile_kernels],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="switchroute")
def cli() -> None:
    """An exact switchbox router that proves its answers. Try: switchroute solve difficult.sbx

    \b
    Exit codes:
      0  a solution was found, or the check passed
      1  a check failed
      2  bad input or usage
      3  proven infeasible
      4  stopped without a solution, a proof or a verdict, or a repair left faults
    """


def main() -> None:
    """The entry point; it does not return."""
    run_and_exit(cli)
