"""`switchroute verify`."""

import json
import sys
from dataclasses import asdict

import click

from switchroute import api, check
from switchroute.cli import options
from switchroute.cli.files import naming, read_instance, read_stored
from switchroute.cli.process import Exit, leave, say
from switchroute.model import InputError
from switchroute.model.errors import shortened
from switchroute.model.options import require_time_limit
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
@options.time_limit
@options.reading
@options.as_json
@options.quiet
def verify(
    path: str,
    stored: str,
    require_proof: bool,
    time_limit: float | None,
    format: str | None,
    tracks: int | None,
    as_json: bool,
    quiet: bool,
) -> None:
    """Check a stored result and its proof.

    The check shares no code with the solvers. RESULT is a JSON result, a QOBLIB .sol file, or - for
    standard input. A check that the time limit or Ctrl-C ends gives no verdict, and exits with 4.
    """
    require_time_limit(time_limit)
    instance = read_instance(path, format, tracks, quiet)
    result = read_stored(stored, instance)
    progress = ProgressPrinter(sys.stderr, options.verbosity(quiet, False), "checking")
    try:
        with naming(stored, InputError), progress:
            verdict = api.verify(instance, result, time_limit=time_limit, progress=progress)
        valid = True
    except check.VerificationStopped as fault:
        leave(Exit.STOPPED, f"stopped: {fault}")
    except check.VerificationError as fault:
        verdict, valid = check.Verdict(f"The result is rejected: {fault}."), False
    if verdict.warning and not quiet:
        say(shortened(f"warning: {verdict.warning}"))
    if as_json:
        write(sys.stdout, json.dumps({"valid": valid, **asdict(verdict)}) + "\n")
    else:
        write(sys.stdout, "".join(f"{printable(line)}\n" for line in verdict.summary.split("\n")))
    if valid and require_proof and not verdict.proven:
        leave(Exit.CHECK_FAILED, "error: the result's status and bounds are not certified in full")
    leave(Exit.OK if valid else Exit.CHECK_FAILED)
