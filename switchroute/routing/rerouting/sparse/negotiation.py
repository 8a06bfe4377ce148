"""Negotiation and local search with the sparse router."""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Ints
from switchroute.routing.rerouting.sparse.router import Snapshot, SparseRouter


class SparseSchedule(NamedTuple):
    """How a negotiation goes. Costs and margins are in typical weights."""

    present_cost: float  # for each claim too many on a piece, in the first round
    growth: float  # the factor by which that grows each round
    max_present_cost: float
    history_step: float  # what a conflict adds to a piece's history, a round
    stall_rounds: int  # without fewer conflicts, before it gives up
    margin: float = 12.0  # around a net's pins, at first; it grows by one a round
    greed: float = 1.0  # the factor of A*'s estimate
    period: int = 10  # rounds between those that rip up whole nets
    impatience: float = 0.0  # the part by which the history step grows with each stalled round
    fading: float = 1.0  # the factor by which all history shrinks, once in a period
    reach: int = 10  # nodes to either side of a conflict that the other rounds rip up
    is_checked: bool = True  # whether a routing without conflicts must pass the rule check too

    def gentler(self, times: float) -> "SparseSchedule":
        """One that takes about so many times as long, for a shorter routing."""
        return self._replace(
            present_cost=self.present_cost / times**0.5,
            growth=self.growth ** (1 / times),
            history_step=self.history_step / times,
            stall_rounds=round(self.stall_rounds * times),
            period=1 if times > 2 * self.period else self.period,
            greed=1 + (self.greed - 1) / times**0.5,
        )


# From nothing, nets may overlap at first, so that those with the cheapest detours give way.
FROM_NOTHING = SparseSchedule(
    0.3, growth=1.08, max_present_cost=15.0, history_step=0.3, stall_rounds=200
)
# Among nets that are routed already, few of them should have to move. In a crowded window it
# is history and the rounds that rip up whole nets that end the last conflicts.
AMONG_OTHERS = SparseSchedule(
    2.0, growth=1.02, max_present_cost=15.0, history_step=0.7, stall_rounds=400, greed=1.3, period=5
)
# For a large box. Lower costs give shorter wires, and down to these they take no longer.
AT_ONCE = SparseSchedule(
    0.5,
    growth=1.1,
    max_present_cost=4.0,
    history_step=0.2,
    stall_rounds=400,
    greed=1.02,
    period=2,
    impatience=0.2,
)
# A routing that has lost a track is mended where it is, and that succeeds soon or not at all.
SQUEEZED = SparseSchedule(
    10.0,
    growth=1.0,
    max_present_cost=10.0,
    history_step=1.0,
    stall_rounds=300,
    period=6,
    fading=0.85,
    reach=20,
)
_MOVE = SparseSchedule(
    3.0, growth=1.5, max_present_cost=30.0, history_step=1.0, stall_rounds=3, is_checked=False
)
_MOVE_PRESENT_COST = 1.5
_MAX_HASTE = 0.4  # with more added to the history step, conflicts breed
_FORBIDDING = 1e3


def rounds(
    router: SparseRouter, nets: Ints, schedule: SparseSchedule, random: np.random.Generator
) -> Iterator[int]:
    """Reroute these nets, and then all that are in conflict. Yields how many conflicts are left."""
    present_cost, margin, fewest, stalled = schedule.present_cost, schedule.margin, np.inf, 0
    refusals = 0
    for done in itertools.count():
        reach = schedule.reach if done % schedule.period else 0
        if not reach and schedule.fading < 1:
            router.history *= schedule.fading
        router.reroute(random.permutation(nets), present_cost, margin, schedule.greed, reach)
        haste = min(schedule.history_step * schedule.impatience * stalled, _MAX_HASTE)
        conflicts = router.conflicts(schedule.history_step + haste)
        if schedule.is_checked and not conflicts.any() and not router.passes_check():
            conflicts, refusals = router.conflicts(schedule.history_step), refusals + 1
            fewest = np.inf if refusals < schedule.stall_rounds else 0
        nets, count = np.flatnonzero(conflicts), int(conflicts.sum())
        yield count
        fewest, stalled = (count, 0) if count < fewest else (fewest, stalled + 1)
        if not count or stalled > schedule.stall_rounds:
            return
        present_cost = min(present_cost * schedule.growth, schedule.max_present_cost)
        margin += 1


def negotiate(
    router: SparseRouter,
    nets: Ints,
    schedule: SparseSchedule,
    random: np.random.Generator,
    max_weight: float = np.inf,
) -> bool:
    """All `rounds`, or until the trees weigh too much; True if no conflict is left."""
    for count in rounds(router, nets, schedule, random):
        if not count or router.weights.sum() > max_weight:
            return not count
    return False


def retreat(router: SparseRouter, start: Snapshot) -> None:
    """Put the nets in conflict or at fault back as they were, then those in their way, and so on.

    The moves of local search are not checked one by one, so this must follow them.
    """
    is_back = np.zeros(router.nets, bool)
    while True:
        nets = np.flatnonzero((router.conflicts() > 0) & ~is_back)
        if not len(nets) and not router.passes_check():
            nets = np.flatnonzero((router.conflicts() > 0) & ~is_back)
        if not len(nets):
            return
        router.restore(start, nets)
        is_back[nets] = True


def settle(
    router: SparseRouter,
    nets: Ints,
    schedule: SparseSchedule,
    random: np.random.Generator,
    on_round: Callable[[int], object] = int,
) -> Ints:
    """Negotiate, but end with no conflict, even if stopped. Returns the nets that did not fit."""
    start = router.snapshot()
    try:
        for count in rounds(router, nets, schedule, random):
            on_round(count)
        return np.flatnonzero(router.conflicts())
    finally:
        retreat(router, start)


def spare(router: SparseRouter, nets: Ints, start: Snapshot) -> None:
    """Put each of these nets back as it was, if there is room for that."""
    for net in nets[:, None]:
        before = router.snapshot()
        router.restore(start, net)
        if router.conflicts().any():
            router.restore(before, net)


def shorten(router: SparseRouter, nets: Ints, random: np.random.Generator) -> None:
    """Reroute these nets in the room that the others leave, each if that gains."""
    router.history[:] = 0
    for net in random.permutation(nets):
        _try_move(router, net, _FORBIDDING, random)


def push_aside(router: SparseRouter, nets: Ints, random: np.random.Generator) -> None:
    """Let each of these nets have its way and negotiate with those it upsets, if that gains."""
    for net in random.permutation(nets):
        _try_move(router, net, _MOVE_PRESENT_COST * random.random(), random)


def _try_move(
    router: SparseRouter, net: int, present_cost: float, random: np.random.Generator
) -> None:
    """From a routing without conflicts to one that weighs no more. A net on old wires must gain."""
    before, is_kept, was_routed = router.snapshot(), False, router.is_routed
    weight = before.weight.sum()
    try:
        router.reroute(np.array([net]), present_cost, _MOVE.margin)
        upset = np.flatnonzero(router.conflicts())
        if len(upset) and router.weights.sum() < weight and present_cost < _FORBIDDING:
            others = upset[upset != net]
            limit = weight + 2 * (weight - router.weights.sum())
            upset = upset[:0] if negotiate(router, others, _MOVE, random, limit) else upset
            router.history[:] = 0
        gain = weight - router.weights.sum()
        is_no_worse = gain > 0 or (gain == 0 and (router.is_routed == was_routed).all())
        is_kept = is_no_worse and not len(upset)
    finally:
        if not is_kept:
            router.restore(before)
