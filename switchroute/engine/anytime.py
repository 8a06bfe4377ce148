"""Runs a solver so that a deadline or an interrupt gets the best answer at once, in any phase.

The solver works on its own thread while the caller only waits. Kernels, GLOP and CP-SAT all
release the GIL, so the caller can always give up on a step that is slow to notice the stop.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from switchroute.engine.limits import Stopped
from switchroute.engine.run import Run

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.25


def run_anytime(solver: Callable[[], object], run: Run, stop: threading.Event | None) -> None:
    """Return when `solver` does, or soon after the deadline, `stop` or a KeyboardInterrupt."""
    failures: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            with suppress(Stopped):
                solver()
                while run.gains_from_rescaling():
                    solver()
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    threading.Thread(target=work, name="switchroute-solver").start()
    try:
        with suppress(KeyboardInterrupt):
            while not (run.limits.reached or (stop and stop.is_set()) or done.wait(_POLL_SECONDS)):
                pass
    finally:
        run.limits.stop()
    give_up = time.monotonic() + _GRACE_SECONDS
    while not done.wait(_POLL_SECONDS) and time.monotonic() < give_up:
        run.limits.stop()
    if failures:
        raise failures[0]
