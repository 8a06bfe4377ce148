"""A window with its router: negotiation, local search, and the way back into the design."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from switchroute.check.drc.faults import Fault
from switchroute.check.drc.metal import Metal
from switchroute.engine.limits import Limits, Stopped
from switchroute.graphs.arrays import Ints
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.region import Region
from switchroute.layout.splice import Change, Splice, splice
from switchroute.layout.stack import Stack
from switchroute.layout.window.window import Spot, Window
from switchroute.model.layout.shapes import Shapes
from switchroute.routing.rerouting.sparse.negotiation import (
    AMONG_OTHERS,
    FROM_NOTHING,
    SparseSchedule,
    push_aside,
    retreat,
    settle,
    shorten,
    spare,
)


@dataclass(frozen=True)
class Task:
    """A region of the design as it was at the start of a round. New metal keeps off the `closed`
    shapes."""

    metal: Metal
    stack: Stack
    region: Region
    limits: Limits
    random: np.random.Generator
    closed: Shapes = field(default_factory=lambda: Shapes.empty(0))

    def window(self, to_join: Collection[int] = (), thorough: Collection[int] = ()) -> Window:
        place = self.metal, self.stack, self.region, self.limits
        return Window(*place, to_join, (), thorough, self.closed)


class Rerouting:
    """If stopped, it keeps what it has. `refused` are the new faults that sent nets back."""

    def __init__(self, task: Task, window: Window) -> None:
        self._task, self.window, self.router = task, window, window.router()
        self._start, self.spots, self.refused = self.router.snapshot(), list[Spot](), list[Fault]()

    def named(self, faults: Iterable[Fault]) -> Ints:
        """The window's nets in these faults, those of small faults first."""
        index = {name: net for net, name in enumerate(self.window.names)}
        by_size = sorted(faults, key=lambda fault: sum(fault.place[2:]) - sum(fault.place[:2]))
        names = dict.fromkeys(name for fault in by_size for name in fault.nets)
        return np.array([index[name] for name in names if name in index], np.int64)

    def reroute(
        self,
        nets: Ints,
        tell: Callable[[str], object] = str,
        schedule: SparseSchedule | None = None,
    ) -> set[int]:
        """Those nets and the ones in their way; returns all that did not fit."""
        router, random, misfits = self.router, self._task.random, set[int]()
        is_bare = len(nets) > LAYOUT.unrouted_share * router.nets
        usual, batches = (FROM_NOTHING, 1) if is_bare else (AMONG_OTHERS, LAYOUT.batches)

        def on_round(conflicts: int) -> None:
            done = router.is_routed[nets].sum()
            tell(f"{done} of {len(nets)} nets at fault are placed, with {conflicts} conflicts left")

        with suppress(Stopped):
            for batch in np.array_split(nets, batches):
                misfits.update(settle(router, batch, schedule or usual, random, on_round))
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

    def spliced(self, finish: Callable[[Splice], Splice] | None = None) -> Splice | None:
        """As `tried`, but a net that has a new fault there stays as it was.

        New antenna faults count only after `finish` has had a try at them. Without it, they are
        the caller's affair.
        """
        router = self.router
        while True:
            outcome = self.tried()
            if not (faults := outcome.new_local_faults) and finish:
                faults = (outcome := finish(outcome)).new_faults
            if not faults:
                return outcome
            nets = self.named(faults)
            if not router.is_routed[nets].any():
                nets = self._near(outcome)
            if not router.is_routed[nets].any():
                return None
            self.refused += faults
            router.restore(self._start, nets)
            self.retreat()

    def _near(self, outcome: Splice) -> Ints:
        """The window's nets that have or had metal near a new fault."""
        reach = int(self._task.stack.reach(outcome.before).max())
        places = product((outcome.before, outcome.after), outcome.new_faults)
        near = Shapes.joined(metal.near(fault.place, reach) for metal, fault in places)
        return np.flatnonzero(np.isin(self.window.nets, near.net))
