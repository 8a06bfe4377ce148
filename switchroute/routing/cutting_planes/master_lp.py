"""The restricted master on GLOP, for a vertex to round and to cut off.

The LP is written relative to each net's heaviest tree: a column is another tree less that one, and
so has few entries. Rows that no choice of columns can violate are left out, and equal rows merged.
Each row may be missed at a little more than its price, which keeps the LP feasible.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from switchroute.engine.glop import SparseRows, solve_packing_lp
from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Flags, Floats, Ints, ranges
from switchroute.routing import work
from switchroute.routing.column_generation.master import Columns, RestrictedMaster
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.tree_array import TreeArray


@dataclass(frozen=True)
class Vertex:
    """Trees with positive convex weights, in the order of their nets.

    If the simplex ran `out_of_budget`, this is the augmented Lagrangian's point instead.
    """

    trees: TreeArray
    convex_weights: Floats
    work: float
    out_of_budget: bool = False

    @property
    def is_integral(self) -> bool:
        return bool((self.convex_weights > 1 - 1e-6).all())


class _Entries(NamedTuple):
    """A sparse matrix, sorted by row and then by column."""

    row: Ints
    column: Ints
    value: Floats


def solve_master(master: RestrictedMaster, unit: float, budget: float, limits: Limits) -> Vertex:
    """An optimal vertex, if GLOP finds it within this much work. `unit` is a typical weight."""
    trees, weights, columns = master.trees, master.convex_weights, master.columns()
    base = master.heaviest()
    useful = weights > master.parameters.min_column_weight
    useful[base] = False
    others = np.flatnonzero(useful)
    nets = trees.net[others]
    usage = np.bincount(
        columns.rows, weights.repeat(columns.size) * columns.amounts, len(columns.room)
    )
    is_tight = usage > columns.room - master.parameters.max_row_slack
    rows, elastic_cost = _rows(
        columns, others, base, nets, master.prices / unit, is_tight, master.parameters
    )
    cost = (columns.cost[others] - columns.cost[base[nets]]) / unit
    x, spent = None, work.loading_lp(len(rows.columns))
    if spent < budget:
        x, seconds = solve_packing_lp(cost, rows, elastic_cost, budget, limits)
        spent += seconds
    if x is not None:
        weights = np.zeros(len(trees))
        weights[others], weights[base] = x, 1 - np.bincount(nets, x, len(base))
    used = np.flatnonzero(weights > 1e-6)
    return Vertex(trees.take(used), weights[used], spent, out_of_budget=x is None)


def _rows(
    columns: Columns,
    others: Ints,
    base: Ints,
    nets: Ints,
    prices: Floats,
    is_tight: Flags,
    parameters: Parameters,
) -> tuple[SparseRows, Floats]:
    """The rows that can bind and then the convexity rows, with the cost of missing each."""
    at_base = ranges(columns.begin[base], columns.size[base])
    room = columns.room - np.bincount(columns.rows[at_base], columns.amounts[at_base], len(prices))
    row, column, value = _differences(columns, others, base[nets])
    # A net takes one tree, so it adds at most its greatest entry to a row.
    groups = np.flatnonzero(np.diff(row * len(base) + nets[column], prepend=-1))
    greatest = np.maximum(np.maximum.reduceat(value, groups), 0)
    can_bind = np.bincount(row[groups], greatest, len(room)) > room + 1e-9
    candidates = np.flatnonzero(can_bind & is_tight & (np.bincount(row, minlength=len(room)) > 0))
    # Rows are told apart by a weighted sum. A collision would only relax this LP, and no bound.
    signature = np.bincount(row, value * np.sqrt(column + np.pi), len(room)) + room * np.e
    _, first, group = np.unique(signature[candidates], return_index=True, return_inverse=True)
    kept = candidates[first]
    begin = row.searchsorted(kept)
    size = row.searchsorted(kept, "right") - begin
    entries, per_net = ranges(begin, size), np.unique_counts(nets).counts
    rows = SparseRows(
        size=np.append(size, per_net),
        columns=np.append(column[entries], np.arange(len(others))),
        values=np.append(value[entries], np.ones(len(others))),
        limit=np.append(room[kept], np.ones(len(per_net))),
    )
    price = np.bincount(group, prices[candidates], len(kept)).astype(float)
    return rows, price + parameters.elastic_margin


def _differences(columns: Columns, plus: Ints, minus: Ints) -> _Entries:
    """Column c is tree `plus[c]` less tree `minus[c]`."""
    both, count = np.append(plus, minus), max(len(plus), 1)
    size = columns.size[both]
    entries, which = ranges(columns.begin[both], size), np.arange(len(both)).repeat(size)
    keys, slot = np.unique(columns.rows[entries] * count + which % count, return_inverse=True)
    value = np.bincount(slot, columns.amounts[entries] * np.where(which < count, 1, -1), len(keys))
    row, column = np.divmod(keys[value != 0], count)
    return _Entries(row, column, value[value != 0].astype(float))
