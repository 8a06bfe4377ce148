"""What GLOP adds to the augmented Lagrangian: `python -m tests.benchmarks.master`.

It runs the root loop alone, on the published and the generated boxes.
"""

import time
from collections import Counter
from statistics import fmean, geometric_mean
from unittest.mock import patch

import numpy as np

from switchroute.engine.glop import KeptModel
from switchroute.routing.column_generation.lagrangian import lagrangian_bound
from switchroute.routing.cutting_planes.master_lp import MasterLp
from switchroute.routing.cutting_planes.tree_master import TreeMaster
from switchroute.routing.parameters import DEFAULTS, Parameters
from tests.benchmarks.tables import PUBLISHED, header, line
from tests.routing.boxes import classic, generated_boxes
from tests.routing.solving import encoded, root_loop

SURVEY, SOLVE, VERTEX = TreeMaster.survey, KeptModel.solve, MasterLp.solve


def loop(box, parameters=DEFAULTS):
    """The gain over the LP, the rounds of cuts, the seconds, and whether it found a routing."""
    encoding, run = encoded(box, parameters=parameters)
    started = time.perf_counter()
    with patch.object(
        TreeMaster, "add_cuts", autospec=True, side_effect=TreeMaster.add_cuts
    ) as add:
        plain, generation = root_loop(encoding, run)
    gain = np.inf if generation.best.proves_infeasible else generation.best.bound - plain
    return gain, add.call_count, time.perf_counter() - started, run.solution is not None


def first_point(master):
    now = SURVEY(master)
    return now._replace(points=now.points[:1])


def points(boxes):
    header("The points that are cut off", "point", "mean gain", "rounds", "s", "routings")
    for name, parameters, survey in (
        ("the augmented Lagrangian's", Parameters(simplex_share=0), SURVEY),
        ("GLOP's vertex", DEFAULTS, first_point),
        ("both", DEFAULTS, SURVEY),
    ):
        with patch.object(TreeMaster, "survey", survey):
            gains, rounds, seconds, routed = zip(*(loop(b, parameters) for b in boxes), strict=True)
        mean = f"{geometric_mean(seconds):.2f}"
        line(name, f"{fmean(gains):.2f}", sum(rounds), mean, sum(routed))


def duals_and_pivots(boxes):
    counts, losses, last = Counter(), [], {}

    def solve(model, lp, dual, max_work, limits):
        before, new = model.iterations, KeptModel()
        if answer := SOLVE(model, lp, dual, max_work, limits):
            SOLVE(new, lp, dual, 1e3, limits)
            counts.update(warm=model.iterations - before, cold=new.iterations)
            last.update(zip(lp.row_keys, answer.duals, strict=True))
        return answer

    def vertex(lp, generation):
        last.clear()
        if found := VERTEX(lp, generation):
            packing = generation.packing
            rows = *range(packing.resources), *(packing.cuts.cuts if packing.cuts else ())
            prices = np.array([max(last.get(row, 0), 0) for row in rows]) * packing.typical_weight
            bound = lagrangian_bound(packing, prices, generation.best.limits).bound
            losses.append(generation.best.bound - bound)
        return found

    with patch.object(KeptModel, "solve", solve), patch.object(MasterLp, "solve", vertex):
        for box in boxes:
            loop(box)
    columns = "LPs", "its duals bound better in", "median loss", "pivots", "from no basis"
    header("GLOP's duals and its basis", *columns)
    better = sum(loss < -1e-6 for loss in losses)
    line(len(losses), better, float(np.median(losses)), counts["warm"], counts["cold"])


if __name__ == "__main__":
    every = *map(classic, PUBLISHED), *generated_boxes()
    feasible = [box for box in every if loop(box)[0] < np.inf]
    print(f"{len(feasible)} boxes that the root does not prove infeasible")
    points(feasible)
    duals_and_pivots(feasible)
