"""Two nodes or two edges that separate nodes of type 2 (section 2.2).

A ring passes through both sides, so to each side the other is a free edge between two nodes of
type 2. For two nodes this holds in 2NCON only; in 2ECON both paths may pass through one of them.
"""

from dataclasses import replace

import numpy as np

from switchroute.graphs.arrays import Flags, Ints
from switchroute.survivable.decomposition.ledger import Ledger
from switchroute.survivable.piece import Piece


def split_ring(piece: Piece, u: int, v: int, side: Flags, ledger: Ledger) -> list[Piece]:
    """The two halves of a block in which u and v alone hold `side`, or [] if they are no halves."""
    protected = piece.types == 2
    if not protected[side].any():
        return []
    protected[side] = False
    cut = np.flatnonzero(side[piece.first] != side[piece.second])
    if len(cut) == 2 and protected.any():
        ledger.fix("two-edge separator", piece, cut)
        ends = np.concatenate((piece.first[cut], piece.second[cut]))
        return [
            _closed(piece, ~piece.touching(~shore), ends[shore[ends]], ledger)
            for shore in (side, ~side)
        ]
    protected[[u, v]] = False
    if piece.node_disjoint and protected.any():
        ledger.rules["two-node separator"] += 1
        inside = piece.touching(side)
        return [_closed(piece, edges, np.array([u, v]), ledger) for edges in (inside, ~inside)]
    return []


def _closed(piece: Piece, edges: Flags, ends: Ints, ledger: Ledger) -> Piece:
    """These edges and a free one between the two ends, unless those are one node."""
    u, v = ends.tolist()
    types = piece.types.copy()
    types[[u, v]] = 2
    wider = ledger.extend(replace(piece, types=types), [(u, v, 0.0)])
    return wider.part(np.append(edges, u != v))
