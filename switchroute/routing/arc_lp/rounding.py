"""Routings from a point of the arc LP."""

import numpy as np

from switchroute.graphs.arrays import Floats
from switchroute.routing.column_generation.lagrangian import LagrangianBound
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.problem.incumbent import Incumbent
from switchroute.routing.rerouting.negotiation import negotiate, polish
from switchroute.routing.rerouting.router import Router
from switchroute.routing.rerouting.schedule import FROM_LP


def round_arc_lp(
    incumbent: Incumbent, lagrangian: LagrangianBound, columns: ArcColumns, x: Floats
) -> None:
    """Offer `x` if it rounds to a routing; else negotiate within the arcs that it uses."""
    packing, run = columns.packing, incumbent.run
    x = x[: columns.count]
    rounded = [
        packing.tree_within(net, columns.arc[(columns.net == net) & (x > 0.5)])
        for net in range(packing.nets)
    ]
    trees = [tree for tree in rounded if tree is not None]
    if len(trees) == packing.nets and packing.fits(trees):
        incumbent.offer(trees)
        return
    support = incumbent.arcs()
    support[columns.net[x > 1e-6], columns.arc[x > 1e-6]] = True
    router = Router(packing, support, lagrangian.orders)
    if negotiate(router, lagrangian.resource_prices, FROM_LP, run.random, run.limits):
        incumbent.offer(polish(router, np.arange(packing.nets), run.random))
    else:
        incumbent.note_conflicts(router.trees)
