"""`switchroute verify`."""

import json
import sys
from dataclasses import asdict
from typing import Any

import click

from switchroute import api, check
from switchroute.check.settings import under_settings
from switchroute.cli import options
from switchroute.cli.files import naming, read_instance
from switchroute.cli.process import Exit, leave, say, stop_on_signals
from switchroute.comparison import Comparison, comparison
from switchroute.formats import read_stored
from switchroute.model import InputError, Instance, Result
from switchroute.model.errors import shortened
from switchroute.model.options import require_time_limit
from switchroute.model.switchbox import LAYERED_MODELS
from switchroute.report.progress import ProgressPrinter
from switchroute.report.text import printable, write


@click.command()
@click.argument("path", metavar="INPUT")
@click.argument("stored", metavar="RESULT")
@click.option(
    "--require-proof",
    is_flag=True,
    help="Exit with 1 unless status and bounds are certified in full.",
)
@click.option(
    "--compare",
    is_flag=True,
    help="Also solve the instance, and say how far the routing is from the best.",
)
@options.model_of_result
@options.time_limit
@options.reading
@options.as_json
@options.quiet
def verify(
    path: str,
    stored: str,
    require_proof: bool,
    compare: bool,
    time_limit: float | None,
    format: str | None,
    tracks: int | None,
    as_json: bool,
    quiet: bool,
    **settings: Any,
) -> None:
    """Check a stored result and its proof.

    The check shares no code with the solvers. RESULT is a JSON result, a QOBLIB .sol file, or - for
    standard input. The options of a model replace the result's own. A check that the time limit or
    Ctrl-C ends gives no verdict, and exits with 4.
    """
    require_time_limit(time_limit)
    instance = read_instance(path, format, tracks, quiet)
    result = read_stored(stored, instance)
    faults: tuple[check.Fault, ...] = ()
    progress = ProgressPrinter(sys.stderr, options.verbosity(quiet, False), "checking")
    try:
        with naming(stored, InputError), progress:
            verdict = api.verify(
                instance, result, time_limit=time_limit, progress=progress, **settings
            )
    except check.VerificationStopped as fault:
        leave(Exit.STOPPED, f"stopped: {fault}")
    except check.VerificationError as error:
        verdict, faults = check.Verdict(""), error.faults
    result, _ = under_settings(instance, result, **settings)
    options.warn_of_idle({**settings, "model": result.model}, quiet)
    if verdict.warning and not quiet:
        say(shortened(f"warning: {verdict.warning}"))
    data, lines = asdict(verdict), _lines(faults) or verdict.summary.split("\n")
    if compare and result.model in instance.MODELS:
        with naming(path):
            found = _compared(instance, result, verdict.cost, time_limit, quiet)
        data |= {"optimum": found.optimum, "best_bound": found.best_bound}
        refuted = (found.refuted,) if found.refuted else ()
        lines, faults = [*lines, found.summary, *_lines(refuted)], faults + refuted
    if as_json:
        data |= {"summary": "\n".join(lines), "faults": [each._asdict() for each in faults]}
        write(sys.stdout, json.dumps({"valid": not faults, **data}) + "\n")
    else:
        write(sys.stdout, "".join(f"{printable(line)}\n" for line in lines))
    if not faults and require_proof and not verdict.proven:
        leave(Exit.CHECK_FAILED, "error: the result's status and bounds are not certified in full")
    leave(Exit.CHECK_FAILED if faults else Exit.OK)


def _lines(faults: tuple[check.Fault, ...]) -> list[str]:
    if len(faults) < 2:
        return [f"The result is rejected: {fault.text}." for fault in faults]
    numbered = (f"{number}: {fault.text}" for number, fault in enumerate(faults, 1))
    return [f"The result is rejected, with {len(faults)} faults.", *numbered]


def _compared(
    instance: Instance, result: Result, cost: float | None, time_limit: float | None, quiet: bool
) -> Comparison:
    """The solve begins from a valid routing, so that its best is never worse."""
    settings: dict[str, Any] = {"time_limit": time_limit, "start": None if cost is None else result}
    if result.model in LAYERED_MODELS:
        settings |= {"layers": result.layers, "via_cost": result.via_cost}
    if result.status == "infeasible":  # which speaks of its own tracks alone
        settings["tracks"] = result.tracks
    progress = ProgressPrinter(sys.stderr, options.verbosity(quiet, False))
    with stop_on_signals() as stop, progress:
        best = api.solve(instance, result.model, progress=progress, stop=stop, **settings)
    return comparison(result, cost, best)
