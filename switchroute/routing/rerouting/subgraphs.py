"""Each net's small part of the graph, laid end to end so that one kernel can visit them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph, Subgraph, subgraph
from switchroute.graphs.steiner_dp import Plan, Tables, fill, new_tables, run_plan, trace
from switchroute.jit import inner
from switchroute.routing.problem.packing import Packing


class Offsets(NamedTuple):
    """Where each net's entries begin in the arrays of `Subgraphs`, and where the last one's end."""

    node: Ints
    arc: Ints
    terminal: Ints
    point_cost: Ints


class Subgraphs(NamedTuple):
    """Numbers are local to a net's subgraph, but for `arcs`, which maps back to the whole graph.

    `weight` and `resource` are those of each arc's twin, as the recursion wants them.
    """

    first: Offsets
    graph: Graph
    arcs: Ints
    weight: Floats
    resource: Ints
    terminals: Ints
    order_is_guessed: Flags
    point_cost: Floats
    plan: Plan
    tables: Tables


def build_subgraphs(
    packing: Packing, chosen: Flags, orders: Sequence[Ints | None], point_cost: Floats | None
) -> Subgraphs:
    """Subgraphs of the chosen arcs, for the nets that have an order of terminals to follow."""
    parts = [_part(packing, arcs, order) for arcs, order in zip(chosen, orders, strict=True)]
    costs = [np.zeros(0)] * packing.nets
    if point_cost is not None:
        rows = np.split(point_cost, packing.first_pin[1:-1])
        costs = [own[:, part.nodes].ravel() for own, part in zip(rows, parts, strict=True)]
    sizes = [(len(part.graph.start), len(part.arcs), len(part.terminals)) for part in parts]
    nodes, arcs, pins = np.array(sizes).T
    most_nodes, most_arcs, most_pins = (max(int(count.max()), 2) for count in (nodes, arcs, pins))
    plan = run_plan(most_pins)
    whole_arcs = np.concatenate([part.arcs for part in parts])
    usable = np.concatenate([part.usable[part.graph.twin] for part in parts])
    back = packing.graph.twin[whole_arcs]
    return Subgraphs(
        first=Offsets(*(np.cumsum([0, *sizes]) for sizes in (nodes, arcs, pins, map(len, costs)))),
        graph=Graph(*map(np.concatenate, zip(*(part.graph for part in parts), strict=True))),
        arcs=whole_arcs,
        weight=np.where(usable, packing.rebated_weight[back], np.inf),
        resource=packing.resource[back],
        terminals=np.concatenate([part.terminals for part in parts]),
        order_is_guessed=~packing.on_one_face & (pins > 3),
        point_cost=np.zeros(most_pins * most_nodes)
        if point_cost is None
        else np.concatenate(costs),
        plan=plan,
        tables=new_tables(most_nodes, most_arcs, int((plan.sets[pins] * nodes).max()), most_pins),
    )


def _part(packing: Packing, chosen: Flags, order: Ints | None) -> Subgraph:
    """The net's subgraph; an empty one if it has no order, or too large a recursion."""
    if order is not None and len(order) <= packing.parameters.max_subgraph_pins:
        part = subgraph(packing.graph, chosen, order)
        if len(order) ** 2 // 2 * len(part.nodes) <= packing.parameters.max_subgraph_entries:
            return part
    none = np.zeros(0, np.int64)
    return Subgraph(Graph(*[none] * len(Graph._fields)), none, none, np.zeros(0, bool), none)


@inner
def table_entries(first: Offsets, sets: Ints, net: int) -> int:
    """How many entries the net's recursion fills; 0 if it has no subgraph."""
    pins = first.terminal[net + 1] - first.terminal[net]
    return sets[pins] * (first.node[net + 1] - first.node[net])


@inner
def swap_pins(subgraphs: Subgraphs, net: int, turn: int) -> None:
    """On every third turn, swap two pins in an order that is a guess; a second call undoes it."""
    if subgraphs.order_is_guessed[net] and turn % 3 == 0:
        after_root, end = subgraphs.first.terminal[net] + 1, subgraphs.first.terminal[net + 1]
        slot, pins = after_root + turn // 3 % (end - after_root - 1), subgraphs.terminals
        pins[slot], pins[slot + 1] = pins[slot + 1], pins[slot]


@inner
def route_in_subgraph(subgraphs: Subgraphs, net: int, resource_cost: Floats, tree: Ints) -> int:
    """Write the net's best tree at weight plus resource cost; return its size, 0 if none."""
    first, whole, plan, tables = subgraphs.first, subgraphs.graph, subgraphs.plan, subgraphs.tables
    begin, end = first.arc[net], first.arc[net + 1]
    graph = Graph(
        whole.start[first.node[net] : first.node[net + 1]],
        whole.tail[begin:end],
        whole.head[begin:end],
        whole.twin[begin:end],
        whole.edge,
        whole.forward,
    )
    terminals = subgraphs.terminals[first.terminal[net] : first.terminal[net + 1]]
    for arc in range(begin, end):
        cost = subgraphs.weight[arc] + resource_cost[subgraphs.resource[arc]]
        tables.reverse_cost[arc - begin] = cost
    point_cost = subgraphs.point_cost[first.point_cost[net] :]
    if fill(graph, point_cost, terminals, plan, tables) == np.inf:
        return 0
    size = trace(graph, point_cost, terminals, plan, tables, tree, False)
    for index in range(size):
        tree[index] = subgraphs.arcs[begin + tree[index]]
    return size
