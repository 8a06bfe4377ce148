"""The LP bounds of the survey's seven formulations (section 2)."""

import math
from collections.abc import Collection

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.loop import CutLoop
from switchroute.engine.lp import LinearProgram
from switchroute.engine.relaxation import solve_relaxation
from switchroute.engine.run import Run
from switchroute.model.errors import require
from switchroute.steiner.directed_cuts import add_node_columns, directed_cut_loop
from switchroute.steiner.flow_formulations import flow_program
from switchroute.steiner.potentials import Potentials
from switchroute.steiner.problem import Problem
from switchroute.steiner.record import Record
from switchroute.steiner.reductions.bound import Dual
from switchroute.steiner.separators.node_cut import NodeCuts
from switchroute.steiner.separators.steiner_cut import SteinerCuts
from switchroute.steiner.separators.subtour import Subtours

_RESTARTS = 60


def solve_formulation(record: Record, formulation: str, classes: Collection[str]) -> None:
    """Solve a formulation's LP relaxation, with these classes of cuts beyond its own."""
    run = record.run
    require(
        formulation in ("dcb", "dcbn") or set(classes) <= {SteinerCuts.kind},
        f"the only cut class of {formulation} is {SteinerCuts.kind}; dcb and dcbn have others",
    )
    require(
        formulation not in ("nmc", "ucb") or not record.original.has_node_weights,
        f"{formulation} cannot count node weights; use dcbn, se, dcb, emc or cf",
    )
    problem = record.connected_problem()
    if problem is None:
        return
    if formulation in ("dcb", "dcbn"):
        loop = _directed_cuts(problem, run, classes, with_nodes=formulation == "dcbn")
    elif formulation == "ucb":
        loop = _undirected_cuts(problem, run)
    elif formulation == "se":
        loop = _subtours(problem, run)
    else:
        loop = CutLoop(flow_program(problem, formulation, run.limits), [], run)
    solve_relaxation(loop)


def _undirected_cuts(problem: Problem, run: Run) -> CutLoop[LinearProgram]:
    graph = problem.graph
    cuts = SteinerCuts(graph, np.ones(graph.arcs, bool), problem.terminals, graph.edge, run.random)
    return CutLoop(LinearProgram(problem.cost, offset=problem.offset), [cuts], run)


def _directed_cuts(
    problem: Problem, run: Run, classes: Collection[str], with_nodes: bool
) -> CutLoop[LinearProgram]:
    ascent = Dual.ascend(problem, problem.terminals)
    run.raise_bound(ascent.bound)
    potentials = Potentials.of(ascent)
    for _ in range(_RESTARTS):
        run.limits.check()
        potentials.advance()
    loop = directed_cut_loop(potentials, ascent.reduced < math.inf, run, classes, searching=False)
    if with_nodes:
        nodes = np.flatnonzero(~problem.terminal)
        values = add_node_columns(loop.lp, problem.graph, nodes)
        loop.separators = [*loop.separators, NodeCuts(problem.graph, ascent.root, nodes, values)]
    return loop


def _subtours(problem: Problem, run: Run) -> CutLoop[LinearProgram]:
    lp = LinearProgram(np.concatenate((problem.cost, problem.weight)), offset=problem.offset)
    lp.set_bounds(np.concatenate((np.zeros(problem.edges), problem.terminal)), lp.upper)
    edges, nodes = np.arange(problem.edges), problem.edges + np.arange(problem.nodes)
    lp.add_row(Cut.difference(Subtours.kind, edges, nodes, -1))
    lp.add_row(Cut.difference(Subtours.kind, nodes, edges, 1))
    for edge, end in zip(problem.graph.edge[:, None], problem.graph.tail[:, None], strict=True):
        lp.add_row(Cut.difference(Subtours.kind, nodes[end], edge))
    return CutLoop(lp, [Subtours(problem, run.limits)], run)
