"""The router against the flow MIP: `python -m tests.benchmarks.peers [PART...]`.

The parts are published (six boxes and a mirrored copy of each) and generated (30 boxes). The
fastest peer counts for each box. A time-out counts as the limit, so a limit under 300 s can only
lower a ratio. The exit code is 1 if a target is missed.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median

import click

from switchroute.engine.scale import round_up
from switchroute.formats import sbx
from switchroute.routing.column_generation.generation import ColumnGeneration
from tests.benchmarks.processes import fastest_peer, warm_runs, whole_run
from tests.benchmarks.tables import PUBLISHED, header, line
from tests.routing.boxes import classic, generated_boxes, mirrored
from tests.routing.solving import encoded

PEERS = "HIGHS", "SCIP", "CP_SAT"
WHOLE_RATIO, WARM_RATIO, MEGABYTES, FIRST_RUN = 50, 500, 600, 10
# A box that takes longer than this runs as a process with its median seed only.
QUICK = 2


@dataclass
class Row:
    whole: float
    warm: float
    worst: float
    peer: float
    megabytes: int
    is_hard: bool


def published():
    for name, optimum in PUBLISHED.items():
        yield name, classic(name), optimum
        yield f"{name}, mirrored", mirrored(classic(name)), optimum


def generated():
    return ((box.name.removeprefix("random-"), box, None) for box in generated_boxes())


def root_bound(box):
    """The tree formulation's LP bound, rounded up; None if that LP has no solution."""
    encoding, run = encoded(box)
    generation = ColumnGeneration(encoding.packing, run.limits)
    for _ in generation.converge(500):
        pass
    return None if generation.best.proves_infeasible else int(round_up(generation.best.bound))


def compare(name, box, optimum, path, peers, limit):
    """Print a box's row. All answers must agree, and fit the bounds of a run that timed out."""
    path.write_text(sbx.dumps(box))
    runs = warm_runs(path, limit)
    seconds = [min(run[0], limit) for run in runs] + [limit] * (5 - len(runs))
    warm = median(seconds)
    seeds = range(5) if warm < QUICK else [seconds.index(warm)] if warm < limit else []
    wholes = [whole_run(path, limit, seed) for seed in seeds]
    peer, winner, answer = fastest_peer(path, peers, limit)
    answers = {upper for _, status, _, upper in runs if status in ("optimal", "infeasible")}
    answers |= {result["upper_bound"] for *_, result in wholes if result}
    answers |= {*[answer] * bool(winner), *[optimum] * bool(optimum)}
    assert len(answers) <= 1, (name, answers)
    for _, _, lower, upper in runs:
        assert all((lower or 0) <= value <= (upper or value) for value in answers if value), name
        assert None not in answers or upper is None, name
    root, whole = root_bound(box), median([run[0] for run in wholes] or [limit])
    value = next(iter(answers)) or "none" if answers else f"{lower} to {upper or '?'}"
    times = (f"{time:.2f}" for time in (whole, warm, max(seconds)))
    line(
        name,
        len(box.nets),
        root or "none",
        value,
        *times,
        f"{peer:.1f} {winner}" if winner else "time-out",
    )
    is_hard = answers == {None} or (root or 0) < (next(iter(answers), None) or lower)
    return Row(whole, warm, max(seconds), peer, max([run[1] for run in wholes] or [0]), is_hard)


def summarise(rows):
    """Print the part's totals; True if it meets the targets."""
    whole = geometric_mean(row.peer / row.whole for row in rows)
    warm = geometric_mean(row.peer / row.warm for row in rows)
    megabytes = max(row.megabytes for row in rows)
    print(f"\nGeometric mean: {whole:.0f} times faster as a process, {warm:.0f} times warm.")
    print(f"Warm: median {median(row.warm for row in rows):.2f} s, ", end="")
    print(f"worst {max(row.worst for row in rows):.1f} s. At most {megabytes} MB.")
    print(f"{sum(row.is_hard for row in rows)} of {len(rows)} have a root gap or no routing.")
    return whole >= WHOLE_RATIO and warm >= WARM_RATIO and megabytes < MEGABYTES


PARTS = {"published": published, "generated": generated}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--peer", "peers", multiple=True, type=click.Choice(PEERS), help="Default: all.")
@click.option("--limit", default=300.0, help="Seconds for one run, of a peer or the router.")
def main(parts, peers, limit):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "box.sbx")
        path.write_text(sbx.dumps(classic("difficult")))
        first = [whole_run(path, 300, NUMBA_CACHE_DIR=f"{folder}/{n}")[0] for n in range(3)]
        print(f"The first run, which compiles, takes {median(first):.1f} s on difficult.")
        met = median(first) <= FIRST_RUN
        for part in parts or PARTS:
            columns = "box", "nets", "root", "optimum", "process", "warm", "worst", "peer"
            header(f"{part}: seconds, with a limit of {limit:g}", *columns)
            met &= summarise([compare(*box, path, peers or PEERS, limit) for box in PARTS[part]()])
    sys.exit(not met)


if __name__ == "__main__":
    main()
