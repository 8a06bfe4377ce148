"""The variables in which the master's cuts are stated.

A routing uses arcs, puts Steiner points on nodes (see `graphs.steiner_dp`) and has joins on layers
(see `graphs.joins`). Each net or pin has its own variables for these. Most cuts treat them all
alike, so there are variables for the sums over all nets and over all pins too.
"""

import math

import numpy as np

from switchroute.graphs.arrays import Floats, Ints
from switchroute.jit import kernel
from switchroute.routing.problem.tree_array import FlatTrees, TreeArray

# The blocks, in the order of their numbers. Each has a row for each owner, or one for all.
ARCS, ALL_ARCS, ALL_POINTS, POINTS, JOINS = range(5)
# A cut's factor on a join is a multiple of one over this power of two.
JOIN_DENOMINATOR = 8


class Variables:
    """Block b has the numbers from `first[b]`, row by row."""

    def __init__(self, nets: int, arcs: int, pins: int, nodes: int, layers: int) -> None:
        self.shapes = (nets, arcs), (1, arcs), (1, nodes), (pins, nodes), (nets, layers)
        self.first = np.cumsum([0, *map(math.prod, self.shapes)])

    def of(self, block: int, items: Ints | int, owners: Ints | int = 0) -> Ints:
        return self.first[block] + owners * self.shapes[block][1] + items

    def values(self, block: int, x: Floats) -> Floats:
        return x[self.first[block] : self.first[block + 1]].reshape(self.shapes[block])

    def uses(self, trees: TreeArray, first_pin: Ints) -> tuple[Ints, Ints]:
        """A tree and a variable, for each time that it has that arc, Steiner point or join."""
        most = 2 * (len(trees.arcs) + trees.steiner_points.size)
        found = np.empty((2, most + (trees.joins.sum() if trees.joins.size else 0)), np.int64)
        arcs, nodes = self.shapes[ARCS][1], self.shapes[POINTS][1]
        count = _list_uses(trees.flat, first_pin, self.first, arcs, nodes, found[0], found[1])
        return found[0, :count], found[1, :count]


@kernel
def _list_uses(
    trees: FlatTrees, first_pin: Ints, first: Ints, arcs: int, nodes: int, user: Ints, used: Ints
) -> int:
    count = begin = 0
    for tree in range(len(trees.net)):
        net, before = trees.net[tree], count
        for index in range(begin, begin + trees.size[tree]):
            used[count] = first[ARCS] + net * arcs + trees.arcs[index]
            used[count + 1], count = first[ALL_ARCS] + trees.arcs[index], count + 2
        for pin in range(first_pin[net] + 1, first_pin[net + 1] - 1):
            node = trees.steiner_points[tree, pin - first_pin[net] - 1]
            used[count] = first[POINTS] + pin * nodes + node
            used[count + 1], count = first[ALL_POINTS] + node, count + 2
        for layer in range(trees.joins.shape[1]):
            for _ in range(trees.joins[tree, layer]):
                used[count], count = first[JOINS] + net * trees.joins.shape[1] + layer, count + 1
        for index in range(before, count):
            user[index] = tree
        begin += trees.size[tree]
    return count
