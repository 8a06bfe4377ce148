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

from switchroute.engine.cut import Witness
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.gomory_hu import light_cuts
from switchroute.graphs.graph import build_graph
from switchroute.routing.cutting_planes.master_pool import MasterPool
from switchroute.routing.cutting_planes.separators.interface import Context, CutClass
from switchroute.routing.cutting_planes.separators.parity import has_parity
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.rows import Rows
from switchroute.routing.problem.terms import Terms


class Blossoms:
    kind = "blossom"

    def __init__(self, context: Context) -> None:
        self._columns = context.columns

    def separate(self, x: Floats, pool: MasterPool) -> None:
        columns = self._columns
        usage = columns.edge_values(x).sum(axis=0)
        pool.add(violated_blossoms(columns.packing, usage, columns.point_values(x)))


def violated_blossoms(packing: Packing, usage: Floats, points: Floats) -> Rows:
    """The blossoms that this use of the edges and these weights of Steiner points violate.

    The cuts are those of a graph with the box's edges, weighted by their unused room, and one more
    node for each Steiner point, joined to the nodes where it lies by its weight there.
    """
    graph, has_point = packing.graph, packing.has_steiner_point
    room, (one, other), (pin, node) = packing.capacity[: graph.edges], graph.ends, points.nonzero()
    size = graph.nodes + len(packing.pins)
    joined = build_graph(size, np.append(one, node), np.append(other, graph.nodes + pin))
    degree = np.bincount(graph.tail, room[graph.edge], graph.nodes)
    odd = np.append((degree + np.bincount(packing.pins, None, graph.nodes)) % 2 == 1, has_point)
    weight = np.append(
        np.maximum(room - usage, 0) + packing.parameters.blossom_creep, points[pin, node]
    )
    _, shores = light_cuts(
        joined, weight, 1 - packing.parameters.min_blossom_violation, np.flatnonzero(odd)
    )
    shores = shores[shores[:, odd].sum(axis=1) % 2 == 1]
    shores ^= shores[:, : graph.nodes].mean(axis=1, keepdims=True) > 0.5  # W is the smaller shore
    inside, expected = shores[:, : graph.nodes], shores[:, graph.nodes :] & has_point
    cut, row = inside[:, one] != inside[:, other], np.arange(len(shores))
    return Rows.of(
        Blossoms.kind,
        limit=(cut @ room + expected.sum(axis=1) - 1) / 2,
        witness=(
            Witness(partial(_witness, packing.pin_names, *each), 2)
            for each in zip(inside, expected, strict=True)
        ),
        on_arcs=Terms.of(row, cut[:, graph.edge], np.full((len(row), packing.nets), 0.5)),
        on_points=Terms.of(row, inside, expected - has_point / 2),
    )


def _witness(pin_names: Ints, inside: Flags, expected: Flags) -> dict[str, Any]:
    return {"side": np.flatnonzero(inside).tolist(), "points": pin_names[expected].tolist()}


CUT_CLASS = CutClass(
    Blossoms,
    # Only a net's recursion can price its Steiner points.
    holds_in=lambda encoding: has_parity(encoding) and all(encoding.packing.plans),
    part_of="parity",
    needs_master=True,
)
