"""The value of an LP relaxation, without search."""

import math

from switchroute.engine.loop import CutLoop, Outcome, Relaxation, RoundLimit, Step


def solve_relaxation(
    loop: CutLoop[Relaxation[Step]], limit: RoundLimit | None = None
) -> Outcome[Step]:
    """Run the loop to its end. The run's `unrounded` bound is a valid one all along."""
    run = loop.run
    run.enter("cuts")
    outcome = loop.tighten(limit, on_round=lambda step: run.raise_bound(step.bound))
    run.converged = outcome.converged
    if outcome.bound == math.inf:
        run.prove_infeasible("the LP relaxation has no solution")
    return outcome
