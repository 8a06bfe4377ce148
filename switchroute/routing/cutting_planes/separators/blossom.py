"""Blossom inequalities: the parity of an edge-disjoint routing.

A tree with k pins has k - 2 Steiner points (see `graphs.steiner_dp`), and its degree at a node has
the parity of its pins and Steiner points there. So for a node set W, the unused room on the cut
around W and the Steiner points in W together have a parity that the box alone decides. Expect each
Steiner point on one side of the cut, so that the parity would be wrong with the cut full. Then

    unused room on the cut + Steiner points that are not on their side >= 1.

These are the odd cuts of Edmonds and Johnson's T-join polyhedron, and are separated as minimum odd
cuts (Padberg and Rao). The master gets them in the form

    (wires on the cut + points in W as expected - points in W unexpectedly) / 2
        <= (room + points expected in W - 1) / 2,

in which two trees of a net differ by a whole number.
"""

from functools import partial
from typing import Any

import numpy as np

from switchroute.engine.cut import Cut, Witness
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.gomory_hu import light_cuts
from switchroute.graphs.graph import build_graph
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.cutting_planes.separators.parity import has_parity
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.variables import ALL_ARCS, ALL_POINTS, POINTS


class Blossoms:
    kind = "blossom"

    def __init__(self, context: Context) -> None:
        self._packing = context.columns.packing

    def separate(self, x: Floats, pool: CutPool) -> None:
        packing, graph, variables = self._packing, self._packing.graph, self._packing.variables
        usage = np.bincount(graph.edge, variables.values(ALL_ARCS, x)[0]).astype(float)
        shores = odd_shores(packing, usage, variables.values(POINTS, x))
        insides = shores[:, : graph.nodes]
        expecteds = shores[:, graph.nodes :] & packing.has_steiner_point
        crossed = insides[:, graph.tail] != insides[:, graph.head]
        room = crossed[:, graph.forward] @ packing.capacity[: graph.edges]
        limits = (room + expecteds.sum(axis=1) - 1) / 2
        for inside, expected, cut, limit in zip(insides, expecteds, crossed, limits, strict=True):
            arcs, nodes, pins = cut.nonzero()[0], inside.nonzero()[0], expected.nonzero()[0]
            own = variables.of(POINTS, nodes, pins[:, None]).ravel()
            shared = variables.of(ALL_ARCS, arcs), variables.of(ALL_POINTS, nodes)
            columns = np.concatenate((*shared, own))
            coefficients = _COEFFICIENTS.repeat((len(arcs), len(nodes), len(own)))
            witness = Witness(partial(_witness, packing.pin_names, nodes, pins), 2)
            pool.add(Cut(self.kind, columns, coefficients, -limit, witness))


# With their signs turned: on the wires, on all points in W, and on the expected ones besides.
_COEFFICIENTS = np.array([-0.5, 0.5, -1.0])


def odd_shores(packing: Packing, usage: Floats, points: Floats) -> Flags:
    """The odd cuts that this use of the edges and these weights of Steiner points leave too light.

    They are those of a graph with the box's edges, weighted by their unused room, and one more
    node for each Steiner point, joined to the nodes where it lies by its weight there.
    """
    graph, has_point, given = packing.graph, packing.has_steiner_point, packing.parameters
    room, (one, other), (pin, node) = packing.capacity[: graph.edges], graph.ends, points.nonzero()
    size = graph.nodes + len(packing.pins)
    joined = build_graph(size, np.append(one, node), np.append(other, graph.nodes + pin))
    degree = np.bincount(graph.tail, room[graph.edge], graph.nodes)
    odd = np.append((degree + np.bincount(packing.pins, None, graph.nodes)) % 2 == 1, has_point)
    weight = np.append(np.maximum(room - usage, 0) + given.blossom_creep, points[pin, node])
    _, shores = light_cuts(joined, weight, 1 - given.min_blossom_violation, np.flatnonzero(odd))
    shores = shores[shores[:, odd].sum(axis=1) % 2 == 1]
    return shores ^ (shores[:, : graph.nodes].mean(axis=1, keepdims=True) > 0.5)  # the smaller ones


def _witness(pin_names: Ints, nodes: Ints, pins: Ints) -> dict[str, Any]:
    return {"side": nodes.tolist(), "points": pin_names[pins].tolist()}


CUT_CLASS = CutClass(
    Blossoms.kind,
    Blossoms,
    # Only a net's recursion can price its Steiner points.
    holds_in=lambda encoding: has_parity(encoding) and all(encoding.packing.plans),
    part_of="parity",
    needs_master=True,
)
