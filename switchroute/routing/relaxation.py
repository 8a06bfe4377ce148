"""The router's LP with its cutting-plane loop."""

from collections.abc import Collection

from switchroute.engine.cut import Cut
from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LinearProgram
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Flags, Floats
from switchroute.routing.board import Board
from switchroute.routing.columns import Columns
from switchroute.routing.separators import initial
from switchroute.routing.separators.planar_nets import PlanarNets
from switchroute.routing.separators.selection import select_separators


def build_loop(
    board: Board,
    columns: Columns,
    run: Run,
    classes: Collection[str],
    conflicts: Floats,
    active: Flags | None = None,
) -> CutLoop:
    """The loop over these columns, of which GLOP first sees those `active` (default all)."""
    lp = LinearProgram(columns.costs, active=active)
    planar = PlanarNets(columns, board.embedding)
    rows = [*columns.capacity_rows(), *initial.pin_rows(columns)]
    cuts: list[Cut] = []
    if "steiner-cut" in classes:
        if columns.directed:
            rows += initial.path_rows(columns)
        if board.is_grid:
            cuts += initial.straight_cuts(columns, board.fabric.place[:, :2])
    if "partition" in classes:
        cuts += initial.spread_partitions(planar)
    for row in rows:
        lp.add_row(row)
    regular, reserve = select_separators(board, planar, classes, conflicts)
    loop = CutLoop(lp, regular, run, reserve)
    loop.add_cuts(cuts)
    return loop
