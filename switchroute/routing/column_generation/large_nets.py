"""Prices a net that has too many pins for a recursion, by the solver for Steiner trees."""

from typing import NamedTuple

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Floats, Ints
from switchroute.model import Options, SteinerProblem, WeightedGraph
from switchroute.routing.column_generation.duals import PRICE_BITS
from switchroute.routing.problem.packing import Packing


class SteinerPrice(NamedTuple):
    """No tree costs less than `bound`. `tree` is the best one, unless that is not allowed."""

    bound: float
    tree: Ints | None


def cheapest_large_tree(packing: Packing, net: int, cost: Floats, limits: Limits) -> SteinerPrice:
    """That solver's edges have no direction.

    What all arcs into a node cost goes on the node, and each edge gets the lesser of what is left
    of its two arcs.
    """
    from switchroute import steiner  # most solves never get here

    graph, terminals = packing.graph, packing.terminals[net]
    on_node = np.zeros(graph.nodes)
    if (packing.resource >= graph.edges).any():
        on_node[:] = np.inf
        np.minimum.at(on_node, graph.head, np.maximum(cost - packing.rebated_weight, 0))
        on_node[np.isinf(on_node)] = 0
    rest = cost - on_node[graph.head]
    on_edge = np.minimum(rest[graph.forward], rest[graph.twin[graph.forward]])
    edges = np.flatnonzero(on_edge < np.inf)
    scale = 2.0 ** (PRICE_BITS + 3) / 2 ** np.floor(np.log2(packing.typical_weight))
    one, other = (ends[edges].tolist() for ends in graph.ends)
    whole = tuple(zip(one, other, np.floor(on_edge[edges] * scale).tolist(), strict=True))
    weighted = WeightedGraph(tuple(range(graph.nodes)), whole)
    node_weights = dict(enumerate(np.floor(on_node * scale).tolist()))
    problem = SteinerProblem("net", weighted, tuple(terminals.tolist()), node_weights)
    run = Run(problem.name, Options("steiner"), check=lambda solution: None)
    run.limits = limits
    steiner.solve(problem, run, None)
    if run.solution is None:
        return SteinerPrice(np.inf, None)
    pairs = np.array(run.solution.nets[0].edges, np.int64)
    keys = np.concatenate((pairs @ [graph.nodes, 1], pairs @ [1, graph.nodes]))
    arcs = np.flatnonzero(np.isin(graph.tail * graph.nodes + graph.head, keys) & (cost < np.inf))
    return SteinerPrice(run.scale.real(run.lower) / scale, packing.tree_within(net, arcs))
