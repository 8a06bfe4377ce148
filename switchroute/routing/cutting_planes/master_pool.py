"""The root loop's cut pool, for the rows of every class."""

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.graphs.arrays import Floats, Ints
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.master_lp import Vertex
from switchroute.routing.problem.rows import Rows
from switchroute.routing.problem.terms import Terms


class MasterPool:
    """Valid rows, which are tried on each vertex until they have long been of no use."""

    def __init__(self, columns: ArcColumns, needs_witness: bool = False) -> None:
        self._columns, self._needs_witness = columns, needs_witness
        self._rows: list[Rows] = []
        self._ages: Ints = np.zeros(0, np.int64)

    def add(self, cut: Cut | Rows) -> None:
        """Keep a cut on the arc columns, or some rows."""
        rows = cut if isinstance(cut, Rows) else self._columns.as_row(cut)
        if not self._needs_witness or all(rows.witness):
            self._rows.append(rows)

    def take(self, vertex: Vertex, present: Rows | None) -> Rows | None:
        """The rows that the vertex violates most, but for those `present` in the master."""
        if not self._rows:
            return None
        rows = Rows.joined(self._rows)
        loads = self._columns.packing.loads(vertex.trees, rows)
        violation = vertex.convex_weights @ loads - rows.limit
        signatures = _signatures(rows)
        is_first = np.zeros(len(rows), bool)
        is_first[np.unique(signatures, return_index=True)[1]] = True
        wanted = is_first & (violation > self._columns.packing.parameters.min_violation)
        if present:
            known = set(_signatures(present).tolist())
            wanted &= np.array([each not in known for each in signatures.tolist()], bool)
        ages = np.append(self._ages + 1, np.zeros(len(rows) - len(self._ages), np.int64))
        ages[wanted] = 0
        kept = np.flatnonzero(is_first & (ages <= self._columns.packing.parameters.max_pool_age))
        self._rows, self._ages = [rows.take(kept)], ages[kept]
        best = np.flatnonzero(wanted)[np.argsort(-violation[wanted], kind="stable")]
        return (
            rows.take(best[: self._columns.packing.parameters.max_cuts_per_round])
            if len(best)
            else None
        )


def _signatures(rows: Rows) -> Floats:
    """A number for each row, equal for equal rows. A collision would only cost a cut."""

    def summed(terms: Terms) -> Floats:
        term = np.arange(len(terms.row)).repeat(terms.size)
        items = np.bincount(term, terms.items**2 % 8191 + 1, len(terms.row))
        products = items * (terms.factor @ (np.arange(terms.factor.shape[1]) ** 3 % 509 + 1))
        return np.bincount(terms.row, products, len(rows)).astype(float)

    return sum(
        (3**n * summed(terms) for n, terms in enumerate(rows.terms) if terms), rows.limit / 1024
    )
