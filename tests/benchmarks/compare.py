"""The working tree against a git revision: `python -m tests.benchmarks.compare REV [FAMILY...]`.

Both solve each case of the scoreboard in turn. A ratio is the working tree's time over the
revision's, so less is better. The exit code is 1 if two answers contradict each other.
"""

import itertools
import math
import sys
import tempfile
from pathlib import Path
from statistics import fmean, median, stdev

import click

from tests.benchmarks.scoreboard import FAMILIES
from tests.benchmarks.tables import header, line
from tests.benchmarks.versions import Version, install_revision, install_working_tree


def interval(answer):
    """The costs that an answer leaves possible; having no solution counts as an infinite cost."""
    lower = math.inf if answer.status == "infeasible" else answer.lower_bound or 0
    return lower, math.inf if answer.upper_bound is None else answer.upper_bound


def contradicts(one, other):
    """Whether `other` has a solution that `one` claims not to exist."""
    if one.tracks == other.tracks or one.status == "infeasible":
        return interval(other)[1] < interval(one)[0] * (1 - 1e-9)
    has_fewer_tracks = other.upper_bound is not None and other.tracks < (one.tracks or 0)
    return one.status == "optimal" and has_fewer_tracks


def gap(answer):
    """What an answer leaves open: first a channel's tracks, then the distance of the bounds."""
    lower, upper = interval(answer)
    return answer.tracks or math.inf, 0 if lower == upper else upper - lower


def shown(answers):
    """The bounds of the answer that leaves most open."""
    answer = max(answers, key=gap)
    lower, upper = (f"{bound:.10g}" for bound in interval(answer))
    bounds = {"optimal": upper, "infeasible": "infeasible"}.get(
        answer.status, f"{lower} to {upper}"
    )
    return bounds + (f" in {answer.tracks} tracks" if answer.tracks else "")


def log_ratios(case, pairs):
    """One for each seed with which a version finished; a time-out counts as the limit."""
    times = [[min(answer.seconds, case.limit) for answer in pair] for pair in pairs]
    return [math.log(new / old) for old, new in times if min(old, new) < 0.98 * case.limit]


def mean_ratio(logs):
    """The geometric mean, with twice its standard error as the noise."""
    if len(logs) < 2:
        return f"{math.exp(logs[0]):.2f}" if logs else "-"
    mean = math.exp(fmean(logs))
    return f"{mean:.2f} ± {mean * 2 * stdev(logs) / len(logs) ** 0.5:.2f}"


class Tally:
    """How the second answers of pairs compare with the first."""

    COLUMNS = "runs timed", "ratio", "narrower", "wider", "contradictions"

    def __init__(self):
        self.logs, self.narrower, self.wider, self.contradictions = [], 0, 0, 0

    def add(self, case, pairs):
        """Returns whether two of the answers contradict each other."""
        answers = [answer for pair in pairs for answer in pair]
        wrong = any(contradicts(*two) for two in itertools.permutations(answers, 2))
        self.logs += log_ratios(case, pairs)
        self.contradictions += wrong
        for before, after in pairs:
            if case.limit * 0.98 <= max(before.seconds, after.seconds):
                self.narrower += gap(after) < gap(before)
                self.wider += gap(after) > gap(before)
        return wrong

    @property
    def cells(self):
        return len(self.logs), mean_ratio(self.logs), self.narrower, self.wider, self.contradictions


def run_family(cases, versions, turns, options):
    """Print a row for each case, and return the tally."""
    tally = Tally()
    for case in cases:
        pairs = []
        for seed in range(case.seeds):
            order = next(turns)  # who goes first alternates, so that drift favours neither
            answers = [version.solve(case, seed=seed, **options) for version in versions[::order]]
            pairs.append(answers[::order])
        old, new = zip(*pairs, strict=True)
        wrong, ratio = tally.add(case, pairs), mean_ratio(log_ratios(case, pairs))
        seconds = (f"{median(answer.seconds for answer in side):.2f}" for side in (old, new))
        name = ", ".join(filter(None, (case.name, case.options.get("model"))))
        line(name + " CONTRADICTION" * wrong, shown(old), shown(new), *seconds, ratio)
    return tally


@click.command(help=__doc__)
@click.argument("revision")
@click.argument("families", nargs=-1, type=click.Choice(list(FAMILIES)))
@click.option("--threads", type=int, help="Default: up to 2.")
def main(revision, families, threads):
    options, turns, rows = {"threads": threads} if threads else {}, itertools.cycle((1, -1)), []
    with (
        tempfile.TemporaryDirectory() as folder,
        Version(install_revision(revision)) as old,
        Version(install_working_tree()) as new,
    ):
        for family in families or FAMILIES:
            cases = FAMILIES[family](Path(folder))
            present = [case for case in cases if case.path.exists()]
            header(family, "case", revision, "now", f"{revision}, s", "now, s", "ratio")
            rows.append((family, run_family(present, [old, new], turns, options)))
            if len(present) < len(cases):
                print(f"\n{len(cases) - len(present)} cases are skipped: ../shared/data is absent")
    header("Time ratios, and gaps at the time limit", "family", *Tally.COLUMNS)
    for family, tally in rows:
        line(family, *tally.cells)
    sys.exit(any(tally.contradictions for _, tally in rows))


if __name__ == "__main__":
    main()
