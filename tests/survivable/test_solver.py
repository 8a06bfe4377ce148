"""The solver against enumeration, a flow MIP and published values."""

import csv
from dataclasses import replace

import pytest

import switchroute
from switchroute.formats import read
from switchroute.model import InputError
from tests.survivable.instances import MODELS, network, random_network, telephone_network
from tests.survivable.reference import enumerated_optimum, flow_mip
from tests.survivable.solving import data_folder, proven_cost

pytestmark = pytest.mark.parametrize("model", MODELS)

BOW_TIE = [(0, 1, 1), (1, 2, 1), (0, 2, 1), (2, 3, 1), (3, 4, 1), (2, 4, 1)]


@pytest.mark.parametrize("decomposed", [True, False])
def test_agrees_with_enumeration(model, decomposed):
    """Tiny graphs with loops, parallel, free and forced edges; some have no network."""
    for seed in range(120):
        nodes = 3 + seed % 6
        instance = random_network(seed, nodes, min(12, nodes + seed % 7))
        assert proven_cost(instance, model, decomposed) == enumerated_optimum(instance, model), seed


def test_agrees_with_the_flow_mip(model):
    """Larger graphs, with decomposition on and off and with each choice of cuts."""
    for seed in range(16):
        instance = random_network(seed, 9 + seed % 8, 14 + seed % 8 * 3 // 2)
        expected = flow_mip(instance, model)
        assert proven_cost(instance, model) == expected, seed
        for cuts in ((), ("partition", "two-cover")):
            assert proven_cost(instance, model, False, cuts=cuts) == expected, seed


def test_reproduces_the_reference_optima(model):
    """SNDlib topologies and generated networks, two of them infeasible."""
    folder = data_folder("network")
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        instance = read(folder / row["file"])
        result = switchroute.solve(instance, model)
        switchroute.verify(instance, result)
        if row[model] == "infeasible":
            assert result.status == "infeasible"
        else:
            assert (result.status, result.upper_bound) == ("optimal", float(row[model]))


def test_a_dense_graph_prices_its_edges_in(model):
    """Three tight clusters: the edges between them are nobody's nearest neighbours."""
    places = [complex(100 * (v % 3), 60 * (v % 3 == 1)) + 7j ** (v / 7) for v in range(21)]
    edges = [(u, v, round(abs(places[u] - places[v]))) for v in range(21) for u in range(v)]
    instance = network(edges, [2, 2, 2, 1, 1, 1] + [0] * 15)
    assert proven_cost(instance, model) == flow_mip(instance, model)


def test_names_the_bridge(model):
    instance = network([*BOW_TIE[:3], (2, 3, 1), (3, 4, 1)], [2, 0, 0, 1, 2])
    instance = replace(instance, graph=replace(instance.graph, labels={4: "Leeds"}))
    reason = switchroute.solve(instance, model).reason
    assert "bridge between nodes 3 and 4 (Leeds) separates offices 0 and 4 (Leeds)" in reason


@pytest.mark.parametrize("hub", [0, 2])
def test_names_the_articulation_node(model, hub):
    """Only 2NCON minds it, also where it is the office that the search starts from."""
    order = {0: hub, hub: 0}
    edges = [(order.get(u, u), order.get(v, v), weight) for u, v, weight in BOW_TIE]
    result = switchroute.solve(network(edges, [2, 2, 2, 2, 2]), model)
    if model == "2econ":
        assert result.upper_bound == 6
    else:
        assert f"articulation node {2 - hub} separates offices" in result.reason


def test_names_unconnected_offices(model):
    result = switchroute.solve(network([(0, 1, 1)], [1, 0, 1]), model)
    assert (result.status, result.reason) == ("infeasible", "no path joins offices 0 and 2")


@pytest.mark.parametrize("types", [[], [2], [0, 0], [2, 0]])
def test_nothing_to_connect_costs_nothing(model, types):
    instance = network([], types)
    assert switchroute.solve(instance, model).upper_bound == 0
    assert switchroute.bounds(instance, model).lp_value == 0


def test_forced_edges_are_built_wherever_they_are(model):
    """A loop, the dearer of two parallel edges, and an edge far from any office."""
    edges = [(0, 0, 5), (0, 1, 1), (0, 1, 7), (2, 3, 0.25)]
    assert proven_cost(network(edges, [1, 1, 0, 0], [0, 2, 3]), model) == 12.25


def test_weights_of_any_size_are_proven(model):
    """Weights that no common unit holds, beside one that dwarfs them."""
    instance = telephone_network("dma", 3)
    edges = [(u, v, weight / 3) for u, v, weight in instance.graph.edges] + [(0, 1, 1e30)]
    result = switchroute.solve(network(edges, instance.types.values()), model)
    assert result.status == "optimal"
    assert result.upper_bound == pytest.approx(proven_cost(instance, model) / 3, rel=1e-9)


def test_repeats_itself_and_resumes_from_a_start(model):
    instance = telephone_network("5l", 2, half_optional=True)
    first = switchroute.solve(instance, model)
    assert switchroute.solve(instance, model).nets == first.nets
    rough = switchroute.solve(instance, model, gap=1.0)
    assert rough.lower_bound <= first.upper_bound <= rough.upper_bound
    for start in (rough, first):
        resumed = switchroute.solve(instance, model, start=start)
        assert (resumed.status, resumed.upper_bound) == ("optimal", first.upper_bound)


def test_bounds_rise_with_cuts_and_direction(model):
    instance = telephone_network("5l", 1)
    cuts = switchroute.bounds(instance, model, formulation="ucb", cuts=["steiner-cut"]).lp_value
    paper = switchroute.bounds(instance, model, formulation="ucb").lp_value
    directed = switchroute.bounds(instance, model).lp_value
    assert cuts < paper <= directed + 1e-6 <= proven_cost(instance, model) + 2e-6


def test_refuses_options_of_other_problems(model):
    instance = network(BOW_TIE, [2] * 5)
    with pytest.raises(InputError, match="use auto, branch-and-cut"):
        switchroute.solve(instance, model, search="cp-sat")
    with pytest.raises(InputError, match="use steiner-cut, partition"):
        switchroute.solve(instance, model, cuts=["grid" if model == "2ncon" else "node-partition"])
    with pytest.raises(InputError, match="use ucb, dcb"):
        switchroute.bounds(instance, model, formulation="nmc")
