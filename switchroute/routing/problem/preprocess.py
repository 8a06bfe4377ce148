"""What can be decided by inspection: plain infeasibility, and arcs behind critical cuts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from switchroute.graphs.arrays import Flags, Ints
from switchroute.graphs.graph import components
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.planarity import forced_crossing


@dataclass(frozen=True)
class InfeasibilityProof:
    """Why there is no routing, the nets that it concerns, and the obstruction as a proof has it."""

    reason: str
    nets: tuple[str, ...]
    obstruction: dict[str, Any]
    is_straight_cut: bool = False


def find_infeasibility(encoding: Encoding) -> InfeasibilityProof | None:
    for test in (shared_pin, _severed_net, _violated_cut, _crossing):
        if proof := test(encoding):
            return proof
    return None


def _crossing(encoding: Encoding) -> InfeasibilityProof | None:
    if not (crossing := forced_crossing(encoding)):
        return None
    nets, obstruction = crossing.nets, {"kind": "planarity", "faces": crossing.faces}
    reason = f"nets {', '.join(nets[:-1])} and {nets[-1]} must cross, and there is only one layer"
    return InfeasibilityProof(reason, nets, obstruction)


def shared_pin(encoding: Encoding) -> InfeasibilityProof | None:
    holder: dict[int, str] = {}
    for name, nodes in encoding.routing_graph.held.items():
        for node in nodes:
            if (other := holder.setdefault(node, name)) != name:
                reason = f"nets {other} and {name} both have a pin at {encoding.describe(node)}"
                return InfeasibilityProof(reason, (other, name), {"kind": "shared-pin"})
    return None


def severed(net: int) -> dict[str, Any]:
    """The obstruction of a net whose pins no free path joins."""
    return {"kind": "severed", "net": net}


def _severed_net(encoding: Encoding) -> InfeasibilityProof | None:
    graph, packing = encoding.graph, encoding.packing
    for name, pins, allowed in zip(encoding.names, packing.terminals, packing.allowed, strict=True):
        label = components(graph, allowed[graph.forward] | allowed[graph.twin[graph.forward]])
        apart = pins[label[pins] != label[pins[0]]]
        if len(apart):
            ends = f"{encoding.describe(pins[0])} and {encoding.describe(apart[0])}"
            others = _nets_in_the_way(encoding, label, pins[0], apart[0])
            reason = f"no free path joins the pins of net {name} at {ends}"
            if others:
                plural = "s" * (len(others) > 1)
                reason += f": in the way are the pins of net{plural} {', '.join(others)}"
            return InfeasibilityProof(reason, (name, *others), severed(encoding.names.index(name)))
    return None


def _nets_in_the_way(encoding: Encoding, label: Ints, one: int, other: int) -> list[str]:
    """The nets whose pins wall in the component of either node; none if no path joins the two."""
    graph, held = encoding.graph, encoding.routing_graph.held
    whole = components(graph, np.ones(graph.edges, bool))
    if whole[one] != whole[other]:
        return []

    def wall(node: int) -> list[str]:
        inside = label == label[node]
        beyond = set(graph.head[inside[graph.tail] & ~inside[graph.head]].tolist())
        return [name for name, nodes in held.items() if not beyond.isdisjoint(nodes)]

    return min(wall(one), wall(other), key=len)


def _violated_cut(encoding: Encoding) -> InfeasibilityProof | None:
    cut = min(encoding.critical_cuts, key=lambda cut: cut.slack, default=None)
    if cut is None or cut.slack >= 0:
        return None
    nets = tuple(encoding.names[net] for net in np.flatnonzero(cut.crossing))
    reason = f"{cut.where}, {len(nets)} nets must cross {cut.edges} edge{'s' * (cut.edges != 1)}"
    reason += f" with room for {cut.room}" * (cut.room != cut.edges)
    obstruction = {"kind": "cut", "rectangle": cut.rectangle}
    return InfeasibilityProof(reason, nets, obstruction, cut.axis is not None)


def fix_behind_critical_cuts(encoding: Encoding) -> Flags:
    """The packing's `allowed`, less the arcs that critical cuts rule out."""
    graph, packing = encoding.graph, encoding.packing
    allowed = packing.allowed.copy()
    roots = np.array([terminals[0] for terminals in packing.terminals])
    for cut in encoding.critical_cuts:
        for side in (True, False):
            tail_away, head_away = cut.inside[graph.tail] != side, cut.inside[graph.head] != side
            rooted_here = cut.inside[roots] == side
            allowed[rooted_here & ~cut.crossing] &= ~(tail_away | head_away)
            if cut.slack == 0:  # every net crosses once, away from its root
                allowed[rooted_here] &= ~(tail_away & ~head_away)
    return allowed
