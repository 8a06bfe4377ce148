"""The survey's flow formulations (2.1), written out in full: NMC, EMC and CF."""

from itertools import combinations

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.limits import Limits
from switchroute.engine.lp import LinearProgram
from switchroute.graphs.arrays import Ints
from switchroute.model.errors import require
from switchroute.steiner.problem import Problem

MAX_COLUMNS = 300_000

_KIND = "flow"


def flow_program(problem: Problem, formulation: str, limits: Limits) -> LinearProgram:
    """One unit of flow to each terminal, within capacities on edges (NMC) or on arcs."""
    graph, (root, *sinks) = problem.graph, problem.terminals.tolist()
    pairs = len(sinks) * (len(sinks) - 1) // 2 if formulation == "cf" else 0
    columns = (1 + len(sinks) + pairs) * graph.arcs
    require(
        columns <= MAX_COLUMNS,
        f"{formulation} needs {columns} columns here, and at most {MAX_COLUMNS} are built; "
        "use ucb (as strong as nmc) or dcb (as strong as emc)",
    )
    lp = LinearProgram(
        problem.cost if formulation == "nmc" else problem.arc_cost, offset=problem.offset
    )
    capacity = graph.edge if formulation == "nmc" else np.arange(graph.arcs)

    def balance(flow: Ints, node: int, least: float) -> Cut:
        return Cut.difference(
            _KIND, flow[graph.arcs_into(node)], flow[graph.arcs_from(node)], least
        )

    def limit(more: list[Ints], less: list[Ints]) -> None:
        """For each arc, the sum of its columns in `less` is at most that in `more`."""
        limits.check()
        for plus, minus in zip(np.transpose(more), np.transpose(less), strict=True):
            lp.add_row(Cut.difference(_KIND, plus, minus))

    flows = [lp.add_columns(np.zeros(graph.arcs)) for _ in sinks]
    for sink, flow in zip(sinks, flows, strict=True):
        limit([capacity], [flow])
        # Each node keeps at least its demand and the root gives at most 1, so all hold exactly.
        for node in range(graph.nodes):
            lp.add_row(balance(flow, node, (node == sink) - (node == root)))
    if formulation == "cf":
        for one, other in combinations(flows, 2):
            common = lp.add_columns(np.zeros(graph.arcs))
            limit([one], [common])
            limit([other], [common])
            limit([capacity, common], [one, other])
            for node in range(graph.nodes):
                lp.add_row(balance(common, node, -(node == root)))
        for node in np.flatnonzero(~problem.terminal).tolist():
            lp.add_row(Cut.difference(_KIND, graph.arcs_from(node), graph.arcs_into(node)))
    return lp
