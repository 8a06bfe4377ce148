"""The value of an LP relaxation, without search."""

import math

import numpy as np

from switchroute.engine.first_order import FirstOrder
from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LpSolution
from switchroute.engine.run import Run

_ACCURACY = 1e-6
_MOST_ROUNDS = 600
_STEPS = 400
_VERTEX_COLUMNS = 2000


def solve_relaxation(loop: CutLoop, first_order: bool = False) -> None:
    """Run the loop to its end, keeping the run's `lp_value` a valid bound all along.

    With `first_order`, that method goes first and picks GLOP's cuts and columns. If it converges,
    to a relative 1e-6, nothing is left to price, and GLOP at most supplies the last digits.
    """
    run = loop.run
    run.enter("cut")
    if first_order and _approach(loop) and run.lp_value < math.inf:
        run.converged = True
        if loop.lp.active.sum() <= _VERTEX_COLUMNS:
            solution = loop.lp.solve(run.limits)
            if solution.feasible and _agree(loop, solution.value, run.lp_value):
                run.lp_value = solution.value
        return
    if run.lp_value < math.inf:
        run.converged = loop.tighten(on_round=lambda solution: _record(run, solution)).converged
    if run.lp_value == math.inf:
        run.prove_infeasible("the LP relaxation has no solution")


def _record(run: Run, solution: LpSolution) -> None:
    run.lp_value = max(run.lp_value, solution.bound)
    run.raise_bound(solution.bound)


def _agree(loop: CutLoop, value: float, bound: float) -> bool:
    return abs(value - bound) <= _ACCURACY * max(abs(value), loop.lp.typical_cost)


def _approach(loop: CutLoop) -> bool:
    """Cut with the first-order method, then hand its rows and columns to GLOP; True if done."""
    run, method = loop.run, FirstOrder(loop.lp)
    solution = method.advance(_STEPS, run.limits)
    average, done = solution.x, False
    for turn in range(_MOST_ROUNDS):
        run.lp_rounds += 1
        _record(run, solution)
        run.report()
        # Cuts at a running average lie deeper than those at the latest point alone.
        average = 0.8 * average + 0.2 * solution.x
        cuts = loop.find_cuts(loop.separators, average) + loop.find_cuts(
            loop.separators, solution.x
        )
        depth = max((cut.violation(solution.x) for cut in cuts), default=0)
        if depth < 0.05 or turn % 5 == 0:
            cuts += loop.find_cuts(loop.reserve, solution.x)
            depth = max((cut.violation(solution.x) for cut in cuts), default=0)
        done = max(depth, method.violation) < 100 * _ACCURACY
        done &= _agree(loop, solution.value, run.lp_value)
        if done or run.lp_value == math.inf:
            break
        method.add(cuts)
        solution = method.advance(_STEPS, run.limits)
    loop.add_cuts(method.binding())
    loop.lp.activate(np.flatnonzero(solution.x > 0))
    return done
