"""Answers that share nothing with the solver: enumeration, and a flow MIP on HiGHS."""

import math
from collections import defaultdict
from itertools import combinations

import numpy as np
from ortools.linear_solver import pywraplp


def edge_sets(count):
    """Every subset of `count` things, as the rows of a 0/1 matrix."""
    return np.arange(2**count)[:, None] >> np.arange(count) & 1


def cut_rows(instance, model):
    """The paper's integer program (1) in full, as a matrix over the edges and a right side."""
    nodes = instance.graph.nodes
    types = np.array([instance.types.get(node, 0) for node in nodes])
    first, second = ([nodes.index(e[end]) for e in instance.graph.edges] for end in (0, 1))
    shores = edge_sets(len(nodes))[: 2 ** (len(nodes) - 1)]
    crossing = shores[:, first] != shores[:, second]

    def demand(types):
        return np.minimum((shores * types).max(axis=1), ((1 - shores) * types).max(axis=1))

    rows, sides = [crossing], [demand(types)]
    for node in range(len(nodes)) if model == "2ncon" else ():
        rows.append(crossing & (np.array(first) != node) & (np.array(second) != node))
        sides.append(demand(types * (np.arange(len(nodes)) != node)) // 2)
    table = np.unique(np.column_stack((np.vstack(rows), np.concatenate(sides))), axis=0)
    table = table[table[:, -1] > 0].astype(np.float32)
    return table[:, :-1], table[:, -1]


def feasibility(instance, model):
    """For each row of `edge_sets`, whether it meets the requirements; forced edges aside."""
    rows, sides = cut_rows(instance, model)
    return (edge_sets(len(instance.graph.edges)).astype(np.float32) @ rows.T >= sides).all(axis=1)


def enumerated_optimum(instance, model):
    """The least cost of all edge sets, or None."""
    sets = edge_sets(len(instance.graph.edges))
    allowed = feasibility(instance, model) & sets[:, list(instance.forced)].all(axis=1)
    costs = sets[allowed] @ [weight for _, _, weight in instance.graph.edges]
    return costs.min() if len(costs) else None


def flow_mip(instance, model, seconds=None):
    """The optimum with one flow per pair that matters; None if infeasible, NaN if out of time."""
    solver = pywraplp.Solver.CreateSolver("HIGHS")
    solver.SetSolverSpecificParametersAsString("output_flag=false\nmip_rel_gap=0\nthreads=1")
    edges = instance.graph.edges
    built = [solver.IntVar(int(index in instance.forced), 1, "") for index in range(len(edges))]
    solver.Minimize(solver.Sum(x * weight for x, (_, _, weight) in zip(built, edges, strict=True)))
    offices = sorted((v for v, kind in instance.types.items() if kind), key=instance.types.get)[
        ::-1
    ]
    hubs = offices[: 1 + (model == "2ncon")]
    for source, sink in combinations(offices, 2):
        paths = instance.types[sink]
        if source == offices[0] or (source in hubs and paths == 2):
            _add_flow(solver, edges, built, source, sink, paths, model == "2ncon" and paths == 2)
    if seconds is not None:
        solver.SetTimeLimit(int(1000 * seconds))
    status = solver.Solve()
    if status == solver.OPTIMAL:
        return round(solver.Objective().Value(), 4)
    return None if status == solver.INFEASIBLE else math.nan


def _add_flow(solver, edges, built, source, sink, paths, node_disjoint):
    balance = defaultdict(lambda: solver.Constraint(0, 0))
    balance[source].SetBounds(-paths, -paths)
    balance[sink].SetBounds(paths, paths)
    passing = defaultdict(lambda: solver.Constraint(0, 1))
    for x, (u, v, _) in zip(built, edges, strict=True):
        capacity = solver.Constraint(-math.inf, 0)
        capacity.SetCoefficient(x, -1)
        for tail, head in ((u, v), (v, u)) if u != v else ():
            flow = solver.NumVar(0, 1, "")
            capacity.SetCoefficient(flow, 1)
            balance[tail].SetCoefficient(flow, -1)
            balance[head].SetCoefficient(flow, 1)
            if node_disjoint and head not in (source, sink):
                passing[head].SetCoefficient(flow, 1)
