"""The survey's theorems on the LP bounds, and the gaps that the stronger cuts close."""

import pytest
from pytest import approx

import switchroute
from switchroute.model import InputError
from switchroute.model.options import FORMULATIONS
from tests.steiner.instances import (
    bipartite,
    covering,
    g6,
    grid,
    instance,
    metric,
    odd_wheel,
    series_parallel,
    shared,
    sparse,
)
from tests.steiner.reference import optimum

SEEDED = [
    *(sparse(seed, 10, 14, 5) for seed in range(5)),
    *(covering(seed, 6, 7) for seed in range(5)),
]
DIRECTED = ("emc", "dcb", "se", "dcbn")


def value(case, formulation, cuts=None):
    bounds = switchroute.bounds(case, formulation=formulation, cuts=cuts)
    assert bounds.converged
    return bounds.lp_value


def test_g6_gives_3_for_undirected_and_4_for_directed_cuts():
    values = {formulation: value(g6(), formulation) for formulation in FORMULATIONS}
    assert values == approx({"nmc": 3, "ucb": 3, "emc": 4, "dcb": 4, "se": 4, "dcbn": 4, "cf": 4})


@pytest.mark.parametrize("case", SEEDED)
def test_theorem_3_1_nmc_equals_ucb(case):
    assert value(case, "nmc") == approx(value(case, "ucb"))


@pytest.mark.parametrize("case", SEEDED)
def test_theorem_3_2_the_directed_formulations_are_equal(case):
    assert [value(case, each) for each in DIRECTED] == approx([value(case, "dcb")] * 4)


def test_theorem_3_3_directed_cuts_are_at_least_as_strong():
    gains = [value(case, "dcb") - value(case, "ucb") for case in SEEDED]
    assert min(gains) > -1e-6 and max(gains) > 1


@pytest.mark.parametrize("seed", range(6))
def test_theorem_3_4_ucb_is_within_a_factor_of_two(seed):
    case = metric(seed)
    assert value(case, "ucb") <= optimum(case) <= (2 - 2 / 5) * value(case, "ucb") + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_theorem_3_5_series_parallel_graphs_have_no_gap(seed):
    case = series_parallel(seed)
    assert [value(case, each) for each in DIRECTED] == approx([optimum(case)] * 4)


@pytest.mark.parametrize("case", SEEDED)
def test_theorem_3_6_common_flow_is_the_strongest(case):
    assert value(case, "emc") - 1e-6 <= value(case, "cf") <= optimum(case) + 1e-6


def test_common_flow_can_be_stronger_than_directed_cuts():
    case = shared("SP/se03.stp")
    assert value(case, "cf") > value(case, "dcb") + 0.1


@pytest.mark.parametrize("seed", range(6))
def test_se_equals_dcbn_with_node_weights(seed):
    case = covering(seed, 6, 7, weighted=True) if seed % 2 else sparse(seed, weighted=True)
    assert value(case, "se") == approx(value(case, "dcbn"))
    assert value(case, "dcbn") <= optimum(case) + 1e-6


@pytest.mark.parametrize(
    "case", [odd_wheel(3), odd_wheel(5), odd_wheel(7), bipartite(4), bipartite(5)]
)
def test_local_cuts_close_odd_wheels_and_bipartite_graphs(case):
    assert value(case, "dcb", ["flow-balance"]) < optimum(case) - 0.1
    assert value(case, "dcb", ["local"]) == approx(optimum(case))


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("vertex-splitting", "oddwheel3"),
        ("local", "oddwheel3"),
        ("local", "antiwheel5"),
    ],
)
def test_each_technique_alone_closes_a_gap_of_sp(kind, name):
    case = shared(f"SP/{name}.stp")
    assert value(case, "dcb", ["flow-balance"]) < optimum(case) - 0.1
    assert value(case, "dcb", ["flow-balance", kind]) == approx(optimum(case))


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_trivial_and_infeasible_instances_have_bounds(formulation):
    assert value(instance([(1, 2, 1)], (1,)), formulation) == 0
    assert value(instance([(1, 2, 1)], (1, 3)), formulation) is None
    assert value(instance([(1, 2, 2.5), (1, 2, 3), (2, 2, 1)], (1, 2), 3), formulation) == approx(
        2.5
    )


@pytest.mark.parametrize(
    ("case", "formulation", "cuts", "hint"),
    [
        (sparse(0, weighted=True), "ucb", None, "node weights"),
        (g6(), "ucb", ["local"], "dcb and dcbn"),
        (grid(0, 30, 40), "cf", None, "columns"),
    ],
)
def test_what_does_not_apply_is_refused(case, formulation, cuts, hint):
    with pytest.raises(InputError, match=hint):
        value(case, formulation, cuts)
