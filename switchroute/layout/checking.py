"""`drc`, and what a repair knows of the faults as it changes the design."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Literal

from switchroute.api import threads_or_default
from switchroute.check.drc.faults import (
    Difference,
    DrcReport,
    Fault,
    chosen_kinds,
    in_order,
    new_faults,
)
from switchroute.check.drc.local import faults_in
from switchroute.check.drc.metal import Metal
from switchroute.check.drc.survey import Survey
from switchroute.engine.events import Listener, now_and_then
from switchroute.engine.limits import Limits
from switchroute.layout.marking import Marking
from switchroute.model.arguments import checks_arguments
from switchroute.model.errors import require
from switchroute.model.layout.design import Layout, MinArea
from switchroute.model.layout.markers import Marker
from switchroute.model.options import FaultKind


@checks_arguments
def drc(
    layout: Layout,
    min_area: MinArea = None,
    rules: Iterable[str] | None = None,
    *,
    antennas: bool = False,
    markers: Iterable[Marker] | None = None,
    threads: int | None = None,
    progress: Listener | None = None,
) -> DrcReport:
    """Check a design for these kinds of fault; by default all, and with `antennas` those too.

    `min_area`, in square microns, adds one for all layers or by their names. With `markers`, only
    their places are checked.
    """
    threads, limits = threads_or_default(threads), Limits()
    require(threads >= 1, "threads must be at least 1")
    kinds, metal = chosen_kinds(rules, antennas), Metal(layout.with_min_area(min_area))
    with ThreadPoolExecutor(threads, "switchroute-check") as pool:
        try:
            inspection = Inspection(metal, kinds, markers, pool, limits)
            inspection.go_on(now_and_then(progress))
        finally:  # after Ctrl-C, the jobs that wait must not start
            pool.shutdown(cancel_futures=True)
    return inspection.report(metal.layout, Difference())


class Inspection:
    """The faults of a design as it was given: all of some kinds, or those at some markers.

    A repair never checks the design again as a whole. It adds up the `Difference` of its changes.
    """

    def __init__(
        self,
        metal: Metal,
        kinds: tuple[FaultKind, ...],
        markers: Iterable[Marker] | None,
        pool: Executor,
        limits: Limits,
    ) -> None:
        self._layout, self._kinds, self._pool, self._limits = metal.layout, kinds, pool, limits
        self._source = (
            Survey(metal, kinds, is_hurried=limits.has_deadline)
            if markers is None
            else Marking(metal, markers, kinds, pool, limits)
        )

    @property
    def marking(self) -> Marking | None:
        return self._source if isinstance(self._source, Marking) else None

    @property
    def checked(self) -> Literal["all", "part", "markers"]:
        if isinstance(self._source, Marking):
            return "markers"
        return "all" if self._source.is_complete else "part"

    def go_on(self, tell: Callable[[str], object]) -> None:
        """For at most half the time that is left, so that the rest can mend what it finds."""
        limits, half = self._limits, self._limits.remaining / 2
        if isinstance(self._source, Survey):
            self._source.advance(
                self._pool, lambda: limits.remaining < half or limits.reached, tell
            )

    def faults(self, difference: Difference) -> tuple[Fault, ...]:
        """After some changes. What is left of a fault that was not looked for does not count."""
        known, came = self._source.faults, difference.came
        if self.checked == "all":
            unasked = {fault for fault in came if fault.kind not in self._kinds}
        else:
            unasked = {*new_faults(known, came)}
        return in_order(self._layout, difference.applied(known) - unasked)

    def added(self, difference: Difference, later: Difference, metal: Metal) -> Difference:
        """The sum of two differences, the later of which has led to this metal.

        A fault that is gone may be known under a slightly different place. That is checked again.
        """
        unknown = later.gone - self._source.faults - difference.came
        difference = difference.then(later)
        keys = {fault.key for fault in unknown if fault.layer and not fault.pin}
        alike = (
            [f for f in difference.applied(self._source.faults) if f.key in keys] if keys else []
        )
        for fault in (fault for fault in alike if any(map(fault.meets, unknown))):
            now = filter(fault.meets, faults_in(metal, [fault.place], [fault.kind]))
            difference = difference.then(Difference.between([fault], now))
        return difference

    def report(self, layout: Layout, difference: Difference) -> DrcReport:
        """For the design that these changes have made."""
        faults = tuple(fault for fault in self.faults(difference) if fault.kind != "marker")
        return DrcReport.of(layout, faults, self._kinds, self.checked)
