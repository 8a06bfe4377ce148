"""Cuts as rows of the master, in the one form that every class shares and that pricing can obey.

A row is `left-hand side <= limit`. A tree's coefficient is a sum over its arcs, its Steiner points
(see `graphs.steiner_dp`) and its joins (see `graphs.joins`), so a row's dual only changes what
those cost each net.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from switchroute.engine.cut import Witness
from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.routing.problem.terms import Terms

# The kind of a row that holds only below a branch of the search.
DECISION = "decision"


@dataclass(frozen=True, eq=False)
class Rows:
    """Inequalities that hold for every routing without dead ends. `kind` is each one's class,
    and `witness` its `Witness`, if it has one.

    Negative factors on arcs are *credits*. Factors on joins are never negative.
    """

    kind: NDArray[np.object_]
    limit: Floats
    witness: tuple[Witness | None, ...]
    on_arcs: Terms | None = None
    on_points: Terms | None = None
    on_joins: Terms | None = None

    @classmethod
    def of(
        cls, kind: str, limit: Floats, witness: Iterable[Witness | None], **terms: Terms
    ) -> "Rows":
        return cls(np.full(len(limit), kind, object), limit, tuple(witness), **terms)

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        firsts = np.cumsum([0, *map(len, parts[:-1])])

        def join(terms: Sequence[Terms | None]) -> Terms | None:
            present = [each for each in terms if each]
            return Terms.joined(present, firsts[[*map(bool, terms)]].tolist()) if present else None

        kind = np.concatenate([part.kind for part in parts])
        limit = np.concatenate([part.limit for part in parts])
        witness = tuple(each for part in parts for each in part.witness)
        return cls(
            kind, limit, witness, *map(join, zip(*(part.terms for part in parts), strict=True))
        )

    def __len__(self) -> int:
        return len(self.limit)

    @property
    def terms(self) -> tuple[Terms | None, ...]:
        return self.on_arcs, self.on_points, self.on_joins

    def take(self, chosen: Ints) -> "Rows":
        number = np.full(len(self), -1)
        number[chosen] = np.arange(len(chosen))

        def taken(terms: Terms) -> Terms | None:
            kept = np.flatnonzero(number[terms.row] >= 0)
            return terms.take(kept, number[terms.row[kept]], terms.factor[kept])

        witness = tuple(self.witness[row] for row in chosen.tolist())
        return Rows(
            self.kind[chosen], self.limit[chosen], witness, *(t and taken(t) for t in self.terms)
        )

    @cached_property
    def credits(self) -> Terms | None:
        """The negative factors on arcs, with their signs turned."""
        if not (terms := self.on_arcs):
            return None
        kept = np.flatnonzero((terms.factor < 0).any(axis=1))
        return terms.take(kept, terms.row[kept], np.maximum(-terms.factor[kept], 0))

    @cached_property
    def is_shared(self) -> Flags:
        """For each row, whether it charges all nets alike for some arcs, and credits none."""
        shared = np.zeros(len(self), bool)
        if terms := self.on_arcs:
            shared[terms.row] = True
            shared[terms.row[~terms.is_shared | (terms.factor[:, 0] < 0)]] = False
        return shared
