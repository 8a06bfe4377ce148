"""Exact Steiner arborescences by dynamic programming over sets of terminals.

`below[S][v]` is the cost of the cheapest arborescence from v to the terminals S. Over all subsets
this is Dreyfus and Wagner's recursion. Over runs of consecutive terminals it is polynomial, and
still exact where they lie in that order around one face of a planar graph (Erickson, Monma and
Veinott); for any other order it gives a good tree. Terminal 0 is the root and is in no set.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph
from switchroute.graphs.jit import inner, kernel
from switchroute.graphs.paths import Heap, heap_for, spread


class Plan(NamedTuple):
    """The sets of the recursion, parts before wholes. A plan serves any fewer terminals too.

    Set s splits into `left[i]` and `right[i]` for i from `first[s]` to `first[s + 1] - 1`, or
    else is the terminal `leaf[s]` alone. With t terminals there are `sets[t]` sets, the last of
    them whole. `member[t, s]` says whether set s holds terminal t.
    """

    first: Ints
    left: Ints
    right: Ints
    leaf: Ints
    sets: Ints
    member: Flags


def _plan(splits: list[Ints], leaf: Ints, sets: Ints, member: Flags) -> Plan:
    first = np.cumsum([0, *(pairs.shape[1] for pairs in splits)])
    left, right = np.concatenate(splits, axis=1)
    return Plan(first, left.copy(), right.copy(), leaf, sets, np.ascontiguousarray(member))


@lru_cache(maxsize=32)
def run_plan(terminals: int) -> Plan:
    """The plan over runs of consecutive terminals."""
    high, length = np.tril_indices(terminals - 1)
    low = high - length
    splits = []
    for i, j in zip(low.tolist(), high.tolist(), strict=True):
        end = np.arange(i, j)
        splits.append(np.stack((end * (end + 1) // 2 + end - i, j * (j + 1) // 2 + j - end - 1)))
    count = np.arange(terminals + 1)
    index = np.arange(terminals)[:, None] - 1
    member = (low <= index) & (index <= high)
    return _plan(splits, np.where(length == 0, high + 1, -1), count * (count - 1) // 2, member)


@lru_cache(maxsize=16)
def subset_plan(terminals: int) -> Plan:
    """The plan over all subsets; its size is 3 to the power of the terminals."""
    masks = np.arange(1, 2 ** (terminals - 1))
    splits = []
    for mask in masks.tolist():
        lower = masks[: 2 ** (mask.bit_length() - 1) - 1]
        parts = lower[lower & mask == lower]
        splits.append(np.stack((parts - 1, mask - parts - 1)))
    member = (2 * masks >> np.arange(terminals)[:, None]) & 1 == 1
    leaf = np.where(member.sum(axis=0) == 1, member.argmax(axis=0), -1)
    return _plan(splits, leaf, 2 ** np.arange(terminals + 1) // 2 - 1, member)


class Tables(NamedTuple):
    """Working storage; `below` and `via` have a row of nodes for each set.

    After `trace`, `order` holds the terminals as the tree meets them.
    """

    below: Floats
    via: Ints
    reverse_cost: Floats
    entering: Ints
    pending: Ints
    order: Ints
    heap: Heap


def new_tables(nodes: int, arcs: int, entries: int, terminals: int) -> Tables:
    """Storage for graphs up to this size, where `entries` is sets times nodes."""
    return Tables(
        np.empty(entries),
        np.empty(entries, np.int64),
        np.empty(arcs),
        np.full(nodes, -1),
        np.empty((terminals + 1, 2), np.int64),
        np.empty(terminals, np.int64),
        heap_for(nodes, arcs),
    )


@inner
def _lower_to_sum(target: Floats, one: Floats, other: Floats) -> None:
    for node in range(len(target)):
        total = one[node] + other[node]
        target[node] = total if total < target[node] else target[node]


@inner
def fill(graph: Graph, cost: Floats, terminals: Ints, plan: Plan, tables: Tables) -> float:
    """Fill the tables and return the cost of the best tree; infinite if there is none."""
    nodes, below = len(graph.start) - 1, tables.below
    for arc in range(len(graph.twin)):
        tables.reverse_cost[arc] = cost[graph.twin[arc]]
    sets = plan.sets[len(terminals)]
    for s in range(sets):
        row = below[s * nodes : (s + 1) * nodes]
        for node in range(len(row)):
            row[node] = np.inf
        if plan.leaf[s] >= 0:
            row[terminals[plan.leaf[s]]] = 0.0
        for i in range(plan.first[s], plan.first[s + 1]):
            _lower_to_sum(row, below[plan.left[i] * nodes :], below[plan.right[i] * nodes :])
        spread(graph, tables.reverse_cost, row, tables.via[s * nodes :], tables.heap)
    return below[(sets - 1) * nodes + terminals[0]]


@inner
def trace(graph: Graph, terminals: Ints, plan: Plan, tables: Tables, tree: Ints) -> int:
    """Write the arcs of the best tree of filled tables to `tree`, and return their number."""
    entering, pending, below = tables.entering, tables.pending, tables.below
    nodes, root = len(graph.start) - 1, terminals[0]
    pending[0, 0], pending[0, 1] = plan.sets[len(terminals)] - 1, root
    tables.order[0] = root
    waiting, met, size = 1, 1, 0
    while waiting:
        waiting -= 1
        s, node = pending[waiting, 0], pending[waiting, 1]
        while tables.via[s * nodes + node] >= 0:
            arc = graph.twin[tables.via[s * nodes + node]]
            node = graph.head[arc]
            if entering[node] < 0 and node != root:  # paths can meet again at no cost
                entering[node], tree[size] = arc, arc
                size += 1
        if plan.leaf[s] >= 0:
            tables.order[met] = node
            met += 1
        for i in range(plan.first[s], plan.first[s + 1]):
            parts = below[plan.left[i] * nodes + node] + below[plan.right[i] * nodes + node]
            if parts == below[s * nodes + node]:
                pending[waiting, 0], pending[waiting, 1] = plan.right[i], node
                pending[waiting + 1, 0], pending[waiting + 1, 1] = plan.left[i], node
                waiting += 2
                break
    return _drop_dead_ends(graph, terminals, entering, tree, size)


@inner
def _drop_dead_ends(graph: Graph, terminals: Ints, entering: Ints, tree: Ints, size: int) -> int:
    """Keep the arcs that lead to a terminal, and leave `entering` all -1."""
    for index in range(len(terminals)):
        node = terminals[index]
        while entering[node] >= 0:
            arc, entering[node] = entering[node], -1
            node = graph.tail[arc]
    kept = 0
    for index in range(size):
        arc = tree[index]
        if entering[graph.head[arc]] < 0:
            tree[kept] = arc
            kept += 1
        entering[graph.head[arc]] = -1
    return kept


@kernel
def _solve(
    graph: Graph, cost: Floats, terminals: Ints, plan: Plan, tables: Tables, tree: Ints
) -> tuple[float, int]:
    value = fill(graph, cost, terminals, plan, tables)
    return value, trace(graph, terminals, plan, tables, tree) if value < np.inf else 0


@kernel
def _fill_above(
    graph: Graph, cost: Floats, plan: Plan, below: Floats, above: Floats, via: Ints, heap: Heap
) -> None:
    """`above[S][v]`: the cheapest tree from the root to v and to the terminals outside S."""
    for s in range(len(above) - 1, -1, -1):
        spread(graph, cost, above[s], via, heap)
        for i in range(plan.first[s], plan.first[s + 1]):
            _lower_to_sum(above[plan.left[i]], above[s], below[plan.right[i]])
            _lower_to_sum(above[plan.right[i]], above[s], below[plan.left[i]])


@kernel
def _join(graph: Graph, above: Floats, below: Floats, chosen: Flags, least: Floats) -> None:
    for s in range(len(above)):
        if chosen[s]:
            for arc in range(len(least)):
                total = above[s, graph.tail[arc]] + below[s, graph.head[arc]]
                least[arc] = total if total < least[arc] else least[arc]


class SteinerTable:
    """The recursion solved for two or more distinct terminals and arc costs >= 0.

    `value` is the best tree's cost (infinite if there is none), `tree` its arcs with parents
    first, and `order` the terminals in an order in which `run_plan` finds that tree again.
    """

    def __init__(self, graph: Graph, cost: Floats, terminals: Ints, plan: Plan) -> None:
        self._graph, self._cost, self._plan, self._root = graph, cost, plan, terminals[0]
        entries = plan.sets[len(terminals)] * graph.nodes
        self._tables = new_tables(graph.nodes, graph.arcs, entries, len(terminals))
        self._above: Floats | None = None
        tree = np.empty(graph.nodes, np.int64)
        self.value, size = _solve(graph, cost, terminals, plan, self._tables, tree)
        self.tree = tree[:size].copy()
        self.order = self._tables.order if size else terminals

    def through(self, terminal: int | None = None) -> Floats:
        """For each arc, a lower bound on the trees that use it.

        With the index of a terminal, on the trees that use it on their way to that terminal.
        """
        graph, tables = self._graph, self._tables
        below = tables.below.reshape(-1, graph.nodes)
        if self._above is None:
            self._above = np.full(below.shape, np.inf)
            self._above[-1, self._root] = 0
            _fill_above(graph, self._cost, self._plan, below, self._above, tables.via, tables.heap)
        chosen = np.ones(len(below), bool) if terminal is None else self._plan.member[terminal]
        least = np.full(graph.arcs, np.inf)
        _join(graph, self._above, below, chosen, least)
        return least + self._cost
