"""What is done in one window: mending its faults, or improving its wires."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from switchroute.check.drc.faults import Fault
from switchroute.engine.limits import Limits, Stopped
from switchroute.graphs.arrays import Ints
from switchroute.layout import exact
from switchroute.layout.grouping import Group
from switchroute.layout.outcomes import Explanation
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.region import Region
from switchroute.layout.splice import Change, Splice, splice
from switchroute.layout.stack import Stack
from switchroute.layout.window.window import Spot, Window
from switchroute.model.layout.metal import Metal, Shapes
from switchroute.routing.rerouting.sparse.negotiation import (
    AMONG_OTHERS,
    FROM_NOTHING,
    push_aside,
    retreat,
    settle,
    shorten,
    spare,
)


@dataclass(frozen=True)
class Task:
    """A region of the design as it was at the start of a round."""

    metal: Metal
    stack: Stack
    region: Region
    limits: Limits
    random: np.random.Generator


class Mending(NamedTuple):
    """A change, if any; and for what stays, why, and the `spots` where the trouble lies."""

    outcome: Splice | None
    explanation: Explanation
    spots: Sequence[Spot] = ()


class _Rerouting:
    """A window with its router. If stopped, it keeps what it has."""

    def __init__(self, task: Task, window: Window) -> None:
        self._task, self.window, self.router = task, window, window.router()
        self._start, self.spots = self.router.snapshot(), list[Spot]()

    def named(self, faults: Sequence[Fault]) -> Ints:
        """The window's nets in these faults, those of small faults first."""
        index = {name: net for net, name in enumerate(self.window.names)}
        by_size = sorted(faults, key=lambda fault: sum(fault.place[2:]) - sum(fault.place[:2]))
        names = dict.fromkeys(name for fault in by_size for name in fault.nets)
        return np.array([index[name] for name in names if name in index], np.int64)

    def reroute(self, nets: Ints, tell: Callable[[str], object]) -> set[int]:
        """Those nets and the ones in their way; returns all that did not fit."""
        router, random, misfits = self.router, self._task.random, set[int]()
        is_bare = len(nets) > LAYOUT.unrouted_share * router.nets
        course, batches = (FROM_NOTHING, 1) if is_bare else (AMONG_OTHERS, LAYOUT.batches)

        def on_round(conflicts: int) -> None:
            done = router.is_routed[nets].sum()
            tell(f"{done} of {len(nets)} nets at fault are placed, with {conflicts} conflicts left")

        with suppress(Stopped):
            for batch in np.array_split(nets, batches):
                misfits.update(settle(router, batch, course, random, on_round))
                router.history *= LAYOUT.history_kept
            self.spots = self.window.trouble_spots(router, bool(misfits))
            with self.unchecked_moves():
                spare(router, np.setdiff1d(np.flatnonzero(router.is_routed), nets), self._start)
                shorten(router, np.flatnonzero(router.is_routed), random)
        return misfits

    @contextmanager
    def unchecked_moves(self) -> Iterator[None]:
        """Those of the block that the rule check objects to are taken back."""
        before = self.router.snapshot()
        try:
            yield
        finally:
            retreat(self.router, before)

    def descend(self, moves: Callable[[], AbstractContextManager[None]]) -> None:
        """Passes of local search over all nets while they gain, each in such a block."""
        router, random, nets = self.router, self._task.random, np.arange(self.router.nets)
        with suppress(Stopped):
            for _ in range(LAYOUT.improvement_passes):
                before = router.weights.sum()
                with moves():
                    shorten(router, nets, random)
                    push_aside(router, nets, random)
                if router.weights.sum() == before:
                    break

    def retreat(self) -> None:
        """The nets that the rule check objects to go back to their old wires."""
        retreat(self.router, self._start)

    def tried(self) -> Splice:
        """The routing, put into the design with whatever faults it makes."""
        task, window, router = self._task, self.window, self.router
        routed = np.flatnonzero(router.is_routed).tolist()
        wiring = {window.nets[net]: window.wiring(router.edges(net)) for net in routed}
        return splice(task.metal, task.stack, Change(task.region, wiring))

    def spliced(self) -> Splice | None:
        """As `tried`, but a net that has a new fault there stays as it was."""
        router = self.router
        while True:
            outcome = self.tried()
            if not outcome.new_faults:
                return outcome
            nets = self.named(outcome.new_faults)
            if not router.is_routed[nets].any():
                nets = self._near(outcome)
            if not router.is_routed[nets].any():
                return None
            router.restore(self._start, nets)
            self.retreat()

    def _near(self, outcome: Splice) -> Ints:
        """The window's nets that have or had metal near a new fault."""
        reach = int(self._task.stack.reach(outcome.before).max())
        places = product((outcome.before, outcome.after), outcome.new_faults)
        near = Shapes.joined(metal.near(fault.place.grown(reach)) for metal, fault in places)
        return np.flatnonzero(np.isin(self.window.nets, near.net))


def mend(
    task: Task,
    group: Group,
    to_join: Sequence[int],
    thorough: Collection[int],
    tell: Callable[[str], object],
) -> Mending:
    """Reroute the nets at fault and those in their way.

    If that leaves a fault that has the window to itself, the exact solver has a try.
    """
    window = Window(task.metal, task.stack, task.region, task.limits, to_join, (), thorough)
    rerouting = _Rerouting(task, window)
    router, nets = rerouting.router, rerouting.named(group.faults)
    misfits = rerouting.reroute(nets, tell) | {*nets[router.is_walled_in[nets]].tolist()}
    names = tuple(window.names[net] for net in sorted(misfits))
    outcome = rerouting.spliced()
    reason = "negotiation found no way for these nets" if names else "rerouting did not remove it"
    is_left = not group.is_shared and not (outcome and outcome.mends_a_fault)
    if is_left and misfits and not router.is_walled_in[nets].all():
        with suppress(Stopped):
            outcome = _mend_exactly(task, window, to_join, thorough, {*misfits, *nets.tolist()})
    return Mending(outcome, Explanation(reason, task.region.box, names), rerouting.spots)


def _mend_exactly(
    task: Task, window: Window, to_join: Sequence[int], thorough: Collection[int], nets: set[int]
) -> Splice | None:
    """In a large window, only these of its nets move."""
    is_large = len(window.nets) * len(window.routing_graph.first) > LAYOUT.max_exact_size
    others = [net for index, net in enumerate(window.nets) if is_large and index not in nets]
    window = exact.routable_window(
        task.metal, task.stack, task.region, task.limits, to_join, others, thorough
    )
    run, _ = exact.decide(window.routing_graph, task.limits, int(task.random.integers(2**31)))
    if run.solution is None:
        return None
    outcome = splice(task.metal, task.stack, exact.change_of(window, run.solution.nets))
    return None if outcome.new_faults else outcome


def improve(task: Task) -> Splice | None:
    """Local search from the old wires. Its passes are checked only once it has broken a rule."""
    if not task.metal.nets_near(task.region.box):
        return None
    rerouting = _Rerouting(task, Window(task.metal, task.stack, task.region, task.limits))
    rerouting.descend(nullcontext)
    outcome: Splice | None = rerouting.tried()
    if outcome and outcome.new_faults:
        rerouting.retreat()
        rerouting.descend(rerouting.unchecked_moves)
        outcome = rerouting.spliced()
    return outcome if outcome and outcome.saving(task.stack) > 0 else None
