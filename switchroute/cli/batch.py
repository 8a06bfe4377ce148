"""`switchroute batch`."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from switchroute import api
from switchroute.cli import options
from switchroute.cli.files import bundled, modules_of, require_outputs
from switchroute.cli.process import STATUS_CODES, Exit, leave, say, stop_on_signals
from switchroute.engine.limits import cores
from switchroute.formats.atomic import write_atomically
from switchroute.model import InputError, Options
from switchroute.report.text import counted

if TYPE_CHECKING:
    from switchroute.batch.discover import Entry
    from switchroute.batch.jobs import Runner
    from switchroute.batch.summary import Row

# The batch ends with the first of these that any row has.
_SEVERITY = (Exit.CHECK_FAILED, Exit.BAD_INPUT, Exit.STOPPED, Exit.INFEASIBLE, Exit.OK)


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Solves at a time; with several, each takes one thread.  [default: one per core]",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--out-dir", metavar="DIR", help="Keep each result; a rerun skips the finished.")
@click.option("--expect", metavar="CSV", help="Exit with 1 if a result contradicts these optima.")
@click.option(
    "--suite",
    metavar="CSV",
    help="In place of PATH: solve each line of these optima under its own settings, and compare.",
)
@click.option("--strict", is_flag=True, help="Exit with 1 if a limit leaves a row open.")
@click.option("--csv", metavar="FILE", help="Write the summary as CSV.")
@click.option("--table", metavar="FILE", help="Write a paper's table, as .md or .tex.")
@click.option("--junit", metavar="FILE", help="Write the summary as JUnit XML.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON per instance.")
@click.option("-o", "--output", metavar="FILE", help="Write those lines of JSON.")
@options.problem
@options.search
@options.reading
@options.loudness
def batch(
    paths: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    out_dir: str | None,
    expect: str | None,
    suite: str | None,
    strict: bool,
    csv: str | None,
    table: str | None,
    junit: str | None,
    as_json: bool,
    output: str | None,
    format: str | None,
    tracks: int | None,
    quiet: bool,
    verbose: bool,
    **settings: Any,
) -> None:
    """Solve files and folders in parallel.

    Folders are searched to any depth. A bad file or a crash costs its own row only.
    """
    from switchroute.batch import paper, summary
    from switchroute.batch.expect import Expectations, judge
    from switchroute.batch.jobs import Outcome
    from switchroute.batch.progress import BatchProgress
    from switchroute.batch.run import run_batch
    from switchroute.batch.store import Store
    from switchroute.batch.suite import suite_entries
    from switchroute.report.console import show

    if output == "-":
        output, as_json = None, True
    _require_settings(settings)
    if suite and (paths or expect):
        raise click.UsageError("--suite names the instances and the optima; drop PATH and --expect")
    if not suite and not paths:
        raise click.UsageError("Missing argument 'PATH...', or --suite CSV.")
    paths = tuple(str(bundled(path, quiet)) for path in paths)
    expect = str(bundled(suite, quiet)) if suite else expect
    expectations = Expectations(expect) if expect else None
    lines = dict(suite_entries(expectations)) if suite and expectations else {}
    entries = list(lines) if suite else _discover(paths, verbose)
    if not entries:
        raise InputError("there is no instance here", suite or ", ".join(paths))
    if not suite:
        options.warn_of_idle(settings, quiet, any(e.path.endswith(".infile") for e in entries))
    if expectations and not quiet:
        for name in expectations.absent(paths, [entry.path for entry in entries]):
            say(f"warning: {expect} lists {name}, which is not there")
    store = Store(out_dir, (entry.name for entry in entries)) if out_dir else None
    reports: list[tuple[str | None, Callable[[Sequence[Row]], str]]] = [
        (csv, summary.csv_text),
        (junit, partial(summary.junit_text, strict=strict)),
        (output, summary.json_lines),
        *([(table, paper.writer(table))] if table else []),
    ]
    targets = [*(store.files if store else ()), *(target for target, _ in reports if target)]
    require_outputs(targets, (expect, *(entry.path for entry in entries), *modules_of(settings)))
    runner, several = _runner(scheduler, jobs, len(entries))
    if several and settings["threads"] is None:
        settings["threads"] = 1

    done: dict[Entry, Row] = {}
    progress = BatchProgress(sys.stderr, len(entries), options.verbosity(quiet, verbose))

    def report(entry: "Entry", outcome: Outcome) -> None:
        comparison = None
        if entry in lines:
            comparison = judge(lines[entry], outcome)
        elif expectations:
            comparison = expectations.compare(entry.path, outcome)
        done[entry] = summary.Row(outcome, comparison)
        progress.advance(done[entry])
        if as_json:
            progress.status.say_on(sys.stdout, summary.json_lines([done[entry]]))

    with stop_on_signals() as stop:
        with progress.status:
            run_batch(
                entries, {"format": format, "tracks": tracks}, settings, runner, store, stop, report
            )
        rows = [done[entry] for entry in entries]
        if not as_json:
            show(summary.summary_table(rows), summary.totals(rows))
        for target, text in reports:
            if target:
                write_atomically(target, text(rows))
    if all(row.verdict == "unlisted" for row in rows):
        leave(Exit.CHECK_FAILED, f"{expect} lists none of these instances under these options")
    if strict and (left := sum(row.is_open for row in rows)):
        leave(Exit.CHECK_FAILED, f"error: {counted(left, 'row')} left open, and --strict is given")
    leave(min(map(_code, rows), key=_SEVERITY.index))


def _discover(paths: tuple[str, ...], verbose: bool) -> list["Entry"]:
    from switchroute.batch.discover import discover

    found = discover(paths)
    for path in found.skipped if verbose else ():
        say(f"{path} is no instance; skipped")
    return found.entries


def _require_settings(settings: dict[str, Any]) -> None:
    """Refuse a bad option once, and not in every row."""
    cuts = api.cut_classes(settings["cuts"])
    threads = 1 if settings["threads"] is None else settings["threads"]
    layers = 2 if settings["layers"] is None else settings["layers"]
    Options(
        **{
            **settings,
            "cuts": cuts,
            "threads": threads,
            "layers": layers,
            "separators": api.separators_of(settings["separators"]),
        }
    )


def _runner(scheduler: str | None, jobs: int | None, count: int) -> tuple["Runner", bool]:
    """What solves the jobs, and whether several run at once."""
    if scheduler:
        import logging

        from switchroute.batch.cluster import run_on_cluster

        # What goes wrong on the cluster shows in the rows, without Dask's tracebacks.
        logging.getLogger("distributed.client").disabled = True
        return partial(run_on_cluster, address=scheduler, size=jobs, warn=say), True
    from switchroute.batch.pool import run_locally

    size = min(jobs or cores(), count)
    return partial(run_locally, size=size), size > 1


def _code(row: "Row") -> Exit:
    outcome = row.outcome
    if row.verdict == "differs":
        return Exit.CHECK_FAILED
    if outcome.bad_input:
        return Exit.BAD_INPUT
    if row.verdict == "ok":
        return Exit.OK
    return STATUS_CODES.get(outcome.status, Exit.STOPPED)
