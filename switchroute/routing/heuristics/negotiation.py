"""Negotiated rip-up and reroute (after McMurchie and Ebeling), started from the prices.

Nets may overlap at a penalty that grows each round, and each overfull resource gets dearer, so
that the nets with the cheapest alternatives give way first.
"""

from dataclasses import dataclass

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Floats, Ints
from switchroute.routing.reroute import Router


@dataclass(frozen=True)
class Schedule:
    """One negotiation's settings, in typical weights.

    The penalty starts at `penalty` and is multiplied by `growth` each round. A price rises by
    `step` per net too many, and falls by `step * relief` while its resource has room. A net that
    overlaps no other is rerouted only every `period` rounds.
    """

    penalty: float
    growth: float
    step: float
    relief: float
    rounds: int
    period: int = 1

    def varied(self, random: np.random.Generator, spread: float) -> "Schedule":
        """Settings that differ from these by random factors of about `exp(spread)`."""
        penalty, growth, step, relief, rounds = np.exp(random.normal(0, spread, 5)).tolist()
        return Schedule(
            min(self.penalty * penalty, 10),
            min(self.growth**growth, 1.2),
            min(self.step * step, 5),
            min(self.relief * relief, 1),
            int(np.clip(self.rounds * rounds**0.5, 20, 2000)),
            self.period,
        )


def negotiate(
    router: Router,
    prices: Floats,
    schedule: Schedule,
    random: np.random.Generator,
    limits: Limits,
    held: int = -1,
) -> bool:
    """Reroute the router's trees until they fit; False once that stops coming nearer.

    The net `held` keeps its tree for the first half of the rounds.
    """
    packing = router.packing
    typical, history = packing.typical_weight, prices.copy()
    penalty, fewest, deadline = schedule.penalty * typical, np.inf, 0
    for turn in range(1, schedule.rounds + 1):
        limits.check()
        nets = random.permutation(packing.nets)
        nets = nets[nets != held] if 2 * turn < schedule.rounds else nets
        router.reroute(nets, history, penalty, turn % schedule.period > 0)
        over = router.usage - packing.capacity
        if over.max() <= 0:
            return router.is_complete
        overlaps = over[over > 0].sum()
        if overlaps < fewest or penalty < typical:
            fewest, deadline = overlaps, turn + max(40, schedule.rounds // 2)
        elif turn > deadline:
            break
        # Prices that fall behind the penalty would no longer move anyone.
        step = schedule.step * max(typical, penalty / 2)
        # And if they fell quickly, the last few overlaps would only go round in circles.
        relief = schedule.relief * (1 if penalty < typical else min(1, overlaps / 20))
        history += step * np.maximum(over, -relief)
        np.maximum(history, 0, out=history)
        penalty = min(penalty * schedule.growth, 1e6 * typical)
    return False


def polish(router: Router, nets: Ints, random: np.random.Generator) -> list[Ints]:
    """Shorten these nets of a routing in the room that the others leave, while that gains."""
    packing = router.packing
    best, free = router.trees, np.zeros(len(packing.capacity))
    cost = sum(packing.rebated_weight[tree].sum() for tree in best)
    while (shorter := router.reroute(random.permutation(nets), free, np.inf)) < cost:
        best, cost = router.trees, shorter
    return best
