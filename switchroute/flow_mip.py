"""An instance as a multi-commodity flow MIP, for other solvers.

A binary variable x says that a net takes an arc. For each pin but the net's first, a unit of flow
f runs from that first pin along such arcs. A network's x builds an edge, and its flows are doubled.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from switchroute.formats.mip import Mip
from switchroute.model import (
    Channel,
    GraphPacking,
    Instance,
    Network,
    Options,
    SteinerProblem,
    Switchbox,
    WeightedGraph,
)
from switchroute.model.errors import require
from switchroute.model.memory import require_memory
from switchroute.model.settings import require_settings
from switchroute.routing.problem.models import routing_model

_BYTES_PER_FLOW_VARIABLE = 1500


class _Arc(NamedTuple):
    name: str
    tail: str
    head: str
    edge: int
    weight: float


def flow_mip(instance: Instance, options: Options) -> Mip:
    require_settings(instance, options)
    mip = Mip([f"{instance.name}: the flow MIP of the model {options.model}"])
    if isinstance(instance, SteinerProblem):
        _add_steiner_tree(mip, instance)
    elif isinstance(instance, Network):
        _add_network(mip, instance, options.model == "2ncon")
    elif isinstance(instance, Channel):
        require(instance.tracks is not None, "a channel's MIP needs its tracks; give --tracks")
        _add_routing(mip, instance.box(instance.tracks or 0), options)
    else:
        _add_routing(mip, instance, options)
    return mip


def _add_routing(mip: Mip, instance: Switchbox | GraphPacking, options: Options) -> None:
    """An edge holds as many nets as its capacity. An exclusive node is entered by one at most."""
    graph = routing_model(options.model).build_graph(instance, options)
    nodes = [*map(_node_name, graph.place.tolist())]
    ends = ([nodes[node] for node in each.tolist()] for each in (graph.first, graph.second))
    arcs = _arcs(zip(*ends, graph.weight.tolist(), strict=True))
    _require_room(arcs, sum(map(len, graph.pins.values())))
    exclusive = {nodes[node] for node in graph.exclusive.nonzero()[0]}
    on_edge, into = defaultdict(list), defaultdict(list)
    holders = Counter(nodes[node] for own in graph.held.values() for node in set(own))
    for number, (name, pins) in enumerate(graph.pins.items()):
        mip.comments.append(f"n{number} is net {name}")
        held = {nodes[node] for node in graph.held.get(name, ())}
        for arc, x in _add_tree(mip, f"n{number}", arcs, [nodes[pin] for pin in pins]).items():
            on_edge[arc.edge].append((x, 1))
            if arc.head not in held:
                into[arc.head].append((x, 1))
    for arc in arcs[::2]:
        if exclusive.isdisjoint((arc.tail, arc.head)):
            mip.constrain(f"edge_{arc.name}", on_edge[arc.edge], "<=", graph.capacity[arc.edge])
    for node in filter(exclusive.__contains__, nodes):
        mip.constrain(f"node_{node}", into[node], "<=", 1 - holders[node])


def _add_steiner_tree(mip: Mip, problem: SteinerProblem) -> None:
    """A node's weight is paid by the arc that enters it, and the root's is a fixed cost."""
    weights = {_node_name([node]): weight for node, weight in problem.node_weights.items()}
    terminals, arcs = [_node_name([node]) for node in problem.terminals], _arcs_of(problem.graph)
    _require_room(arcs, len(terminals))
    paid = [arc._replace(weight=arc.weight + weights.get(arc.head, 0)) for arc in arcs]
    _add_tree(mip, "n0", paid, terminals)
    mip.add_fixed_cost(problem.fixed_cost + sum(weights.get(root, 0) for root in terminals[:1]))


def _add_tree(mip: Mip, net: str, arcs: Sequence[_Arc], pins: Sequence[str]) -> dict[_Arc, int]:
    """Returns each arc's x. A net of two pins is its own flow."""
    if len(pins := list(dict.fromkeys(pins))) < 2:
        return {}
    root, *sinks = pins
    taken = {a: mip.variable(f"x_{net}_{a.name}", a.weight, True) for a in arcs if a.head != root}
    for number, sink in enumerate(sinks, 1):
        name, flow = f"{net}_p{number}", taken
        if len(sinks) > 1:
            flow = {arc: mip.variable(f"f_{name}_{arc.name}") for arc in taken}
            for arc, f in flow.items():
                mip.constrain(f"use_{name}_{arc.name}", [(f, 1), (taken[arc], -1)], "<=", 0)
        _conserve(mip, name, flow, {root: -1, sink: 1})
    return taken


def _add_network(mip: Mip, network: Network, node_disjoint: bool) -> None:
    """Two edge-disjoint paths to one root suffice for all pairs, and node-disjoint ones to two."""
    arcs, forced = _arcs_of(network.graph), set(network.forced)
    built = [
        mip.variable(f"x_e{edge}", weight, True, edge in forced)
        for edge, (_, _, weight) in enumerate(network.graph.edges)
    ]
    mip.add_fixed_cost(network.fixed_cost)
    offices = sorted(filter(network.types.get, network.types), key=lambda n: -network.types[n])
    protected = [node for node in offices if network.types[node] == 2]
    pairs = [(offices[0], node) for node in offices[1:]]
    pairs += [(protected[1], node) for node in protected[2:] if node_disjoint]
    _require_room(arcs, len(pairs))
    for number, (source, sink) in enumerate(pairs, 1):
        name, paths = f"p{number}", network.types[sink]
        flow = {arc: mip.variable(f"f_{name}_{arc.name}") for arc in arcs}
        for there, back in zip(arcs[::2], arcs[1::2], strict=True):
            terms = [(flow[there], 1), (flow[back], 1), (built[there.edge], -1)]
            mip.constrain(f"use_{name}_{there.name}", terms, "<=", 0)
        demands = {_node_name([source]): -paths, _node_name([sink]): paths}
        _conserve(mip, name, flow, demands)
        into = defaultdict(list)
        for arc, f in flow.items() if node_disjoint and paths == 2 else ():
            into[arc.head].append((f, 1))
        for node in (node for node in into if node not in demands):
            mip.constrain(f"node_{name}_{node}", into[node], "<=", 1)


def _conserve(mip: Mip, name: str, flow: Mapping[_Arc, int], demands: Mapping[str, int]) -> None:
    balance: dict[str, list[tuple[int, float]]] = {node: [] for node in demands}
    for arc, f in flow.items():
        balance.setdefault(arc.head, []).append((f, 1))
        balance.setdefault(arc.tail, []).append((f, -1))
    for node, terms in balance.items():
        mip.constrain(f"flow_{name}_{node}", terms, "=", demands.get(node, 0))


def _arcs_of(graph: WeightedGraph) -> list[_Arc]:
    return _arcs((_node_name([u]), _node_name([v]), weight) for u, v, weight in graph.edges)


def _arcs(edges: Iterable[tuple[str, str, float]]) -> list[_Arc]:
    """Both ways of each edge in turn, but for loops. A parallel edge has its number in its name."""
    arcs, seen = [], set()
    for edge, (u, v, weight) in enumerate(edges):
        suffix = f"_e{edge}" * (frozenset((u, v)) in seen)
        seen.add(frozenset((u, v)))
        ways = ((u, v), (v, u)) if u != v else ()
        arcs += [_Arc(f"{tail}_{head}{suffix}", tail, head, edge, weight) for tail, head in ways]
    return arcs


def _node_name(place: Sequence[int]) -> str:
    """`3.4.0` on a grid. The LP format allows no minus sign in a name."""
    return ".".join(map(str, place)).replace("-", "m")


def _require_room(arcs: Sequence[_Arc], flows: int) -> None:
    variables = len(arcs) * flows
    require_memory(variables * _BYTES_PER_FLOW_VARIABLE, f"a MIP of {variables:,} variables")
