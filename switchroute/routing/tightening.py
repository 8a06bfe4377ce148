"""Moves parity cuts into the prices, which lifts their bound above that of the tree LP."""

from collections.abc import Iterator

import numpy as np

from switchroute.engine.pool import CutPool
from switchroute.engine.run import Run
from switchroute.routing.board import Board
from switchroute.routing.columns import Columns
from switchroute.routing.prices import Pricer
from switchroute.routing.quotas import Quota
from switchroute.routing.separators.parity import MOST_NODES, ParityCuts

_ROUNDS, _CUTS_PER_ROUND, _STEPS_PER_ROUND, _LAST_STEPS = 20, 40, 4, 250
_PATIENCE = 5
_LEAST_GAIN = 0.02


def can_tighten(board: Board) -> bool:
    """Parity cuts hold in the knock-knee model, and pay on boxes of modest size."""
    return board.model == "knock-knee" and board.graph.nodes <= MOST_NODES


def tighten_prices(board: Board, pricer: Pricer, run: Run) -> Iterator[None]:
    """Separate the pricer's blend and price again, while that gains; pauses after each step."""
    packing = pricer.best.packing
    columns, pool = Columns(packing, packing.allowed), CutPool()
    separator = ParityCuts(columns, board.node_at)
    uses = columns.net * packing.graph.arcs + columns.arc
    bounds = [-np.inf] * _PATIENCE
    for _ in range(_ROUNDS):
        x = pricer.blend.flow()[uses]
        separator.separate(x, pool)
        cuts = pool.take(x, _CUTS_PER_ROUND)
        stalled = pricer.best.bound - bounds[-_PATIENCE] < _LEAST_GAIN * packing.typical_weight
        if not cuts or stalled:
            break
        bounds.append(pricer.best.bound)
        run.cuts[separator.kind] += len(cuts)
        pricer.add_quotas([Quota(uses[cut.columns], max(0, -cut.rhs)) for cut in cuts])
        for _ in range(_STEPS_PER_ROUND):
            pricer.step()
            yield
    yield from pricer.converge(_LAST_STEPS)
