"""The value of an LP relaxation, without search."""

import math

from switchroute.engine.first_order_loop import FirstOrderLoop
from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LpSolution

_MOST_ROUNDS = 600
_VERTEX_COLUMNS = 2000


def solve_relaxation(loop: CutLoop, first_order: bool = False) -> None:
    """Run the loop to its end, keeping the run's `lp_value` a valid bound all along.

    With `first_order`, that method goes first and picks GLOP's cuts and columns. If it converges,
    nothing is left to price, and GLOP at most supplies the last digits.
    """
    run = loop.run

    def record(solution: LpSolution) -> None:
        run.lp_value = max(run.lp_value, solution.bound)
        run.raise_bound(solution.bound)

    run.enter("cuts")
    if first_order:
        approach = FirstOrderLoop(loop)
        while not approach.converged and approach.rounds < _MOST_ROUNDS:
            record(approach.advance(run.limits))
        approach.hand_over()
        run.converged = approach.converged
        if run.converged and run.lp_value < math.inf and loop.lp.active.sum() <= _VERTEX_COLUMNS:
            vertex = loop.lp.solve(run.limits)
            if vertex.feasible and approach.agrees(vertex.value):
                run.lp_value = vertex.value
    if not run.converged:
        run.converged = loop.tighten(on_round=record).converged
    if run.lp_value == math.inf:
        run.prove_infeasible("the LP relaxation has no solution")
