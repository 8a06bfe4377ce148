"""PathFinder's history and present congestion costs, and how they grow from round to round."""

from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Floats
from switchroute.jit import inner
from switchroute.routing.problem.packing import Packing
from switchroute.routing.rerouting.schedule import Schedule

# The entries of `Congestion.state`: the rounds so far, the present cost, the overlaps now and at
# their fewest, and the round by which they must get fewer still.
ROUND, PRESENT_COST, OVERLAPS, _FEWEST, _DEADLINE = range(5)


class Congestion(NamedTuple):
    """A resource costs its `history`, plus the present cost for each net too many.

    `unit` is a typical weight. The last three fields are those of `Parameters`.
    """

    history: Floats
    state: Floats
    schedule: Schedule
    unit: float
    stall_rounds: float
    few_overlaps: int
    max_present_cost: float


def new_congestion(prices: Floats, schedule: Schedule, packing: Packing) -> Congestion:
    """History starts at the prices."""
    state, unit, parameters = np.zeros(_DEADLINE + 1), packing.typical_weight, packing.parameters
    state[PRESENT_COST] = schedule.present_cost * unit
    state[OVERLAPS] = np.inf
    state[_FEWEST] = np.inf
    stall_rounds = float(max(schedule.rounds / 2, parameters.min_stall_rounds))
    limits = stall_rounds, parameters.few_overlaps, parameters.max_present_cost * unit
    return Congestion(prices.copy(), state, schedule, unit, *limits)


@inner
def end_round(congestion: Congestion, usage: Floats, capacity: Floats) -> bool:
    """Update the costs; False if no round is to follow, since the nets fit or come no nearer."""
    history, state, schedule = congestion.history, congestion.state, congestion.schedule
    present_cost, unit, overlaps = state[PRESENT_COST], congestion.unit, 0.0
    for r in range(len(usage)):
        overlaps += usage[r] - capacity[r] if usage[r] > capacity[r] else 0.0
    state[ROUND], state[OVERLAPS] = state[ROUND] + 1, overlaps
    if overlaps < state[_FEWEST] or present_cost < unit:
        state[_FEWEST], state[_DEADLINE] = overlaps, state[ROUND] + congestion.stall_rounds
    if overlaps == 0 or state[ROUND] > state[_DEADLINE] or state[ROUND] >= schedule.rounds:
        return False
    # History that falls behind the present cost would no longer move anyone.
    step = schedule.history_step * (present_cost / 2 if present_cost > 2 * unit else unit)
    # And if it faded quickly, the last few overlaps would only go round in circles.
    relief = schedule.relief
    if present_cost >= unit and overlaps < congestion.few_overlaps:
        relief *= overlaps / congestion.few_overlaps
    for r in range(len(usage)):
        over = usage[r] - capacity[r]
        cost = history[r] + step * (over if over > -relief else -relief)
        history[r] = cost if cost > 0 else 0.0
    if present_cost < congestion.max_present_cost:
        state[PRESENT_COST] = present_cost * schedule.growth
    return True
