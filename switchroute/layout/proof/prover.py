"""Shows that a net is walled in, or that some nets do not fit together."""

from typing import NamedTuple

import numpy as np

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Ints
from switchroute.graphs.graph import build_graph, components
from switchroute.layout.exact import decide
from switchroute.layout.outcomes import Assumptions
from switchroute.layout.parameters import LAYOUT
from switchroute.layout.proof.cells import Cells
from switchroute.layout.proof.problems import Problem
from switchroute.layout.stack import Stack
from switchroute.model.layout.design import Layout
from switchroute.routing.conflict import explain_infeasibility
from switchroute.routing.problem.clashes import NO_CLASHES
from switchroute.routing.problem.routing_graph import RoutingGraph


class Refutation(NamedTuple):
    reason: str
    conflict: tuple[str, ...]
    assumptions: Assumptions


def refute(
    problem: Problem, layout: Layout, stack: Stack, limits: Limits, seed: int
) -> Refutation | None:
    """None if the problem may have a routing, or is too large to tell."""
    metals, box = layout.routing_layers, problem.box
    masters = [
        via
        for via in layout.vias.values()
        if via.bottom < via.top and {via.bottom, via.top} <= {*metals}
        if not {via.bottom, via.top}.isdisjoint(problem.layers)
    ]
    if box.x1 >= box.x2 or box.y1 >= box.y2:
        return None
    if (cells := Cells(problem, stack, masters)).cells > LAYOUT.max_proof_cells:
        return None
    cells.lay_out()

    def assumptions(on_tracks: bool) -> Assumptions:
        fixed = np.unique(problem.shapes.net[problem.shapes.is_wiring]).tolist()
        layers = tuple(layout.layers[layer].name for layer in problem.layers)
        vias, wires = (via.name for via in masters), (layout.nets[net].name for net in fixed)
        return Assumptions(layers, tuple(vias), tuple(wires), on_tracks)

    edges, pins = dict[str, Ints](), dict[str, list[int]]()
    for net in dict.fromkeys(problem.terminal_net.tolist()):
        needed = cells.cells + np.flatnonzero((problem.terminal_net == net) & problem.are_needed)
        if len(needed) > 1:
            name, own = layout.nets[net].name, cells.edges(net, limits)
            graph = build_graph(cells.outside + 1, *own.T)
            part = components(graph, np.ones(graph.edges, bool))[needed]
            if (part != part[0]).any():
                reason = f"no wire or via can join the pins of net {name}, wherever it lies"
                return Refutation(reason, (name,), assumptions(on_tracks=False))
            edges[name], pins[name] = own, _distinct(needed, own, cells.outside)
    if len(edges) < 2:
        return None
    run, encoding = decide(_packing(cells, edges, pins), limits, seed)
    if run.is_feasible is not False:
        return None
    explain_infeasibility(encoding, run)
    assert run.reason
    return Refutation(run.reason, run.conflict, assumptions(on_tracks=True))


def _distinct(needed: Ints, edges: Ints, outside: int) -> list[int]:
    """One of the terminals that lead outside stands for them all."""
    leads_out = np.isin(needed, edges[edges[:, 1] == outside, 0])
    return [*needed[~leads_out].tolist(), *needed[leads_out][:1].tolist()]


def _packing(cells: Cells, edges: dict[str, Ints], pins: dict[str, list[int]]) -> RoutingGraph:
    """An edge that two nets can use is open to all."""
    used, node = np.unique(cells.on_tracks(), return_inverse=True)
    ends = {name: np.sort(node[own], axis=1) for name, own in edges.items()}
    keys = {
        name: np.unique(own[own[:, 0] < own[:, 1]] @ [len(used), 1]) for name, own in ends.items()
    }
    every, users = np.unique(np.concatenate([*keys.values()]), return_counts=True)
    own = {name: every.searchsorted(each) for name, each in keys.items()}
    return RoutingGraph(
        np.arange(len(used))[:, None],
        *np.divmod(every, len(used)),
        weight=np.ones(len(every)),
        capacity=np.ones(len(every)),
        is_via=np.zeros(len(every), bool),
        exclusive=used != cells.outside,
        pins={name: node[nodes].tolist() for name, nodes in pins.items()},
        held={},
        reserved={name: each[users[each] == 1] for name, each in own.items()},
        clashes=NO_CLASHES,
    )
