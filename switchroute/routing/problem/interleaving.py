"""Which nets have pins that interleave on the rim of a layer, and what that forces."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from switchroute.graphs.arrays import Ints
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.routing_graph import LAYER


@dataclass(frozen=True)
class Group:
    """Nets that fall into at least `breaks` more pieces on a layer than one each.

    A net has a piece for each via that leads into the layer, and one more if it is `rooted`
    there. In a clique, where `breaks` is one less than the nets, every two of them interleave.
    """

    layer: int
    nets: tuple[int, ...]
    rooted: tuple[bool, ...]
    breaks: int

    @property
    def is_clique(self) -> bool:
        return self.breaks == len(self.nets) - 1


class Interleaving:
    """`layer_entered[arc]` is the layer that a via arc leads into, and -1 for a wire.

    `border_nets[layer]` has the net of each pin on that layer's rim, in order around it.
    """

    def __init__(self, packing: Packing, coordinates: Ints, around: Ints) -> None:
        """`around` is each node's `position_on_rim`."""
        graph, layer_of = packing.graph, coordinates[:, LAYER]
        self.coordinates, self.is_one_layer = coordinates, not layer_of.any()
        left, entered = layer_of[graph.tail], layer_of[graph.head]
        self.layer_entered = np.where(left != entered, entered, -1)
        self.groups: list[Group] = []
        self.border_nets: list[Ints] = []
        for layer in range(layer_of.max() + 1):
            pins = [t[(layer_of[t] == layer) & (around[t] >= 0)] for t in packing.terminals]
            rooted = [bool(layer_of[t[0]] == layer) for t in packing.terminals]
            self.groups += _groups(layer, [around[own] for own in pins], rooted, packing.parameters)
            nets = np.arange(packing.nets).repeat([*map(len, pins)])
            self.border_nets.append(nets[around[np.concatenate(pins)].argsort()])


def _groups(
    layer: int, positions: list[Ints], rooted: list[bool], parameters: Parameters
) -> Iterator[Group]:
    """The groups of nets whose pins have these positions around a layer."""
    rivals: dict[int, set[int]] = {net: set() for net, own in enumerate(positions) if len(own) > 1}
    for one, other in combinations(rivals, 2):
        turns = _alternations(positions[one], positions[other])
        if turns >= 4:
            rivals[one].add(other)
            rivals[other].add(one)
        if turns > 4:
            yield Group(layer, (one, other), (rooted[one], rooted[other]), turns // 2 - 1)
    for clique in islice(_maximal_cliques(rivals, (), set(rivals), set()), parameters.max_cliques):
        if len(clique) > 1:
            yield Group(layer, clique, tuple(rooted[net] for net in clique), len(clique) - 1)


def _alternations(one: Ints, other: Ints) -> int:
    """How often the net changes on the way around the rim."""
    owner = np.argsort(np.concatenate((one, other))) < len(one)
    return int((owner != np.roll(owner, 1)).sum())


def _maximal_cliques(
    rivals: dict[int, set[int]], clique: tuple[int, ...], candidates: set[int], done: set[int]
) -> Iterator[tuple[int, ...]]:
    """Bron and Kerbosch's enumeration, with a pivot."""
    if not candidates and not done:
        yield clique
        return
    pivot = max(sorted(candidates | done), key=lambda net: len(rivals[net] & candidates))
    for net in sorted(candidates - rivals[pivot]):
        near = rivals[net]
        yield from _maximal_cliques(rivals, (*clique, net), candidates & near, done & near)
        candidates, done = candidates - {net}, done | {net}
