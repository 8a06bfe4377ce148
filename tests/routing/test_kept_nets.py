"""A partial start, and nets that are kept, against an independent MIP."""

import random
from dataclasses import replace

import pytest

import switchroute
from switchroute.formats import parse as parse_files
from switchroute.model import Channel, EdgeRule, InputError, Result, RoutedNet
from tests.cli.running import CASES
from tests.formats.test_other_inputs import SQUARE
from tests.routing.boxes import parse, small_box
from tests.routing.flow_mip import flow_mip


def with_other_weights(box, rng):
    """The same room, so that its best routing is a poor one for the box."""
    room = {rule.ends: rule.capacity for rule in box.edges}
    places = [(x, y) for x in range(box.width) for y in range(box.height)]
    ends = [(*u, *v) for u in places for v in places if v in ((u[0] + 1, u[1]), (u[0], u[1] + 1))]
    rules = (EdgeRule(*each, rng.choice([1, 20]), room.get(each, box.capacity)) for each in ends)
    return replace(box, edges=tuple(rules))


@pytest.mark.parametrize("model", ["knock-knee", "manhattan", "aligned", "crossed"])
def test_the_rest_is_routed_as_well_as_the_kept_nets_allow(model):
    hindered = 0
    for seed in range(45):
        rng = random.Random(seed)
        box = small_box(seed, largest=5, most_nets=3, layers=2)
        box = replace(box, capacity=rng.choice([1, 1, 2]))
        alone = replace(box, nets=box.nets[: rng.randint(1, 2)])
        start = switchroute.solve(with_other_weights(alone, rng), model, threads=1)
        try:
            result = switchroute.solve(box, model, start=start, keep="*", threads=1)
        except InputError as fault:
            assert start.status == "infeasible" or "meet at" in str(fault)
            continue
        expected = flow_mip(box, model, kept=start.nets, engine="SCIP")
        assert result.status == ("infeasible" if expected is None else "optimal"), box.name
        assert result.upper_bound == pytest.approx(expected, abs=1e-6), box.name
        assert not switchroute.verify(box, result).optimal
        wires = {net.name: net.edges for net in result.nets}
        assert not wires or all(wires[net.name] == net.edges for net in start.nets)
        free = switchroute.solve(box, model, start=start, threads=1)
        assert free.upper_bound == pytest.approx(switchroute.solve(box, model).upper_bound)
        hindered += free.upper_bound != result.upper_bound
    assert hindered >= 5


@pytest.mark.parametrize("keep", [None, ["a"]])
def test_the_first_routing_is_built_round_a_partial_start(keep):
    events = []
    options = {"start": CASES / "student-partial.json", "keep": keep, "progress": events.append}
    result = switchroute.solve(CASES / "hw.sbx", **options)
    assert next(filter(None, (getattr(event, "upper_bound", 0) for event in events))) == 18
    assert result.trace[-1][1:3] == (result.lower_bound, result.upper_bound)


def test_after_a_pin_has_moved_the_other_nets_can_be_kept():
    before, notices = switchroute.solve(CASES / "hw.sbx"), []
    moved = parse((CASES / "hw.sbx").read_text().replace("right  0 0 c 0 0", "right 0 0 0 c 0"))
    with pytest.raises(InputError, match="net c does not join"):
        switchroute.solve(moved, start=before)
    after = switchroute.solve(moved, start=before, keep=["a", "b"], progress=notices.append)
    assert after.upper_bound == pytest.approx(flow_mip(moved, kept=before.nets[:2]))
    assert "only the start's kept nets are used" in notices[0].text


def test_kept_nets_can_leave_no_routing_and_then_have_a_remedy():
    box = parse("size 2 2; pin a 0 0; pin a 0 1; pin b 1 0; pin b 1 1")
    detour = ((0, 0, 0), (1, 0, 0)), ((1, 0, 0), (1, 1, 0)), ((1, 1, 0), (0, 1, 0))
    start = Result("box", "knock-knee", "feasible", nets=(RoutedNet("a", 3, detour),))
    result = switchroute.solve(box, start=start, keep="a", relax="nets")
    assert (result.status, result.kept, result.remedy.dropped) == ("infeasible", ("a",), ("b",))
    verdict = switchroute.verify(box, result)
    assert not verdict.proven and "only while it keeps the wires of a" in verdict.summary
    assert switchroute.solve(box, start=start).upper_bound == 2


def test_channels_and_graphs_keep_nets_too():
    channel, graph = Channel("c", tuple("1203"), tuple("3012")), parse_files(SQUARE, "square")
    for instance, name in ((channel, "1"), (graph, "7")):
        best = switchroute.solve(instance)
        part = replace(best, nets=tuple(net for net in best.nets if net.name == name))
        for keep in (None, name):
            result = switchroute.solve(instance, start=part, keep=keep)
            assert (result.upper_bound, result.tracks) == (best.upper_bound, best.tracks)
            assert switchroute.verify(instance, result).cost == best.upper_bound


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": "b"}, "no net of the start matches the pattern 'b'"),
        ({"keep": "a", "certify": True}, "kept nets leave no proof"),
        ({"keep": "a", "relax": "grid"}, "would part the kept wires"),
    ],
)
def test_what_cannot_be_kept_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        switchroute.solve(CASES / "hw.sbx", start=CASES / "student-partial.json", **options)
