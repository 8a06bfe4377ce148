"""Trees grown by shortest paths, under true or guiding costs, and then improved."""

import numpy as np

from switchroute.graphs.arrays import Flags, Floats
from switchroute.graphs.path_heuristic import shortest_path_tree
from switchroute.steiner.heuristics.local_search import improve
from switchroute.steiner.problem import Problem
from switchroute.steiner.reductions.bound import Dual


def grow(problem: Problem, root: int, arc_cost: Floats) -> Flags | None:
    """The shortest-path tree under these arc costs, after local search under the true ones."""
    arcs = shortest_path_tree(problem.graph, arc_cost, problem.rooted_at(root))
    return None if arcs is None else improve(problem, problem.edges_of(arcs), root)


def grow_along(dual: Dual) -> Flags:
    """A tree grown among the nodes that an ascent's root reaches at no reduced cost."""
    problem = dual.problem
    tree = grow(problem, dual.root, np.where(dual.reduced == 0, problem.arc_cost, np.inf))
    assert tree is not None
    return tree
