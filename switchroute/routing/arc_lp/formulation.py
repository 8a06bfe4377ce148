"""The arc LP with its cutting-plane loop."""

from collections.abc import Collection

from switchroute.engine.cut import Cut
from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LinearProgram
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Flags
from switchroute.routing.arc_lp import first_rows
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.separators.classes import CLASSES
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.problem.routing_graph import X, Y


def build_loop(
    incumbent: Incumbent,
    columns: ArcColumns,
    classes: Collection[CutClass],
    run: Run,
    active: Flags | None = None,
) -> CutLoop[LinearProgram]:
    """The loop over these columns, of which GLOP first sees those `active` (default all)."""
    lp = LinearProgram(columns.packing.weight[columns.arc], active=active, has_many_ties=True)
    context, grid = Context(incumbent, columns, run.limits), incumbent.encoding.routing_graph
    rows, cuts = [*first_rows.capacity_rows(columns), *first_rows.pin_rows(columns)], list[Cut]()
    if CLASSES["steiner-cut"] in classes:
        rows += first_rows.path_rows(columns) if columns.directed else ()
        cuts += first_rows.straight_cuts(columns, grid.place[:, [X, Y]]) if grid.is_grid else ()
    if CLASSES["partition"] in classes:
        cuts += first_rows.spread_partitions(context.planar)
    for row in rows:
        lp.add_row(row)
    lp.add_cuts(cuts)
    usable = [each for each in classes if columns.directed or not each.needs_direction]
    regular = [each.build(context) for each in usable if not each.is_expensive]
    return CutLoop(lp, regular, run, [each.build(context) for each in usable if each.is_expensive])
