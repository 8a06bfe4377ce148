"""Two nodes u and v that cut off offices of type 1 only (section 2.3).

The side is solved as a Steiner problem in up to four ways: each office joined to u or v (a), all
to v (b), all to u (c), or to both (d). A path of one to three edges then offers the same choices
at the same costs, up to a constant.

The paper takes for granted that one path from u to v through the side is enough. In 2ECON, or if
u and v are the only nodes of type 2, a network may need two, so such a side is left alone.
"""

from itertools import pairwise

import numpy as np

from switchroute.graphs.arrays import Flags
from switchroute.graphs.flows import minimum_cut
from switchroute.graphs.graph import build_graph
from switchroute.graphs.steiner_dp import SteinerTable, subset_plan
from switchroute.survivable.decomposition.ledger import Case, Ledger
from switchroute.survivable.piece import Piece

_MOST_OFFICES = 8


def replace_by_gadget(piece: Piece, u: int, v: int, side: Flags, ledger: Ledger) -> list[Piece]:
    """The block with a gadget in place of `side`, which u and v alone hold, or [] if none fits."""
    if piece.types[u] < piece.types[v]:
        u, v = v, u
    added = int(piece.types[u] == 0) + int(piece.types[v] == 0)
    inside = piece.touching(side)
    if (
        piece.types[side].max() != 1
        or piece.types[side].sum() > _MOST_OFFICES
        or not piece.types[~side].any()
        or side.sum() <= added
        or _may_carry_two_paths(piece, u, v, inside)
    ):
        return []
    # Each edge of the path stands for the choice that is made when it alone is left out.
    forms = ("a", "ac", "bac")[added]
    solved = {form: _solve_side(piece, u, v, side, form) for form in forms + "d"}
    both, tree = solved["d"]
    savings = [both - solved[form][0] for form in forms]
    path = pairwise([u, *range(piece.nodes, piece.nodes + added), v])
    edges = [(*ends, saving) for ends, saving in zip(path, savings, strict=True)]
    wider = ledger.extend(piece, edges, added)
    ids = wider.edge_ids[piece.edges :].tolist()
    cases: list[Case] = [(ids, tree)]
    cases += [(ids[:i] + ids[i + 1 :], solved[form][1]) for i, form in enumerate(forms)]
    ledger.record(f"{added + 1}-edge gadget", both - sum(savings), cases)
    return [wider.part(np.append(~inside, np.ones(len(ids), bool)))]


def _may_carry_two_paths(piece: Piece, u: int, v: int, inside: Flags) -> bool:
    protected = set(np.flatnonzero(piece.types == 2).tolist())
    if not protected or (piece.node_disjoint and protected != {u, v}):
        return False
    return minimum_cut(piece.graph, inside[piece.graph.edge].astype(float), u, v, 2)[0] > 1


def _solve_side(piece: Piece, u: int, v: int, side: Flags, form: str) -> tuple[float, list[int]]:
    """The cost and the edge ids of the best partial tree of this form."""
    edges = np.flatnonzero(piece.touching(side))
    nodes = np.append(np.flatnonzero(side), [u, v])
    local = np.empty(piece.nodes, np.int64)
    local[nodes] = np.arange(len(nodes))
    first, second = np.append(piece.first[edges], u), np.append(piece.second[edges], v)
    graph = build_graph(len(nodes), local[first], local[second])
    cost = np.append(piece.cost[edges], 0 if form == "a" else np.inf)
    ends = {"b": [v], "c": [u]}.get(form, [u, v])
    terminals = local[np.append(ends, np.flatnonzero(side & (piece.types > 0)))]
    table = SteinerTable(graph, cost[graph.edge], terminals, subset_plan(len(terminals)))
    tree = graph.edge[table.tree]
    return table.value, piece.edge_ids[edges[tree[tree < len(edges)]]].tolist()
