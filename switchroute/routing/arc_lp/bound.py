"""The LP over all arcs, reached from a small working set: for `bounds`, and as a search's root."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from switchroute.engine.loop import CutLoop, RoundLimit
from switchroute.engine.lp import LinearProgram
from switchroute.engine.pool import CutPool
from switchroute.engine.relaxation import solve_relaxation
from switchroute.engine.run import Run
from switchroute.routing import work
from switchroute.routing.arc_lp.first_order import MAX_VIOLATION, FirstOrder
from switchroute.routing.arc_lp.formulation import build_loop
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.separators.classes import CLASSES
from switchroute.routing.cutting_planes.separators.interface import CutClass
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.restarts import Restarts
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.preprocess import find_infeasibility, fix_behind_critical_cuts
from switchroute.routing.strategy import cut_classes

_MOST_ROUNDS, _RESERVE_PERIOD, _VERTEX_COLUMNS = 600, 3, 2000


def lp_bound(encoding: Encoding, run: Run, directed: bool) -> None:
    """On a large LP the first-order method goes first, and picks GLOP's cuts and columns.

    If it converges, nothing is left to price, and GLOP at most supplies the last digits.
    """
    packing, given = encoding.packing, encoding.parameters
    classes = cut_classes(encoding, run.options, given.bounds_classes, on_arc_lp=True)
    if CLASSES["steiner-cut"] in classes and (proof := find_infeasibility(encoding)):
        return run.prove_infeasible(proof.reason, proof.nets)
    if not packing.nets:
        run.converged = True
        return
    if CLASSES["critical-cut"] in classes:
        packing = replace(packing, allowed=fix_behind_critical_cuts(encoding))
    run.enter("lp")
    incumbent = Incumbent(encoding, run.side_run())
    generation = ColumnGeneration(packing, run.limits)
    if list(generation.converge(given.steps_before_lp_bound)):
        guide = Guide(generation)
        incumbent.note_conflicts(guide.master.sample(run.random))
        Restarts(incumbent, run.random).step(guide, run.limits)
    loop = _whole_lp(incumbent, generation, classes, run, directed)
    if len(loop.lp.costs) > given.max_simplex_columns:
        solve_relaxation(approach := _first_order(loop), RoundLimit(_MOST_ROUNDS))
        approach.lp.hand_over()
        if run.converged and loop.lp.active.sum() <= _VERTEX_COLUMNS:
            vertex = loop.lp.solve(run.limits)
            if vertex.feasible and approach.lp.agrees(vertex.value):
                run.unrounded = vertex.value
    if not run.converged and run.lower < math.inf:
        solve_relaxation(loop)


def root_lp(
    incumbent: Incumbent, root: ColumnGeneration, classes: Collection[CutClass]
) -> Iterator[float]:
    """Raise the run's bound until that stalls. Yields the work of each round."""
    run, given = incumbent.run, incumbent.encoding.parameters
    simplex = _whole_lp(incumbent, root, classes, run, directed=True)
    columns, limit = len(simplex.lp.costs), RoundLimit(_MOST_ROUNDS, given.root_stall_rounds)
    loop = _first_order(simplex) if columns > given.max_simplex_columns else simplex
    for solution in loop.rounds(limit, lambda: run.cutoff):
        if solution.bound == math.inf:
            run.prove_infeasible("the LP relaxation has no solution")
        run.raise_bound(solution.bound)
        yield work.simplex_round(columns)


def _whole_lp(
    incumbent: Incumbent,
    generation: ColumnGeneration,
    classes: Collection[CutClass],
    run: Run,
    directed: bool,
) -> CutLoop[LinearProgram]:
    """The prices and a routing only choose the first columns; the rest are priced in."""
    packing = generation.packing
    width = packing.parameters.first_columns * packing.typical_weight
    first = incumbent.arcs() | generation.best.within(width)
    if not directed:
        first |= first[:, packing.graph.twin]
    columns = ArcColumns(packing, packing.allowed, directed)
    return build_loop(incumbent, columns, classes, run, first[columns.net, columns.arc])


def _first_order(loop: CutLoop[LinearProgram]) -> CutLoop[FirstOrder]:
    method, pool = FirstOrder(loop.lp), CutPool(min_violation=MAX_VIOLATION)
    return CutLoop(method, loop.separators, loop.run, loop.reserve, pool, None, _RESERVE_PERIOD)
