"""What each part of the router earns: `python -m tests.benchmarks.ablation [PART...]`.

Each case of the scoreboard is solved with the defaults, and then without each part that can act on
its family. A ratio is the time without the part over the time with it, so more means that it earns
more. The exit code is 1 if two answers contradict each other.
"""

import sys
import tempfile
from collections import defaultdict
from math import inf
from pathlib import Path

import click

from switchroute.routing.parameters import DEFAULTS
from tests.benchmarks.compare import Tally
from tests.benchmarks.scoreboard import FAMILIES
from tests.benchmarks.tables import header, line
from tests.benchmarks.versions import Version, install_working_tree

BOXES = "knock-knee generated manhattan aligned crossed qoblib unproven mazes"
FREE_LAYERS = "crossed qoblib unproven"


def without_class(kind):
    return {"master_classes": [each for each in DEFAULTS.master_classes if each != kind]}


# The parameters that switch each part off, and the families on which it acts.
PARTS = {
    "restarts": ({"restarts_share": 0}, BOXES),
    "repairs": ({"repairs_share": 0}, BOXES),
    "core-problem": ({"core_problem_share": 0}, BOXES),
    "with-rules": ({"with_rules_share": 0}, "windows"),
    "rounding": ({"rounding_share": 0}, "knock-knee generated qoblib"),
    "strong-branching": ({"trial_candidates": 1}, "generated crossed qoblib"),
    "leaf-splits": ({"leaf_work_limit": 1e9}, "generated qoblib"),
    "critical-cut": (without_class("critical-cut"), "knock-knee generated manhattan"),
    "blossom": (without_class("blossom"), "knock-knee generated"),
    "crossing": (without_class("crossing"), f"{FREE_LAYERS} mazes"),
    "ladder": (without_class("ladder"), FREE_LAYERS),
    "clash": (without_class("clash"), "windows"),
    "glop": ({"simplex_share": 0}, "knock-knee generated"),
    "crawl": ({"slow_work": inf}, "large channel"),
    "head-start": ({"sparse_from": inf}, "aligned large channel"),
    "overdue": ({"share_while_overdue": 0.2}, "aligned crossed qoblib unproven channel"),
    "waiting": ({"first_routing_due": 0}, "knock-knee generated manhattan aligned"),
    "urgent-presets": ({"large_problem": inf}, "aligned crossed qoblib large"),
    "via-count": ({"expensive_via": inf}, "aligned"),
    "planarity": ({"max_drawing_steps": 0}, "mazes"),
    "windings": ({"max_winding_paths": 0}, "unproven mazes"),
    "few-arcs": ({"few_arcs": 0}, "crossed qoblib channel"),
    "untangling": ({"untangling_share": 0}, "mazes"),
    "annealing": ({"max_annealing_work": 0}, "channel"),
    "free-edges": ({"free_edges": 1}, "fewest-vias"),
    "flat-nets": ({"flat_nets": 1}, "qoblib"),
    "one-layer": ({"layers_by_turns": 1}, "mazes"),
    "small-channels": ({"small_channel_bytes": 0}, "channel"),
    "wide-gap": ({"max_share": 0}, "generated unproven"),
    "patience": ({"patience": 1e9}, "generated qoblib"),
}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--first-seed", default=0, help="For a second opinion.")
def main(parts, first_seed):
    totals, chosen = defaultdict(Tally), {name: PARTS[name] for name in parts or PARTS}
    header("By family", "without", "family", *Tally.COLUMNS)
    with tempfile.TemporaryDirectory() as folder, Version(install_working_tree()) as version:
        for family, cases in FAMILIES.items():
            acting = {name: off for name, (off, on) in chosen.items() if family in on.split()}
            tallies = {name: Tally() for name in acting}
            for case in filter(lambda case: acting and case.path.exists(), cases(Path(folder))):
                for seed in range(first_seed, first_seed + case.seeds):
                    usual = version.solve(case, seed=seed)
                    for name, parameters in acting.items():
                        answer = version.solve(case, seed=seed, parameters=parameters)
                        for tally in (tallies[name], totals[name]):
                            tally.add(case, [(usual, answer)])
            for name, tally in tallies.items():
                line(name, family, *tally.cells)
    header("Over those families", "without", *Tally.COLUMNS)
    for name in chosen:
        line(name, *totals[name].cells)
    sys.exit(any(tally.contradictions for tally in totals.values()))


if __name__ == "__main__":
    main()
