"""Times the router: `python -m tests.benchmarks.routing [--threads N] [PART...]`.

Each solve runs in a process of its own, so its time includes loading the solver. Each part prints
a table. The exit code is 1 if a target is missed.
"""

import csv
import math
import multiprocessing
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean, geometric_mean

import click

import switchroute
from switchroute.engine.scale import round_up
from switchroute.routing.parameters import Parameters
from tests.benchmarks.scoreboard import Case
from tests.benchmarks.tables import DATA, PUBLISHED, header, line
from tests.benchmarks.versions import Version, install_revision, install_working_tree
from tests.routing.boxes import INSTANCES, classic, generated_boxes, layered
from tests.routing.solving import encoded, root_loop

RELEASE = "57744a1"
STAND_IN = "terminal-intensive-standin"
MANHATTAN = dict(zip(PUBLISHED, (469, 461, None, None, 469, 343), strict=True))
ALIGNED = dict(zip(PUBLISHED, (526, 522, 471, 485, 504, 390), strict=True))
ALIGNED |= {"sb11-20-7": 593, "sb3-30-26d": 1416, "sb40-56": 2452, "sb60-60": 4698}
CROSSED = dict(zip(PUBLISHED, (503, 493, 464, 479, 498, 362), strict=True))
# The published bound and routing of each open box, and the bound and routing to reach.
RECORDS = {
    "sb11-20-7": (494.02, 535, 493, 522),
    "sb3-30-26d": (1322.52, 1391, 1331, 1359),
    "sb40-56": (2304.41, 2426, 2310, 2326),
    "sb60-60": (4577.99, 4698, 4585, 4664),
}


@dataclass
class Measurement:
    result: switchroute.Result
    found_after: float
    megabytes: int
    first_after: float
    tracks_after: float

    @property
    def cells(self):
        result = self.result
        bounds = (bound or "-" for bound in (result.lower_bound, result.upper_bound))
        return result.status, *bounds, result.seconds


def _solve(instance, options):
    started, found, routed = time.monotonic(), [(None, math.nan)], [math.nan]

    def listen(event):
        cost = getattr(event, "upper_bound", None)
        if getattr(event, "text", "").startswith("routed in"):
            routed.append(time.monotonic() - started)
        if cost is not None and cost != found[-1][0]:
            found.append((cost, event.seconds))

    result = switchroute.solve(instance, progress=listen, **options)
    # Not getrusage, whose peak a process inherits from its parent.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    megabytes = int(peak[1]) // 1024
    switchroute.verify(instance, replace(result, certificate=None, proof=None))
    return Measurement(result, found[-1][1], megabytes, found[:2][-1][1], routed[-1])


def measure(instance, **options):
    """A verified solve."""
    context = click.get_current_context(silent=True)
    threads = context.params["threads"] if context else None
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solve, instance, {"threads": threads, **options}).result()


def layers_of(name):
    return 3 if name in ("dense", "modified-dense") else 2


def measure_layered(name, model, **options):
    box = layered(name) if name in PUBLISHED else switchroute.read(DATA / "layered" / f"{name}.sbx")
    return measure(box, model=model, layers=layers_of(name), **options)


def is_proven(result, optimum):
    return result.status in ("optimal", "infeasible") and result.upper_bound == optimum


def table3():
    header("ucb, within 60 s each", "box", "steiner-cut", "s", "with partition, critical-cut", "s")
    for name, *values in (("difficult", 441, 464), ("dense", 433, 438), ("pedagogical", 318, 331)):
        cells = []
        for cuts, value in zip(("", ",partition,critical-cut"), values, strict=True):
            options = {"formulation": "ucb", "cuts": "steiner-cut" + cuts, "time_limit": 60}
            found = switchroute.bounds(classic(name), **options)
            yield found.converged and found.lower_bound == value
            cells += f"{found.lp_value:.2f}", found.seconds
        line(name, *cells)


def root_loops(boxes, model="knock-knee", **options):
    """For each box: the bounds before and after the root loop, and the seconds of both stages."""
    for box in boxes:
        encoding, run = encoded(box, model, layers=layers_of(box.name), **options)
        started = time.perf_counter()
        plain, generation = root_loop(encoding, run)
        yield (
            math.inf if generation.best.proves_infeasible else plain,
            generation.best.bound,
            time.perf_counter() - started,
        )


def classes():
    boxes = [*map(classic, PUBLISHED), *generated_boxes()]
    # Where the root proves that there is no routing, its bound has no gain to speak of.
    boxes = [box for box, run in zip(boxes, root_loops(boxes), strict=True) if run[0] < math.inf]
    header(
        f"The root loop on {len(boxes)} boxes", "--cuts", "mean gain", "rounded bounds lifted", "s"
    )
    others = "alternating-cycle", "grid"
    for cuts in (
        (),
        *((kind,) for kind in others),
        ("blossom",),
        ("parity",),
        *(("blossom", kind) for kind in others),
    ):
        before, after, seconds = zip(*root_loops(boxes, cuts=cuts), strict=True)
        yield all(
            bound <= optimum for bound, optimum in zip(after, PUBLISHED.values(), strict=False)
        )
        lifted = sum(round_up(new) > round_up(old) for old, new in zip(before, after, strict=True))
        line(
            ",".join(cuts) or "none",
            f"{fmean(after) - fmean(before):.2f}",
            lifted,
            f"{geometric_mean(seconds):.2f}",
        )
    header("The root loop in crossed", "box", "optimum", "LP", "crossing", "s", "with ladder", "s")
    for name, optimum in CROSSED.items():
        no_ladders = Parameters(max_ladder_nodes=0)
        [(plain, alone, alone_seconds)] = root_loops(
            [layered(name)], "crossed", parameters=no_ladders
        )
        [(_, both, seconds)] = root_loops([layered(name)], "crossed")
        yield max(alone, both) <= optimum
        line(name, optimum, f"{plain:.2f}", f"{alone:.2f}", alone_seconds, f"{both:.2f}", seconds)


def branch_and_cut():
    header("--search branch-and-cut, 60 s each", "box", "status", "lower", "upper", "s")
    for name, optimum in (PUBLISHED | {STAND_IN: 536}).items():
        run = measure(classic(name), search="branch-and-cut", time_limit=60)
        yield is_proven(run.result, optimum)
        line(name, *run.cells)


def manhattan():
    header("manhattan", "box", "status", "lower", "upper", "s")
    for name, optimum in MANHATTAN.items():
        run = measure(classic(name), model="manhattan", time_limit=120)
        yield is_proven(run.result, optimum)
        line(name, *run.cells)


def aligned():
    header("aligned: 10 s, and 120 s for sb", "box", "status", "lower", "upper", "s", "MB")
    for name, optimum in ALIGNED.items():
        run = measure_layered(name, "aligned", time_limit=10 if name in PUBLISHED else 120)
        yield is_proven(run.result, optimum) and run.megabytes < 2000
        line(name, *run.cells, run.megabytes)
    run = measure_layered("difficult", "aligned", via_cost=1000, time_limit=120)
    yield (run.result.vias, run.result.wire_length) == (51, 484)
    line("difficult, via cost 1000", *run.cells, run.megabytes)


def crossed():
    header("crossed", "box", "published", "status", "lower", "upper", "s", "found after s")
    for name, optimum in CROSSED.items():
        gap, limit = {"difficult": (2, 600), "more-difficult": (None, 60)}.get(name, (0, 600))
        run = measure_layered(name, "crossed", time_limit=limit, gap=(gap or 0) / optimum)
        yield run.result.upper_bound == optimum and run.found_after <= 60
        yield gap is None or run.result.lower_bound >= optimum - gap
        line(name, optimum, *run.cells, run.found_after)


def by_turns():
    """The default search against the quickest that the last release had for this box."""
    header("crossed augmented-dense, warm", "seed", "s", f"{RELEASE} with --certify, s")
    case = Case(INSTANCES / "layered" / "augmented-dense.sbx", 600, options={"model": "crossed"})
    with Version(install_working_tree()) as new, Version(install_revision(RELEASE)) as old:
        for seed in range(3):
            now, before = new.solve(case, seed=seed), old.solve(case, seed=seed, certify=True)
            yield is_proven(now, CROSSED["augmented-dense"])
            yield now.seconds <= 1.3 * before.seconds
            line(seed, now.seconds, before.seconds)


def open_boxes():
    header("crossed, open boxes", "box", "published", "status", "lower", "upper", "s", "MB")
    for name, (bound, record, least, goal) in RECORDS.items():
        run = measure_layered(name, "crossed", time_limit=120)
        yield run.result.lower_bound >= least
        yield (run.result.upper_bound or math.inf) <= goal
        line(name, f"{bound} to {record}", *run.cells, run.megabytes)


def qoblib():
    title = "QOBLIB, 60 s each"
    header(title, "instance", "published", "status", "lower", "upper", "s", "found after s")
    proven = 0
    for row in csv.DictReader((DATA / "qoblib" / "published.csv").read_text().splitlines()):
        name = row["instance"]
        goal = 475 if name == "stp_s030_l3_t5_h1_rs24098" else int(row["cost"] or 10**9)
        run = measure(switchroute.read(DATA / "qoblib" / name), time_limit=60)
        proven += run.result.status == "optimal"
        yield (run.result.upper_bound or math.inf) <= goal
        line(name, row["cost"] or "-", *run.cells, run.found_after)
    yield proven >= 25


BUNDLED = [table3, classes, branch_and_cut, manhattan]
LAYERED = [aligned, crossed, by_turns, open_boxes, qoblib]
PARTS = {part.__name__: part for part in (*BUNDLED, *LAYERED)}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--threads", type=int, help="Default: up to 2.")
def main(parts, threads):
    switchroute.solve(classic("dense"), threads=threads)  # fills the kernel cache
    missed = 0
    for name in parts or PARTS:
        if PARTS[name] in BUNDLED or DATA.is_dir():
            missed += sum(not met for met in PARTS[name]())
        else:
            print(f"\n{name} is skipped: ../shared/data is absent")
    print(f"\n{missed} targets missed")
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()
