"""No cut removes a network, and the exact separators miss no violated inequality."""

from collections import Counter

import numpy as np
import pytest

from switchroute.engine.cut import CutMatrix
from switchroute.engine.limits import Limits
from switchroute.engine.pool import CutPool
from switchroute.graphs.graph import components
from switchroute.graphs.paths import shortest_paths
from switchroute.survivable.formulation import Formulation
from switchroute.survivable.separators import cut_classes, optional_separators, required_separators
from switchroute.survivable.separators.branch_cuts import BranchCuts
from switchroute.survivable.separators.partition import split_at_steiner_bridges
from switchroute.survivable.separators.support import Support
from switchroute.survivable.separators.two_cover import TwoCovers
from tests.survivable.instances import MODELS, network
from tests.survivable.reference import cut_rows, edge_sets, feasibility
from tests.survivable.solving import whole_piece

PRISM = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (0, 3), (1, 4), (2, 5)]
SHAPES = [
    [*PRISM, (0, 6), (6, 4), (6, 2)],
    [*PRISM[:-1], (2, 6), (6, 5), (6, 1), (0, 4)],
    [*PRISM[:7], (1, 4), (6, 0), (6, 2), (6, 3), (6, 5)],
]


def instances(count):
    rng = np.random.default_rng(1)
    for index in range(count):
        types = rng.choice(
            3, 7, p=[(0, 0, 1), (0, 0.3, 0.7), (0.2, 0.2, 0.6), (0.3, 0.5, 0.2)][index % 4]
        )
        if np.count_nonzero(types) > 1:
            yield network([(u, v, 1) for u, v in SHAPES[index % 3]], types), rng


def minimal_networks(instance, model):
    feasible = feasibility(instance, model)
    codes, minimal = np.arange(len(feasible)), feasible.copy()
    for edge in range(len(instance.graph.edges)):
        minimal &= ~(feasible[codes ^ 1 << edge] & (codes >> edge & 1 == 1))
    return edge_sets(len(instance.graph.edges))[minimal].astype(bool)


def columns_of(formulation, chosen):
    """A minimal network as an LP point: edges on cycles are its core, the others lead away."""
    piece, graph = formulation.piece, formulation.piece.graph
    x = np.zeros(piece.edges + piece.nodes + len(formulation.t))
    if not formulation.directed:
        x[: piece.edges] = chosen
        return x
    for edge in np.flatnonzero(chosen):
        label = components(graph, chosen & (np.arange(piece.edges) != edge))
        x[edge] = label[piece.first[edge]] == label[piece.second[edge]]
    x[formulation.s[graph.tail[x[graph.edge] > 0]]] = x[formulation.s[piece.root]] = 1
    depth, _ = shortest_paths(graph, np.where(chosen[graph.edge], 1.0, np.inf), piece.root)
    away = chosen[graph.edge] & (x[graph.edge] == 0) & (depth[graph.tail] < depth[graph.head])
    x[formulation.t] = away[: len(formulation.t)]
    return x - formulation.complete(0 * x)


def found_by(separators, x):
    pool = CutPool()
    for separator in separators:
        separator.separate(x, pool)
    return list(pool)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_every_row_holds_for_every_minimal_network(model, directed):
    """Cuts are drawn from random half-integer points; every class must turn up."""
    seen = Counter()
    kinds = cut_classes(model == "2ncon")
    for instance, rng in instances(16):
        formulation = Formulation(whole_piece(instance, model), directed)
        lp = formulation.program(np.ones(formulation.piece.edges, bool))
        separators = required_separators(formulation) + optional_separators(formulation, kinds)
        rows = list(lp.rows)
        for _ in range(25):
            x = lp.upper * rng.choice([0, 0.5, 1], len(lp.upper), p=(0.2, 0.5, 0.3))
            x[formulation.t] *= rng.random(len(formulation.t)) < 0.15
            rows += found_by(separators, x)
        seen.update(row.kind for row in rows)
        matrix = CutMatrix(rows)
        for chosen in minimal_networks(instance, model):
            x = columns_of(formulation, chosen)
            assert (x <= lp.upper).all()
            assert matrix.violations(x).max() < 1e-9
    assert all(seen[kind] >= 5 for kind in kinds), seen


@pytest.mark.parametrize("model", MODELS)
def test_cuts_and_node_cuts_are_separated_exactly(model):
    """The loop is followed to its end, where no inequality of the full program is violated."""
    for instance, rng in instances(40):
        edges = [(u, v, int(rng.integers(1, 30))) for u, v, _ in instance.graph.edges]
        instance = network(edges, instance.types.values())
        formulation = Formulation(whole_piece(instance, model), directed=False)
        lp = formulation.program(np.ones(len(edges), bool))
        rows, sides = cut_rows(instance, model)

        def violated_cuts(x, formulation=formulation, rows=rows, sides=sides):
            cuts = found_by(required_separators(formulation), x)
            assert bool(cuts) == (rows @ x[: rows.shape[1]] < sides - 1e-5).any()
            assert all(cut.violation(x) > 0 for cut in cuts)
            return cuts

        for _ in range(10):
            violated_cuts(lp.upper * rng.choice([0, 0.5, 0.75, 1], len(lp.upper)) ** 0.5)
        while cuts := violated_cuts(lp.solve(Limits()).x):
            lp.add_row(cuts[0])


def test_directed_cuts_are_separated_exactly():
    outcomes = Counter()
    for instance, rng in instances(40):
        piece = whole_piece(instance, "2econ")
        formulation, graph = Formulation(piece), piece.graph
        if not formulation.has_branches:
            continue
        upper = formulation.program(np.ones(piece.edges, bool)).upper
        shores = edge_sets(piece.nodes).astype(bool)
        shores = shores[~shores[:, piece.root]]
        entering = ~shores[:, graph.tail] & shores[:, graph.head]
        for _ in range(20):
            x = upper * rng.choice([0, 0.5, 1], len(upper))
            short = entering @ (x[graph.edge] / 2 + x[formulation.t]) < 1
            # Shores with a node of type 2 are the concern of the core's cuts.
            if not short[shores[:, piece.types == 2].any(axis=1)].any():
                expected = short[shores[:, piece.types == 1].any(axis=1)].any()
                assert bool(found_by([BranchCuts(formulation)], x)) == expected
                outcomes[expected] += 1
    assert min(outcomes[True], outcomes[False]) >= 5


@pytest.mark.parametrize("types", ["22222222", "22222211"])
def test_two_cover_cuts_off_half_triangles_joined_by_one_paths(types):
    pairs = [*PRISM[:-1], (2, 6), (6, 7), (7, 5)]
    piece = whole_piece(network([(u, v, 1) for u, v in pairs], types), "2econ")
    formulation = Formulation(piece, directed=False)
    x = np.array([0.5] * 6 + [1] * 5 + [0] * 8)
    assert not found_by(required_separators(formulation), x)
    assert max(cut.violation(x) for cut in found_by([TwoCovers(formulation)], x)) == 0.5


def test_a_steiner_bridge_splits_a_shore():
    """Node 3 has type 0, so its bridge makes no part."""
    edges = [(0, 1, 1), (1, 2, 1), (0, 2, 1), (2, 3, 1), (3, 4, 1), (4, 5, 1), (5, 0, 1)]
    piece = whole_piece(network(edges, "111012"), "2econ")
    support = Support.of(piece, np.array([1, 1, 1, 1, 0.5, 0.25, 0.25]), piece.types)
    part = split_at_steiner_bridges(support, np.arange(6) < 5)
    assert part.tolist() == [0, 0, 0, 0, 1, -1]
