"""Puts new wires into a design, if the rule check finds no new fault."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from switchroute.check.drc import faults_near
from switchroute.check.drc.faults import Fault, new_faults
from switchroute.layout.dead_ends import without_dead_ends
from switchroute.layout.region import Region
from switchroute.layout.stack import Stack
from switchroute.layout.window.rip_up import cut_wiring
from switchroute.model.layout.design import Layout
from switchroute.model.layout.geometry import Box
from switchroute.model.layout.metal import Metal
from switchroute.model.layout.wiring import Element, Patch, Wiring, straightened


@dataclass(frozen=True)
class Change:
    """New wiring inside a region, for the nets of these indices."""

    region: Region
    wiring: Mapping[int, Sequence[Element]]


@dataclass(frozen=True)
class Splice:
    """The design `before` and `after` a change, with the faults near it and those that are new."""

    change: Change
    before: Metal
    after: Metal
    old_faults: tuple[Fault, ...] = ()
    faults: tuple[Fault, ...] = ()
    new_faults: tuple[Fault, ...] = ()

    def saving(self, stack: Stack) -> int:
        """By how much the cost falls."""
        old, new = self.before.layout.nets, self.after.layout.nets
        return sum(
            stack.cost(old[n].wiring) - stack.cost(new[n].wiring) for n in self.change.wiring
        )

    @property
    def mends_a_fault(self) -> bool:
        return bool(new_faults(self.faults, self.old_faults))


def splice(metal: Metal, stack: Stack, change: Change) -> Splice:
    """Dead ends go, except in a net where that would make a fault: a stub may be there for area."""
    if not change.wiring:
        return Splice(change, metal, metal)
    nets, untrimmed, trimmed = metal.layout.nets, dict[int, Wiring](), dict[int, Wiring]()
    for net, new in change.wiring.items():
        outside, old = cut_wiring(nets[net], stack, change.region)
        untrimmed[net] = _joined(outside, new, nets[net].wiring)
        outside = without_dead_ends(outside, old, new, metal.fixed_of(net), stack.grid)
        trimmed[net] = _joined(outside, new, nets[net].wiring)
    checked = _checker(metal, change, trimmed)
    outcome = checked(trimmed)
    named = {name for fault in outcome.new_faults for name in fault.nets}
    spared = {
        net: whole
        for net, whole in untrimmed.items()
        if nets[net].name in named and whole != trimmed[net]
    }
    return (
        min(outcome, checked(trimmed | spared), key=lambda each: len(each.new_faults))
        if spared
        else outcome
    )


def pruned(metal: Metal, stack: Stack, net: int, place: Box) -> Splice | None:
    """The design without a net's dead ends at a place, if that mends a fault and makes none.

    Failing that, its patches there go too.
    """
    old, tried = metal.layout.nets[net].wiring, [metal.layout.nets[net].wiring]
    there = [each for each in old if any(shape.box.touches(place) for shape in each.shapes)]
    for kept in (old, [each for each in old if not isinstance(each, Patch) or each not in there]):
        wiring = tuple(without_dead_ends(kept, there, (), metal.fixed_of(net), stack.grid))
        if wiring not in tried:
            tried.append(wiring)
            outcome = _checker(metal, Change(Region.of_box(place), {}), {net: wiring})(
                {net: wiring}
            )
            if outcome.mends_a_fault and not outcome.new_faults:
                return outcome
    return None


def new_elements(before: Layout, after: Layout) -> Iterator[Element]:
    """The vias and patches that are new, and the wires that go further."""
    for old, new in zip(before.nets, after.nets, strict=True):
        if old.wiring != new.wiring:
            known = [shape for each in straightened(old.wiring) for shape in each.shapes]
            for element in {*new.wiring} - {*old.wiring}:
                if not all(
                    any(layer == n and box.contains(part) for layer, box, _ in known)
                    for n, part, _ in element.shapes
                ):
                    yield element


def _checker(
    metal: Metal, change: Change, furthest: Mapping[int, Wiring]
) -> Callable[[Mapping[int, Wiring]], Splice]:
    """For new wiring of some nets that differs from the old no further out than this does."""
    nets = metal.layout.nets
    changed = (each for net, own in furthest.items() for each in {*own} ^ {*nets[net].wiring})
    box = Box.around([change.region.box, *(shape.box for each in changed for shape in each.shapes)])
    old_faults = faults_near(metal, furthest, box)

    def checked(wiring: Mapping[int, Wiring]) -> Splice:
        after = metal.with_wiring(wiring)
        faults = faults_near(after, wiring, box)
        return Splice(
            change, metal, after, old_faults, faults, tuple(new_faults(old_faults, faults))
        )

    return checked


def _joined(outside: Sequence[Element], new: Sequence[Element], before: Wiring) -> Wiring:
    """A net that comes out as it was keeps its text."""
    wiring = straightened([*outside, *new])
    return before if {*wiring} == {*straightened(before)} else tuple(wiring)
