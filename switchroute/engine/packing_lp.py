"""An LP whose rows are upper limits, and which of those rows it needs."""

from collections.abc import Hashable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints


class PackingLp(NamedTuple):
    """Minimise `cost . x` over x >= 0 and A x <= `limit`. A has a `value` at each `row`, `column`.

    The keys tell which rows and columns are those of an earlier LP.
    """

    column_keys: Sequence[Hashable]
    row_keys: Sequence[Hashable]
    cost: Floats
    limit: Floats
    row: Ints
    column: Ints
    value: Floats

    def excess(self, x: Floats) -> Floats:
        return np.bincount(self.row, self.value * x[self.column], len(self.limit)) - self.limit

    def can_bind(self, group: Ints) -> Flags:
        """For each row, whether the first columns could exceed it, if each group's sum to 1."""
        counted, groups = (self.column < len(group)) & (self.value > 0), len(group) + 1
        pairs = self.row[counted] * groups + group.searchsorted(group)[self.column[counted]]
        distinct, pair = np.unique(pairs, return_inverse=True)
        greatest = np.zeros(len(distinct))
        np.maximum.at(greatest, pair, self.value[counted])
        return np.bincount(distinct // groups, greatest, len(self.limit)) > self.limit + 1e-9

    def one_of_each(self, kept: Flags, wanted: Flags) -> Flags:
        """Of the first rows, those `kept`, and of those `wanted` one for each set of equal ones."""
        weights = self.value * np.sqrt(self.column + np.pi)
        signature = np.bincount(self.row, weights, len(self.limit)) + self.limit * np.e
        rows, chosen = np.append(np.flatnonzero(kept), np.flatnonzero(wanted)), kept.copy()
        chosen[rows[np.unique(signature[rows], return_index=True)[1]]] = True
        return chosen

    def with_rows(self, chosen: Flags) -> "PackingLp":
        """With the chosen ones of the first rows, and all the others."""
        is_in = np.append(chosen, np.ones(len(self.limit) - len(chosen), bool))
        entries, keys = is_in[self.row], [*compress(self.row_keys, is_in.tolist())]
        matrix = (is_in.cumsum() - 1)[self.row[entries]], self.column[entries], self.value[entries]
        return PackingLp(self.column_keys, keys, self.cost, self.limit[is_in], *matrix)
