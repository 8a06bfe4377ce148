"""Answers by brute force, from code that shares nothing with the solver."""

import itertools

import numpy as np


def least_cost(nodes, edges, terminals, weights):
    """Dreyfus and Wagner's recursion on a distance matrix, for nodes from 0."""
    distance = np.full((nodes, nodes), np.inf)
    for u, v, cost in edges:
        distance[u, v] = min(distance[u, v], cost + weights[v])
        distance[v, u] = min(distance[v, u], cost + weights[u])
    np.fill_diagonal(distance, 0)
    for via in range(nodes):
        distance = np.minimum(distance, distance[:, via, None] + distance[via])
    root, *others = terminals
    best = np.zeros((2 ** len(others), nodes))
    for whole in range(1, len(best)):
        parts = np.array([part for part in range(1, whole) if part & whole == part], int)
        if len(parts):
            best[whole] = (distance + (best[parts] + best[whole - parts]).min(axis=0)).min(axis=1)
        else:
            best[whole] = distance[:, others[whole.bit_length() - 1]]
    return best[-1, root] + weights[root]


def optimum(instance):
    edges = [(u - 1, v - 1, cost) for u, v, cost in instance.graph.edges]
    weights = [instance.node_weights.get(node, 0) for node in instance.graph.nodes]
    return least_cost(len(weights), edges, [t - 1 for t in instance.terminals], weights)


def reduced_optimum(problem):
    edges = zip(problem.first, problem.second, problem.cost, strict=True)
    return problem.offset + least_cost(problem.nodes, edges, problem.terminals, problem.weight)


def arborescences(problem, root):
    """The arcs of every tree from the root whose leaves are all terminals."""
    graph = problem.graph
    others = [node for node in range(problem.nodes) if node != root]
    choices = [
        graph.arcs_into(node).tolist() + ([] if problem.terminal[node] else [None])
        for node in others
    ]
    tails = graph.tail.tolist()
    for choice in itertools.product(*choices):
        parent = {v: tails[arc] for v, arc in zip(others, choice, strict=True) if arc is not None}
        if all(problem.terminal[v] or v in parent.values() for v in parent):
            reached = {root}
            while more := {v for v in parent if parent[v] in reached} - reached:
                reached |= more
            if len(reached) == len(parent) + 1:
                yield [arc for arc in choice if arc is not None]
