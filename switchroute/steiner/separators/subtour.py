"""Generalised subtour elimination (survey, (14) and (15)): `x(E(X)) <= z(X) - z(k)`, k in X.

The part of a tree within X is a forest. With d(v) the sum of x at v, the slack is
`x(cut of X) / 2 + sum over X of (z - d / 2) - z(k)`, so a minimum cut finds the least for each k.
"""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.limits import Limits
from switchroute.engine.pool import MIN_VIOLATION, CutPool
from switchroute.graphs.arrays import Floats
from switchroute.graphs.flows import minimum_cut
from switchroute.graphs.graph import build_graph
from switchroute.steiner.problem import Problem


class Subtours:
    """The edges' columns come first and the nodes' follow; a terminal's is fixed at 1."""

    kind = "subtour"

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem, self._limits = problem, limits
        n, nodes = problem.nodes, np.arange(problem.nodes)
        first = np.concatenate((problem.first, np.full(n, n), nodes))
        second = np.concatenate((problem.second, nodes, np.full(n, n + 1)))
        self._network = build_graph(n + 2, first, second)

    def separate(self, x: Floats, pool: CutPool) -> None:
        problem, network, n = self._problem, self._network, self._problem.nodes
        x, z = x[: problem.edges], x[problem.edges :]
        charge = z - np.bincount(problem.graph.tail, x[problem.graph.edge], n) / 2
        capacity = np.concatenate((x / 2, np.maximum(-charge, 0), np.maximum(charge, 0)))[
            network.edge
        ]
        from_source, to_sink = network.forward[problem.edges :].reshape(2, n)
        # A set is strongest with its greatest z as k, so the nodes before k can stay outside.
        for k in np.argsort(-z, kind="stable")[: np.count_nonzero(z > MIN_VIOLATION)].tolist():
            self._limits.check()
            free, capacity[from_source[k]] = capacity[from_source[k]], 2 * n
            inside = minimum_cut(network, capacity, n, n + 1)[1][:n]
            capacity[from_source[k]], capacity[to_sink[k]] = free, 2 * n
            edges, others = np.flatnonzero(problem.edges_among(inside)), np.flatnonzero(inside)
            others = others[others != k]
            if x[edges].sum() > z[others].sum() + MIN_VIOLATION:
                pool.add(Cut.difference(self.kind, problem.edges + others, edges))
