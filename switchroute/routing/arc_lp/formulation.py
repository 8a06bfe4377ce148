"""The arc LP with its cutting-plane loop."""

from collections.abc import Collection

from switchroute.engine.cut import Cut
from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LinearProgram
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Flags, Floats
from switchroute.routing.arc_lp import first_rows
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.separators.classes import CLASSES
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.routing_graph import X, Y


def build_loop(
    encoding: Encoding,
    columns: ArcColumns,
    run: Run,
    classes: Collection[CutClass],
    conflicts: Floats,
    active: Flags | None = None,
) -> CutLoop:
    """The loop over these columns, of which GLOP first sees those `active` (default all)."""
    lp = LinearProgram(columns.costs, active=active)
    context = Context(encoding, columns, conflicts, run.limits)
    rows = [*columns.capacity_rows(), *first_rows.pin_rows(columns)]
    cuts: list[Cut] = []
    if CLASSES["steiner-cut"] in classes:
        if columns.directed:
            rows += first_rows.path_rows(columns)
        if encoding.routing_graph.is_grid:
            cuts += first_rows.straight_cuts(columns, encoding.routing_graph.place[:, [X, Y]])
    if CLASSES["partition"] in classes:
        cuts += first_rows.spread_partitions(context.planar)
    for row in rows:
        lp.add_row(row)
    usable = [each for each in classes if columns.directed or not each.needs_direction]
    regular = [each.build(context) for each in usable if not each.is_expensive]
    reserve = [each.build(context) for each in usable if each.is_expensive]
    loop = CutLoop(lp, regular, run, reserve)
    loop.add_cuts(cuts)
    return loop
