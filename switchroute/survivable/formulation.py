"""The columns of the LP, and the rows that it starts with.

Undirected (the paper's LP 7), there is one column per edge. Directed, a network is a core and
branches. The core is the part that joins the nodes of type 2 by two paths each; it has a column
z per edge and s per node. The branches are trees that lead away from the core, with a column t
per arc. Every minimal network has this form, and an edge is built if z or one of its t is 1.
With no node of type 2, the core is one office and this is the directed cut formulation.
"""

from dataclasses import dataclass

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.lp import LinearProgram
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.survivable.piece import Piece

CUT = "steiner-cut"
BALANCE = "flow-balance"


@dataclass(frozen=True, eq=False)
class View:
    """An LP point as values `y` of the edges, of the whole network or of its core alone.

    Either is a network for `types`, so the paper's inequalities hold for both. `share` is how
    far each node belongs to it for certain.
    """

    y: Floats
    types: Ints
    share: Floats
    core_only: bool


class Formulation:
    """Columns are numbered z, s, t. One whose value is known is in no row, and 0 in the LP.

    Only the edges in `branches`, by default all, can be branches.
    """

    def __init__(self, piece: Piece, directed: bool = True, branches: Flags | None = None) -> None:
        self.piece = piece
        graph, types = piece.graph, piece.types
        self.directed = directed and bool((types < 2).any())
        self.has_branches = self.directed and bool((types == 1).any())
        self.s = piece.edges + np.arange(piece.nodes)
        self.t = piece.edges + piece.nodes + np.arange(graph.arcs if self.has_branches else 0)
        in_core = types == 2
        in_core[piece.root] = True
        has_core = bool(types.max() == 2)
        # A free edge between nodes of type 2 can always be added to the core.
        taken = (piece.cost == 0) & ~piece.touching(types < 2)
        open_arcs = ~in_core[graph.head] & (True if branches is None else branches[graph.edge])
        self._known = np.concatenate((taken, in_core, np.zeros(len(self.t))))
        self._free = np.concatenate(
            (
                ~taken & (has_core or not directed),
                ~in_core & (has_core and directed),
                open_arcs[: len(self.t)],
            )
        )

    def program(self, edges: Flags) -> LinearProgram:
        """The first LP, with these edges as its working set."""
        piece, branch_edges = self.piece, self.piece.graph.edge[: len(self.t)]
        costs = np.concatenate((piece.cost, np.zeros(piece.nodes), piece.cost[branch_edges]))
        wanted = np.concatenate((edges, np.ones(piece.nodes, bool), edges[branch_edges]))
        lp = LinearProgram(costs, self._free.astype(float), wanted & self._free)
        for node in range(piece.nodes):
            for row in self._rows_at(node):
                if row.rhs > row.coefficients[row.coefficients < 0].sum():
                    lp.add_row(row)
        return lp

    def eliminate(self, columns: Flags) -> None:
        """Leave these columns, which the LP now holds at 0, out of later rows."""
        self._free &= ~columns

    def priority(self) -> Ints:
        """Branch first on which nodes are in the core."""
        priority = np.zeros(len(self._free), np.int64)
        priority[self.s] = 1
        return priority

    def complete(self, x: Floats) -> Floats:
        """An LP point with the known values filled in."""
        return x + self._known

    def whole(self, x: Floats) -> View:
        piece, x = self.piece, self.complete(x)
        y = x[: piece.edges]
        if self.has_branches:
            y = y + np.bincount(piece.graph.edge, x[self.t], piece.edges)
        return View(y, piece.types, (piece.types > 0).astype(float), core_only=False)

    def core(self, x: Floats) -> View:
        """The view of the core, which is the whole where the formulation is undirected."""
        if not self.directed:
            return self.whole(x)
        x = self.complete(x)
        return View(x[: self.piece.edges], self.piece.types // 2 * 2, x[self.s], core_only=True)

    def views(self, x: Floats) -> list[View]:
        """The core, and the whole if it is more."""
        return [self.core(x), self.whole(x)] if self.has_branches else [self.core(x)]

    def row(self, kind: str, rhs: float, *terms: tuple[Ints, float]) -> Cut:
        """The inequality whose left side has each term's columns times its factor."""
        columns = np.concatenate([columns for columns, _ in terms])
        factors = np.concatenate([np.full(len(each), float(factor)) for each, factor in terms])
        free = self._free[columns]
        return Cut(kind, columns[free], factors[free], rhs - float(factors @ self._known[columns]))

    def columns(self, view: View, edges: Flags) -> Ints:
        """The columns whose sum is the view's value of these edges."""
        z = np.flatnonzero(edges)
        if view.core_only or not self.has_branches:
            return z
        return np.append(z, self.t[edges[self.piece.graph.edge]])

    def _rows_at(self, node: int) -> list[Cut]:
        """A core node has two core edges; an office is in the core or entered by one branch."""
        graph, kind = self.piece.graph, int(self.piece.types[node])
        z, s = graph.edge[graph.arcs_from(node)], self.s[node : node + 1]
        if not self.directed:
            return [self.row(CUT, kind, (z, 1))]
        rows = [self.row(CUT, 0, (z, 1), (s, -2))] if self.piece.types.max() == 2 else []
        if self.has_branches and kind < 2:
            entering, leaving = self.t[graph.arcs_into(node)], self.t[graph.arcs_from(node)]
            rows.append(self.row(CUT, -1, (entering, -1), (s, -1)))
            if kind == 1:
                rows.append(self.row(CUT, 1, (entering, 1), (s, 1)))
            else:
                rows.append(self.row(BALANCE, 0, (leaving, 1), (entering, -1)))
        return rows
