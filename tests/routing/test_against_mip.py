"""Status and optimum equal those of an independent flow MIP on seeded small boxes."""

from collections import Counter
from dataclasses import replace

import pytest

import switchroute
from switchroute.routing.parameters import Parameters
from tests.cli.running import CASES
from tests.routing.boxes import small_box
from tests.routing.flow_mip import flow_mip

SIZES = {
    "knock-knee": {},
    "manhattan": {"largest": 5, "most_nets": 4},
    "aligned": {"largest": 5, "most_nets": 4, "layers": 2},
    "crossed": {"largest": 4, "most_nets": 4, "layers": 2},
}


def agree(box, model, searches=("auto", "branch-and-cut"), threads=1, parameters=None, **options):
    expected = flow_mip(box, model, **options)
    for search in searches:
        result = switchroute.solve(
            box, model, search=search, threads=threads, parameters=parameters, **options
        )
        switchroute.verify(box, result)
        assert result.status == ("infeasible" if expected is None else "optimal"), box.name
        assert result.upper_bound == pytest.approx(expected, abs=1e-6), box.name
    return result


@pytest.mark.parametrize("first", range(0, 240, 60))
def test_knock_knee(first):
    seeds = range(first, first + 60)
    statuses = Counter(agree(small_box(s), "knock-knee", threads=1 + s % 2).status for s in seeds)
    assert min(statuses["optimal"], statuses["infeasible"]) >= 10


@pytest.mark.parametrize("model", ["manhattan", "aligned", "crossed"])
def test_other_models(model):
    statuses = Counter()
    for seed in range(60):
        options = {"via_cost": [1, 0, 2.5, 40, 1000][seed % 5], "layers": 3 if seed % 4 == 0 else 2}
        statuses[agree(small_box(seed, **SIZES[model]), model, **options).status] += 1
    assert min(statuses["optimal"], statuses["infeasible"]) >= 10


@pytest.mark.parametrize("model", ["knock-knee", "crossed"])
@pytest.mark.parametrize("steiner_nodes", [0, 100], ids=["dual ascent", "Steiner solver"])
def test_nets_too_large_for_a_recursion_get_valid_bounds(model, steiner_nodes):
    parameters = Parameters(max_table_entries=0, max_steiner_nodes=steiner_nodes)
    for seed in range(300, 330):
        agree(small_box(seed, **SIZES[model]), model, parameters=parameters)


@pytest.mark.parametrize("model", ["manhattan", "aligned", "crossed"])
def test_a_conflict_is_infeasible_without_the_other_nets_and_their_pins(model):
    walled = 0
    for seed in range(150):
        box = small_box(seed, **SIZES[model])
        result = switchroute.solve(box, model, threads=1)
        if "no free path" in (result.reason or ""):
            walled += len(result.conflict) > 1
            nets = tuple(net for net in box.nets if net.name in result.conflict)
            assert flow_mip(replace(box, nets=nets), model) is None
    assert walled >= 1


def test_a_net_that_is_routable_alone_is_no_conflict():
    box = switchroute.read(CASES / "lone-conflict.sbx")
    assert switchroute.solve(box, "crossed", layers=1).conflict == ("a", "b")


@pytest.mark.parametrize("model", ["knock-knee", "manhattan"])
def test_the_conflict_of_an_infeasible_box_is_minimal(model):
    explained = 0
    for seed in range(60):
        box = small_box(seed, **SIZES[model])
        result = switchroute.solve(box, model)
        if result.status == "infeasible":
            nets = [net for net in box.nets if net.name in result.conflict]
            assert flow_mip(replace(box, nets=tuple(nets)), model) is None
        if "without any one of them" in (result.reason or ""):
            explained += 1
            for net in nets:
                fewer = tuple(other for other in nets if other != net)
                assert flow_mip(replace(box, nets=fewer), model) is not None
    assert explained >= 2
