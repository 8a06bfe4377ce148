"""The fewest nets to drop, as a smallest hitting set of the conflicts that trials reveal.

A remedy must drop a net of every conflict. So a smallest set that does that for the known
conflicts is either a minimal remedy, or its trial yields a new conflict.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from switchroute.engine.limits import Limits
from switchroute.model import Remedy
from switchroute.routing.remedies.trials import Trials, size


class _Demand(NamedTuple):
    """At least `least` of these nets must go."""

    nets: Sequence[str]
    least: int = 1


def fewest_nets(trials: Trials) -> bool:
    """Returns whether the trials' best remedy is proven minimal."""
    search = _Search(trials)
    search.drop_greedily()
    while not search.exhaust():
        if not trials.try_harder():
            return False
    return True


class _Search:
    def __init__(self, trials: Trials) -> None:
        self._trials, (encoding, _) = trials, trials.encoded(Remedy())
        self._names = list(encoding.routing_graph.pins)
        self._span = {name: encoding.routing_graph.span(name) for name in self._names}
        self._demands = [_Demand(self._conflict(()))]
        for cut in (cut for cut in encoding.critical_cuts if cut.slack < 0):
            crossing = [encoding.names[net] for net in cut.crossing.nonzero()[0]]
            self._demands.append(_Demand(crossing, -cut.slack))

    def drop_greedily(self) -> None:
        """A first remedy: drop ever more of the longest nets in conflict, then put some back."""
        dropped, step = self._smallest(self._demands, len(self._names) + 1) or [], 1
        while not self._trials.helps(self._remedy(dropped)) and len(dropped) < len(self._names):
            dropped += sorted(self._conflict(dropped), key=self._span.__getitem__)[-step:]
            step *= 2
        self._trials.trim(sorted(dropped, key=self._span.__getitem__), self._remedy)

    def exhaust(self) -> bool:
        """Try each smaller remedy that meets the demands. True if none is left open."""
        trials, passed_over = self._trials, list[_Demand]()
        while trials.best and (
            dropped := self._smallest(self._demands + passed_over, size(trials.best))
        ):
            helps = trials.helps(self._remedy(dropped))
            if helps is None:
                passed_over.append(_Demand(self._others(dropped)))
            elif not helps:
                conflict = self._conflict(dropped)
                # Trying each net alone takes no more trials than shrinking one conflict does.
                is_worth_it = size(trials.best) > 2 and not trials.conflict(self._remedy(dropped))
                self._demands.append(_Demand(self._shrunk(conflict) if is_worth_it else conflict))
        return bool(trials.best and not self._smallest(self._demands, size(trials.best)))

    def _shrunk(self, conflict: Sequence[str]) -> Sequence[str]:
        for name in sorted(conflict, key=self._span.__getitem__):
            dropped = self._others({*conflict} - {name})
            if name in conflict and self._trials.helps(self._remedy(dropped)) is False:
                conflict = self._conflict(dropped)
        return conflict

    def _conflict(self, dropped: Collection[str]) -> Sequence[str]:
        return self._trials.conflict(self._remedy(dropped)) or self._others(dropped)

    def _others(self, names: Collection[str]) -> list[str]:
        given = set(names)
        return [name for name in self._names if name not in given]

    def _remedy(self, dropped: Collection[str]) -> Remedy:
        return Remedy(tuple(self._others(self._others(dropped))))

    def _smallest(self, demands: Sequence[_Demand], below: int) -> list[str] | None:
        return smallest_hitting_set(demands, below, self._trials.run.limits)


def smallest_hitting_set(
    demands: Sequence[_Demand], below: int, limits: Limits
) -> list[str] | None:
    """The fewest nets that meet all demands; None unless they are fewer than `below`."""
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    names = dict.fromkeys(name for demand in demands for name in demand.nets)
    goes = {name: model.new_bool_var("") for name in names}
    for nets, least in demands:
        model.add(cp_model.LinearExpr.sum([goes[name] for name in nets]) >= least)
    model.add((total := cp_model.LinearExpr.sum([*goes.values()])) < below)
    model.minimize(total)
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
    with limits.interrupting(solver.stop_search):
        status = solver.solve(model)
    limits.check()
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        raise RuntimeError(f"CP-SAT ended a hitting set with {solver.status_name(status)}")
    return None if status == cp_model.INFEASIBLE else [n for n in goes if solver.value(goes[n])]
