"""Bounds, trees and reductions in turn, each feeding the others, with rising effort."""

from dataclasses import dataclass

import numpy as np

from switchroute.graphs.arrays import Flags
from switchroute.graphs.steiner_dp import SteinerTable, subset_plan
from switchroute.steiner.heuristics.construct import grow_along
from switchroute.steiner.heuristics.prune import recombine, settle
from switchroute.steiner.heuristics.rounding import grow_at_discount
from switchroute.steiner.potentials import Potentials
from switchroute.steiner.problem import Problem
from switchroute.steiner.record import Record
from switchroute.steiner.reductions.bound import Dual
from switchroute.steiner.reductions.extended import Depth
from switchroute.steiner.reductions.rounds import eliminate, simplify

_QUICK = Depth(levels=2, cases=20, ball=16)
_DEPTHS = (Depth(levels=4, cases=60, ball=32), Depth(levels=8, cases=300, ball=64))
DEEPEST = _DEPTHS[-1]

_ROOTS = 3
_QUICK_PROGRESS = 0.85
_PROGRESS = 0.9
_STALLED = 0.15
_MAX_RESTARTS = 200
_WORTH_REDUCING = 0.8
_FEW_STEPS = 2 * 10**7


@dataclass(frozen=True)
class Relaxed:
    """A nearly optimal dual solution of the directed cut relaxation, and the method behind it."""

    dual: Dual
    potentials: Potentials


def presolve(problem: Problem, record: Record, tabulate: bool) -> Relaxed | None:
    """Reduce a problem until nothing moves; None if no better tree is left to find.

    With `tabulate`, the dynamic program takes over once the terminals are few.
    """
    run = record.run
    rest, level = simplify(problem, record), -1
    warm: Potentials | None = None
    while rest is not None:
        problem = rest
        size = f"{problem.nodes} nodes, {problem.edges} edges, {len(problem.terminals)} terminals"
        run.notice(f"reduced to {size}", detail=True)
        if tabulate and _solve_by_table(problem, record):
            break
        run.enter("reduce")
        duals = _ascents(problem, record)
        if run.closed:
            break
        if level < 0:
            rest = eliminate(problem, record, duals, _QUICK)
            level += rest is not None and rest.edges > _QUICK_PROGRESS * problem.edges
            continue
        run.enter("lp")
        relaxed = _relax(warm.carried_to(problem) if warm else Potentials.of(duals[0]), record)
        warm = relaxed.potentials
        run.enter("reduce")
        duals.insert(0, relaxed.dual)
        rest = eliminate(problem, record, duals, _DEPTHS[level])
        if rest is not None and rest.edges > _PROGRESS * problem.edges:
            level, warm = level + 1, None
            if level == len(_DEPTHS):
                return relaxed
    return None


def _solve_by_table(problem: Problem, record: Record) -> bool:
    count = len(problem.terminals) - 1
    if count > 12 or 3**count * problem.nodes / 4 + 2**count * 50 * problem.edges > _FEW_STEPS:
        return False
    table = SteinerTable(problem.graph, problem.arc_cost, problem.terminals, subset_plan(count + 1))
    record.offer(problem, problem.edges_of(table.tree))
    return True


def _ascents(problem: Problem, record: Record) -> list[Dual]:
    """Dual ascent from several roots, best first, with the trees that they suggest."""
    run, duals, trees = record.run, [], []
    for _ in range(_ROOTS):
        run.limits.check()
        duals.append(Dual.ascend(problem, run.random.permutation(problem.terminals)))
        run.raise_bound(duals[-1].bound)
    duals.sort(key=lambda dual: -dual.bound)
    for dual in duals[: max(1, _ROOTS - len(record.elite))]:
        if not run.closed:
            trees.append(grow_along(dual))
            record.offer(problem, trees[-1])
    if not run.closed:
        recombine(problem, record, trees)
    return duals


def _relax(potentials: Potentials, record: Record) -> Relaxed:
    """Raise the bound until it stalls, or rules out a good share of the edges."""
    run, problem = record.run, potentials.problem
    duals: list[Dual] = []
    trees: list[Flags] = []
    restarts = 2
    while True:
        for _ in range(restarts):
            run.limits.check()
            potentials.advance()
        restarts += restarts // 2
        best = max([potentials.dual(), *duals[-1:]], key=lambda dual: dual.bound)
        duals.append(best)
        run.raise_bound(best.bound)
        if run.closed:
            return Relaxed(best, potentials)
        tree = grow_at_discount(problem, best.root, potentials.usage)
        assert tree is not None
        record.offer(problem, tree)
        trees.append(tree)
        stalled = _has_stalled(duals, run.upper) or restarts > _MAX_RESTARTS
        if stalled or len(duals) % 2 == 0:
            settle(problem, record, potentials.usage, tree)
            recombine(problem, record, trees[-2:])
        left = np.mean(best.through_edges <= run.cutoff)
        if run.closed or stalled or left < _WORTH_REDUCING:
            return Relaxed(best, potentials)
        potentials.forbid(best.through_arcs > run.cutoff)


def _has_stalled(duals: list[Dual], upper: float) -> bool:
    """Whether the last two stretches closed little of the gap, and the longer one no more."""
    if len(duals) < 3:
        return False
    first, second, third = (dual.bound for dual in duals[-3:])
    return third - first < _STALLED * (upper - third) and third - second <= second - first
