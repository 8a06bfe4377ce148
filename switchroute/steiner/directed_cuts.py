"""The directed cut formulation, DCB, as a cut loop of the engine. Arc a has column a."""

import math
from collections.abc import Collection

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.loop import CutLoop, Separator
from switchroute.engine.lp import LinearProgram
from switchroute.engine.pool import CutPool
from switchroute.engine.run import Run
from switchroute.graphs.arrays import Flags, Ints
from switchroute.graphs.graph import Graph
from switchroute.steiner.potentials import Potentials
from switchroute.steiner.separators.flow_balance import FlowBalance
from switchroute.steiner.separators.local import LocalCuts
from switchroute.steiner.separators.steiner_cut import SteinerCuts
from switchroute.steiner.separators.vertex_splitting import SplitNetwork, Splitter

_MAX_COLUMNS = 15_000
_SPLIT_COLUMNS = 600
_ARCS_PER_ATTEMPT = 100
_CUTS_PER_ROUND = 2000
_COLUMNS_PER_ROUND = 500


def directed_cut_loop(
    potentials: Potentials,
    usable: Flags,
    run: Run,
    classes: Collection[str],
    searching: bool,
) -> CutLoop[LinearProgram]:
    """A loop on the `usable` arcs, which starts from the cuts of the potentials.

    Vertex splitting and local cuts are its reserve. When `searching`, they get less room, since
    branching can take over, and flow balance comes with its further rows.
    """
    problem, graph, root = potentials.problem, potentials.problem.graph, potentials.root
    terminals, columns = problem.rooted_at(root), np.arange(graph.arcs)
    # Pricing costs GLOP its basis, so only a large LP starts from a working set of columns.
    active = usable
    if usable.sum() > _MAX_COLUMNS:
        reduced = potentials.dual().reduced
        active = usable & (
            reduced <= max(np.sort(reduced[usable])[_MAX_COLUMNS], 1e-3 * problem.cost.mean())
        )
    lp = LinearProgram(
        problem.arc_cost, usable.astype(float), active, problem.offset, _COLUMNS_PER_ROUND
    )
    separators: list[Separator] = [SteinerCuts(graph, usable, terminals, columns, run.random)]
    reserve: list[Separator] = []
    if "flow-balance" in classes:
        separators.append(FlowBalance(graph, usable, terminals, columns, searching))
    if "vertex-splitting" in classes:
        network = SplitNetwork(lp, graph, usable, terminals, run.random)
        separators.append(network)
        room = (graph.arcs + _SPLIT_COLUMNS) // (3 if searching else 1)
        reserve.append(Splitter(lp, network, room))
    if "local" in classes:
        attempts = 2 + graph.arcs // _ARCS_PER_ATTEMPT if searching else math.inf
        reserve.append(LocalCuts(problem, root, run, attempts))
    loop = CutLoop(lp, separators, run, reserve, CutPool(_CUTS_PER_ROUND))
    cuts = {np.sort(arcs[usable[arcs]]).tobytes(): arcs[usable[arcs]] for arcs in potentials.cuts()}
    lp.add_cuts(Cut.at_least(SteinerCuts.kind, arcs) for arcs in cuts.values())
    return loop


def add_node_columns(lp: LinearProgram, graph: Graph, nodes: Ints) -> Ints:
    """DCBN's columns: a node's equals the sum of the arcs into it, which already pay its weight."""
    columns = lp.add_columns(np.zeros(len(nodes)))
    for node, column in zip(nodes.tolist(), columns[:, None], strict=True):
        lp.add_row(Cut.difference("node", column, graph.arcs_into(node)))
        lp.add_row(Cut.difference("node", graph.arcs_into(node), column))
    return columns
