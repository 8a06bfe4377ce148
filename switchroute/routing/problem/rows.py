"""Cuts as rows of the master. This is the one place where a cut meets trees.

A row is `left-hand side <= limit`, so it is its cut with the signs turned. A tree's coefficient is
a sum over the `variables` that it uses, so a row's dual only changes what those cost in pricing.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from switchroute.engine.cut import Cut, CutMatrix
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.jit import kernel
from switchroute.routing.problem.variables import ALL_ARCS, ARCS, Variables

# The kind of a row that holds only below a branch of the search.
DECISION = "decision"


class _Entries(NamedTuple):
    variable: Ints
    row: Ints
    factor: Floats

    def take(self, chosen: Flags | slice) -> "_Entries":
        return _Entries(self.variable[chosen], self.row[chosen], self.factor[chosen])


class Rows:
    """Inequalities that hold for every routing without dead ends.

    Factors are small binary fractions, so that their sums are exact. Negative ones on arcs are
    *credits*. Those on joins are never negative.
    """

    def __init__(self, cuts: Iterable[Cut], variables: Variables) -> None:
        self.cuts, self._variables = tuple(cuts), variables
        matrix = CutMatrix(self.cuts)
        self.limit, self._lowest = -matrix.rhs, int(matrix.columns.min(initial=variables.first[-1]))
        keys = matrix.columns - self._lowest
        self._first = np.append(0, np.bincount(keys).cumsum())
        # Short keys sort in linear time.
        order = keys.astype(np.min_scalar_type(len(self._first))).argsort(kind="stable")
        self._entries = _Entries(matrix.columns[order], matrix.rows[order], -matrix.values[order])
        self._blocks = self._entries.variable.searchsorted(variables.first).tolist()

    def __len__(self) -> int:
        return len(self.cuts)

    def has(self, block: int) -> bool:
        return self._blocks[block] < self._blocks[block + 1]

    def costs(self, block: int, duals: Floats) -> Floats | float:
        """What the variables of a block cost at these duals: a table, or else 0."""
        variable, row, factor = self._of(block, block)
        if not (amounts := duals[row] * factor).any():
            return 0.0
        start, end = self._variables.first[block : block + 2]
        costs = np.bincount(variable - start, amounts, end - start).astype(float, copy=False)
        return costs.reshape(self._variables.shapes[block])

    def loads(self, trees: int, tree: Ints, variable: Ints) -> Floats:
        """Each tree's coefficient in each row, from these uses of a variable by a tree."""
        loads = np.zeros((trees, len(self)))
        _add_loads(self._first, self._entries, tree, variable - self._lowest, loads)
        return loads

    @cached_property
    def credits(self) -> _Entries | None:
        entries = self._of(ARCS, ALL_ARCS)
        is_credit = entries.factor < 0
        return entries.take(is_credit) if is_credit.any() else None

    @cached_property
    def is_shared(self) -> Flags:
        """For each row, whether it charges all nets alike for some arcs, and credits none."""
        shared, summed = np.zeros(len(self), bool), self._of(ALL_ARCS, ALL_ARCS)
        shared[summed.row] = True
        shared[summed.row[summed.factor < 0]] = shared[self._of(ARCS, ARCS).row] = False
        return shared

    def _of(self, first: int, last: int) -> _Entries:
        return self._entries.take(slice(self._blocks[first], self._blocks[last + 1]))


@kernel
def _add_loads(first: Ints, entries: _Entries, trees: Ints, keys: Ints, loads: Floats) -> None:
    for use in range(len(keys)):
        if 0 <= keys[use] < len(first) - 1:
            for entry in range(first[keys[use]], first[keys[use] + 1]):
                loads[trees[use], entries.row[entry]] += entries.factor[entry]
