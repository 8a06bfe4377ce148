"""Times the survivable network solver: `python -m tests.benchmarks.networks [PART...]`.

The parts are reference, tsplib, generated, peer and large; the default is all. Each prints a
table. The exit code is 1 if a value is wrong or a target is missed.
"""

import csv
import math
import sys
import time

import click

import switchroute
from switchroute.formats import read
from tests.benchmarks.tables import DATA, header, line
from tests.survivable.instances import MODELS, TABLE_ONE, telephone_network
from tests.survivable.reference import flow_mip

SEEDS = (1, 2, 3)


def timed(instance, model, limit):
    """A verified result, and the seconds of the call that gave it."""
    started = time.perf_counter()
    result = switchroute.solve(instance, model, time_limit=limit, threads=1)
    seconds = time.perf_counter() - started
    switchroute.verify(instance, result)
    return result, seconds


def listed(folder, name):
    """The rows of a folder's table of values, each with its instance."""
    if not (DATA / folder).is_dir():
        print(f"skipped: ../shared/data/{folder} is absent")
        return
    for row in csv.DictReader((DATA / folder / name).read_text().splitlines()):
        yield row, read(DATA / folder / row["file"])


def reference(_):
    header("Reference values, within 2 s each", "file", "2econ", "s", "2ncon", "s")
    for row, instance in listed("network", "optima.csv"):
        cells = []
        for model in MODELS:
            result, seconds = timed(instance, model, 2)
            value = result.upper_bound if result.status == "optimal" else result.status
            yield value == (row[model] if row[model] == "infeasible" else float(row[model]))
            cells += str(value), f"{seconds:.2f}"
        line(row["file"], *cells)


def tsplib(_):
    header("TSPLIB up to 100 nodes, within 60 s each", "file", "tour", "2econ", "s", "2ncon", "s")
    for row, instance in listed("tsplib", "tours.csv"):
        if len(instance.graph.nodes) <= 100:
            cells = []
            for model in MODELS:
                result, seconds = timed(instance, model, 60)
                yield result.status == "optimal" and result.upper_bound <= int(row["optimal_tour"])
                cells += str(result.upper_bound), f"{seconds:.2f}"
            line(row["file"], row["optimal_tour"], *cells)


def generated(_):
    title = f"Generated, within 2 s each; the slowest of seeds {SEEDS} in both models"
    header(title, "row", "nodes", "edges", "s", "s, half of type 0")
    for row in TABLE_ONE:
        cells = []
        for half in (False, True):
            instances = [telephone_network(row, seed, half_optional=half) for seed in SEEDS]
            runs = [timed(instance, model, 2) for instance in instances for model in MODELS]
            yield all(result.status == "optimal" for result, _ in runs)
            cells.append(f"{max(seconds for _, seconds in runs):.2f}")
        line(row, len(instances[0].graph.nodes), len(instances[0].graph.edges), *cells)


def peer(limits):
    """HiGHS always gets twice the time that the target needs, so the cap cannot decide it."""
    title = "Generated, against the flow MIP on HiGHS, whose time-outs count as their limit"
    header(title, "instance", "model", "s", "HiGHS s", "ratio")
    for index, row in enumerate(TABLE_ONE):
        for half in (False, True):
            instance, model = telephone_network(row, 1, 1, half), MODELS[(index + half) % 2]
            result, seconds = timed(instance, model, 2)
            cap = max(limits["peer_limit"], 20 * seconds)
            started = time.perf_counter()
            value = flow_mip(instance, model, cap)
            theirs, out = min(time.perf_counter() - started, cap), math.isnan(value)
            yield result.status == "optimal" and (out or value == result.upper_bound)
            yield theirs >= 10 * seconds
            more = "> " * out
            ratio = f"{more}{theirs / seconds:.0f}"
            line(instance.name, model, f"{seconds:.3f}", f"{more}{theirs:.2f}", ratio)


def large(limits):
    limit = limits["large_limit"]
    title = f"Generated at ten times the size (1,730 edges), stopped after {limit:g} s"
    header(title, "instance", "model", "status", "lower", "upper", "gap", "s")
    for index, row in enumerate(("dsf", "ds", "dl")):
        for half in (False, True):
            instance, model = telephone_network(row, 1, 10, half), MODELS[(index + half) % 2]
            result, seconds = timed(instance, model, limit)
            yield result.gap is not None
            bounds = str(result.lower_bound), str(result.upper_bound), f"{result.gap or 0:.3%}"
            line(instance.name, model, result.status, *bounds, f"{seconds:.1f}")


PARTS = {part.__name__: part for part in (reference, tsplib, generated, peer, large)}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--peer-limit", default=5.0, help="The least time limit of HiGHS, in seconds.")
@click.option("--large-limit", default=60.0, help="Seconds for each large instance.")
def main(parts, **limits):
    for row in TABLE_ONE:  # loads or compiles the kernels
        timed(telephone_network(row, 0), "2ncon", None)
    missed = [part for part in parts or PARTS if not all(list(PARTS[part](limits)))]
    print(f"\nmissed: {', '.join(missed)}" if missed else "\nall targets met")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
