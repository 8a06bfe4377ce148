"""The value of the whole LP, reached from a small working set of columns."""

from dataclasses import replace

from switchroute.engine.relaxation import solve_relaxation
from switchroute.engine.run import Run
from switchroute.routing.board import Board
from switchroute.routing.columns import Columns
from switchroute.routing.heuristics.guide import Guide
from switchroute.routing.heuristics.restarts import Restarts
from switchroute.routing.incumbent import Incumbent
from switchroute.routing.preprocess import find_obstacle, fix_behind_critical_cuts
from switchroute.routing.prices import Pricer
from switchroute.routing.relaxation import build_loop
from switchroute.routing.separators.selection import chosen_classes

_PRICE_STEPS = 40
# Up to this many columns, pricing by the simplex duals alone is quick.
_SIMPLEX_COLUMNS = 1000


def lp_bound(board: Board, run: Run, directed: bool) -> None:
    """The prices and a routing only choose the first columns; the rest are priced in."""
    classes = chosen_classes(run.options)
    packing = board.packing
    obstacle = find_obstacle(board)
    if obstacle and "steiner-cut" in classes:
        run.prove_infeasible(obstacle.reason, obstacle.nets)
        return
    if not packing.nets:
        run.converged = True
        return
    if "critical-cut" in classes:
        packing = replace(packing, allowed=fix_behind_critical_cuts(board))
    run.enter("price")
    incumbent = Incumbent(board, run.side_run(lambda solution: None))
    pricer = Pricer(packing, run.limits)
    for _ in pricer.converge(_PRICE_STEPS):
        pass
    if pricer.steps:
        guide = Guide(pricer.best, pricer.blend)
        incumbent.note_conflicts(guide.sample(run.random))
        Restarts(incumbent, run.random).step(guide, run.limits)
    first = pricer.best.within(0.1 * packing.typical_weight) | incumbent.arcs()
    if not directed:
        first |= first[:, board.graph.twin]
    columns = Columns(packing, packing.allowed, directed)
    active = first[columns.net, columns.arc]
    loop = build_loop(board, columns, run, classes, incumbent.conflicts, active)
    solve_relaxation(loop, first_order=columns.count > _SIMPLEX_COLUMNS)
