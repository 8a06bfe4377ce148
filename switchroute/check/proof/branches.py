"""Branches. Each parts a set of routings in two, so the leaves of a tree cover them all."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from switchroute.check.proof.graph import Resource
from switchroute.check.proof.nets import Nets


class Region(NamedTuple):
    """The routings that obey some decisions.

    Nets keep off their `closed` arcs and Steiner points off their `barred` nodes. The `holders`
    take their resources, and the `broken` nets have more than one piece on their rim's layer.
    """

    closed: tuple[tuple[int, Collection[int]], ...] = ()
    barred: tuple[tuple[tuple[int, int], Collection[int]], ...] = ()
    holders: frozenset[tuple[Resource, int]] = frozenset()
    broken: frozenset[int] = frozenset()


Children = tuple[Region, Region]


def _steiner_point(nets: Nets, region: Region, branch: Mapping[str, Any]) -> Children:
    """It lies on the side, or not."""
    point, side = nets.point(branch["point"]), set(nets.graph.nodes(branch["side"]))
    rest = set(range(len(nets.graph.number))) - side
    return (
        region._replace(barred=(*region.barred, (point, rest))),
        region._replace(barred=(*region.barred, (point, side))),
    )


def _resource(nets: Nets, region: Region, branch: Mapping[str, Any]) -> Children:
    """The net takes it, or not. Once it is full, no other net can."""
    net, resource = nets.net(branch["net"]), nets.graph.resource(branch["resource"])
    arcs, holders = nets.graph.takers[resource], region.holders | {(resource, net)}
    others = [other for other in range(len(nets.names)) if (resource, other) not in holders]
    is_full = len(nets.names) - len(others) >= nets.graph.room[resource]
    shut_out = [(other, arcs) for other in others if is_full]
    return (
        region._replace(closed=(*region.closed, *shut_out), holders=holders),
        region._replace(closed=(*region.closed, (net, arcs))),
    )


def _vias(nets: Nets, region: Region, branch: Mapping[str, Any]) -> Children:
    """A net whose pins lie on one rim is in one piece there, and so has no via; or it is not."""
    graph, net = nets.graph, nets.net(branch["net"])
    layer = nets.layer_of(net)
    away = [index for index, arc in enumerate(graph.arcs) if graph.places[arc.head][2] != layer]
    return (
        region._replace(closed=(*region.closed, (net, away))),
        region._replace(broken=region.broken | {net}),
    )


BRANCHES: dict[str, Callable[[Nets, Region, Mapping[str, Any]], Children]] = {
    "steiner-point": _steiner_point,
    "resource": _resource,
    "vias": _vias,
}
