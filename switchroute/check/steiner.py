"""Checks a Steiner tree: edges of the graph, no cycle, and one piece with all terminals."""

from collections.abc import Sequence
from fractions import Fraction

from switchroute.check.verdict import Tally, exact, expect
from switchroute.check.watch import paced
from switchroute.model import Node, Options, RoutedNet, SteinerProblem


def tally(
    instance: SteinerProblem, options: Options, nets: Sequence[RoutedNet], tracks: int | None
) -> Tally:
    """The tree pays for the cheapest of parallel edges, and for every node, terminals included."""
    expect(len(nets) == 1, f"a Steiner tree is one net, not {len(nets)}")
    weights: dict[tuple[Node, Node], float] = dict.fromkeys(nets[0].edges, float("inf"))
    for first, second, weight in paced(instance.graph.edges):
        for ends in ((first, second), (second, first)):
            if ends in weights:
                weights[ends] = min(weights[ends], weight)
    leader: dict[Node, Node] = {terminal: terminal for terminal in instance.terminals}

    def piece(node: Node) -> Node:
        while leader.setdefault(node, node) != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    length = Fraction(0)
    for u, v in paced(nets[0].edges, "wire"):
        expect(weights[u, v] < float("inf"), f"the graph has no edge from {u} to {v}")
        expect(piece(u) != piece(v), f"the edge from {u} to {v} closes a cycle")
        leader[piece(u)] = piece(v)
        length += exact(weights[u, v])
    nodes = list(leader)
    for node in nodes:
        expect(piece(node) == piece(nodes[0]), f"node {node} is not connected to node {nodes[0]}")
    paid = (exact(weight) for node, weight in instance.node_weights.items() if node in leader)
    return Tally(length + sum(paid) + exact(instance.fixed_cost), (length,))
