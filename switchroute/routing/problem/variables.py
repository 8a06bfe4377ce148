"""The variables in which the master's cuts are stated.

A routing uses arcs, puts Steiner points on nodes (see `graphs.steiner_dp`) and has joins on layers
(see `graphs.joins`). Each net or pin has its own variables for these. Most cuts treat them all
alike, so there are variables for the sums over all nets and over all pins too.
"""

import math

import numpy as np

from switchroute.graphs.arrays import Floats, Ints

# The blocks, in the order of their numbers. Each has a row for each owner, or one for all.
ARCS, ALL_ARCS, ALL_POINTS, POINTS, JOINS = range(5)


class Variables:
    """Block b has the numbers from `first[b]`, row by row."""

    def __init__(self, nets: int, arcs: int, pins: int, nodes: int, layers: int) -> None:
        self.shapes = (nets, arcs), (1, arcs), (1, nodes), (pins, nodes), (nets, layers)
        self.first = np.cumsum([0, *map(math.prod, self.shapes)])

    def of(self, block: int, items: Ints | int, owners: Ints | int = 0) -> Ints:
        return self.first[block] + owners * self.shapes[block][1] + items

    def values(self, block: int, x: Floats) -> Floats:
        return x[self.first[block] : self.first[block + 1]].reshape(self.shapes[block])
