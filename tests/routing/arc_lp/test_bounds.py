"""`bounds` gives the value of the whole LP."""

import pytest

import switchroute
from switchroute.routing.parameters import Parameters
from tests.routing.boxes import classic, parse, small_box
from tests.routing.flow_mip import flow_mip


@pytest.mark.parametrize(
    ("cuts", "value"), [("steiner-cut", 318), ("steiner-cut,partition,critical-cut", 331)]
)
def test_table_3_of_the_separation_paper(cuts, value):
    found = switchroute.bounds(classic("pedagogical"), formulation="ucb", cuts=cuts)
    assert found.converged
    assert found.lower_bound == value
    assert found.lp_value == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize("formulation", ["ucb", "dcb"])
@pytest.mark.parametrize("simplex_columns", [0, 10**6])
def test_the_cut_lp_equals_the_flow_lp(formulation, simplex_columns):
    parameters = Parameters(max_simplex_columns=simplex_columns)
    for seed in range(30):
        box = small_box(seed)
        found = switchroute.bounds(
            box, formulation=formulation, cuts="steiner-cut", parameters=parameters
        )
        assert found.converged
        expected = flow_mip(box, relax=formulation)
        assert found.lp_value == (
            expected if expected is None else pytest.approx(expected, 1e-5, 1e-5)
        )


@pytest.mark.parametrize(
    ("kind", "model", "text"),
    [
        ("alternating-cycle", "knock-knee", "size 3 3; top 1 2 0; bottom 2 1 0"),
        ("grid", "knock-knee", "size 3 3; top 1 2 0; bottom 2 1 0"),
        ("parity", "knock-knee", "size 3 3; top 1 2 0; bottom 2 1 0"),
        ("critical-cut", "knock-knee", "top 4 1 2; bottom 4 4 0; left 1 2 3 0; right 0 1 0 3"),
        ("crossing", "crossed", "top 2 0 1 1 0; bottom 0 0 0 0 2; left 3 2 0 0 2; right 0 0 2 3 0"),
    ],
)
def test_each_joint_class_raises_a_bound_that_single_net_cuts_cannot(kind, model, text):
    box, single_net = parse(text), ["steiner-cut", "partition", "flow-balance"]
    alone = switchroute.bounds(box, model, cuts=single_net)
    joint = switchroute.bounds(box, model, cuts=[*single_net, kind])
    assert alone.lp_value + 0.1 < joint.lp_value <= flow_mip(box, model) + 1e-6
