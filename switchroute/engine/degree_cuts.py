"""The degree rules of an arborescence without dead ends, for any solver with a column per arc."""

from collections.abc import Iterator

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import MIN_VIOLATION
from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.graph import Graph


def degree_cuts(
    kind: str, graph: Graph, column: Ints, terminals: Ints, x: Floats, all_three: bool = True
) -> Iterator[Cut]:
    """The violated ones of these, or of the first alone, at each node v but terminal 0:

        x(into v) <= x(out of v)                  unless v is a terminal,
        x(into v) <= 1,
        x(v, w) <= x(into v) - x(w, v)            for each arc out of v.

    A tree ends only at terminals, enters a node once, and leaves it only after entering from
    elsewhere. Arc a has the value `x[a]` and the column `column[a]`, or -1 for none.
    """

    def columns(arcs: Ints) -> Ints:
        return column[arcs][column[arcs] >= 0]

    entering = np.bincount(graph.head, x, graph.nodes)
    dead_end = entering - np.bincount(graph.tail, x, graph.nodes) > MIN_VIOLATION
    dead_end[terminals] = False
    for node in np.flatnonzero(dead_end).tolist():
        yield Cut.difference(kind, columns(graph.arcs_from(node)), columns(graph.arcs_into(node)))
    if not all_three:
        return
    for node in np.flatnonzero(entering > 1 + MIN_VIOLATION).tolist():
        yield Cut.at_most(kind, columns(graph.arcs_into(node)))
    unfed = x + x[graph.twin] - entering[graph.tail] > MIN_VIOLATION
    for arc in np.flatnonzero(unfed & (graph.tail != terminals[0])).tolist():
        into = graph.arcs_into(graph.tail[arc])
        yield Cut.difference(kind, columns(into[into != graph.twin[arc]]), columns(np.array([arc])))
