"""Checks a routing against the rules of its model.

A routing may have millions of edges, so whole sets are compared, and names are looked up only for
a fault.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, starmap
from typing import TypeVar

from switchroute.check.rules import Link, Rules, rules_for
from switchroute.check.verdict import Fault, Tally, expect_none
from switchroute.check.watch import paced
from switchroute.model import Channel, Edge, GraphPacking, Node, Options, RoutedNet, Switchbox

T = TypeVar("T", Node, Edge)
_MOST_PLACES = 3  # that the words of one fault name


def tally(
    instance: Switchbox | Channel | GraphPacking,
    options: Options,
    nets: Sequence[RoutedNet],
    tracks: int | None,
) -> Tally:
    inspection = Inspection(rules_for(instance, options, tracks), nets)
    expect_none(inspection.faults())
    return Tally(inspection.cost, tuple(inspection.lengths[: len(nets)]), inspection.vias)


class Inspection:
    """Adds up the `cost`, the `vias` and the nets' `lengths` while it looks for faults."""

    def __init__(self, rules: Rules, nets: Sequence[RoutedNet]) -> None:
        self._rules, self._listed = rules, Counter(net.name for net in nets)
        self._nets = [*nets, *(RoutedNet(n, 0, ()) for n in rules.pins if n not in self._listed)]
        self.cost, self.vias, self.lengths = Fraction(0), 0, list[Fraction]()
        self._spots, self._contested, self._edges = set[Node](), set[Node](), set[Edge]()
        self._further_uses = Counter[Edge]()

    def faults(self) -> Iterator[Fault]:
        """All places where the same nets break the same rule make one fault."""
        for name, count in self._listed.items():
            if name not in self._rules.pins:
                yield Fault(f"the instance has no net {name}", (name,))
            elif count > 1:
                yield Fault(f"net {name} is listed {count} times", (name,))
        done = list[RoutedNet]()
        for net in paced(self._nets, "the wires of net"):
            if net.name in self._rules.pins:
                links = [*starmap(self._rules.link, paced(net.edges))]
                if not all(links):
                    yield _no_edges(net, links)
                    real = tuple(edge for edge, link in zip(net.edges, links, strict=True) if link)
                    net = RoutedNet(net.name, net.length, real)
                self._add_up([*filter(None, links)])
                yield from self._note_edges(net)
                yield from gaps(net, self._rules.pins[net.name])
                self._note_spots(net)
                done.append(net)
        yield from self._overfull_edges(done)
        yield from self._meetings(done)

    def _add_up(self, links: list[Link]) -> None:
        """Most links are one and the same object, and a fraction is slow to hash."""
        link_of, length = dict(zip(map(id, links), links, strict=True)), Fraction(0)
        for key, count in Counter(map(id, links)).items():
            weight, _, is_via = link_of[key]
            self.cost, self.vias = self.cost + count * weight, self.vias + count * is_via
            length += 0 if is_via else count * weight
        self.lengths.append(length)

    def _note_edges(self, net: RoutedNet) -> Iterator[Fault]:
        listed = _in_order(net.edges)
        own = set(listed)
        if len(own) < len(listed):
            twice = [edge for edge, count in Counter(listed).items() if count > 1]
            yield Fault(
                f"net {net.name} lists {_the_edges(twice)} twice", (net.name,), _ends(twice)
            )
        if self._rules.shares_nodes:  # else two nets on one edge also meet at its ends
            self._further_uses.update(own & self._edges)
            self._edges |= own

    def _note_spots(self, net: RoutedNet) -> None:
        own = self._spots_of(net)
        self._contested |= own & self._spots
        self._spots |= own

    def _overfull_edges(self, nets: list[RoutedNet]) -> Iterator[Fault]:
        links = {edge: self._rules.link(*edge) for edge in self._further_uses}
        room = {e: link.capacity for e, link in links.items() if link}
        overfull = {edge for edge, uses in self._further_uses.items() if uses >= room[edge]}
        for names, edges in _shared(overfull, nets, lambda net: _in_order(net.edges)):
            rooms = " or ".join(map(str, sorted({room[edge] for edge in edges})))
            which = f"which {'has' if len(edges) == 1 else 'have'} room for {rooms}"
            text = f"nets {' and '.join(names)} share {_the_edges(edges)}, {which}"
            yield Fault(text, names, _ends(edges))

    def _meetings(self, nets: list[RoutedNet]) -> Iterator[Fault]:
        for names, spots in _shared(self._contested, nets, self._spots_of):
            places = _some([*map(self._rules.describe, spots)])
            yield Fault(f"nets {' and '.join(names)} meet at {places}", names, tuple(spots))

    def _spots_of(self, net: RoutedNet) -> set[Node]:
        """What the net has to itself."""
        of_pins = map(self._rules.spots_of_pin, self._rules.pins[net.name])
        of_edges = starmap(self._rules.spots_of_edge, paced(net.edges))
        return set(chain.from_iterable(chain(of_pins, of_edges)))


def _in_order(edges: Iterable[Edge]) -> list[Edge]:
    return [tuple(e) if e[0] < e[1] else (e[1], e[0]) for e in edges]  # type: ignore[misc,operator]


def _shared(
    places: set[T], nets: list[RoutedNet], places_of: Callable[[RoutedNet], Iterable[T]]
) -> Iterable[tuple[tuple[str, ...], list[T]]]:
    """These places, grouped by the nets that take them."""
    users: dict[T, list[str]] = {place: [] for place in sorted(places)}
    for net in paced(nets) if places else ():
        for place in places.intersection(places_of(net)):
            users[place].append(net.name)
    groups: dict[tuple[str, ...], list[T]] = {}
    for place, names in users.items():
        groups.setdefault(tuple(names), []).append(place)
    return groups.items()


def _some(items: list[str]) -> str:
    more = [f"{len(items) - _MOST_PLACES} more"] * (len(items) > _MOST_PLACES)
    return " and ".join(items[:_MOST_PLACES] + more)


def _the_edges(edges: list[Edge]) -> str:
    return f"the edge{'s' * (len(edges) > 1)} {_some([f'{u} to {v}' for u, v in edges])}"


def _ends(edges: list[Edge]) -> tuple[Node, ...]:
    return tuple(dict.fromkeys(chain.from_iterable(edges)))


def _no_edges(net: RoutedNet, links: list[Link | None]) -> Fault:
    wires = [edge for edge, link in zip(net.edges, links, strict=True) if link is None]
    which = "which is no edge" if len(wires) == 1 else "which are no edges"
    text = f"net {net.name} uses {_some([f'{u} to {v}' for u, v in wires])}, {which}"
    return Fault(text, (net.name,), _ends(wires))


def gaps(net: RoutedNet, pins: Sequence[Node]) -> Iterator[Fault]:
    """One for each piece of the net that is not joined to its first pin, at their loose ends."""
    piece_of = {pin: [pin] for pin in pins}
    for u, v in net.edges:
        one = piece_of.setdefault(u, [u])
        if (other := piece_of.setdefault(v, one)) is one:
            one.append(v)
        else:
            larger, smaller = (one, other) if len(one) > len(other) else (other, one)
            larger += smaller
            piece_of.update(dict.fromkeys(smaller, larger))
    pieces = dict(zip(map(id, piece_of.values()), piece_of.values(), strict=True))
    del pieces[id(piece_of[pins[0]])]
    apart = [pin for pin in pins if pieces.pop(id(piece_of[pin]), None)]
    degrees, own = Counter(chain.from_iterable(net.edges if apart else ())), set(pins)
    ends = (node for node, degree in degrees.items() if degree == 1 and node not in own)
    loose_end = {id(piece_of[node]): node for node in ends}
    for pin in apart:
        text = f"net {net.name} does not join its pins at {pins[0]} and {pin}"
        places = (loose_end.get(id(piece_of[each]), each) for each in (pins[0], pin))
        yield Fault(text, (net.name,), tuple(places))
    for node, *_ in pieces.values():
        yield Fault(f"net {net.name} has a loose wire at {node}", (net.name,), (node,))


def expect_connected(net: RoutedNet, pins: Sequence[Node]) -> None:
    expect_none(gaps(net, pins))
