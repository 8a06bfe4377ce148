"""The settings of one negotiation, and the schedules that the solver starts from."""

from typing import NamedTuple

import numpy as np


class Schedule(NamedTuple):
    """Costs are in typical weights."""

    present_cost: float  # for each net too many on a resource, in the first round
    growth: float = 1.0  # the factor by which that cost grows each round
    history_step: float = 0.0  # what each net too many adds to a resource's history, a round
    relief: float = 0.0  # the part of a step by which history fades while there is room
    rounds: int = 1
    period: int = 1  # a net that overlaps no other is rerouted once in this many rounds

    def varied(self, random: np.random.Generator, spread: float) -> "Schedule":
        """Settings that differ from these by random factors of about `exp(spread)`."""
        cost, growth, step, relief, rounds = np.exp(random.normal(0, spread, 5)).tolist()
        return Schedule(
            min(self.present_cost * cost, _HIGHEST.present_cost),
            min(self.growth**growth, _HIGHEST.growth),
            min(self.history_step * step, _HIGHEST.history_step),
            min(self.relief * relief, _HIGHEST.relief),
            int(np.clip(self.rounds * rounds**0.5, _FEWEST_ROUNDS, _HIGHEST.rounds)),
            self.period,
        )


_HIGHEST = Schedule(10.0, growth=1.2, history_step=5.0, relief=1.0, rounds=2000)
_FEWEST_ROUNDS = 20

# For restarts, from those that stay near the prices to those that force the nets apart.
STEADY = Schedule(0.1, growth=1.0, history_step=0.1, relief=0.05, rounds=150)
GENTLE = Schedule(0.1, growth=1.004, history_step=0.06, relief=0.3, rounds=1200, period=10)
QUICK = Schedule(0.3, growth=1.01, history_step=0.3, relief=0.1, rounds=300)
BRISK = Schedule(0.5, growth=1.02, history_step=0.3, relief=0.1, rounds=400, period=15)
FIRM = Schedule(0.9, growth=1.005, history_step=0.3, relief=0.03, rounds=700, period=5)
# On one layer, a way round a pin is long, so a crossing must cost much more than a wire.
FORCEFUL = Schedule(30.0, growth=1.0, history_step=0.2, relief=0.1, rounds=600, period=5)
# Short ones, which run often: at a node of the search, from an LP's point, and in a repair.
AT_NODE = STEADY._replace(rounds=40, period=2)
FROM_LP = Schedule(0.3, growth=1.05, history_step=0.3, relief=0.1, rounds=30)
# A repair is firm: at a lower cost, its overlaps spread to every net.
REPAIR = Schedule(1.4, growth=1.1, history_step=0.6, relief=0.05, rounds=25, period=1000)
