"""Cuts the wires at a region's border, and finds what each net must join inside."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from switchroute.check.drc.metal import Metal
from switchroute.check.drc.nearby import between, both
from switchroute.graphs.arrays import Flags, Ints
from switchroute.layout.connections import contacts, islands
from switchroute.layout.region import Region
from switchroute.layout.stack import Stack
from switchroute.model.layout.geometry import Box
from switchroute.model.layout.nets import LayoutNet
from switchroute.model.layout.shapes import Shapes
from switchroute.model.layout.wiring import Element, Via, Wire


class CutWiring(NamedTuple):
    outside: list[Element]
    inside: list[Element]


@dataclass(frozen=True)
class RipUp:
    """The window's `nets`, by their index in the layout, and their wires `inside`.

    `fixed` is all metal nearby that stays, with the `terminal` that each shape is part of, or -1.
    Terminal t belongs to `nets[terminal_net[t]]`. The `old` shapes go if their net is rerouted.
    """

    nets: list[int]
    inside: list[list[Element]]
    fixed: Shapes
    terminal: Ints
    terminal_net: Ints
    old: Shapes


def rip_up(
    metal: Metal,
    stack: Stack,
    region: Region,
    to_join: Collection[int],
    may_move: Callable[[int], bool],
) -> RipUp:
    """A terminal is a part of a net that the wires inside touch, unless it is only a dead end.

    For the nets `to_join`, so is every part with a pin that reaches into the region.
    """
    layout, cuts = metal.layout, {}
    for net in filter(may_move, sorted({*metal.nets_near(region.parts), *to_join})):
        cut = cut_wiring(layout.nets[net], stack, region)
        if cut.inside or net in to_join:
            cuts[net] = cut
    nets = np.array(list(cuts), np.int64)
    fixed = metal.fixed_of(nets)
    own = Shapes.joined([fixed, *(Shapes.of_wiring(cut.outside, net) for net, cut in cuts.items())])
    inside = Shapes.joined(Shapes.of_wiring(cut.inside, net) for net, cut in cuts.items())
    island = islands(own, layout)
    count = len(own)

    def having(chosen: Ints | Flags) -> Flags:
        return np.bincount(island[chosen], minlength=count) > 0

    touched, toucher = contacts(own, inside, layout)
    is_touched, is_anchored = having(touched), having(np.arange(len(fixed)))
    places = between(own.boxes[touched], inside.boxes[toucher])[0]
    is_dead_end = is_touched & ~is_anchored & _is_one_place(places, island[touched], count)
    is_wanted = having(own.pin >= 0) & having(
        np.isin(own.net, list(to_join)) & region.reaches(own.boxes, 0)
    )
    is_terminal = (is_touched & ~is_dead_end) | is_wanted
    terminal = np.where(is_terminal, is_terminal.cumsum() - 1, -1)[island]
    terminal_net = np.zeros(is_terminal.sum(), np.int64)
    terminal_net[terminal[terminal >= 0]] = nets.searchsorted(own.net[terminal >= 0])

    reach = stack.reach(metal)
    others = metal.near(region.parts, reach)
    others = others[~np.isin(others.net, nets) & region.reaches(others.boxes, reach[others.layer])]
    stays = ~is_dead_end[island] & region.reaches(own.boxes, reach[own.layer])
    return RipUp(
        nets=nets.tolist(),
        inside=[cut.inside for cut in cuts.values()],
        fixed=Shapes.joined([own[stays], others]),
        terminal=np.append(terminal[stays], np.full(len(others), -1)),
        terminal_net=terminal_net,
        old=Shapes.joined([inside, own[is_dead_end[island]]]),
    )


def _is_one_place(places: Ints, group: Ints, groups: int) -> Flags:
    """For each group, whether all its boxes share a point."""
    low, high = np.full((groups, 2), -(2**60)), np.full((groups, 2), 2**60)
    np.maximum.at(low, group, places[:, :2])
    np.minimum.at(high, group, places[:, 2:])
    return both(low <= high)


def cut_wiring(net: LayoutNet, stack: Stack, region: Region) -> CutWiring:
    """What lies on other layers than those for new wire counts as outside, as does a supply.

    What strays off the die, and not to a pin, counts as lying on its edge.
    """
    cut, die = CutWiring([], []), stack.die
    for element in net.wiring:
        layers = (
            (element.master.bottom, element.master.top)
            if isinstance(element, Via)
            else (element.layer,)
        )
        line = element.line
        if not (
            net.is_supply or die.contains(line) or Box.around([die, *net.pin_boxes]).contains(line)
        ):
            line = Box(*(min(max(at, die[n % 2]), die[2 + n % 2]) for n, at in enumerate(line)))
        if net.is_supply or not region.box.touches(line) or stack.tracks.keys().isdisjoint(layers):
            cut.outside.append(element)
        elif isinstance(element, Wire) and element.length:
            _cut_wire(element, line, stack, region, cut)
        else:
            is_inside = any(a <= line.x1 <= b for a, b in region.stretches(0, line.y1))
            (cut.inside if is_inside else cut.outside).append(element)
    return cut


def _cut_wire(wire: Wire, line: Box, stack: Stack, region: Region, cut: CutWiring) -> None:
    """A wire is cut at the first node inside. One that meets no node cannot be cut.

    It counts as lying on this line.
    """
    axis = 0 if wire.is_horizontal else 1
    (begin, end), (low, high), at = wire.span, line[axis::2], line[1 - axis]
    nodes = (stack.stops if stack.is_along(wire) else stack.tracks)[wire.layer]
    done = begin
    for enter, leave in region.stretches(axis, at):
        if enter <= low and high <= leave:
            cut.inside.append(wire)
            return
        if leave < begin or end < enter or not stack.is_on_a_line(wire):
            continue
        met = nodes[nodes.searchsorted(enter) : nodes.searchsorted(leave, "right")]
        if not len(met):
            continue
        first = begin if enter <= low else int(met[0])
        last = end if high <= leave else int(met[-1])
        if first < last:
            cut.outside.extend([wire.part(done, first)] * (done < first))
            cut.inside.append(wire.part(first, last))
            done = last
    cut.outside.extend([wire.part(done, end)] * (done < end))
