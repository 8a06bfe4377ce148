"""Design rules as clauses: all clashes at once, and nogoods as the rule check finds them."""

from collections.abc import Iterable

import numpy as np

from switchroute.graphs.arrays import Ints
from switchroute.routing.cp_sat.sat import SatModel, grouped, negated
from switchroute.routing.problem.clashes import NO_LINK
from switchroute.routing.problem.packing import Packing, Trees


class RuleClauses:
    """For a model in which the nets' trees have these `variables` on these `arcs`."""

    def __init__(self, model: SatModel, packing: Packing, arcs: Ints, variables: Ints) -> None:
        clashes, graph = packing.clashes, packing.graph
        assert clashes
        self._model, self._edge, self._nogoods = model, graph.edge, clashes.nogoods
        self._users = grouped(graph.edge[arcs], variables)
        self._users.update(grouped(graph.edges + graph.head[arcs], variables))
        self._flags: dict[int, int] = {}
        self._added = 0
        can_be_used = np.zeros(packing.resources, bool)
        can_be_used[list(self._users)] = True
        can_be_used = np.append(can_be_used, can_be_used[clashes.patches].all(axis=1))
        table = np.stack((clashes.one, clashes.other, clashes.link), axis=1)
        for *pieces, link in table[can_be_used[table[:, :2]].all(axis=1)].tolist():
            parts = [part for piece in pieces for part in clashes.parts(piece, packing.resources)]
            self._forbid(parts, [link] * (link != NO_LINK))
        self._add_nogoods()

    def refuse(self, trees: Trees) -> bool:
        """Whether the rule check finds a fault in a solution. The model then excludes it."""
        if not self._nogoods or not self._nogoods.separate([self._edge[tree] for tree in trees]):
            return False
        self._add_nogoods()
        return True

    def _add_nogoods(self) -> None:
        new = self._nogoods.known[self._added :] if self._nogoods else []
        self._added += len(new)
        for present, absent, on_old_wires in new:
            if not on_old_wires and all(edge in self._users for edge in present):
                self._forbid(present, absent)

    def _forbid(self, present: Iterable[int], absent: Iterable[int]) -> None:
        remedies = [self._used(resource) for resource in absent if resource in self._users]
        self._model.any_of([*(negated(self._used(resource)) for resource in present), *remedies])

    def _used(self, resource: int) -> int:
        users = self._users[resource]
        if len(users) > 1 and resource not in self._flags:
            flag = self._flags[resource] = int(self._model.variables(1)[0])
            self._model.exactly_one([*users, negated(flag)])
        return self._flags.get(resource, users[0])
