"""The loop on GLOP does the work at the root, and the result says so."""

import numpy as np
import pytest

import switchroute
from switchroute.engine.events import Notice
from switchroute.model.options import ROUTING_CUT_CLASSES
from switchroute.routing.column_generation.generation import ColumnGeneration
from switchroute.routing.cutting_planes.master_lp import solve_master
from switchroute.routing.cutting_planes.root_loop import RootLoop
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.incumbent import Incumbent
from tests.routing.boxes import classic, crowded, layered, parse
from tests.routing.enumeration import routable_encodings
from tests.routing.flow_mip import flow_mip
from tests.routing.solving import encoded, root_loop


def solved(box, *model, **options):
    """A result, its bounds by stage, and the sentences that the solve sent."""
    events = []
    result = switchroute.solve(box, *model, progress=events.append, **options)
    bounds = {each.stage: each.lower_bound for each in result.stages}
    return result, bounds, " ".join(e.text for e in events if isinstance(e, Notice))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("name", "lp", "passed"), [("dense", 438, 440), ("augmented-dense", 466.5, 467.5)]
)
def test_blossoms_lift_the_bound_of_a_default_solve(name, lp, passed, threads):
    result, bounds, _ = solved(classic(name), threads=threads)
    assert bounds["lp"] == pytest.approx(lp, abs=0.02)
    assert bounds["cuts"] > passed
    record = result.separators["blossom"]
    assert record.calls > 1 and record.cuts == result.cuts["blossom"] > 10 and record.seconds > 0


def test_without_cuts_the_search_must_close_the_gap():
    result, bounds, _ = solved(classic("dense"), cuts="none")
    assert bounds == pytest.approx(
        {"preprocess": 0, "lp": 438, "cuts": 438, "search": 441}, abs=0.02
    )
    assert (result.separators, result.cuts) == ({}, {})
    assert result.nodes > 0


@pytest.mark.parametrize(
    ("name", "layers", "passed", "optimum"),
    [("dense", 3, 463, 464), ("pedagogical", 2, 358.2, 362)],
)
def test_crossing_cuts_lift_the_bound_on_free_layers(name, layers, passed, optimum):
    encoding, run = encoded(layered(name), "crossed", layers=layers)
    plain, generation = root_loop(encoding, run)
    assert plain + 1 < passed < generation.best.bound <= optimum
    assert run.cuts["crossing"] > 0


@pytest.mark.parametrize("kind", ["alternating-cycle", "grid", "parity", "blossom"])
def test_a_joint_class_alone_raises_the_bound_of_the_master(kind):
    box = parse("size 3 3; top 1 2 0; bottom 2 1 0")
    encoding, run = encoded(box, cuts=(kind,))
    plain, generation = root_loop(encoding, run)
    assert plain + 0.5 < generation.best.bound <= flow_mip(box)
    assert run.cuts[kind] > 0


def test_no_bound_of_the_loop_passes_the_optimum():
    lifted = 0
    for encoding, run, routings in routable_encodings(cuts=ROUTING_CUT_CLASSES):
        (plain, generation), packing = root_loop(encoding, run), encoding.packing
        best = min(routings, key=packing.cost)
        assert generation.best.bound <= packing.cost(best)
        assert generation.best.surviving(packing.cost(best))[packing.arcs_of(best)].all()
        lifted += generation.best.bound > plain + 0.1 * packing.typical_weight
    assert lifted > 3


def test_every_named_class_is_called_and_implied_ones_are_said_to_be():
    kinds = set(ROUTING_CUT_CLASSES) - {"crossing", "ladder", "clash"}
    result, _, said = solved(classic("dense"), cuts=ROUTING_CUT_CLASSES, threads=1)
    assert set(result.separators) == kinds
    assert len({record.calls for record in result.separators.values()}) == 1
    implied = "steiner-cut", "flow-balance", "critical-cut", "partition"
    assert f"implied by the tree master, so never violated: {', '.join(implied)}" in said
    assert not any(result.separators[kind].cuts for kind in implied)


@pytest.mark.parametrize(
    ("model", "named", "included"),
    [("knock-knee", "parity", "blossom"), ("crossed", "crossing", "ladder")],
)
def test_a_class_includes_its_part(model, named, included):
    result, _, _ = solved(layered("dense"), model, layers=3, cuts=named, threads=1)
    assert set(result.separators) == {named, included}


def test_an_expensive_default_waits_until_the_others_stall():
    encoding, run = encoded(layered("pedagogical"), "crossed")
    root_loop(encoding, run)
    assert 0 < run.separators["ladder"].calls < run.separators["crossing"].calls - 1


@pytest.mark.parametrize("model", ["knock-knee", "manhattan", "aligned", "crossed"])
def test_an_integral_vertex_is_a_routing(model):
    found = 0
    for seed in range(40):
        encoding, run = encoded(box := crowded(seed, (3, 5)), model)
        generation = ColumnGeneration(encoding.packing, run.limits)
        if list(generation.converge(100)) and not generation.best.proves_infeasible:
            RootLoop(Incumbent(encoding, run), generation)
            assert run.lp_rounds == 1
            found += run.solution is not None and run.solution.cost == pytest.approx(
                flow_mip(box, model)
            )
    assert found >= 2


def test_the_vertex_is_optimal_feasible_and_sparser_than_the_lagrangian_point():
    parameters = Parameters(min_column_weight=0, max_row_slack=np.inf)
    encoding, run = encoded(classic("dense"), parameters=parameters)
    generation, packing = ColumnGeneration(encoding.packing, run.limits), encoding.packing
    list(generation.converge(100))
    vertex = solve_master(generation.master, 1.0, 10.0, run.limits)
    trees, weights = vertex.trees, vertex.convex_weights
    assert np.bincount(trees.net, weights) == pytest.approx(1)
    assert packing.edge_usage(trees, weights).max() < 1 + 1e-6
    assert weights @ trees.size == pytest.approx(438)
    assert len(trees) < 0.7 * np.count_nonzero(generation.master.convex_weights)


def test_a_simplex_out_of_budget_is_reported_and_the_loop_goes_on():
    assert "budget" not in solved(classic("dense"), threads=1)[2]
    parameters = Parameters(min_simplex_work=0, simplex_share=0)
    result, bounds, said = solved(classic("dense"), threads=1, parameters=parameters)
    assert said.count("too large for the simplex's budget") == 1
    assert result.upper_bound == 441 and bounds["cuts"] > 440
