"""The value of the whole LP, reached from a small working set of columns."""

import math
from dataclasses import replace

from switchroute.engine.loop import CutLoop, RoundLimit
from switchroute.engine.lp import LinearProgram
from switchroute.engine.pool import CutPool
from switchroute.engine.relaxation import solve_relaxation
from switchroute.engine.run import Run
from switchroute.routing.arc_lp.first_order import MAX_VIOLATION, FirstOrder
from switchroute.routing.arc_lp.formulation import build_loop
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.separators.classes import CLASSES
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.restarts import Restarts
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.preprocess import find_infeasibility, fix_behind_critical_cuts
from switchroute.routing.strategy import cut_classes

_MOST_ROUNDS, _PERIOD = 600, 3
_VERTEX_COLUMNS = 2000


def lp_bound(encoding: Encoding, run: Run, directed: bool) -> None:
    """The prices and a routing only choose the first columns; the rest are priced in."""
    classes = cut_classes(encoding, run.options, encoding.parameters.bounds_classes, on_arc_lp=True)
    packing, parameters = encoding.packing, encoding.parameters
    proof = find_infeasibility(encoding)
    if proof and CLASSES["steiner-cut"] in classes:
        run.prove_infeasible(proof.reason, proof.nets)
        return
    if not packing.nets:
        run.converged = True
        return
    if CLASSES["critical-cut"] in classes:
        packing = replace(packing, allowed=fix_behind_critical_cuts(encoding))
    run.enter("lp")
    incumbent = Incumbent(encoding, run.side_run())
    generation = ColumnGeneration(packing, run.limits)
    for _ in generation.converge(parameters.steps_before_lp_bound):
        pass
    if generation.steps:
        guide = Guide(generation)
        incumbent.note_conflicts(guide.master.sample(run.random))
        Restarts(incumbent, run.random).step(guide, run.limits)
    first = (
        generation.best.within(parameters.first_columns * packing.typical_weight) | incumbent.arcs()
    )
    if not directed:
        first |= first[:, encoding.graph.twin]
    columns = ArcColumns(packing, packing.allowed, directed)
    active = first[columns.net, columns.arc]
    loop = build_loop(incumbent, columns, classes, run, active)
    if columns.count > parameters.max_simplex_columns:
        _approach(loop)
    if not run.converged and run.lower < math.inf:
        solve_relaxation(loop)


def _approach(loop: CutLoop[LinearProgram]) -> None:
    """The first-order method picks GLOP's cuts and columns.

    If it converges, nothing is left to price, and GLOP at most supplies the last digits.
    """
    run, method, pool = loop.run, FirstOrder(loop.lp), CutPool(min_violation=MAX_VIOLATION)
    approach = CutLoop(method, loop.separators, run, loop.reserve, pool, reserve_period=_PERIOD)
    solve_relaxation(approach, RoundLimit(_MOST_ROUNDS))
    method.hand_over()
    if run.converged and loop.lp.active.sum() <= _VERTEX_COLUMNS:
        vertex = loop.lp.solve(run.limits)
        if vertex.feasible and method.agrees(vertex.value):
            run.unrounded = vertex.value
