"""A* from a net's tree to one more node, at the costs of the other nets' claims."""

from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Floats, Ints, unsigned
from switchroute.graphs.paths import Heap, pop, push
from switchroute.jit import inner
from switchroute.routing.problem.routing_graph import ANY_NET
from switchroute.routing.rerouting.sparse.claims import NOBODY, ONE_NET, VISITS, Claims, violator
from switchroute.routing.rerouting.sparse.space import NO_PATCH, Space

NO_NODE = -1
# How many edges back a path is searched for the companions of its next piece.
_LOOK_BACK = 3


class Search(NamedTuple):
    """Storage; between searches `distance` is all infinite.

    `goal` and `bounds` are boxes, each a row of low and one of high positions: the one to reach,
    and the one to stay in.
    """

    distance: Floats
    pred_arc: Ints
    seen: Ints
    heap: Heap
    recent: Ints
    goal: Floats
    bounds: Floats


class Costs(NamedTuple):
    unit: float  # the typical weight
    present: float  # for each claim too many on a piece
    self_clash: float  # for a clash within the net
    margin: float  # how far a tree may stray from the box around its pins, unless it must
    greed: float  # the factor of A*'s estimate: above 1 it is quicker, and less exact
    reach: int  # nodes to either side of a conflict that are ripped up; 0 for the whole net


def new_search(space: Space) -> Search:
    nodes, room = space.graph.nodes, space.graph.arcs + space.graph.nodes + 2
    return Search(
        distance=np.full(nodes, np.inf),
        pred_arc=np.empty(nodes, np.int64),
        seen=np.empty(nodes + 1, np.int64),
        heap=Heap(np.empty(room), np.empty(room, np.int64)),
        recent=np.zeros(len(space.clashes.first), np.int64),
        goal=np.empty((2, 3)),
        bounds=np.empty((2, 2)),
    )


@inner
def distance_to(box: Floats, position: Floats, node: int) -> float:
    total = 0.0
    for axis in range(3):
        place = position[unsigned(node), axis]
        below, above = box[0, axis] - place, place - box[1, axis]
        total += below if below > 0 else above if above > 0 else 0.0
    return total


@inner
def congestion(claims: Claims, piece: int, present: float) -> float:
    excess = claims.overuse[unsigned(piece)] + 1
    return claims.history[unsigned(piece)] + (present * excess if excess > 0 else 0.0)


@inner
def _company(
    space: Space, claims: Claims, search: Search, costs: Costs, piece: int, stamp: int
) -> float:
    """What the piece costs beside those of the tree, which have its stamp, and the recent ones."""
    companions, total, now = space.companions, 0.0, claims.counts[VISITS]
    for entry in range(companions.first[unsigned(piece)], companions.first[unsigned(piece + 1)]):
        other, patch = unsigned(companions.piece[unsigned(entry)]), companions.note[unsigned(entry)]
        if search.recent[other] == now or claims.mark[other] == stamp:
            total += (
                costs.self_clash if patch == NO_PATCH else congestion(claims, patch, costs.present)
            )
    return total


@inner
def nogood_costs(
    space: Space, claims: Claims, search: Search, costs: Costs, net: int, edge: int, is_new: bool
) -> float:
    """For those that a marked tree violates with this edge, which is its own or else new."""
    learnt, total = space.learnt, 0.0
    for slot in range(learnt.first_of_edge[edge], learnt.first_of_edge[edge + 1]):
        added = edge if is_new else -1
        who = violator(space, claims, learnt.nogood[slot], net, added, search.recent)
        total += 0.0 if who == NOBODY else costs.self_clash if who == ONE_NET else costs.present
    return total


@inner
def find_path(
    space: Space,
    claims: Claims,
    search: Search,
    costs: Costs,
    net: int,
    tree: Ints,
    stamp: int,
    goal: int,
) -> int:
    """Search from the nodes of the tree to the goal, or without one to any node in its box.

    Returns the path's end, or `NO_NODE`, and leaves the path in `pred_arc`.
    """
    graph, distance, heap, bounds = space.graph, search.distance, search.heap, search.bounds
    edges, position, has_rules = len(space.weight), space.position, len(space.companions.piece) > 0
    has_nogoods = len(space.learnt.entry) > 0
    waiting, seen = 0, len(tree)
    for index in range(len(tree)):
        node = tree[index]
        distance[node], search.pred_arc[node], search.seen[index] = 0.0, -1, node
        waiting = push(heap, waiting, costs.greed * distance_to(search.goal, position, node), node)
    while waiting and (goal == NO_NODE or heap.key[0] < distance[goal]):
        node = heap.item[0]
        if goal == NO_NODE and distance_to(search.goal, position, node) == 0:
            goal = node
            break
        waiting, label = pop(heap, waiting), distance[unsigned(node)]
        if label < 0:
            continue
        distance[unsigned(node)], back = -1.0, node  # settled
        claims.counts[VISITS] += 1
        for _ in range(_LOOK_BACK if has_rules or has_nogoods else 0):
            arc = search.pred_arc[unsigned(back)]
            if arc >= 0:
                search.recent[edges + back] = search.recent[graph.edge[arc]] = claims.counts[VISITS]
                back = graph.tail[arc]
        for arc in range(graph.start[unsigned(node)], graph.start[unsigned(node + 1)]):
            head, edge = graph.head[unsigned(arc)], graph.edge[unsigned(arc)]
            known = distance[unsigned(head)]
            if label >= known:
                continue
            reached = label + space.weight[unsigned(edge)]
            reached += congestion(claims, edges + head, costs.present)
            if reached >= known or (
                space.owner[unsigned(edge)] != ANY_NET and space.owner[unsigned(edge)] != net
            ):
                continue
            x, y = position[unsigned(head), 0], position[unsigned(head), 1]
            if x < bounds[0, 0] or y < bounds[0, 1] or x > bounds[1, 0] or y > bounds[1, 1]:
                continue
            reached += congestion(claims, edge, costs.present)
            for side in range(2 if has_rules else 0):
                piece = edges + head if side else edge
                reached += _company(space, claims, search, costs, piece, stamp)
            if has_nogoods:
                reached += nogood_costs(space, claims, search, costs, net, edge, True)
            if reached < known:
                search.seen[seen] = head
                seen += known == np.inf
                distance[unsigned(head)], search.pred_arc[unsigned(head)] = reached, arc
                estimate = reached + costs.greed * distance_to(search.goal, position, head)
                waiting = push(heap, waiting, estimate, head)
    found = goal if goal != NO_NODE and distance[goal] < np.inf else NO_NODE
    for index in range(seen):
        distance[search.seen[index]] = np.inf
    return found
