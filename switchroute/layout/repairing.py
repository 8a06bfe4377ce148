"""`repair`: a `Repairer` on threads of its own, while the caller waits for a reason to stop."""

import threading
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait

from switchroute.api import compiling_for_free, threads_or_default
from switchroute.check.drc.faults import chosen_kinds
from switchroute.engine.events import Listener, Notice
from switchroute.engine.limits import Limits
from switchroute.layout import exact
from switchroute.layout.advice import with_advice
from switchroute.layout.outcomes import Repair
from switchroute.layout.rounds import Repairer, Setting
from switchroute.layout.splice import new_elements
from switchroute.layout.stack import Stack
from switchroute.model import Options
from switchroute.model.layout.design import Layout, MinArea
from switchroute.model.layout.metal import Metal

_POLL_SECONDS = 0.02


def repair(
    layout: Layout,
    *,
    improve: bool = False,
    bottom_layer: str | None = None,
    top_layer: str | None = None,
    min_area: MinArea = None,
    keep: Iterable[str] = (),
    rules: Iterable[str] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
) -> Repair:
    """Reroute windows until the design has no fault; with `improve`, then shorten its wires.

    It mends the kinds of fault that `rules` names, or all; new wire obeys all rules either way.
    The time limit, setting `stop`, and Ctrl-C all give the best design so far.
    """
    options = Options(
        exact.MODEL, time_limit=time_limit, threads=threads_or_default(threads), seed=seed
    )
    started, layout = time.monotonic(), layout.with_min_area(min_area)
    limits, kinds = Limits(time_limit), chosen_kinds(rules)

    def tell(text: str) -> None:
        if progress:
            progress(Notice(f"{time.monotonic() - started:6.1f} s  {text}"))

    def work() -> Repair:
        with (
            compiling_for_free(limits, tell),
            ThreadPoolExecutor(options.threads, "switchroute-window") as pool,
        ):
            stack = Stack(layout, bottom_layer, top_layer, keep)
            setting = Setting(kinds, limits, pool, seed, tell)
            repairer = Repairer(Metal(layout), stack, setting)
            before = repairer.report
            repairer.mend_all()
            why = with_advice(repairer.explanations(), repairer.metal, stack, setting)
            why |= repairer.proofs([fault for fault in why if not why[fault].advice])
            if improve:
                repairer.improve()
            best, after = repairer.metal.layout, repairer.report
        explanations = {
            fault: why.get(fault, each) for fault, each in repairer.explanations().items()
        }
        nets = zip(layout.nets, best.nets, strict=True)
        changed = tuple(new.name for old, new in nets if old.wiring != new.wiring)
        laid = {shape.layer for element in new_elements(layout, best) for shape in element.shapes}
        unchecked = tuple(rule for rule in layout.unchecked_rules if laid & layout.unchecked[rule])
        seconds = time.monotonic() - started
        return Repair(best, before, after, changed, explanations, seconds, unchecked)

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
