"""The rows that an LP starts with (Separation, section 6).

Cuts that overlap little and together cover the graph cannot all be met by a few edges, which
spares the loop its many first rounds of a disconnected LP solution.
"""

from collections.abc import Iterator

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.graphs.arrays import Ints
from switchroute.graphs.multicut import GapPaths
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.separators.partition import grown_trees
from switchroute.routing.cutting_planes.separators.planar_nets import PlanarNets

FORMULATION = "formulation"


def capacity_rows(columns: ArcColumns) -> Iterator[Cut]:
    """A row for each resource that more nets could take than fit."""
    resource = columns.packing.resource[columns.arc]
    order = np.argsort(resource, kind="stable")
    resources, starts = np.unique(resource[order], return_index=True)
    for room, users in zip(
        columns.packing.capacity[resources], np.split(order, starts[1:]), strict=False
    ):
        if len(set(columns.net[users].tolist())) > room:
            yield Cut.at_most(FORMULATION, users, room)


def pin_rows(columns: ArcColumns) -> Iterator[Cut]:
    """Each pin has a wire."""
    for part, column in zip(columns.parts, columns.of_arc, strict=True):
        root, *others = part.terminals
        for arcs in (part.graph.arcs_from(root), *map(part.graph.arcs_into, others)):
            yield Cut.at_least(FORMULATION, column[arcs][column[arcs] >= 0])


def path_rows(columns: ArcColumns) -> Iterator[Cut]:
    """A directed two-pin net leaves a node no more often than it enters: it then needs no cut."""
    for part, column in zip(columns.parts, columns.of_arc, strict=True):
        if len(part.terminals) == 2:
            for node in range(part.graph.nodes):
                into, out = column[part.graph.arcs_into(node)], column[part.graph.arcs_from(node)]
                if node != part.terminals[0]:
                    rhs = float(node == part.terminals[1])
                    yield Cut.difference(FORMULATION, into[into >= 0], out[out >= 0], rhs)


def straight_cuts(columns: ArcColumns, place: Ints) -> Iterator[Cut]:
    """Every horizontal and vertical cut between pins of a net; `place` is each node's x and y."""
    for part, column in zip(columns.parts, columns.of_arc, strict=True):
        for position in place[part.nodes].T:
            pins = position[part.terminals]
            tail, head = position[part.graph.tail], position[part.graph.head]
            for line in range(pins.min(), pins.max()):
                before, after = (tail, head) if pins[0] <= line else (head, tail)
                away = (before <= line) & (after > line)
                yield Cut.at_least("steiner-cut", column[away & (column >= 0)])


def spread_partitions(planar: PlanarNets) -> Iterator[Cut]:
    """For each net, a few partitions into single pins, each avoiding the edges of those before."""
    for net in planar.nets:
        dual, weight = planar.dual(net), planar.columns.has_edge(net).astype(float)
        for _ in range(planar.parameters.first_partitions if len(dual.gaps) > 2 else 0):
            trees = list(grown_trees(GapPaths(dual, weight), planar.parameters, reach=np.inf))
            if trees:
                cuts = [planar.multicut(net, tree) for tree in trees]
                cut = min(cuts, key=lambda cut: (-cut.parts, weight[cut.edges].sum()))
                weight[cut.edges] *= 4
                yield planar.inequality("partition", net, cut)
