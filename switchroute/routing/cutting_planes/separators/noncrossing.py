"""The polytope of non-crossing partitions of pins around a face, by its optimisation oracle.

Wires on one layer part a face's pins into blocks, each of one net, that do not cross. A net's
*joins* are its pins less its blocks. A dynamic program finds the partition of greatest weighted
joins, and so a small LP finds weights for which given joins exceed that of every partition.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.limits import Limits
from switchroute.engine.lp import LinearProgram
from switchroute.graphs.arrays import Floats, Ints
from switchroute.jit import kernel
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.variables import JOIN_DENOMINATOR


class JoinLimit(NamedTuple):
    """`weights . joins <= most` for every non-crossing partition."""

    weights: Floats
    most: float


class NoncrossingPartitions:
    """`net_at` has the net of each pin, in order around the face."""

    def __init__(self, net_at: Ints, nets: int, parameters: Parameters) -> None:
        self._net_at, self._nets, self._parameters = net_at, nets, parameters
        self.pins = np.bincount(net_at, minlength=nets)
        # The columns are a weight for each net, and the greatest weighted joins.
        self._lp = LinearProgram(np.ones(nets + 1), np.append(np.ones(nets), len(net_at)))
        self._lp.add_row(Cut.at_most("norm", np.arange(nets)))

    def best(self, weights: Floats) -> Floats:
        """Each net's joins in a partition of greatest weighted joins."""
        size, joins = len(self._net_at) + 1, np.zeros(self._nets)
        value, partner = np.zeros((size, size)), np.zeros((size, size), np.int64)
        _best_partition(self._net_at, weights, value, partner, np.empty(2 * size, np.int64), joins)
        return joins

    def violated(self, joins: Floats, limits: Limits) -> Iterator[JoinLimit]:
        """Some limits that these joins exceed; one at least, unless they all but obey them all."""
        joins = np.maximum(joins, 0)
        for _ in range(self._parameters.crossing_cuts_per_layer):
            if not (limit := self._simplest(self._deepest(joins, limits), joins)):
                return
            yield limit
            # Move onto this facet, so that the next one is another.
            joins = np.where(limit.weights > 0, joins * limit.most / (limit.weights @ joins), joins)

    def _deepest(self, joins: Floats, limits: Limits) -> Floats:
        """The weights of sum 1 under which the joins exceed the best partition's most."""
        self._lp.set_costs(np.append(-joins, 1))
        while True:
            *weights, most = self._lp.solve(limits).x
            best = self.best(np.array(weights))
            if best @ weights <= most + 1e-6:
                return np.array(weights)
            self._lp.add_row(Cut("partition", np.arange(self._nets + 1), np.append(-best, 1), 0))

    def _simplest(self, weights: Floats, joins: Floats) -> JoinLimit | None:
        """The first violated limit among the roundings of the weights to small whole numbers.

        Larger numbers would make shallow facets.
        """
        for greatest in range(1, JOIN_DENOMINATOR + 1) if weights.any() else ():
            whole = np.rint(weights / weights.max() * greatest) * (joins > 0)
            whole /= 2 ** (greatest - 1).bit_length()
            if (
                whole @ joins
                > (most := float(whole @ self.best(whole))) + self._parameters.min_violation
            ):
                return JoinLimit(whole, most)
        return None


@kernel
def _best_partition(
    net_at: Ints, weights: Floats, value: Floats, partner: Ints, pending: Ints, joins: Floats
) -> None:
    """`value[i, j]` is the best for the pins from i to before j, where i next joins `partner`."""
    count = len(net_at)
    for first in range(count - 1, -1, -1):
        weight = weights[net_at[first]]
        for end in range(first + 1, count + 1):
            value[first, end] = value[first + 1, end]
        for other in range(first + 1, count):
            if net_at[other] == net_at[first]:
                # Of equals, the one with more joins wins.
                inside = weight + 1e-9 + value[first + 1, other]
                for end in range(other + 1, count + 1):
                    if inside + value[other, end] > value[first, end]:
                        value[first, end], partner[first, end] = inside + value[other, end], other
    pending[0], pending[1], size = 0, count, 2
    while size:
        size -= 2
        first, end = pending[size], pending[size + 1]
        while first < end:
            other = partner[first, end]
            if other:
                joins[net_at[first]] += 1
                pending[size], pending[size + 1], size = other, end, size + 2
                end = other
            first += 1
