"""Branch-and-cut (survey, section 5) on what the reductions have left."""

import math
from collections.abc import Collection

import numpy as np

from switchroute.engine.branch import BranchAndCut
from switchroute.engine.loop import INTEGRALITY, CutLoop, RoundLimit
from switchroute.engine.lp import LinearProgram, LpSolution
from switchroute.graphs.arrays import Floats, Ints
from switchroute.steiner.directed_cuts import add_node_columns, directed_cut_loop
from switchroute.steiner.heuristics.prune import settle
from switchroute.steiner.heuristics.rounding import round_point
from switchroute.steiner.presolve import DEEPEST, Relaxed
from switchroute.steiner.problem import Problem
from switchroute.steiner.record import Record
from switchroute.steiner.reductions.bound import Dual
from switchroute.steiner.reductions.rounds import eliminate
from switchroute.steiner.separators.vertex_splitting import SplitNetwork

_STALL_ROUNDS = 4
_STALL_SHARE = 0.03
_WORTH_KEEPING = 0.3
_RESTART = 0.6
_SETTLE_INTERVAL = 10


def close(relaxed: Relaxed, record: Record, classes: Collection[str]) -> Problem | None:
    """Finish the problem, or return a much smaller one that the root's reduced costs leave."""
    run, dual = record.run, relaxed.dual
    problem, arcs = dual.problem, dual.problem.graph.arcs
    run.enter("cuts")
    usable = (dual.through_arcs <= run.cutoff) & (dual.reduced < np.inf)
    loop = directed_cut_loop(relaxed.potentials, usable, run, classes, searching=True)

    def round_off(x: Floats) -> None:
        trees = round_point(problem, dual.root, x[:arcs], run.random)
        for tree in trees:
            record.offer(problem, tree)
        if not run.closed and run.counts.nodes % _SETTLE_INTERVAL == 0:
            settle(problem, record, x[:arcs], min(trees, key=problem.price))

    def on_round(solution: LpSolution) -> None:
        run.raise_bound(solution.bound)
        if solution.feasible and run.counts.lp_rounds % 5 == 0:
            round_off(solution.x)

    # Each reserve separator joins in only once those before it have stalled.
    stages = [loop.reserve[:count] for count in range(len(loop.reserve) + 1)]
    bounds = [dual.bound]
    for loop.reserve in stages:
        limit = RoundLimit(
            math.inf, _STALL_ROUNDS, _STALL_SHARE * (run.upper - bounds[-1]) / loop.lp.typical_cost
        )
        solution = loop.tighten(limit, lambda: run.cutoff, on_round).solution
        bounds.append(max(bounds[-1], solution.bound))
        if solution.feasible:
            round_off(solution.x)
        if run.closed:
            return None
        reduced = np.where(usable, np.maximum(solution.reduced_costs[:arcs], 0.0), np.inf)
        bound = solution.bound - 1e-6 - 1e-12 * abs(solution.bound)
        rest = eliminate(problem, record, [Dual(problem, dual.root, bound, reduced), dual], DEEPEST)
        if rest is None or rest.edges <= _RESTART * problem.edges:
            return rest
    gain, gap = bounds[-1] - bounds[1], run.upper - bounds[1]
    if len(loop.lp.costs) > arcs and gain < _WORTH_KEEPING * gap:
        plain = set(classes) - {SplitNetwork.kind}
        loop = directed_cut_loop(relaxed.potentials, usable, run, plain, searching=True)
    loop.reserve = ()
    run.enter("search")
    BranchAndCut(loop, round_off, _branch_on_nodes(loop, problem, solution.x)).search()
    return None


def _branch_on_nodes(loop: CutLoop[LinearProgram], problem: Problem, x: Floats) -> Ints:
    """Add DCBN's column for each node that `x` enters in part, and return the priorities."""
    lp, graph = loop.lp, problem.graph
    entered = np.bincount(graph.head, x[: graph.arcs], graph.nodes)
    nodes = np.flatnonzero((abs(entered - np.round(entered)) > INTEGRALITY) & ~problem.terminal)
    columns = add_node_columns(lp, graph, nodes)
    priority = np.zeros(len(lp.costs), np.int64)
    priority[: graph.arcs], priority[columns] = 1, 2
    return priority
