"""The link between reduced problems and the run: trees go back to the instance's own edges."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np

from switchroute.engine.run import Run
from switchroute.engine.scale import decimal, plain
from switchroute.graphs.arrays import Flags, Ints
from switchroute.graphs.graph import components
from switchroute.model import RoutedNet, Solution, SteinerProblem
from switchroute.steiner.problem import Problem

NET_NAME = "tree"
_ELITE = 8
_NAMED = 10


class Record:
    """An instance as the `original` problem in the run's units, and the best trees found for it.

    `elite` holds good trees, best first, as their cost and their nodes in the original.
    """

    def __init__(self, instance: SteinerProblem, run: Run, compress: bool = False) -> None:
        self.run = run
        self.elite: list[tuple[float, Ints]] = []
        self._instance = instance
        edges, nodes = instance.graph.edges, instance.graph.nodes
        self._number = number = {node: index for index, node in enumerate(nodes)}
        first = np.array([number[u] for u, _, _ in edges], np.int64)
        second = np.array([number[v] for _, v, _ in edges], np.int64)
        self._real_cost = np.array([edge[2] for edge in edges], float)
        weights = np.zeros(len(nodes))
        for node, weight in instance.node_weights.items():
            weights[number[node]] = weight
        real = np.concatenate((self._real_cost, weights, [instance.fixed_cost]))
        units = run.to_units(real, np.ones(len(real)) if compress else None)
        terminal = np.zeros(len(nodes), bool)
        terminal[[number[node] for node in instance.terminals]] = True
        original = Problem.of(first, second, units[: len(edges)], units[len(edges) : -1], terminal)
        self.original = replace(original, offset=original.offset + float(units[-1]))

    def connected_problem(self) -> Problem | None:
        """What there is to solve; None if the run has its answer without any search."""
        original = self.original
        if len(original.terminals) <= 1:
            self.run.offer(original.offset, lambda: self._solution(np.zeros(original.edges, bool)))
            self.run.unrounded, self.run.converged = original.offset, True
            self.run.raise_bound(original.offset)
            return None
        problem = original.around_terminals()
        if problem is None:
            self.run.prove_infeasible(self._separation())
        return problem and problem.tidy()

    def offer(self, problem: Problem, tree: Flags) -> None:
        """Take a tree of a problem that descends from the original."""
        cost = problem.price(tree)
        if cost < self.run.upper:
            edges = problem.lineage.unfold(problem.edge_origin[tree])[: self.original.edges]
            # Edges that cost nothing were fixed wherever they lay; only those in the tree count.
            spanned = self.original.span(edges)
            assert spanned is not None
            self._offer_nodes(self.original.nodes_of(spanned))
            if self.run.upper > cost:
                raise RuntimeError(f"a tree of {cost} units got dearer on its way back")
        else:
            self._remember(
                cost, np.flatnonzero(np.append(problem.nodes_of(tree), False)[problem.image])
            )

    def offer_net(self, net: RoutedNet) -> None:
        """Take a tree in the instance's own terms."""
        nodes = self.original.terminal.copy()
        ends = [self._number[end] for edge in net.edges for end in edge if isinstance(end, int)]
        nodes[ends] = True
        self._offer_nodes(nodes)

    def _offer_nodes(self, nodes: Flags) -> None:
        original = self.original
        # Real costs order the edges as units do, and also tell apart those that were rounded.
        tree = replace(original, cost=self._real_cost).span(original.edges_among(nodes))
        assert tree is not None
        self._remember(original.price(tree), np.flatnonzero(original.nodes_of(tree)))
        self.run.offer(original.price(tree), lambda: self._solution(tree))

    def _remember(self, cost: float, nodes: Ints) -> None:
        self.elite = sorted([(cost, nodes), *self.elite], key=lambda tree: tree[0])[:_ELITE]

    def _solution(self, tree: Flags) -> Solution:
        graph, weights = self._instance.graph, self._instance.node_weights
        edges = [graph.edges[edge] for edge in np.flatnonzero(tree).tolist()]
        nodes = {*self._instance.terminals, *(end for edge in edges for end in edge[:2])}
        length = _exact_sum([edge[2] for edge in edges])
        paid = [weights[node] for node in nodes.intersection(weights)]
        cost = length + _exact_sum([*paid, self._instance.fixed_cost])
        net = RoutedNet(NET_NAME, plain(length), tuple((u, v) for u, v, _ in edges))
        return Solution(plain(cost), (net,))

    def _separation(self) -> str:
        label = components(self.original.graph, np.ones(self.original.edges, bool))
        groups: dict[int, list[int]] = {}
        for node in self.original.terminals.tolist():
            groups.setdefault(label[node], []).append(self._instance.graph.nodes[node])
        named = _listed([f"{{{_listed(list(map(str, group)))}}}" for group in groups.values()])
        return f"the terminals lie in {len(groups)} components that no edge joins: {named}"


def _exact_sum(weights: list[float]) -> Fraction:
    counts = Counter(weights)
    whole = sum(w * counts.pop(w) for w in list(counts) if isinstance(w, int) and w <= 2**53)
    return sum((count * decimal(weight) for weight, count in counts.items()), Fraction(whole))


def _listed(words: list[str]) -> str:
    more = f" and {len(words) - _NAMED} more" if len(words) > _NAMED else ""
    return ", ".join(words[:_NAMED]) + more
