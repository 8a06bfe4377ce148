"""A window on the exact solver."""

from collections.abc import Collection

import numpy as np

from switchroute.check.drc.metal import Metal
from switchroute.check.routing import expect_connected
from switchroute.check.verdict import expect
from switchroute.engine.limits import Limits
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Ints
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.region import Region
from switchroute.layout.splice import Change
from switchroute.layout.stack import Stack
from switchroute.layout.window.window import Window
from switchroute.model import Node, Options, RoutedNet, Solution
from switchroute.routing.feasibility import FeasibilityProbe
from switchroute.routing.problem.encoding import Encoding, encode
from switchroute.routing.problem.routing_graph import ANY_NET, RoutingGraph

MODEL = "layout"


def routable_window(
    metal: Metal,
    stack: Stack,
    region: Region,
    limits: Limits,
    to_join: Collection[int],
    left_alone: Collection[int] = (),
    thorough: Collection[int] = (),
) -> Window:
    """A window that also leaves alone the nets whose old wires go where no track does."""
    while True:
        window = Window(metal, stack, region, limits, to_join, left_alone, thorough)
        router = window.router()
        router.reroute(np.arange(router.nets), present_cost=0.0, margin=np.inf)
        stuck = {window.nets[net] for net in np.flatnonzero(router.is_walled_in)} - {*to_join}
        if not stuck:
            return window
        left_alone = {*left_alone, *stuck}


def change_of(window: Window, routing: Collection[RoutedNet]) -> Change:
    """A solution in the terms of the layout."""
    net = dict(zip(window.names, window.nets, strict=True))
    return Change(
        window.region, {net[each.name]: window.wiring(edges_of(window, each)) for each in routing}
    )


def edges_of(window: Window, routed: RoutedNet) -> Ints:
    graph = window.routing_graph
    ends = np.array(routed.edges, np.int64).reshape(-1, 2) @ [len(graph.place), 1]
    return np.flatnonzero(np.isin(graph.first * len(graph.place) + graph.second, ends))


def check_routing(graph: RoutingGraph, solution: Solution) -> None:
    """Raise unless each net joins its pins on edges that it may use, and no two nets meet."""
    ends = zip(graph.first.tolist(), graph.second.tolist(), strict=True)
    owner = dict(zip(ends, graph.edge_owners(list(graph.pins)).tolist(), strict=True))
    routed, holder = {net.name: net for net in solution.nets}, dict[Node, str]()
    for number, (name, pins) in enumerate(graph.pins.items()):
        expect_connected(routed[name], pins)
        for edge in routed[name].edges:
            expect(owner.get(edge) in (number, ANY_NET), f"net {name} may not use the edge {edge}")
            for node in edge:
                expect(holder.setdefault(node, name) == name, f"two nets meet at node {node}")


def decide(graph: RoutingGraph, limits: Limits, seed: int) -> tuple[Run, Encoding]:
    """Look for any routing, or for a proof that the graph has none, with bounded work."""
    run = Run("window", Options(MODEL, seed=seed), check=lambda solution: None)
    run.limits = limits
    encoding = encode(graph, run)
    if len(graph.pins) * len(graph.first) <= LAYOUT.max_exact_size:
        FeasibilityProbe(encoding, run).pursue(LAYOUT.exact_work)
    return run, encoding
