"""A result's `certificate`: prices on resources, which are a proof of one leaf without cuts."""

import math
from fractions import Fraction

from switchroute.check.proof.graph import Graph
from switchroute.check.proof.nets import Nets
from switchroute.check.proof.prices import Pricing
from switchroute.check.rules import GridRules, Rules
from switchroute.check.verdict import expect
from switchroute.model import Certificate, Node


def certified_bound(rules: Rules, certificate: Certificate) -> Fraction:
    """The bound that the prices prove. Raises `TooLargeToCheck` for nets of too many pins."""
    expect(certificate.denominator > 0, "the certificate's denominator is not positive")
    graph, prices = Graph(rules), {}
    for price in certificate.prices:
        expect(price.amount >= 0, f"the price of {price.resource} is negative")
        is_known = frozenset(price.resource) in graph.named
        expect(is_known, f"the certificate prices {price.resource}, which is no resource")
        prices[graph.named[frozenset(price.resource)]] = price.amount
    around = {net: _clockwise(rules, pins) for net, pins in rules.pins.items()}
    orders = {net: [*map(graph.index, around[net])] or graph.terminals[net] for net in around}
    pricing = Pricing(Nets(graph, orders), [*map(bool, around.values())])
    bound = pricing.bound(certificate.denominator, prices)
    expect(bound < math.inf, "the certificate is for a box in which a net has no tree")
    return Fraction(bound)


def _clockwise(rules: Rules, pins: list[Node]) -> list[Node]:
    """The pins in order around a knock-knee box, if they all lie on its border; else none."""
    if not isinstance(rules, GridRules) or rules.model != "knock-knee":
        return []
    right, bottom = rules.box.width - 1, rules.box.height - 1
    position: dict[Node, int] = {}
    for pin in pins:
        assert isinstance(pin, tuple)
        x, y, _ = pin
        if 0 < x < right and 0 < y < bottom:
            return []
        position[pin] = x + y if y == 0 or x == right else 2 * (right + bottom) - x - y
    return sorted(position, key=position.__getitem__)
