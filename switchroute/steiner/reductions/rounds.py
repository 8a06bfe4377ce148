"""The tests put together. Each function returns None once no better tree is left to find."""

from collections.abc import Sequence

import numpy as np

from switchroute.steiner.problem import Problem
from switchroute.steiner.record import Record
from switchroute.steiner.reductions.bound import Dual
from switchroute.steiner.reductions.degree import reduce_degrees
from switchroute.steiner.reductions.distances import break_ties, measure
from switchroute.steiner.reductions.extended import Depth, reduce_extended
from switchroute.steiner.reductions.special_distance import long_edges
from switchroute.steiner.reductions.terminal_distance import needed_edges

_WORTH_REPEATING = 0.97


def simplify(problem: Problem, record: Record) -> Problem | None:
    """The degree and distance tests, for as long as they pay."""
    before = np.inf
    while True:
        record.run.limits.check()
        connected = problem.around_terminals()
        if connected is None:
            return None
        problem = reduce_degrees(connected)
        if len(problem.terminals) == 1:
            record.offer(problem, np.zeros(problem.edges, bool))
            return None
        if problem.edges > _WORTH_REPEATING * before:
            return problem
        before = problem.edges
        cost = break_ties(problem, record.run.random, -1)
        distances = measure(problem, cost)
        long, needed = long_edges(problem, cost, distances), needed_edges(problem, cost, distances)
        problem = problem.contract(needed).keep(~long[~needed])


def eliminate(
    problem: Problem, record: Record, duals: Sequence[Dual], depth: Depth
) -> Problem | None:
    """The bound-based and extended tests once, and then the simple ones."""
    run = record.run
    if any(dual.bound > run.cutoff for dual in duals):
        return None
    cost = break_ties(problem, run.random, run.random.choice((-1, 1)))
    distances = measure(problem, cost)
    reduced = reduce_extended(problem, cost, distances, duals, run.cutoff, depth, run.limits.check)
    return simplify(reduced, record)
