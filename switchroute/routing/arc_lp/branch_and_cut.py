"""Branch-and-cut on the arc LP, as in Grötschel, Martin and Weismantel's papers.

It runs on the arcs that survive elimination for a target, and its bounds come from GLOP alone.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from switchroute.engine.branch import BranchAndCut
from switchroute.engine.limits import Limits
from switchroute.engine.loop import RoundLimit
from switchroute.graphs.arrays import Flags
from switchroute.routing.arc_lp.formulation import build_loop
from switchroute.routing.arc_lp.rounding import round_arc_lp
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.column_generation.lagrangian import LagrangianBound
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.strategy import Strategy


def branch_and_cut(
    incumbent: Incumbent, strategy: Strategy, lagrangian: LagrangianBound, target: float
) -> BranchAndCut:
    """The search for routings of cost at most `target`. On free layers, vias are branched first."""
    encoding = incumbent.encoding
    columns = ArcColumns(lagrangian.packing, _eliminate(lagrangian, target, incumbent.run.limits))
    is_via = encoding.routing_graph.is_via[encoding.graph.edge[columns.arc]]
    return BranchAndCut(
        build_loop(incumbent, columns, strategy.cuts, incumbent.run),
        partial(round_arc_lp, incumbent, lagrangian, columns),
        priority=(is_via & encoding.model.free_layers).astype(np.int64),
        max_cost=target,
        root_limit=RoundLimit(stall_rounds=encoding.parameters.root_stall_rounds),
    )


def _eliminate(lagrangian: LagrangianBound, target: float, limits: Limits) -> Flags:
    """The arcs that survive at many good prices. Each one spared saves the simplex much more."""
    arcs, parameters = lagrangian.surviving(target), lagrangian.packing.parameters
    for _ in range(
        parameters.elimination_passes if arcs.sum() > parameters.max_simplex_columns else 0
    ):
        generation = ColumnGeneration(replace(lagrangian.packing, allowed=arcs), limits)
        for _ in generation.converge(parameters.elimination_steps):
            if generation.is_within(parameters.near_optimal):
                arcs = arcs & generation.best.surviving(target)
    return arcs
