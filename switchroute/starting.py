"""A solve that begins from stored wires, and may keep those of some nets as they are."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from switchroute.check import Fault, VerificationError, check_solution, check_wires
from switchroute.check.routing import Inspection
from switchroute.check.rules import Rules, rules_for
from switchroute.check.settings import in_words, under_settings
from switchroute.check.verdict import exact, expect_none, show
from switchroute.engine.events import Event, Listener, Notice, Progress
from switchroute.model import (
    Channel,
    GraphPacking,
    InputError,
    Instance,
    Network,
    Options,
    Result,
    RoutedNet,
    Solution,
    SteinerProblem,
    Switchbox,
)
from switchroute.model.errors import require
from switchroute.model.keeping import remainder
from switchroute.model.patterns import matcher

Solver = Callable[[Instance, Result | None, Listener | None], Result]


def solve_from(
    instance: Instance,
    options: Options,
    start: Result,
    keep: Sequence[str],
    listener: Listener | None,
    solver: Solver,
) -> Result:
    """Only the start's wires count. They must be valid under these options."""
    require(start.upper_bound is not None or bool(start.nets), "the start holds no solution")
    today, _ = under_settings(instance, start, options.model, options.layers, options.via_cost)
    if listener and start.model and in_words(start, False) != in_words(today, False):
        made, now = in_words(start, False), in_words(today, False)
        listener(Notice(f"warning: the start was made for {made}, but this solve is for {now}"))
    try:
        if isinstance(instance, SteinerProblem | Network):
            require(not keep, "only a routing has nets to keep")
            check_wires(instance, options, start.nets)
            return solver(instance, today, listener)
        rules = rules_for(instance, options, today.tracks)
        nets = _with_trivial_nets(rules, start.nets)
        kept = _kept(nets, keep)
        expect_none(_faults(rules, kept if keep else nets))
    except VerificationError as fault:
        raise InputError(f"the start does not solve this instance: {fault}") from None
    if not keep:
        return solver(instance, replace(today, nets=nets), listener)
    others = tuple(net for net in nets if net not in kept)
    for flaw in _faults(rules, nets)[:1]:
        others = ()
        if listener:
            listener(Notice(f"warning: only the start's kept nets are used, since {flaw.text}"))
    box = instance.box(today.tracks or 0) if isinstance(instance, Channel) else instance
    around = _Kept(box, options, rules, kept, today.tracks)
    rest = remainder(box, options.model, kept)
    hint = replace(today, nets=others, tracks=None) if others else None
    return around.whole(solver(rest, hint, listener and around.relay(listener)), checked=True)


def _with_trivial_nets(rules: Rules, listed: Sequence[RoutedNet]) -> tuple[RoutedNet, ...]:
    """A net without wires counts as left out, unless it needs none."""
    wired = {net.name for net in listed if net.edges}
    trivial = (name for name, pins in rules.pins.items() if len({*pins}) == 1 and name not in wired)
    return *(net for net in listed if net.edges), *(RoutedNet(name, 0, ()) for name in trivial)


def _kept(nets: Sequence[RoutedNet], patterns: Iterable[str]) -> tuple[RoutedNet, ...]:
    names: set[str] = set()
    for pattern in patterns:
        found = set(filter(matcher(pattern), (net.name for net in nets)))
        require(bool(found), f"no net of the start matches the pattern {pattern!r} to keep")
        names |= found
    return tuple(net for net in nets if net.name in names)


def _faults(rules: Rules, nets: Sequence[RoutedNet]) -> list[Fault]:
    """Those of the wires that there are. Other nets have only their pins."""
    wired = {net.name for net in nets if net.edges}
    return [fault for fault in Inspection(rules, nets).faults() if wired.intersection(fault.nets)]


class _Kept:
    """Turns what is known of the other nets into the same for the whole instance."""

    def __init__(
        self,
        instance: Switchbox | GraphPacking,
        options: Options,
        rules: Rules,
        nets: Sequence[RoutedNet],
        tracks: int | None,
    ) -> None:
        self._instance, self._options, self._tracks = instance, options, tracks
        self._order = {name: place for place, name in enumerate(rules.pins)}
        self._sums = Inspection(rules, nets)
        list(self._sums.faults())
        lengths = zip(nets, self._sums.lengths, strict=False)
        self._nets = tuple(replace(net, length=show(length)) for net, length in lengths)

    def relay(self, listener: Listener) -> Listener:
        def listen(event: Event) -> None:
            if isinstance(event, Progress):
                lower, upper = self._plus(event.lower_bound), self._plus(event.upper_bound)
                event = replace(event, lower_bound=lower, upper_bound=upper)
            listener(event)

        return listen

    def whole(self, rest: Result, checked: bool = False) -> Result:
        """The proof is left out, since it is for another graph than the instance's."""
        names, remedy = tuple(net.name for net in self._nets), rest.remedy
        if remedy and remedy.result:
            remedy = replace(remedy, result=self.whole(remedy.result))
        result = replace(
            rest,
            lower_bound=self._plus(rest.lower_bound),
            root_bound=self._plus(rest.root_bound),
            stages=tuple(replace(s, lower_bound=self._plus(s.lower_bound)) for s in rest.stages),
            trace=tuple(
                entry._replace(
                    lower_bound=self._plus(entry.lower_bound),
                    upper_bound=self._plus(entry.upper_bound),
                )
                for entry in rest.trace
            ),
            reason=rest.reason and f"beside the kept nets, {rest.reason}",
            remedy=remedy,
            tracks=self._tracks,
            kept=names,
            certificate=None,
            proof=None,
        )
        if rest.upper_bound is None:
            return result
        nets = tuple(sorted(self._nets + rest.nets, key=lambda net: self._order[net.name]))
        lower, upper = result.lower_bound or 0, show(exact(rest.upper_bound) + self._sums.cost)
        solution = Solution(upper, nets, (rest.vias or 0) + self._sums.vias)
        if checked:
            check_solution(self._instance, self._options, solution)
        return replace(
            result,
            upper_bound=upper,
            gap=(upper - lower) / upper if upper else 0.0,
            wire_length=show(sum((exact(net.length) for net in nets), Fraction(0))),
            vias=solution.vias,
            nets=nets,
        )

    def _plus(self, cost: float | None) -> float | None:
        return None if cost is None else show(exact(cost) + self._sums.cost)
