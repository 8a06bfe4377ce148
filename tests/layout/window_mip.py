"""A window as a flow MIP on HiGHS, with every clash written out, and no code of the solver."""

from collections import defaultdict

import numpy as np
from ortools.linear_solver import pywraplp

from switchroute.layout.splice import Change, splice


def window_mip(window, is_checked=True):
    """The least cost in microns, or None if there is no routing.

    A solution in which the rule check finds a new fault is cut off, and no other with it.
    """
    graph, arcs_of = window.routing_graph, {}
    solver = pywraplp.Solver.CreateSolver("HIGHS")
    solver.SuppressOutput()
    ends = list(zip(graph.first.tolist(), graph.second.tolist(), strict=True))
    owner = {edge: net for net, edges in graph.reserved.items() for edge in edges.tolist()}
    uses, cost = defaultdict(list), []
    for net, pins in graph.pins.items():
        if len(pins) < 2:
            continue
        own = [edge for edge in range(len(ends)) if owner.get(edge, net) == net]
        arcs = {
            (edge, *pair): solver.BoolVar("")
            for edge in own
            for pair in (ends[edge], ends[edge][::-1])
            if pair[1] != pins[0]
        }
        arcs_of[net] = arcs
        for (edge, _, head), chosen in arcs.items():
            uses[edge].append(chosen)
            uses[len(ends) + head].append(chosen)
            cost.append(round(1000 * graph.weight[edge]) * chosen)
        for pin in pins[1:]:
            balance = defaultdict(list, {pin: [-1], pins[0]: [1]})
            for (_, tail, head), chosen in arcs.items():
                flow = solver.NumVar(0, 1, "")
                solver.Add(flow <= chosen)
                balance[head].append(flow)
                balance[tail].append(-flow)
            for terms in balance.values():
                solver.Add(solver.Sum(terms) == 0)
    for terms in uses.values():
        solver.Add(solver.Sum(terms) <= 1)
    resources, clashes = len(ends) + len(graph.place), graph.clashes

    def used(piece):
        if piece < resources:
            return solver.Sum(uses[piece])
        return solver.Sum(map(used, clashes.patches[piece - resources].tolist())) - 1

    for one, other, link in zip(
        clashes.one.tolist(), clashes.other.tolist(), clashes.link.tolist(), strict=True
    ):
        solver.Add(used(one) + used(other) - used(link) <= 1)
    solver.Minimize(solver.Sum(cost))
    exactly = pywraplp.MPSolverParameters()
    exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)
    while (status := solver.Solve(exactly)) == solver.OPTIMAL:
        taken = {
            net: {arc: chosen for arc, chosen in arcs.items() if chosen.solution_value() > 0.5}
            for net, arcs in arcs_of.items()
        }
        trees = [_tree(taken.get(name, ()), graph.pins[name]) for name in window.names]
        change = Change(
            window.region, dict(zip(window.nets, map(window.wiring, trees), strict=True))
        )
        if not is_checked or not splice(window.metal, window.stack, change).new_faults:
            return round(solver.Objective().Value()) / 1000
        edges = np.concatenate(trees).tolist()
        solver.Add(solver.Sum(map(used, edges)) <= len(edges) - 1)
    assert status == solver.INFEASIBLE
    return None


def _tree(arcs, pins):
    """The edges that lead to the pins."""
    entering, edges = {head: (edge, tail) for edge, tail, head in arcs}, []
    for node in pins:
        while node in entering:
            edge, node = entering.pop(node)
            edges.append(edge)
    return np.array(edges, np.int64)
