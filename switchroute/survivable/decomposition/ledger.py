"""The record of a decomposition, which turns networks of the pieces into one of the whole."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from switchroute.graphs.arrays import Flags, Ints
from switchroute.survivable.piece import Piece

# If all edges of the first list are chosen, those of the second are built.
Case = tuple[Sequence[int], Sequence[int]]


class Ledger:
    """The optimum of the whole is `offset` plus the optima of the pieces. Edges go by their ids.

    `rules` counts how often each rule applied.
    """

    def __init__(self, whole: Piece) -> None:
        self.offset = 0.0
        self.rules: Counter[str] = Counter()
        self._whole = whole
        self._next_id = max(whole.nodes, int(whole.edge_ids.max(initial=0)) + 1)
        self._steps: list[Sequence[Case]] = []

    def extend(
        self, piece: Piece, edges: Sequence[tuple[int, int, float]], offices: int = 0
    ) -> Piece:
        """The piece with artificial edges, and nodes of type 1, after its own."""
        first, second, cost = np.array(edges, float).reshape(-1, 3).T
        return replace(
            piece,
            first=np.append(piece.first, first.astype(np.int64)),
            second=np.append(piece.second, second.astype(np.int64)),
            cost=np.append(piece.cost, cost),
            types=np.append(piece.types, np.ones(offices, np.int64)),
            edge_ids=np.append(piece.edge_ids, self._new_ids(len(edges))),
            node_ids=np.append(piece.node_ids, self._new_ids(offices)),
        )

    def record(self, rule: str, constant: float, cases: Sequence[Case]) -> None:
        """Note a step. On the way back, the first of its cases that holds is built."""
        self.rules[rule] += 1
        self.offset += constant
        self._steps.append(cases)

    def fix(self, rule: str, piece: Piece, edges: Ints) -> None:
        """Note that these edges of a piece are always built."""
        self.record(rule, float(piece.cost[edges].sum()), [((), piece.edge_ids[edges].tolist())])

    def expand(self, ids: Iterable[int]) -> Flags:
        """The network of the whole that these edges of the pieces stand for; it costs no more."""
        chosen = set(ids)
        for cases in reversed(self._steps):
            chosen.update(next((built for held, built in cases if chosen.issuperset(held)), ()))
        return np.isin(self._whole.edge_ids, list(chosen))

    def _new_ids(self, count: int) -> Ints:
        self._next_id += count
        return np.arange(self._next_id - count, self._next_id)
