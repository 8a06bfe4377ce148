"""Negotiated rip-up and reroute (after McMurchie and Ebeling), started from the prices.

Nets may overlap at a penalty that grows each round, and each overfull resource gets dearer for
good, so that the nets with the cheapest alternatives give way first.
"""

from dataclasses import dataclass

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Floats, Ints
from switchroute.routing.packing import Packing
from switchroute.routing.reroute import Router


@dataclass(frozen=True)
class Schedule:
    """One restart's settings, in typical weights.

    The penalty starts at `penalty` and is multiplied by `growth` each round. A price rises by
    `step` per net too many, and falls by `step * relief` while its resource has room.
    """

    penalty: float
    growth: float
    step: float
    relief: float
    rounds: int


def negotiate(
    packing: Packing,
    router: Router,
    prices: Floats,
    schedule: Schedule,
    random: np.random.Generator,
    limits: Limits,
) -> list[Ints] | None:
    """Reroute the router's trees until they fit; None if they do not within the rounds."""
    typical, history = packing.typical_weight, prices.copy()
    penalty = schedule.penalty * typical
    for _ in range(schedule.rounds):
        limits.check()
        router.reroute(random.permutation(packing.nets), history, penalty)
        over = router.usage - packing.capacity
        if over.max() <= 0:
            return polish(packing, router, random)
        history += schedule.step * typical * np.maximum(over, -schedule.relief)
        np.maximum(history, 0, out=history)
        penalty *= schedule.growth
    return None


def polish(packing: Packing, router: Router, random: np.random.Generator) -> list[Ints] | None:
    """Shorten each net of a routing in the room that the others leave, while that gains."""
    best, free = None, np.zeros(len(packing.capacity))
    while True:
        trees = router.trees
        if not (all(map(len, trees)) and packing.fits(trees)):
            return best
        if best is not None and packing.cost(trees) >= packing.cost(best):
            return best
        best = trees
        router.reroute(random.permutation(packing.nets), free, np.inf)
