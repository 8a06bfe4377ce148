"""The pipeline: test feasibility, decompose, design a first network, and search each piece."""

import numpy as np

from switchroute.engine.loop import CutLoop
from switchroute.engine.relaxation import solve_relaxation
from switchroute.engine.run import Run
from switchroute.model import Network, Options, Result
from switchroute.model.options import require_choice
from switchroute.survivable.decomposition import Ledger, decompose
from switchroute.survivable.formulation import Formulation
from switchroute.survivable.heuristic import Designer
from switchroute.survivable.piece import Piece
from switchroute.survivable.problem import Problem
from switchroute.survivable.search import PieceRun
from switchroute.survivable.separators import cut_classes, optional_separators, required_separators
from switchroute.survivable.separators.partition import Partitions


def solve(instance: Network, run: Run, start: Result | None) -> None:
    """Find the cheapest network, or why there is none."""
    require_choice("search", run.options.search, ("auto", "branch-and-cut"))
    kinds = _cut_classes(run.options, directed=True)
    problem = Problem(instance, run, compress=True)
    if start is not None:
        problem.offer(problem.network_of(start))
    if reason := problem.why_infeasible():
        return run.prove_infeasible(reason)
    whole, ledger = problem.whole, Ledger(problem.whole)
    pieces = decompose(whole, ledger, run.limits)
    for rule, count in (+ledger.rules).items():
        run.notice(f"decomposition, {rule}: {count}", detail=True)
    nodes, edges = sum(piece.nodes for piece in pieces), sum(piece.edges for piece in pieces)
    run.notice(f"left to search: {nodes} nodes, {edges} edges, {len(pieces)} pieces", detail=True)
    _Assembly(problem, ledger, pieces, run).solve(kinds)


def bounds(instance: Network, run: Run, formulation: str) -> None:
    """The LP bound of the whole instance, undirected (`ucb`) or with directed branches (`dcb`)."""
    require_choice("formulation", formulation, ("ucb", "dcb"))
    kinds = _cut_classes(run.options, directed=formulation == "dcb")
    problem = Problem(instance, run)
    if reason := problem.why_infeasible():
        return run.prove_infeasible(reason)
    run.raise_bound(problem.offset)
    if not problem.whole.types.any():
        run.converged = True
        return
    model = Formulation(problem.whole, directed=formulation == "dcb")
    lp = model.program(Designer(problem.whole).candidates)
    lp.offset = problem.offset
    solve_relaxation(
        CutLoop(lp, required_separators(model), run, optional_separators(model, kinds))
    )


def _cut_classes(options: Options, directed: bool) -> tuple[str, ...]:
    """The classes asked for, or all that can help: directed cuts imply partition inequalities."""
    valid = cut_classes(options.model == "2ncon")
    if options.cuts is None:
        return tuple(kind for kind in valid if not directed or kind != Partitions.kind)
    for kind in options.cuts:
        require_choice("cut class", kind, valid)
    return options.cuts


class _Assembly:
    """Adds the bounds and networks of the pieces up to those of the run."""

    def __init__(self, problem: Problem, ledger: Ledger, pieces: list[Piece], run: Run) -> None:
        self._problem, self._ledger, self._run = problem, ledger, run
        self._offset = problem.offset + ledger.offset
        self._offered = np.inf
        self._parts = [PieceRun(piece, run, self._update) for piece in pieces]

    def solve(self, kinds: tuple[str, ...]) -> None:
        run = self._run
        run.enter("design")
        for part in self._parts:
            part.design(np.zeros(part.piece.edges))
        self._update()
        for part in self._parts:
            if not run.closed and not part.closed:
                part.search(kinds, run.cutoff - (self._lower() - part.lower))

    def _lower(self) -> float:
        return self._offset + sum(part.lower for part in self._parts)

    def _update(self) -> None:
        run, parts = self._run, self._parts
        upper = sum(part.upper for part in parts)
        if upper < self._offered:
            self._offered = upper
            ids = (edge for part in parts for edge in part.piece.edge_ids[part.network].tolist())
            self._problem.offer(self._ledger.expand(ids))
        run.raise_bound(self._lower())
        run.report()
