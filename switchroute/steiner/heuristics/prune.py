"""Heuristics that solve a promising subgraph, after Polzin and Vahdati Daneshmand.

Pruning uses the reductions as a heuristic: where they stall, it deletes the edges with the highest
bounds as if they were proven useless.
"""

from collections.abc import Sequence

import numpy as np

from switchroute.graphs.arrays import Flags, Floats
from switchroute.steiner.heuristics.construct import grow_along
from switchroute.steiner.problem import Problem
from switchroute.steiner.record import Record
from switchroute.steiner.reductions.bound import Dual
from switchroute.steiner.reductions.extended import Depth
from switchroute.steiner.reductions.rounds import eliminate, simplify

_DEPTH = Depth(levels=3, cases=30, ball=24)
_STALLED = 0.9
_KEPT = 0.7
_PARENTS = 3
_UNDECIDED = 0.02


def prune(problem: Problem, record: Record) -> None:
    """Offer the trees that are met while the problem is pruned to nothing."""
    run = record.run
    rest = simplify(problem, record)
    while rest is not None:
        dual = Dual.ascend(rest, run.random.permutation(rest.terminals))
        if dual.bound > run.cutoff:
            return
        tree = grow_along(dual)
        record.offer(rest, tree)
        reduced = eliminate(rest, record, [dual], _DEPTH)
        if reduced is not None and reduced.edges > _STALLED * rest.edges:
            reduced = simplify(rest.keep(_most_promising(dual, tree, run.random)), record)
        rest = reduced


def _most_promising(dual: Dual, tree: Flags, random: np.random.Generator) -> Flags:
    others = random.permutation(np.flatnonzero(~tree))
    ranking = others[np.argsort(dual.through_edges[others], kind="stable")]
    kept = tree.copy()
    kept[ranking[: int(_KEPT * len(others))]] = True
    return kept


def settle(problem: Problem, record: Record, x: Floats, tree: Flags) -> None:
    """Search where a point on the arcs and a tree disagree; what they share is fixed."""
    value = np.bincount(problem.graph.edge, x, problem.edges)
    fixed = tree & (value > 1 - _UNDECIDED)
    kept = problem.edges_among(problem.nodes_of(tree | (value > _UNDECIDED)))
    prune(problem.contract(fixed).keep(kept[~fixed]), record)


def recombine(problem: Problem, record: Record, trees: Sequence[Flags]) -> None:
    """Search among the nodes of these trees and of the best ones so far."""
    best = np.concatenate([nodes for _, nodes in record.elite[:_PARENTS]])
    nodes = problem.images_of(best) | problem.terminal
    for tree in trees:
        nodes |= problem.nodes_of(tree)
    prune(problem.keep(problem.edges_among(nodes)), record)
