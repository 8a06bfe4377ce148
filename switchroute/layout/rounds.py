"""Repairs a design in rounds: group the faults, mend their windows, and widen those that fail."""

import time
from collections.abc import Callable, Container, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from itertools import starmap
from typing import NamedTuple, TypeVar

import numpy as np

from switchroute.check.drc import check_metal
from switchroute.check.drc.faults import DrcReport, Fault
from switchroute.engine.limits import Limits, Stopped
from switchroute.layout import mending
from switchroute.layout.grouping import Attempt, Group, Planner, gaps
from switchroute.layout.outcomes import Explanation
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.proof.faults import proof_for
from switchroute.layout.region import Region
from switchroute.layout.splice import Splice, pruned, splice
from switchroute.layout.stack import Stack
from switchroute.layout.window.window import Spot
from switchroute.model.errors import TooLarge
from switchroute.model.layout.geometry import PER_MICRON, Box
from switchroute.model.layout.metal import Metal
from switchroute.model.options import FaultKind

Answer = TypeVar("Answer")
Tell = Callable[[str], object]
_ATTEMPTS = [
    *(Attempt(margin, is_shared=True) for margin in LAYOUT.shared_margins),
    *(Attempt(margin, is_shared=False) for margin in LAYOUT.margins),
]
_PROGRESS_SECONDS = 5.0
_STOPPED = Explanation("the repair was stopped first")


class Setting(NamedTuple):
    """What a repair looks for, and what it runs with."""

    kinds: tuple[FaultKind, ...]
    limits: Limits
    pool: Executor
    seed: int
    tell: Tell


class Repairer:
    """`metal` is always the best design so far.

    A round's windows all start from the same design, and go into it in a fixed order, so the number
    of threads does not change the result.
    """

    def __init__(self, metal: Metal, stack: Stack, setting: Setting) -> None:
        self.metal, self._stack = metal, stack
        self._kinds, self._limits, self._pool, seed, self._tell = setting
        self._random, self._planner = np.random.default_rng(seed), Planner(stack)
        self._index = {net.name: index for index, net in enumerate(metal.layout.nets)}
        self._checked: tuple[Metal, DrcReport] | None = None
        self._tried: dict[Fault, set[Attempt]] = {}
        self._explanations: dict[Fault, Explanation] = {}
        self._spots: dict[Fault, Sequence[Spot]] = {}

    @property
    def report(self) -> DrcReport:
        if self._checked is None or self._checked[0] is not self.metal:
            self._checked = self.metal, check_metal(self.metal, self._kinds)
        return self._checked[1]

    def explanations(self) -> dict[Fault, Explanation]:
        """Why each fault stays, as far as its attempts tell."""
        return {fault: self._explanation(fault) for fault in self.report.faults}

    def _explanation(self, fault: Fault) -> Explanation:
        return self._explanations.get(fault, _STOPPED)

    def mend_all(self, only: Container[Fault] | None = None, attempts: int | None = None) -> None:
        """Until the design is clean, or each fault has had every attempt, or the first so many."""

        def left() -> list[Fault]:
            return [fault for fault in self.report.faults if only is None or fault in only]

        self._prune(left())
        while not self._limits.reached:
            due = {f: each for f in left() if (each := self._next_attempt(f, _ATTEMPTS[:attempts]))}
            groups = self._planner.groups(filter(None, starmap(self._group, due.items())))
            if not groups:
                return
            taken = sum(len(group.faults) for group in groups)
            windows = f"{len(groups)} window{'s' * (len(groups) > 1)}"
            self._tell(f"trying {taken} of {len(left())} faults in {windows}")
            tasks = [self._task(self._planner.region(group.tiles)) for group in groups]
            jobs = [partial(self._mend, *pair) for pair in zip(tasks, groups, strict=True)]
            for group, answer in zip(groups, self._in_order(jobs), strict=True):
                if answer:
                    self._conclude(group, due, answer)

    def _prune(self, faults: Sequence[Fault]) -> None:
        """Remove the stubs that these faults lie at, where that mends them."""
        mended = 0
        for fault in faults:
            for net in (self._index[name] for name in fault.nets if fault.kind != "open"):
                if self._limits.reached or not self._is_movable(net, fault):
                    continue
                if outcome := pruned(self.metal, self._stack, net, fault.place):
                    self.metal, mended = outcome.after, mended + 1
                    break
        if mended:
            self._tell(f"removed {mended} stub{'s' * (mended > 1)}")

    def _next_attempt(self, fault: Fault, attempts: Sequence[Attempt]) -> Attempt | None:
        return next((each for each in attempts if each not in self._tried.get(fault, ())), None)

    def _group(self, fault: Fault, attempt: Attempt) -> Group | None:
        """The fault's own ground; none if it lies in metal that must stay."""
        nets = [self._index[name] for name in fault.nets]
        places = [
            box for net in nets if net not in self._stack.kept for box in self._places(fault, net)
        ]
        if tiles := self._planner.footprint(places, attempt.margin):
            return Group([fault], tiles, attempt.is_shared)
        why = "; ".join(
            f"{name} stays as it is, since {self._why_kept(net)}"
            for name, net in zip(fault.nets, nets, strict=True)
        )
        self._explanations[fault], self._tried[fault] = Explanation(why), {*_ATTEMPTS}
        return None

    def _places(self, fault: Fault, net: int) -> list[Box]:
        if fault.kind == "open":
            return gaps(self.metal, net)
        return [fault.place] if self._is_movable(net, fault) else []

    def _is_movable(self, net: int, fault: Fault) -> bool:
        stays = net in self._stack.kept or self.metal.layout.nets[net].is_supply
        return not stays and len(self.metal.wiring[net].near(fault.place)) > 0

    def _why_kept(self, net: int) -> str:
        if self.metal.layout.nets[net].is_supply:
            return "it is a supply"
        return self._stack.kept.get(net, "the fault lies in its pins or special wires")

    def _task(self, region: Region) -> mending.Task:
        return mending.Task(self.metal, self._stack, region, self._limits, self._random.spawn(1)[0])

    def _mend(self, task: mending.Task, group: Group) -> mending.Mending:
        to_join = [self._index[fault.nets[0]] for fault in group.faults if fault.kind == "open"]
        corners = " ".join(f"{side:.1f}" for side in task.region.box.in_microns())
        due = time.monotonic() + _PROGRESS_SECONDS

        def tell(text: str) -> None:
            nonlocal due
            if time.monotonic() > due:
                due = time.monotonic() + _PROGRESS_SECONDS
                self._tell(f"window {corners}: {text}")

        # The nets that did not fit before get more ways into their pins.
        names = {name for fault in group.faults for name in self._explanation(fault).conflict}
        names.update(() if group.is_shared else group.faults[0].nets)
        thorough = {self._index[name] for name in names}
        try:
            return mending.mend(task, group, to_join, thorough, tell)
        except (TooLarge, MemoryError):
            why = Explanation("its window does not fit in memory", task.region.box)
            return mending.Mending(None, why)

    def _conclude(self, group: Group, due: dict[Fault, Attempt], answer: mending.Mending) -> None:
        """An attempt counts unless the window's result was lost to an earlier one's.

        After one that had the whole die to itself, a wider one would be the same.
        """
        if answer.outcome and answer.outcome.mends_a_fault and not self._keep(answer.outcome):
            return
        is_last = not group.is_shared and self._planner.is_whole_die(group.tiles)
        for fault in group.faults if not self._limits.reached else ():
            self._tried.setdefault(fault, set()).update(_ATTEMPTS if is_last else [due[fault]])
            self._explanations[fault] = answer.explanation
            self._spots[fault] = [*answer.spots, *self._spots.get(fault, ())][: LAYOUT.proof_spots]

    def proofs(self, faults: Sequence[Fault]) -> dict[Fault, Explanation]:
        """For those of these faults that can be proven to stay."""
        jobs = []
        for fault in (faults := [fault for fault in faults if self._spots.get(fault)]):
            why = self._explanation(fault)
            nets = [self._index[name] for name in (*fault.nets, *why.conflict)]
            task = self._task(Region.of_box(why.window or fault.place))
            jobs.append(partial(proof_for, task, fault, nets, self._spots[fault]))
        if jobs:
            self._tell(f"looking for proofs for {len(jobs)} fault{'s' * (len(jobs) > 1)}")
        return {f: why for f, why in zip(faults, self._in_order(jobs), strict=True) if why}

    def improve(self) -> None:
        """Sweep windows over the die while that gains enough."""
        cost, gain = self._cost(), np.inf
        while gain > LAYOUT.min_sweep_gain * cost and not self._limits.reached:
            for regions in self._planner.sweep(self._random):
                jobs = [partial(mending.improve, self._task(region)) for region in regions]
                for outcome in filter(None, self._in_order(jobs)):
                    self._keep(outcome)
            cost, gain = self._cost(), cost - self._cost()
            self._tell(
                f"a sweep took {gain / PER_MICRON:.1f} off the cost, to {cost / PER_MICRON:.1f}"
            )

    def _cost(self) -> int:
        return sum(self._stack.cost(net.wiring) for net in self.metal.layout.nets)

    def _keep(self, outcome: Splice) -> bool:
        """A change that was checked against an earlier design is checked again."""
        if outcome.before is not self.metal:
            outcome = splice(self.metal, self._stack, outcome.change)
        if not outcome.new_faults:
            self.metal = outcome.after
        return not outcome.new_faults

    def _in_order(self, jobs: Sequence[Callable[[], Answer]]) -> Iterator[Answer | None]:
        """The answers from the pool; None for a job that was stopped before it had one."""

        def unless_stopped(job: Callable[[], Answer]) -> Answer | None:
            with suppress(Stopped):
                self._limits.check()
                return job()
            return None

        return self._pool.map(unless_stopped, jobs)
