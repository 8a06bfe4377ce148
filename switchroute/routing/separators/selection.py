"""The list of the router's separators, and where each one is valid."""

from collections.abc import Collection

from switchroute.engine.loop import Separator
from switchroute.graphs.arrays import Floats
from switchroute.model import Options
from switchroute.routing.board import Board
from switchroute.routing.interleaving import Interleaving
from switchroute.routing.preprocess import critical_cuts
from switchroute.routing.separators.alternating_cycle import AlternatingCycles
from switchroute.routing.separators.critical_cut import CriticalCuts
from switchroute.routing.separators.crossing import Crossings
from switchroute.routing.separators.directed_cuts import FlowCuts
from switchroute.routing.separators.dual_cuts import DualCuts
from switchroute.routing.separators.flow_balance import FlowBalance
from switchroute.routing.separators.grid import Grids
from switchroute.routing.separators.parity import MOST_NODES, ParityCuts
from switchroute.routing.separators.partition import Partitions
from switchroute.routing.separators.planar_nets import PlanarNets

CLASSES = (
    "steiner-cut",
    "flow-balance",
    "critical-cut",
    "partition",
    "alternating-cycle",
    "grid",
    "parity",
    "crossing",
)
DEFAULT_CLASSES = ("steiner-cut", "flow-balance", "critical-cut", "parity", "crossing")


def chosen_classes(options: Options) -> tuple[str, ...]:
    return DEFAULT_CLASSES if options.cuts is None else options.cuts


def select_separators(
    board: Board, planar: PlanarNets, classes: Collection[str], conflicts: Floats
) -> tuple[list[Separator], list[Separator]]:
    """The separators of these classes that apply: those of every round, and those in reserve."""
    columns = planar.columns
    in_the_dual = [] if columns.directed else planar.nets
    by_flow = [net for net in range(columns.packing.nets) if net not in in_the_dual]
    regular: list[Separator] = [FlowCuts(columns, by_flow)]
    regular.append(FlowBalance(columns) if columns.directed else DualCuts(planar))
    reserve: list[Separator] = []
    if "critical-cut" in classes:
        reserve.append(CriticalCuts(columns, list(critical_cuts(board))))
    if board.model == "knock-knee":
        if columns.directed and "parity" in classes and board.graph.nodes <= MOST_NODES:
            reserve.append(ParityCuts(columns, board.node_at))
        regular.append(Partitions(planar))
        reserve.append(AlternatingCycles(planar, conflicts))
        reserve.append(Grids(columns, board.node_at, conflicts))
    if board.model == "crossed" and "crossing" in classes:
        regular.append(Crossings(columns, Interleaving(board)))
    return [s for s in regular if s.kind in classes], [s for s in reserve if s.kind in classes]
