"""Reroutes nets: each tree grows nearest pin first, and keeps what is far from any conflict."""

from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.jit import inner, kernel
from switchroute.routing.rerouting.sparse.claims import (
    ON_OLD_WIRES,
    ROUND,
    ROUTED,
    TOP,
    VISITS,
    Claims,
    claim,
    new_stamp,
    self_clashes,
)
from switchroute.routing.rerouting.sparse.search import (
    NO_NODE,
    Costs,
    Search,
    congestion,
    distance_to,
    find_path,
    nogood_costs,
)
from switchroute.routing.rerouting.sparse.space import NO_PATCH, Space

# On one turn in so many a tree ignores the medians, which may lie in the thick of other nets.
_PLAIN_TURNS = 3


class Growth(NamedTuple):
    """The `nodes` of a tree so far, with the `parent_arc` of each, and each pin's `nearness` to it.

    `old_arc` is the parent arc in the net's last tree, and is -1 between uses. `way` has the nodes
    by which that tree led from a pin to this one, and `is_ripped` says which of them must go.
    A net that `is_walled_in` has been found to have no tree at all, and is not tried again.
    """

    nodes: Ints
    parent_arc: Ints
    nearness: Floats
    old_arc: Ints
    way: Ints
    is_ripped: Flags
    is_walled_in: Flags


def new_growth(space: Space) -> Growth:
    nodes, parent_arc, way = (np.empty(space.graph.nodes, np.int64) for _ in range(3))
    no_arcs, is_ripped = np.full(len(nodes), -1), np.empty(len(nodes), bool)
    nearness, is_walled_in = np.empty(len(space.pins)), np.zeros(len(space.first_pin) - 1, bool)
    return Growth(nodes, parent_arc, nearness, no_arcs, way, is_ripped, is_walled_in)


@inner
def _note_old_tree(space: Space, claims: Claims, growth: Growth, net: int, is_wanted: bool) -> None:
    """In the pool, each edge of a tree comes right after the node that it leads to."""
    graph, edges = space.graph, len(space.weight)
    for slot in range(claims.start[net] + 1, claims.start[net] + claims.size[net]):
        if claims.kind[net] == ROUTED and claims.pool[slot] < edges:
            node, arc = claims.pool[slot - 1] - edges, graph.forward[claims.pool[slot]]
            inward = arc if graph.head[arc] == node else graph.twin[arc]
            growth.old_arc[node] = inward if is_wanted else -1


@inner
def _old_way(space: Space, claims: Claims, growth: Growth, pin: int, stamp: int, reach: int) -> int:
    """Fill in the `way` and return its length. Without one, it is the pin alone, ripped."""
    graph, edges, node, length, clear_from = space.graph, len(space.weight), pin, 0, 0
    while claims.mark[edges + node] != stamp:
        arc = growth.old_arc[node]
        if arc < 0:
            growth.way[0], growth.is_ripped[0] = pin, True
            return 1
        edge = graph.edge[arc]
        is_blamed = len(space.learnt.entry) > 0 and claims.blamed[edge] == claims.counts[ROUND]
        if is_blamed or claims.overuse[edge] >= 0 or claims.overuse[edges + node] >= 0:
            for index in range(max(length - reach, clear_from), length):
                growth.is_ripped[index] = True
            clear_from = length + reach + 1
        growth.way[length], growth.is_ripped[length] = node, length < clear_from
        node, length = graph.tail[arc], length + 1
    return length


@inner
def _add(
    space: Space,
    claims: Claims,
    search: Search,
    growth: Growth,
    net: int,
    node: int,
    size: int,
    stamp: int,
) -> int:
    """Add the path that ends at a node to the tree, and return the tree's new size."""
    graph, edges = space.graph, len(space.weight)
    while claims.mark[edges + node] != stamp:
        arc = growth.parent_arc[node] = search.pred_arc[node]
        growth.nodes[size], claims.mark[edges + node], size = node, stamp, size + 1
        for pin in range(space.first_pin[net], space.first_pin[net + 1]):
            apart = distance_to(space.entrance[pin], space.position, node)
            growth.nearness[pin] = apart if apart < growth.nearness[pin] else growth.nearness[pin]
        if arc >= 0:
            claims.mark[graph.edge[arc]], node = stamp, graph.tail[arc]
    return size


@inner
def _set_bounds(space: Space, search: Search, net: int, margin: float) -> None:
    for axis in range(2):
        low, high = np.inf, -np.inf
        for pin in range(space.first_pin[net], space.first_pin[net + 1]):
            low = min(low, space.entrance[pin, 0, axis])
            high = max(high, space.entrance[pin, 1, axis])
        search.bounds[0, axis], search.bounds[1, axis] = low - margin, high + margin


@inner
def _join(
    space: Space,
    claims: Claims,
    search: Search,
    growth: Growth,
    costs: Costs,
    net: int,
    pin: int,
    size: int,
    stamp: int,
) -> int:
    """Follow a pin's old way from the tree, and search across what is ripped; -1 if that fails."""
    is_behind_gap = False
    for index in range(
        _old_way(space, claims, growth, space.pins[pin], stamp, costs.reach) - 1, -1, -1
    ):
        node, is_behind_gap = growth.way[index], is_behind_gap or growth.is_ripped[index]
        if index and growth.is_ripped[index]:
            continue
        if is_behind_gap and claims.mark[len(space.weight) + node] != stamp:
            for entry in range(6):
                end, axis = entry // 3, entry % 3
                search.goal[end, axis] = (
                    space.position[node, axis] if index else space.entrance[pin, end, axis]
                )
            while (
                find_path(space, claims, search, costs, net, growth.nodes[:size], stamp, node)
                == NO_NODE
            ):
                if search.bounds[1, 0] == np.inf:
                    return -1
                _set_bounds(space, search, net, np.inf)
        else:
            search.pred_arc[node] = growth.old_arc[node]
        size, is_behind_gap = _add(space, claims, search, growth, net, node, size, stamp), False
    return size


@inner
def _reach_median(
    space: Space,
    claims: Claims,
    search: Search,
    growth: Growth,
    costs: Costs,
    net: int,
    pin: int,
    size: int,
    stamp: int,
) -> int:
    """Of all the shortest ways to a pin, the one that suits the next pin passes the median of the
    tree and those two. Extend the tree to there."""
    position, start, goal = space.position, growth.nodes[0], space.pins[pin]
    for index in range(size):
        apart = distance_to(space.entrance[pin], position, growth.nodes[index])
        start = growth.nodes[index] if apart == growth.nearness[pin] else start
    best = 0.0
    for other in range(space.first_pin[net], space.first_pin[net + 1]):
        third, gain = space.pins[other], growth.nearness[other]
        x = _median(position[start, 0], position[goal, 0], position[third, 0])
        y = _median(position[start, 1], position[goal, 1], position[third, 1])
        gain -= abs(x - position[third, 0]) + abs(y - position[third, 1])
        is_apart = abs(x - position[goal, 0]) + abs(y - position[goal, 1]) > 2 * costs.unit
        if (
            gain > max(best, 2 * costs.unit)
            and is_apart
            and claims.mark[len(space.weight) + third] != stamp
        ):
            best = gain
            for end in range(2):
                slack = (2 * end - 1) * costs.unit
                search.goal[end, 0] = x + slack
                search.goal[end, 1] = y + slack
                search.goal[end, 2] = slack * np.inf
    end = NO_NODE
    if best:
        end = find_path(space, claims, search, costs, net, growth.nodes[:size], stamp, NO_NODE)
    return size if end == NO_NODE else _add(space, claims, search, growth, net, end, size, stamp)


@inner
def _median(one: float, other: float, third: float) -> float:
    return max(min(one, other), min(max(one, other), third))


@inner
def _grow(
    space: Space, claims: Claims, search: Search, growth: Growth, costs: Costs, net: int, turn: int
) -> bool:
    """Whether all pins could be joined, from a first one that the turn or the old tree decides."""
    first = space.first_pin[net]
    last = space.first_pin[net + 1]
    edges = len(space.weight)
    stamp = new_stamp(claims)
    root = space.pins[first + turn % (last - first)]
    if costs.reach and claims.kind[net] == ROUTED:
        root = claims.pool[claims.start[net]] - edges
    _set_bounds(space, search, net, costs.margin)
    for pin in range(first, last):
        growth.nearness[pin] = np.inf
    search.pred_arc[root] = -1
    size = _add(space, claims, search, growth, net, root, 0, stamp)
    while size >= 0:
        nearest = -1
        for pin in range(first, last):
            is_nearer = nearest < 0 or growth.nearness[pin] < growth.nearness[nearest]
            if is_nearer and claims.mark[edges + space.pins[pin]] != stamp:
                nearest = pin
        if nearest < 0:
            return True
        if not costs.reach and turn % _PLAIN_TURNS:
            size = _reach_median(space, claims, search, growth, costs, net, nearest, size, stamp)
        size = _join(space, claims, search, growth, costs, net, nearest, size, stamp)
    return False


@inner
def _write(space: Space, claims: Claims, growth: Growth, net: int) -> int:
    """Put the tree, less dead ends and with patches, on top of the pool; returns its size."""
    graph, companions, edges = space.graph, space.companions, len(space.weight)
    top, stamp, pool = claims.counts[TOP], new_stamp(claims), claims.pool
    pool[top], claims.mark[edges + growth.nodes[0]], end = edges + growth.nodes[0], stamp, top + 1
    for pin in range(space.first_pin[net], space.first_pin[net + 1]):
        node = space.pins[pin]
        while claims.mark[edges + node] != stamp:
            arc = growth.parent_arc[node]
            pool[end], pool[end + 1] = edges + node, graph.edge[arc]
            claims.mark[edges + node] = claims.mark[graph.edge[arc]] = stamp
            node, end = graph.tail[arc], end + 2
    for slot in range(top, end):
        for entry in range(companions.first[pool[slot]], companions.first[pool[slot] + 1]):
            patch, is_there = companions.note[entry], claims.mark[companions.piece[entry]] == stamp
            if patch != NO_PATCH and is_there and claims.mark[patch] != stamp:
                pool[end], claims.mark[patch], end = patch, stamp, end + 1
    return end - top


@inner
def _priced(
    space: Space, claims: Claims, search: Search, costs: Costs, net: int, start: int, size: int
) -> tuple[float, float]:
    """A tree's weight, and all that it costs."""
    weight, extra = 0.0, costs.self_clash * self_clashes(space, claims, start, size, 0.0)
    for slot in range(start, start + size):
        piece = claims.pool[slot]
        extra += congestion(claims, piece, costs.present)
        if piece < len(space.weight):
            weight += space.weight[piece]
            if len(space.learnt.entry):
                extra += nogood_costs(space, claims, search, costs, net, piece, False)
    return weight, weight + extra


@kernel
def reroute(
    space: Space,
    claims: Claims,
    search: Search,
    growth: Growth,
    costs: Costs,
    nets: Ints,
    turn: int,
    most_visits: int,
) -> int:
    """Reroute nets in turn, while the pool has room and visits are left; returns how many.

    A net keeps its tree if that is cheaper, and its old wires only if it has no tree at all.
    """
    for index in range(len(nets)):
        net, top = nets[index], claims.counts[TOP]
        if top + len(claims.mark) > len(claims.pool) or claims.counts[VISITS] > most_visits:
            return index
        if growth.is_walled_in[net]:
            continue
        claim(space, claims, net, -1)
        needs_wire = space.first_pin[net + 1] - space.first_pin[net] > 1
        _note_old_tree(space, claims, growth, net, costs.reach > 0)
        is_grown = not needs_wire or _grow(space, claims, search, growth, costs, net, turn + index)
        _note_old_tree(space, claims, growth, net, False)
        growth.is_walled_in[net] = not is_grown
        if is_grown:
            size = _write(space, claims, growth, net) if needs_wire else 0
            weight, cost = _priced(space, claims, search, costs, net, top, size)
            is_old = claims.kind[net] == ON_OLD_WIRES
            start, held = claims.start[net], claims.size[net]
            if is_old or cost <= _priced(space, claims, search, costs, net, start, held)[1]:
                claims.start[net], claims.size[net], claims.kind[net] = top, size, ROUTED
                claims.weight[net], claims.counts[TOP] = weight, top + size
        claim(space, claims, net, 1)
    return len(nets)
