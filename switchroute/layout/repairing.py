"""`repair`: a `Repairer` on threads of its own, while the caller waits for a reason to stop."""

import threading
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from switchroute.api import compiling_for_free, threads_or_default
from switchroute.check.drc.faults import Difference, chosen_kinds
from switchroute.check.drc.metal import Metal
from switchroute.engine.events import Listener, Notice, now_and_then
from switchroute.engine.limits import Limits
from switchroute.layout import exact
from switchroute.layout.advice import with_advice
from switchroute.layout.checking import Inspection
from switchroute.layout.outcomes import Repair
from switchroute.layout.rounds import Repairer, Setting
from switchroute.layout.splice import new_elements
from switchroute.layout.stack import Stack
from switchroute.model import Options
from switchroute.model.arguments import checks_arguments
from switchroute.model.layout.design import Layout, MinArea
from switchroute.model.layout.markers import Marker
from switchroute.model.layout.shapes import Shapes

_POLL_SECONDS = 0.02


@checks_arguments
def repair(
    layout: Layout,
    *,
    improve: bool = False,
    bottom_layer: str | None = None,
    top_layer: str | None = None,
    min_area: MinArea = None,
    keep: Iterable[str] = (),
    rules: Iterable[str] | None = None,
    antennas: bool = False,
    markers: Iterable[Marker] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
) -> Repair:
    """Reroute windows until the design has no fault; with `improve`, then shorten its wires.

    It mends the kinds of fault that `rules` names, by default all but `antennas`; new wire obeys
    all rules either way. With `markers`, it looks only at their places.
    The time limit, setting `stop`, and Ctrl-C all give the best design so far.
    """
    options = Options(
        exact.MODEL, time_limit=time_limit, threads=threads_or_default(threads), seed=seed
    )
    started, layout = time.monotonic(), layout.with_min_area(min_area)
    limits, kinds = Limits(time_limit), chosen_kinds(rules, antennas)
    given = None if markers is None else [*markers]

    def tell(text: str) -> None:
        if progress:
            progress(Notice(f"{time.monotonic() - started:6.1f} s  {text}"))

    def work() -> Repair:
        with (
            compiling_for_free(limits, tell),
            ThreadPoolExecutor(options.threads, "switchroute-window") as pool,
        ):
            metal, marked = Metal(layout), Shapes.empty(0)
            inspection = Inspection(metal, kinds, given, pool, limits)
            if marking := inspection.marking:
                metal, marked = marking.forbid()
            stack = Stack(metal.layout, bottom_layer, top_layer, keep)
            setting = Setting(inspection, marked, limits, pool, seed, tell)
            repairer = Repairer(metal, Difference(), stack, setting)
            while True:
                inspection.go_on(now_and_then(lambda notice: tell(notice.text)))
                repairer.mend_all()
                if inspection.checked != "part" or limits.reached:
                    break
            why = with_advice(repairer, stack, setting)
            why |= repairer.proofs([fault for fault in why if not why[fault].advice])
            if improve:
                repairer.improve(None if given is None else [marker.place for marker in given])
        staying = {fault: why.get(fault, each) for fault, each in repairer.explanations().items()}
        best = replace(repairer.metal.layout, layers=layout.layers)
        after = inspection.report(best, repairer.difference)
        laid = {shape.layer for element in new_elements(layout, best) for shape in element.shapes}
        return Repair(
            layout=best,
            before=inspection.report(layout, Difference()),
            after=after,
            changed_nets=tuple(best.nets.names[net] for net in best.nets.differing(layout.nets)),
            explanations={fault: staying[fault] for fault in after.faults},
            unchecked_on_new_wire=tuple(
                rule for rule in layout.unchecked_rules if laid & layout.unchecked[rule]
            ),
            markers=tuple(marking.outcomes(repairer.metal, staying) if marking else ()),
            seconds=time.monotonic() - started,
        )

    with ThreadPoolExecutor(1, "switchroute-repair") as thread:
        future = thread.submit(work)
        while not future.done():
            try:
                wait([future], _POLL_SECONDS)
            except KeyboardInterrupt:
                limits.stop()
            if stop and stop.is_set():
                limits.stop()
    return future.result()
