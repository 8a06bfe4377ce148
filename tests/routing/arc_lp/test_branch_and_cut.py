"""`--search branch-and-cut` is the papers' method, and finds what a flow MIP finds."""

import pytest

import switchroute
from switchroute.routing.parameters import Parameters
from tests.routing.boxes import classic, crowded
from tests.routing.flow_mip import flow_mip
from tests.routing.solving import without_heuristics

PAPERS = {"steiner-cut", "partition", "alternating-cycle", "grid", "critical-cut", "parity"}


@pytest.fixture(autouse=True)
def without_cp_sat(monkeypatch):
    monkeypatch.delattr("switchroute.routing.cp_sat.sat.SatModel.solve")


def test_dense_is_proven_by_the_papers_classes_and_branching():
    result = switchroute.solve(classic("dense"), search="branch-and-cut", threads=1)
    assert (result.status, result.upper_bound) == ("optimal", 441)
    assert set(result.separators) == PAPERS | {"flow-balance"}
    assert result.cuts["steiner-cut"] > 0 and result.nodes > 1
    assert [each.stage for each in result.stages][-2:] == ["cuts", "search"]
    assert result.stages[-2].lower_bound <= 440


def test_a_box_that_pricing_would_close_is_proven_by_the_arc_lp():
    result = switchroute.solve(classic("pedagogical"), search="branch-and-cut", threads=1)
    assert (result.status, result.upper_bound, result.nodes) == ("optimal", 331, 0)
    bounds = {each.stage: each.lower_bound for each in result.stages}
    assert bounds["lp"] == 0 and 330 < bounds["cuts"] <= 331
    assert result.cuts["steiner-cut"] > 100 and result.lp_rounds > 1


@pytest.mark.parametrize(
    ("sizes", "options", "wanted"),
    [((4, 5), {}, 8), ((3, 5), {"cuts": "none"}, 10), ((3, 4), {"model": "crossed"}, 2)],
)
def test_without_heuristics_it_branches_to_the_answer_of_the_flow_mip(
    sizes, options, wanted, monkeypatch
):
    without_heuristics(monkeypatch)
    parameters = Parameters(max_simplex_columns=150)  # so that arcs are eliminated in passes
    branched = 0
    for seed in range(1000):
        box = crowded(seed, sizes)
        result = switchroute.solve(
            box, search="branch-and-cut", threads=1, parameters=parameters, **options
        )
        if result.nodes:
            expected = flow_mip(box, options.get("model", "knock-knee"))
            assert result.status == ("infeasible" if expected is None else "optimal"), box.name
            assert result.upper_bound == pytest.approx(expected, abs=1e-6), box.name
        branched += result.stages[-1].stage == "search"
        if branched == wanted:
            break
    assert branched == wanted
