"""A routing graph as the kernels of the sparse router see it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.graph import Graph
from switchroute.jit import kernel
from switchroute.routing.problem.clashes import NO_CLASHES, NO_LINK
from switchroute.routing.problem.nogoods import Nogood, as_entries
from switchroute.routing.problem.routing_graph import RoutingGraph

NO_PATCH = -1
_NONE = np.zeros(0, np.int64)


class Partners(NamedTuple):
    """Those of piece p are `piece[first[p]:first[p + 1]]`, each with a `note`."""

    first: Ints
    piece: Ints
    note: Ints


class Learnt(NamedTuple):
    """Nogood g has `entry[first[g]:first[g + 1]]`, as `as_entries` writes them.

    Edge e is present in the nogoods `nogood[first_of_edge[e]:first_of_edge[e + 1]]`.
    """

    first: Ints
    entry: Ints
    first_of_edge: Ints
    nogood: Ints

    @classmethod
    def of(cls, nogoods: Sequence[Nogood], edges: int) -> "Learnt":
        first, entry = as_entries(nogoods, edges)
        is_present = (entry >= 0) & (entry < edges)
        edge, nogood = entry[is_present], np.arange(len(nogoods)).repeat(np.diff(first))[is_present]
        first_of_edge = np.append(0, np.bincount(edge, minlength=edges * bool(nogoods)).cumsum())
        return cls(first, entry, first_of_edge, nogood[edge.argsort(kind="stable")])


class Space(NamedTuple):
    """Pieces are numbered as in `problem.clashes`. Net n has `pins[first_pin[n]:first_pin[n + 1]]`.

    A pin is entered from its `entrance`, a box of a low and a high position. The notes of
    `clashes` are links. `companions` are the pieces that matter beside one of the same net: the
    note is the patch that they need, or `NO_PATCH` if they clash whatever else the net has.
    """

    graph: Graph
    weight: Floats
    owner: Ints
    position: Floats
    first_pin: Ints
    pins: Ints
    entrance: Floats
    clashes: Partners
    companions: Partners
    learnt: Learnt


def new_space(
    routing_graph: RoutingGraph, graph: Graph, weight: Floats, names: Sequence[str]
) -> Space:
    """For these nets, with a `weight` for each edge that is a multiple of the routing graph's."""
    own = [list(dict.fromkeys(routing_graph.pins[name])) for name in names]
    pins = np.array([pin for each in own for pin in each], np.int64)
    owner = routing_graph.edge_owners(names)
    position = np.zeros((graph.nodes, 3))
    if routing_graph.position is not None and weight.any():
        position = routing_graph.position * (weight.max() / routing_graph.weight.max())
    low, high = position.copy(), position.copy()
    entries = graph.forward[np.concatenate([_NONE, *routing_graph.reserved.values()])]
    np.minimum.at(low, graph.head[entries], position[graph.tail[entries]])
    np.maximum.at(high, graph.head[entries], position[graph.tail[entries]])
    clashes, resources = routing_graph.clashes or NO_CLASHES, graph.edges + graph.nodes
    pieces, (below, above) = resources + len(clashes.patches), clashes.patches.T
    is_hard = clashes.link == NO_LINK
    companions = (
        np.append(clashes.one[is_hard], below),
        np.append(clashes.other[is_hard], above),
        np.append(np.full(is_hard.sum(), NO_PATCH), np.arange(resources, pieces)),
    )
    return Space(
        *(
            graph,
            weight,
            owner,
            position,
            np.cumsum([0, *map(len, own)]),
            pins,
            np.stack((low[pins], high[pins]), axis=1),
        ),
        clashes=_partners(pieces, clashes.one, clashes.other, clashes.link),
        companions=_partners(pieces, *companions),
        learnt=Learnt.of((), graph.edges),
    )


def _partners(pieces: int, one: Ints, other: Ints, note: Ints) -> Partners:
    counts = np.bincount(one, minlength=pieces + 1) + np.bincount(other, minlength=pieces + 1)
    partners = Partners(counts.cumsum(), *(np.empty(2 * len(one), np.int64) for _ in range(2)))
    _list_partners(one, other, note, partners)
    return partners


@kernel
def _list_partners(one: Ints, other: Ints, note: Ints, partners: Partners) -> None:
    """Each piece's are filled in from their end, which `first` holds until then."""
    for entry in range(2 * len(one) - 1, -1, -1):
        pair = entry % len(one)
        own, partner = (one[pair], other[pair]) if entry < len(one) else (other[pair], one[pair])
        partners.first[own] -= 1
        partners.piece[partners.first[own]] = partner
        partners.note[partners.first[own]] = note[pair]
