"""The routing models. Each is a graph builder and a few properties, not a second solver."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from switchroute.graphs.arrays import Ints
from switchroute.model import GraphPacking, Options, Switchbox
from switchroute.model.options import require_choice
from switchroute.routing.problem.routing_graph import RoutingGraph, X, Y, require_room, stacked_grid


@dataclass(frozen=True)
class RoutingModel:
    """All that the router knows of a model. It asks for a property, never for the name."""

    build_graph: Callable[[Any, Options], RoutingGraph]
    # One planar grid whose nodes nets share, so that parity and the papers' cuts hold.
    edge_disjoint: bool = False
    # Pins, wires and messages name a layer.
    layered: bool = False
    # The graph's layers only stand for directions: a result shows one layer and no via.
    virtual_vias: bool = False
    # Each layer runs both ways, so that nets whose pins interleave on it must leave it.
    # This counts only for a graph with coordinates.
    free_layers: bool = False
    # Its graph has clashes between pieces of metal, which every routing must obey.
    design_rules: bool = False
    # How many nets can run along one track of a channel, for a number of layers.
    nets_per_track: Callable[[int], int] = lambda layers: 1


def routing_model(name: str) -> RoutingModel:
    require_choice("model", name, MODELS)
    return MODELS[name]


def _knock_knee(box: Switchbox, _: Options) -> RoutingGraph:
    pins = {net.name: [pin.y * box.width + pin.x for pin in net.pins] for net in box.nets}
    grid = stacked_grid(box, layers=1, aligned=False, via_cost=0, flat=True)
    return replace(grid, exclusive=~grid.exclusive, pins=pins)


def _layered(box: Switchbox, options: Options, aligned: bool) -> RoutingGraph:
    pins = {
        net.name: [(p.layer * box.height + p.y) * box.width + p.x for p in net.pins]
        for net in box.nets
    }
    grid = stacked_grid(box, options.layers, aligned, options.via_cost, flat=False)
    return replace(grid, pins=pins, held=pins)


def _manhattan(box: Switchbox, _: Options) -> RoutingGraph:
    """A vertical and a horizontal track through each node, with a free via for a bend.

    At a corner the two tracks are one node that nets may share. An inner pin holds both tracks.
    """
    grid = stacked_grid(box, layers=2, aligned=True, via_cost=0, flat=True)
    area = box.width * box.height
    x, y = grid.place[:, X], grid.place[:, Y]
    at_side, at_end = (x == 0) | (x == box.width - 1), (y == 0) | (y == box.height - 1)
    corner = at_side & at_end
    merged = np.where(corner, np.arange(2 * area) % area, np.arange(2 * area))
    first, second = merged[grid.first], merged[grid.second]
    kept = first != second
    pins: dict[str, list[int]] = {}
    held: dict[str, list[int]] = {}
    for net in box.nets:
        nodes = [pin.y * box.width + pin.x for pin in net.pins]
        pins[net.name] = [v + area if at_side[v] and not at_end[v] else v for v in nodes]
        held[net.name] = [v for v in pins[net.name] if not corner[v]]
        held[net.name] += [v + area for v in nodes if not at_side[v] and not at_end[v]]
    edges = first[kept], second[kept], grid.weight[kept], np.minimum(grid.capacity[kept], 1)
    is_via = grid.is_via[kept]
    return RoutingGraph(grid.place, *edges, is_via, ~corner, pins, held, position=grid.position)


def _node_disjoint(instance: GraphPacking, _: Options) -> RoutingGraph:
    graph = instance.graph
    require_room(len(graph.nodes), len(graph.edges))
    number = {node: index for index, node in enumerate(graph.nodes)}
    cheapest: dict[tuple[int, int], float] = {}
    for u, v, weight in graph.edges:
        ends = (number[u], number[v]) if u < v else (number[v], number[u])
        if u != v and weight < cheapest.get(ends, np.inf):
            cheapest[ends] = weight
    first, second = np.array(list(cheapest), np.int64).reshape(-1, 2).T
    pins = {name: [number[node] for node in nodes] for name, nodes in instance.nets.items()}
    weights, lattice = np.array(list(cheapest.values()), float), _lattice(instance, first, second)
    return RoutingGraph(
        place=np.array(graph.nodes, object).reshape(-1, 1),
        first=first,
        second=second,
        weight=weights,
        capacity=np.ones(len(first)),
        is_via=np.zeros(len(first), bool),
        exclusive=np.ones(len(number), bool),
        pins=pins,
        held=pins,
        position=None if lattice is None else lattice * weights.min(),
        lattice=lattice,
    )


def _lattice(instance: GraphPacking, first: Ints, second: Ints) -> Ints | None:
    """The nodes' coordinates from 0, if they are distinct grid points and each edge is one step."""
    given = [instance.graph.coordinates.get(node, ()) for node in instance.graph.nodes]
    if not len(first) or any(len(each) != 3 for each in given) or len({*given}) < len(given):
        return None
    points = np.array(given, float) - np.min(given, axis=0)
    is_dense = (points.max(axis=0) + 1).prod() <= 4 * len(points)
    steps = abs(points[first] - points[second]).sum(axis=1)
    is_grid = (points % 1 == 0).all() and (steps == 1).all()
    return points.astype(np.int64) if is_dense and is_grid else None


MODELS = {
    "knock-knee": RoutingModel(_knock_knee, edge_disjoint=True),
    "manhattan": RoutingModel(_manhattan, virtual_vias=True),
    "aligned": RoutingModel(
        partial(_layered, aligned=True),
        layered=True,
        nets_per_track=lambda layers: max(1, layers // 2),
    ),
    "crossed": RoutingModel(
        partial(_layered, aligned=False),
        layered=True,
        free_layers=True,
        nets_per_track=lambda layers: layers,
    ),
    "node-disjoint": RoutingModel(_node_disjoint, free_layers=True),
    # A window of a chip, whose graph `layout` has built.
    "layout": RoutingModel(lambda graph, _: graph, design_rules=True),
}
