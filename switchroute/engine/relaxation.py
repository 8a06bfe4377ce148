"""The value of an LP relaxation, without search."""

import math

from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LpSolution
from switchroute.engine.run import Run


def solve_relaxation(loop: CutLoop) -> None:
    """Run the loop to its end, keeping the run's `lp_value` a valid bound all along."""
    run = loop.run
    run.enter("cuts")
    if not run.converged:
        run.converged = loop.tighten(on_round=lambda solution: record(run, solution)).converged
    if run.lp_value == math.inf:
        run.prove_infeasible("the LP relaxation has no solution")


def record(run: Run, solution: LpSolution) -> None:
    run.lp_value = max(run.lp_value, solution.bound)
    run.raise_bound(solution.bound)
