"""Checks a routing against the rules of its model."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from switchroute.check.rules import Rules, rules_for
from switchroute.check.verdict import Tally, VerificationError, expect
from switchroute.check.watch import paced
from switchroute.model import Channel, GraphPacking, Node, Options, RoutedNet, Switchbox


def tally(
    instance: Switchbox | Channel | GraphPacking,
    options: Options,
    nets: Sequence[RoutedNet],
    tracks: int | None,
) -> Tally:
    rules = rules_for(instance, options, tracks)
    listed = Counter(net.name for net in nets)
    for name, count in listed.items():
        expect(name in rules.pins, f"the instance has no net {name}")
        expect(count == 1, f"net {name} is listed {count} times")
    unlisted = [RoutedNet(name, 0, ()) for name in rules.pins if name not in listed]
    users: dict[frozenset[Node], list[str]] = {}
    holder: dict[Node, str] = {}
    cost, vias, lengths = Fraction(0), 0, []
    for net in paced((*nets, *unlisted), "the wires of net"):
        weights: Counter[tuple[int, int, bool]] = Counter()
        for u, v in paced(net.edges):
            link = rules.link(u, v)
            if link is None:
                raise VerificationError(f"net {net.name} uses {u} to {v}, which is no edge")
            sharing = users.setdefault(frozenset((u, v)), [])
            if net.name in sharing:
                raise VerificationError(f"net {net.name} lists the edge {u} to {v} twice")
            sharing.append(net.name)
            if len(sharing) > link.capacity:
                raise VerificationError(
                    f"nets {' and '.join(sharing)} share the edge {u} to {v}, "
                    f"which has room for {link.capacity}"
                )
            weights[link.weight.numerator, link.weight.denominator, link.is_via] += 1
        expect_connected(net, rules.pins[net.name])
        for spot in paced(_spots(rules, net)):
            if holder.setdefault(spot, net.name) != net.name:
                raise VerificationError(
                    f"nets {holder[spot]} and {net.name} meet at {rules.describe(spot)}"
                )
        lengths.append(Fraction(0))
        for (numerator, denominator, is_via), count in weights.items():
            weight = Fraction(count * numerator, denominator)
            cost += weight
            vias += count * is_via
            lengths[-1] += 0 if is_via else weight
    return Tally(cost, tuple(lengths[: len(nets)]), vias)


def _spots(rules: Rules, net: RoutedNet) -> Iterator[Node]:
    """What the net has to itself."""
    for pin in rules.pins[net.name]:
        yield from rules.spots_of_pin(pin)
    for u, v in net.edges:
        yield from rules.spots_of_edge(u, v)


def expect_connected(net: RoutedNet, pins: Sequence[Node]) -> None:
    neighbours: dict[Node, list[Node]] = {}
    for u, v in net.edges:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    reached, pending = {pins[0]}, [pins[0]]
    while pending:
        for node in neighbours.pop(pending.pop(), ()):
            reached.add(node)
            pending.append(node)
    for pin in pins:
        expect(pin in reached, f"net {net.name} does not join its pins at {pins[0]} and {pin}")
    for node in neighbours:
        raise VerificationError(f"net {net.name} has a loose wire at {node}")
