"""An independent multi-commodity flow MIP for every routing model: the tests' referee and the
benchmarks' peer. It shares no code with the solver."""

import itertools
from collections import defaultdict

from ortools.linear_solver import pywraplp


def grid_edges(box, model, layers, via_cost):
    """{(u, v): (weight, capacity)} over nodes (x, y, layer)."""
    layered = model in ("aligned", "crossed")
    nodes = {
        (x, y, z)
        for x, y, z in itertools.product(
            range(box.width), range(box.height), range(layers if layered else 1)
        )
        if not any(
            b.x1 <= x <= b.x2 and b.y1 <= y <= b.y2 and (not layered or b.layer in (None, z))
            for b in box.blocks
        )
    }
    rules = {tuple(sorted([(r.x1, r.y1), (r.x2, r.y2)])): (r.weight, r.capacity) for r in box.edges}
    edges, usual = {}, (1, box.capacity)
    for x, y, z in sorted(nodes):
        if model != "aligned" or z % 2 == 1:
            edges[(x, y, z), (x + 1, y, z)] = rules.get(((x, y), (x + 1, y)), usual)
        if model != "aligned" or z % 2 == 0:
            edges[(x, y, z), (x, y + 1, z)] = rules.get(((x, y), (x, y + 1)), usual)
        edges[(x, y, z), (x, y, z + 1)] = via_cost, 1
    return {ends: data for ends, data in edges.items() if ends[1] in nodes and data[1] > 0}


def flow_mip(
    box, model="knock-knee", layers=2, via_cost=1, engine="HIGHS", seconds=None, relax=None, kept=()
):
    """The optimum, None if there is no routing; raises TimeoutError after `seconds`.

    `relax` may be "dcb" or "ucb", for the value of the directed or undirected LP instead.
    The `kept` nets take just their given edges.
    """
    layered = model in ("aligned", "crossed")
    edges = grid_edges(box, model, layers, via_cost)
    pins = [
        list(dict.fromkeys((p.x, p.y, p.layer if layered else 0) for p in net.pins))
        for net in box.nets
    ]
    mip = pywraplp.Solver.CreateSolver(engine)
    mip.SuppressOutput()
    if seconds:
        mip.SetTimeLimit(int(1000 * seconds))
    use = [_add_net(mip, edges, terminals, relax, engine == "CP_SAT") for terminals in pins]
    for routed in kept:
        own, wires = use[[net.name for net in box.nets].index(routed.name)], {*routed.edges}
        for u, v in edges:
            mip.Add(own[u, v] == int((u, v) in wires or (v, u) in wires))
    for ends, (_, capacity) in edges.items():
        mip.Add(sum(net[ends] for net in use) <= (capacity if model == "knock-knee" else 1))
    if layered:
        _keep_nodes_apart(mip, edges, use, pins)
    if model == "manhattan":
        _meet_only_by_crossing(mip, box, edges, use, pins)
    mip.Minimize(mip.Sum(weight * net[ends] for net in use for ends, (weight, _) in edges.items()))
    exact = pywraplp.MPSolverParameters()
    exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0)
    status = mip.Solve(exact)
    if status == mip.INFEASIBLE:
        return None
    if status != mip.OPTIMAL:
        raise TimeoutError(f"{engine} ended with status {status}")
    return mip.Objective().Value()


def _add_net(mip, edges, terminals, relax, whole_flows):
    """One unit of flow from the first pin to each other; returns the use of each edge."""
    arcs = [arc for u, v in edges for arc in ((u, v), (v, u))]
    taken = {arc: mip.Var(0, 1, not relax, "") for arc in arcs}
    use = {(u, v): taken[u, v] + taken[v, u] for u, v in edges}
    for sink in terminals[1:]:
        alone = len(terminals) == 2
        flow = taken if alone else {arc: mip.Var(0, 1, whole_flows, "") for arc in arcs}
        balance = defaultdict(lambda: mip.Constraint(0, 0))
        balance[sink].SetBounds(1, 1)
        balance[terminals[0]].SetBounds(-1, -1)
        for (u, v), variable in flow.items():
            balance[v].SetCoefficient(variable, 1)
            balance[u].SetCoefficient(variable, -1)
            if not alone:
                mip.Add(variable <= taken[u, v] + (taken[v, u] if relax == "ucb" else 0))
    return use


def _keep_nodes_apart(mip, edges, use, pins):
    at = defaultdict(list)
    for net, terminals in zip(use, pins, strict=True):
        touches = defaultdict(lambda: mip.BoolVar(""))
        for pin in terminals:
            touches[pin].SetLb(1)
        for ends in edges:
            for node in ends:
                mip.Add(net[ends] <= touches[node])
        for node, variable in touches.items():
            at[node].append(variable)
    for variables in at.values():
        mip.Add(sum(variables) <= 1)


def _meet_only_by_crossing(mip, box, edges, use, pins):
    """Two nets never hold two neighbouring, or the same two opposite, arms of a node."""
    for x, y in itertools.product(range(box.width), range(box.height)):
        at_side, at_end = x in (0, box.width - 1), y in (0, box.height - 1)
        if at_side and at_end:
            continue
        node = x, y, 0
        for axis in (0, 1):
            arms = [e for e in edges if node in e and e[0][axis] != e[1][axis]]
            pin_is_here = not (at_side or at_end) or (at_side if axis == 0 else at_end)
            held = [
                [net[arm] for arm in arms] + [1] * (pin_is_here and node in terminals)
                for net, terminals in zip(use, pins, strict=True)
            ]
            for one, other in itertools.combinations(held, 2):
                for a, b in itertools.product(one, other):
                    mip.Add(mip.Sum([a, b]) <= 1)
