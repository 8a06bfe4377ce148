"""Moves blossom inequalities into the prices, which lifts their bound above that of the tree LP."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from switchroute.engine.run import Run
from switchroute.routing.board import Board
from switchroute.routing.prices import Pricer
from switchroute.routing.separators.blossom import violated_blossoms
from switchroute.routing.valuation import net_plans

_STEPS_PER_ROUND = 6
_ROOT_ROUNDS, _NODE_ROUNDS = 60, 10
_PATIENCE = 3
# In typical weights: a gain that is none, and a blend that is near enough to its bound.
_LEAST_GAIN, _NEAR = 0.02, 0.3
_MOST_NODES = 1500


def can_tighten(board: Board, classes: Collection[str]) -> bool:
    """Blossoms hold in the knock-knee model, and pay on boxes of modest size."""
    fits = board.model == "knock-knee" and board.graph.nodes <= _MOST_NODES
    return "parity" in classes and fits and all(net_plans(board.packing))


def tighten_prices(board: Board, pricer: Pricer, run: Run) -> Iterator[None]:
    """Separate the pricer's blend and price again, while that gains; pauses after each step."""
    bounds = [-np.inf] * _PATIENCE
    for _ in range(_ROOT_ROUNDS):
        gain = (pricer.best.bound - bounds[-_PATIENCE]) / board.packing.typical_weight
        if pricer.is_hopeless or (gain < _LEAST_GAIN and pricer.is_within(_NEAR / 3)):
            break
        bounds.append(pricer.best.bound)
        if found := _separate(pricer):
            run.cuts["parity"] += found
        elif pricer.converged or pricer.is_within(_NEAR / 2):
            break
        yield from pricer.converge(_STEPS_PER_ROUND)


def tighten_node(pricer: Pricer, cutoff: Callable[[], float]) -> None:
    """A few such rounds, until the bound passes the cutoff or it is plain that it will not."""
    for _ in range(_NODE_ROUNDS):
        for _ in pricer.converge(_STEPS_PER_ROUND):
            if pricer.best.bound > cutoff():
                return
        if pricer.is_hopeless:
            return
        settled = pricer.is_within(_NEAR) and pricer.blend.cost < cutoff()
        if not _separate(pricer) and settled:
            return


def _separate(pricer: Pricer) -> int:
    blossoms = violated_blossoms(pricer.best.packing, pricer.blend)
    pricer.effort += 1e-3 + 5e-6 * pricer.best.packing.graph.nodes
    if blossoms:
        pricer.add_blossoms(blossoms)
    return len(blossoms)
