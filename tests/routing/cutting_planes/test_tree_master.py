"""The loop tightens the master at the root and at nodes, and the result says so."""

import pytest

import switchroute
from switchroute.engine.events import Notice
from switchroute.model.options import ROUTING_CUT_CLASSES
from switchroute.routing.parameters import Parameters
from tests.routing.boxes import classic, crowded, layered, on_one_layer, parse
from tests.routing.enumeration import routable_encodings
from tests.routing.flow_mip import flow_mip
from tests.routing.solving import encoded, root_loop, without_heuristics

JOINT = "alternating-cycle", "grid", "parity", "blossom"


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
    assert run.counts.cuts["crossing"] > 0


@pytest.mark.parametrize("kind", JOINT)
def test_a_joint_class_alone_raises_the_bound_of_the_master(kind):
    box = parse("size 3 3; top 1 2 0; bottom 2 1 0")
    encoding, run = encoded(box, cuts=(kind,))
    plain, generation = root_loop(encoding, run)
    assert plain + 0.5 < generation.best.bound <= flow_mip(box)
    assert run.counts.cuts[kind] > 0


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
    assert 0 < run.counts.separators["ladder"].calls < run.counts.separators["crossing"].calls - 1


@pytest.mark.parametrize(
    ("kind", "model", "boxes"),
    [
        *((kind, "knock-knee", map(crowded, range(100, 200))) for kind in JOINT),
        ("crossing", "crossed", map(on_one_layer, range(20))),
        ("ladder", "crossed", map(on_one_layer, range(20))),
    ],
)
def test_any_class_can_be_separated_at_a_node(kind, model, boxes, monkeypatch):
    without_heuristics(monkeypatch)
    only_at_nodes = Parameters(root_rounds=1)
    for box in boxes:
        result = switchroute.solve(
            box, model, cuts=kind, certify=True, threads=1, parameters=only_at_nodes
        )
        if result.cuts.get(kind):
            break
    cuts = {each.stage: each.cuts for each in result.stages}
    assert (
        cuts["cuts"] == 0 and cuts["search"] == sum(result.cuts.values()) >= result.cuts[kind] > 0
    )
    assert switchroute.verify(box, result).proven
    assert result.upper_bound == pytest.approx(flow_mip(box, model))
