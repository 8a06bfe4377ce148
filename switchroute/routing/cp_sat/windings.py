"""On one layer, how the paths of different nets wind around each other's ends.

Let P run from s to t, and Q from u to v. If they do not meet, the direction from a point of Q to a
point of P is continuous in both points. So it makes no whole turn when first P is run through as
seen from u, then Q from t, P backwards from v, and Q backwards from s. Turns are counted where that
direction passes due west, which is linear in the arcs. CP-SAT thus learns on which side of a pin
or hole a path must pass, where it would otherwise try every place for a crossing.
"""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Ints
from switchroute.graphs.graph import Graph
from switchroute.routing.cp_sat.sat import SatModel
from switchroute.routing.problem.routing_graph import X, Y


class Path(NamedTuple):
    """From a net's root to another pin; it may use these arcs, each with its variable."""

    net: int
    start: int
    end: int
    arcs: Ints
    variables: Ints


def turns(graph: Graph, coordinates: Ints, arcs: Ints, pin: int, sign: int) -> Ints:
    """For each arc, 1 or -1 if its direction from the pin, times the sign, passes due west."""
    place = sign * (coordinates - coordinates[pin])
    tail, head = place[graph.tail[arcs]], place[graph.head[arcs]]
    change = np.arctan2(head[:, Y], head[:, X]) - np.arctan2(tail[:, Y], tail[:, X])
    return np.rint(change / (2 * np.pi)).astype(np.int64)


def add_windings(model: SatModel, graph: Graph, coordinates: Ints, paths: Sequence[Path]) -> None:
    @cache
    def winding(index: int, pin: int, sign: int) -> tuple[int, int]:
        """A variable for a path's turns around a pin, and by how much it exceeds them."""
        factors = turns(graph, coordinates, paths[index].arcs, pin, sign)
        crossing = np.flatnonzero(factors)
        offset, variable = int((factors < 0).sum()), int(model.variables(1, len(crossing))[0])
        terms = [*paths[index].variables[crossing].tolist(), variable]
        model.linear(terms, [*factors[crossing].tolist(), -1], -offset, -offset)
        return variable, offset

    for (p, one), (q, other) in combinations(enumerate(paths), 2):
        if one.net != other.net:
            sides = (p, other.start, 1), (q, one.end, -1), (p, other.end, 1), (q, one.start, -1)
            variables, offsets = zip(*(winding(*side) for side in sides), strict=True)
            total = offsets[0] + offsets[1] - offsets[2] - offsets[3]
            model.linear([*variables], [1, 1, -1, -1], total, total)
