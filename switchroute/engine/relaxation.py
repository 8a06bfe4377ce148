"""The value of an LP relaxation, without search."""

import math

from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LpSolution


def solve_relaxation(loop: CutLoop) -> None:
    """Run the loop to its end, keeping the run's `lp_value` a valid bound all along."""
    run = loop.run

    def record(solution: LpSolution) -> None:
        run.lp_value = max(run.lp_value, solution.bound)
        run.raise_bound(solution.bound)

    run.enter("cut")
    outcome = loop.tighten(on_round=record)
    run.converged = outcome.converged or outcome.bound == math.inf
    if outcome.bound == math.inf:
        run.prove_infeasible("the LP relaxation has no solution")
