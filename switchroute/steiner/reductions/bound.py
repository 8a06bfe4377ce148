"""Bound-based elimination: reduced costs show which arcs are in no tree that beats the best."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.dual_ascent import Steps, dual_ascent
from switchroute.graphs.paths import shortest_paths
from switchroute.steiner.problem import Problem


@dataclass(frozen=True, eq=False)
class Dual:
    """Every tree, directed away from `root`, costs at least `bound` plus its `reduced` costs."""

    problem: Problem
    root: int
    bound: float
    reduced: Floats
    steps: Steps | None = None

    @classmethod
    def ascend(cls, problem: Problem, terminals: Ints) -> "Dual":
        """Dual ascent from the first of these terminals."""
        graph, root = problem.graph, int(terminals[0])
        ascent = dual_ascent(graph, problem.arc_cost, terminals)
        ascent.reduced[graph.arcs_into(root)] = np.inf
        return cls(problem, root, problem.offset + ascent.bound, ascent.reduced, ascent.steps)

    @cached_property
    def from_root(self) -> Floats:
        return shortest_paths(self.problem.graph, self.reduced, self.root)[0]

    @cached_property
    def to_terminal(self) -> Floats:
        graph, leaves = self.problem.graph, self.problem.rooted_at(self.root)[1:]
        return shortest_paths(graph, self.reduced[graph.twin], leaves)[0]

    @cached_property
    def through_arcs(self) -> Floats:
        """For each arc, a lower bound on the trees that use it and have only terminal leaves."""
        graph = self.problem.graph
        return self.bound + self.from_root[graph.tail] + self.reduced + self.to_terminal[graph.head]

    @property
    def through_edges(self) -> Floats:
        graph, through = self.problem.graph, self.through_arcs
        return np.minimum(through[graph.forward], through[graph.twin[graph.forward]])
