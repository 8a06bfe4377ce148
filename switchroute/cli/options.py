"""The options that several commands share."""

from collections.abc import Callable
from typing import Any

import click

from switchroute.cli.process import say
from switchroute.formats import FORMATS
from switchroute.model import MODELS
from switchroute.model.options import CUT_CLASSES, FAULT_KINDS, RELAXATIONS, SEARCHES
from switchroute.model.switchbox import LAYERED_MODELS

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    """One decorator that adds these options in this order."""

    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


reading = together(
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="F",
        help=f"The input's format, if its content should not decide: {', '.join(FORMATS)}.",
    ),
    click.option(
        "--tracks",
        type=click.IntRange(min=0),
        metavar="N",
        help="The rows between a channel's pins.  [default: the fewest]",
    ),
)

time_limit = click.option("--time-limit", type=float, metavar="S", help="Stop after S seconds.")


def _model_options(via_cost: float | None) -> Decorator:
    return together(
        click.option(
            "--model",
            type=click.Choice(MODELS, case_sensitive=False),
            metavar="M",
            help="Switchboxes: knock-knee (default), manhattan, aligned, crossed. "
            "Mazes and boards: crossed on one layer. Networks: 2econ (default), 2ncon.",
        ),
        click.option(
            "--layers", type=int, metavar="N", help="For aligned and crossed.  [default: 2]"
        ),
        click.option(
            "--via-cost",
            type=float,
            default=via_cost,
            metavar="C",
            callback=lambda _context, _option, cost: (
                int(cost) if cost is not None and cost % 1 == 0 and cost < 2**53 else cost
            ),
            help="For aligned and crossed.  [default: 1]",
        ),
    )


model = _model_options(via_cost=1)
# Where one of these is left out, a stored result's own setting counts.
model_of_result = _model_options(via_cost=None)

problem = together(
    model,
    time_limit,
    click.option(
        "--cuts",
        metavar="A,B",
        help="The cut classes to separate, or none:\n\n\b\n"
        + ",\n".join(", ".join(CUT_CLASSES[i : i + 3]) for i in range(0, len(CUT_CLASSES), 3)),
    ),
)

threads = click.option(
    "--threads", type=int, metavar="N", help="Threads per solve.  [default: up to 2]"
)

threads_and_seed = together(
    threads,
    click.option("--seed", default=0, metavar="N", help="The random seed.  [default: 0]"),
)

search = together(
    click.option("--gap", default=0.0, metavar="G", help="Stop at relative gap G; 0.01 is 1%."),
    click.option(
        "--search",
        type=click.Choice(SEARCHES, case_sensitive=False),
        default="auto",
        metavar="S",
        help="How a gap left by the cuts is closed: auto (default), branch-and-cut, cp-sat.",
    ),
    click.option(
        "--certify",
        is_flag=True,
        help="Search only in ways that leave a whole proof for 'verify'. It may take longer.",
    ),
    click.option(
        "--separator",
        "separators",
        multiple=True,
        metavar="MODULE:NAME",
        help="A function of your own that adds cuts to the loop; may be repeated.",
    ),
    click.option(
        "--relax",
        type=click.Choice(RELAXATIONS, case_sensitive=False),
        metavar="nets|grid",
        help="If there is no routing, drop the fewest nets, or add the fewest rows and columns.",
    ),
    threads_and_seed,
)

lef = together(
    click.option(
        "--lef",
        "lefs",
        multiple=True,
        metavar="FILE",
        help="A DEF's LEF file; once for each, the technology first.",
    ),
    click.option(
        "--min-area",
        multiple=True,
        metavar="[LAYER=]UM2",
        callback=lambda _context, _option, texts: dict(map(_min_area, texts)),
        help="A minimum area that the LEF omits; may be repeated.",
    ),
)

faults = together(
    click.option(
        "--rules",
        metavar="A,B",
        help="The kinds of fault to look for.  [default: all but antenna]\n\n\b\n"
        + ",\n".join(", ".join(FAULT_KINDS[i : i + 5]) for i in range(0, len(FAULT_KINDS), 5)),
    ),
    click.option("--antennas", is_flag=True, help="Look for antenna faults too."),
    click.option(
        "--markers",
        multiple=True,
        metavar="FILE",
        help="Work only around another tool's violations: OpenROAD's DRC report or a KLayout "
        ".lyrdb; may be repeated.",
    ),
    click.option(
        "--report", metavar="FILE", help="Write the faults that are left, as .rpt or .lyrdb."
    ),
)

rerouting = together(
    click.option(
        "--bottom-layer",
        metavar="NAME",
        help="The lowest layer for new wire.  [default: the lowest with signal wires]",
    ),
    click.option("--top-layer", metavar="NAME", help="The highest.  [default: likewise]"),
    click.option(
        "--keep",
        multiple=True,
        metavar="NET",
        help="Leave this net as it is; a pattern, may be repeated.",
    ),
)

window = together(
    lef,
    click.option(
        "--window",
        type=float,
        nargs=4,
        metavar="X1 Y1 X2 Y2",
        help="The part of a DEF to solve, in microns.",
    ),
    rerouting,
)

as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")

quiet = click.option("-q", "--quiet", is_flag=True, help="Only errors on standard error.")

loudness = together(
    quiet,
    click.option(
        "-v", "--verbose", is_flag=True, help="Details on standard error, and uncut tables."
    ),
)


def _min_area(text: str) -> tuple[str | None, float]:
    layer, _, area = text.rpartition("=")
    try:
        return layer or None, float(area)
    except ValueError:
        raise click.BadParameter(f"{text!r} is no area; write 0.2, or metal2=0.2") from None


def warn_of_idle(settings: dict[str, Any], quiet: bool, is_maze: bool = False) -> None:
    """Say so if layers or a via cost were set for a model that has neither."""
    changed = settings["layers"] not in (None, 2) or settings["via_cost"] not in (None, 1)
    model = settings["model"] or ("crossed" if is_maze else None)
    if changed and model not in LAYERED_MODELS and not quiet:
        say("warning: --layers and --via-cost count only with --model aligned or crossed")


def verbosity(quiet: bool, verbose: bool) -> int:
    """-1, 0 or 1."""
    return -1 if quiet else int(verbose)
