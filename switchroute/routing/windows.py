"""Each net's small part of the graph, laid end to end so that one kernel can visit them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph, Subgraph, subgraph
from switchroute.graphs.jit import inner
from switchroute.graphs.steiner_dp import (
    Plan,
    Tables,
    fill,
    new_tables,
    run_plan,
    trace,
)
from switchroute.routing.packing import Packing

# A net whose recursion would fill more table entries than this gets no window.
_MOST_ENTRIES = 1_000_000
_MOST_TERMINALS = 64


class Windows(NamedTuple):
    """`at[net]` is where the net's nodes, arcs, terminals and tolls begin in their arrays.

    Numbers are local to a window, but for `arcs`, which maps back to the packing's graph.
    `weight` and `resource` are those of each arc's twin, as the recursion wants them.
    """

    at: Ints
    graph: Graph
    arcs: Ints
    weight: Floats
    resource: Ints
    terminals: Ints
    order_is_guessed: Flags
    toll: Floats
    plan: Plan
    tables: Tables


def build_windows(
    packing: Packing, chosen: Flags, orders: Sequence[Ints | None], tolls: Floats | None
) -> Windows:
    """Windows of the chosen arcs, for the nets that have an order of terminals to follow."""
    none = np.zeros(0, np.int64)
    empty = Subgraph(Graph(*[none] * 6), none, none, np.zeros(0, bool), none)
    parts = []
    for net, order in enumerate(orders):
        part = empty if order is None else subgraph(packing.graph, chosen[net], order)
        count = len(part.terminals)
        fits = count <= _MOST_TERMINALS and count**2 // 2 * len(part.nodes) <= _MOST_ENTRIES
        parts.append(part if fits else empty)
    own = [np.zeros(0)] * packing.nets
    if tolls is not None:
        rows = np.split(tolls, packing.first_pin[1:-1])
        own = [toll[:, part.nodes].ravel() for toll, part in zip(rows, parts, strict=True)]
    pairs = zip(parts, own, strict=True)
    sizes = np.array(
        [(len(p.graph.start), len(p.arcs), len(p.terminals), len(t)) for p, t in pairs]
    )
    graph = Graph(*map(np.concatenate, zip(*(part.graph for part in parts), strict=True)))
    arcs = np.concatenate([part.arcs for part in parts])
    usable = np.concatenate([part.usable[part.graph.twin] for part in parts])
    back = packing.graph.twin[arcs]
    most_nodes, most_arcs, most_pins, _ = np.maximum(sizes.max(axis=0), 2).tolist()
    plan = run_plan(most_pins)
    entries = int((plan.sets[sizes[:, 2]] * sizes[:, 0]).max())
    return Windows(
        at=np.cumsum(np.vstack(([0, 0, 0, 0], sizes)), axis=0),
        graph=graph,
        arcs=arcs,
        weight=np.where(usable, packing.rebated_weight[back], np.inf),
        resource=packing.resource[back],
        terminals=np.concatenate([part.terminals for part in parts]),
        order_is_guessed=~packing.on_one_face & (sizes[:, 2] > 3),
        toll=np.zeros(most_pins * most_nodes) if tolls is None else np.concatenate(own),
        plan=plan,
        tables=new_tables(most_nodes, most_arcs, entries, most_pins),
    )


@inner
def has_window(at: Ints, net: int) -> bool:
    return at[net + 1, 0] > at[net, 0]


@inner
def window_entries(at: Ints, sets: Ints, net: int) -> int:
    """How many table entries the net's recursion fills."""
    return sets[at[net + 1, 2] - at[net, 2]] * (at[net + 1, 0] - at[net, 0])


@inner
def swap_pins(windows: Windows, net: int, turn: int) -> None:
    """On every third turn, swap two pins in an order that is a guess; a second call undoes it."""
    if windows.order_is_guessed[net] and turn % 3 == 0:
        first = windows.at[net, 2] + 1
        slot = first + turn // 3 % (windows.at[net + 1, 2] - first - 1)
        pins = windows.terminals
        pins[slot], pins[slot + 1] = pins[slot + 1], pins[slot]


@inner
def route_in_window(windows: Windows, net: int, charge: Floats, tree: Ints) -> int:
    """Write the net's best tree at weight plus charge to `tree`; return its size, 0 if none."""
    at, whole = windows.at, windows.graph
    first, last = at[net, 1], at[net + 1, 1]
    graph = Graph(
        whole.start[at[net, 0] : at[net + 1, 0]],
        whole.tail[first:last],
        whole.head[first:last],
        whole.twin[first:last],
        whole.edge,
        whole.forward,
    )
    terminals, plan, tables = (
        windows.terminals[at[net, 2] : at[net + 1, 2]],
        windows.plan,
        windows.tables,
    )
    for arc in range(first, last):
        tables.reverse_cost[arc - first] = windows.weight[arc] + charge[windows.resource[arc]]
    toll = windows.toll[at[net, 3] :]
    value = fill(graph, toll, terminals, plan, tables)
    if value == np.inf:
        return 0
    size = trace(graph, toll, terminals, plan, tables, tree, False)
    for index in range(size):
        tree[index] = windows.arcs[first + tree[index]]
    return size
