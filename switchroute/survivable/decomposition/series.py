"""Nodes of degree 2 (sections 2.2 and 2.3.3): the two edges become one between the neighbours.

Type 0: both edges are built or neither. Type 1, between offices: the cheaper edge is built, and
the other is a choice. Type 2: both are built, and the neighbours lie on a ring with the node.
"""

import numpy as np

from switchroute.survivable.decomposition.ledger import Ledger
from switchroute.survivable.piece import Piece


def reduce_series(piece: Piece, ledger: Ledger) -> list[Piece]:
    """A block of three or more nodes without some nodes of degree 2, or [] if none can go."""
    graph, types = piece.graph, piece.types.copy()
    removed = np.zeros(piece.nodes, bool)
    shortcuts, pairs = [], []
    for node in np.flatnonzero(np.diff(graph.start) == 2).tolist():
        arcs = graph.arcs_from(node)
        ends, edges = graph.head[arcs], graph.edge[arcs]
        if removed[ends].any() or (types[node] == 1 and not types[ends].all()):
            continue
        removed[node] = True
        edges = edges[np.argsort(piece.cost[edges], kind="stable")]
        # A node of type k always gets its k cheapest edges; the shortcut stands for the rest.
        shortcuts.append((*ends, piece.cost[edges[types[node] :]].sum()))
        pairs.append((edges, types[node]))
        if types[node] == 2:
            types[ends] = 2
    if not shortcuts:
        return []
    wider = ledger.extend(piece, shortcuts)
    for shortcut, (edges, kind) in zip(wider.edge_ids[piece.edges :].tolist(), pairs, strict=True):
        ids = piece.edge_ids[edges].tolist()
        cases = [([shortcut], ids), ([], ids[:kind])]
        ledger.record(f"degree 2, type {kind}", float(piece.cost[edges[:kind]].sum()), cases)
    return [wider.part(~wider.touching(removed), types)]
