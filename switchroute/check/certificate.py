"""Recomputes the lower bound of a certificate's prices in exact integer arithmetic.

Let each net pay a price >= 0 for every resource that it takes. No routing pays more than all the
capacity is worth, so its cost is at least the nets' cheapest priced trees less that worth.
"""

import math
from fractions import Fraction

from switchroute.check.rules import GridRules, Rules
from switchroute.check.trees import Inward, cheapest_tree, steps_needed
from switchroute.check.verdict import VerificationError, expect
from switchroute.model import Certificate, Node

_MOST_STEPS = 1_000_000_000


def certified_bound(rules: Rules, certificate: Certificate) -> Fraction | None:
    """The bound that the prices prove, or None if the nets are too large to solve here."""
    expect(certificate.denominator > 0, "the certificate's denominator is not positive")
    graph = _PricedGraph(rules, certificate)
    nets = {name: graph.terminals(pins) for name, pins in rules.pins.items() if len(set(pins)) > 1}
    steps = sum(steps_needed(len(t), len(graph.inward), in_runs) for t, in_runs in nets.values())
    if steps > _MOST_STEPS:
        return None
    total: float = -graph.worth
    for name, (terminals, in_runs) in nets.items():
        total += cheapest_tree(graph.open_to(name), terminals, in_runs)
    expect(total < math.inf, "the certificate is for a box in which a net has no tree")
    bound = max(0, -(-int(total) // graph.step) * graph.step)
    return Fraction(bound, graph.denominator)


class _PricedGraph:
    """The model's graph with arc costs in units of `1 / denominator`.

    An arc pays for its edge and for the spot that it enters. In `manhattan` the nodes are the
    tracks, joined at no weight. Every cost of a routing is a multiple of `step`.
    """

    def __init__(self, rules: Rules, certificate: Certificate) -> None:
        self._rules = rules
        self._by_track = isinstance(rules, GridRules) and rules.model == "manhattan"
        links = {pair: link for pair in rules.pairs() if (link := rules.link(*pair))}
        weights = {link.weight for link in links.values()}
        self.denominator = math.lcm(certificate.denominator, *(w.denominator for w in weights))
        whole = {weight: int(weight * self.denominator) for weight in weights}
        self.step = math.gcd(*whole.values()) or 1
        self._prices: dict[frozenset[Node], int] = {}
        for price in certificate.prices:
            expect(price.amount >= 0, f"the price of {price.resource} is negative")
            amount = price.amount * self.denominator // certificate.denominator
            self._prices[frozenset(price.resource)] = amount
        self._number: dict[Node, int] = {}
        self.inward: Inward = []
        rooms: dict[frozenset[Node], int] = {}
        for (u, v), link in links.items():
            edge, spots = frozenset((u, v)), rules.spots_of_edge(u, v)
            rooms[edge] = min(link.capacity, len(rules.pins))
            rooms.update((frozenset((spot,)), 1) for spot in spots)
            self._join(*self._ends(u, v, spots), whole[link.weight] + self._prices.get(edge, 0))
        if self._by_track:
            self._join_tracks(rooms)
        for resource in self._prices.keys() - rooms.keys():
            raise VerificationError(
                f"the certificate prices {tuple(resource)}, which is no resource"
            )
        self.worth = sum(amount * rooms[resource] for resource, amount in self._prices.items())

    def terminals(self, pins: list[Node]) -> tuple[list[int], bool]:
        """A net's nodes, and whether they are in order on the border of a planar graph."""
        rules, nodes = self._rules, list(dict.fromkeys(pins))
        order = _clockwise(rules, nodes) if isinstance(rules, GridRules) else None
        return [self._index((*rules.spots_of_pin(p), p)[0]) for p in order or nodes], bool(order)

    def open_to(self, name: str) -> Inward:
        """The arcs, less those into the pins of other nets."""
        inward = self.inward.copy()
        for other, pins in self._rules.pins.items():
            for spot in (s for pin in pins if other != name for s in self._rules.spots_of_pin(pin)):
                if spot in self._number:
                    inward[self._number[spot]] = []
        return inward

    def _ends(self, u: Node, v: Node, spots: tuple[Node, ...]) -> tuple[Node, Node]:
        if not self._by_track:
            return u, v
        track = {spot[:2]: spot for spot in spots if isinstance(spot, tuple)}
        assert isinstance(u, tuple) and isinstance(v, tuple)
        return track.get(u[:2], u), track.get(v[:2], v)

    def _join_tracks(self, rooms: dict[frozenset[Node], int]) -> None:
        for x, y in {node[:2] for node in self._number if isinstance(node, tuple)}:
            if self._rules.spots_of_pin((x, y, 0)):  # a corner has no tracks
                self._join((x, y, 0), (x, y, 1), 0)
                rooms.update((frozenset(((x, y, track),)), 1) for track in (0, 1))

    def _join(self, u: Node, v: Node, cost: int) -> None:
        for tail, head in ((u, v), (v, u)):
            arc = self._index(tail), cost + self._prices.get(frozenset((head,)), 0)
            self.inward[self._index(head)].append(arc)

    def _index(self, node: Node) -> int:
        if node not in self._number:
            self._number[node] = len(self.inward)
            self.inward.append([])
        return self._number[node]


def _clockwise(rules: GridRules, pins: list[Node]) -> list[Node] | None:
    """The pins in order around a knock-knee box, if they all lie on its border."""
    right, bottom = rules.box.width - 1, rules.box.height - 1
    position: dict[Node, int] = {}
    for pin in pins:
        assert isinstance(pin, tuple)
        x, y, _ = pin
        if rules.model != "knock-knee" or (0 < x < right and 0 < y < bottom):
            return None
        position[pin] = x + y if y == 0 or x == right else 2 * (right + bottom) - x - y
    return sorted(pins, key=position.__getitem__)
