"""A minimal remedy is as small as enumeration over an independent MIP finds."""

from dataclasses import replace
from itertools import combinations, count

import pytest

import switchroute
from switchroute.engine.limits import Stopped
from switchroute.formats.sbx import gather_nets
from switchroute.generate import generate
from switchroute.model import Block, Channel, EdgeRule, Maze, Pin, Remedy, Switchbox
from switchroute.model.relaxing import relaxed
from switchroute.routing.parameters import Parameters
from tests.routing.boxes import classic, parse, small_box
from tests.routing.flow_mip import flow_mip

MODELS = "knock-knee", "manhattan", "aligned", "crossed"


def has_routing(box, model):
    return not box.nets or flow_mip(box, model, engine="SCIP") is not None


def fewest_nets(box, model):
    for dropped in count():
        rests = combinations(box.nets, len(box.nets) - dropped)
        if any(has_routing(replace(box, nets=nets), model) for nets in rests):
            return dropped


def with_empty_lines(box, rows, columns):
    """For a box with pins on its sides alone: a 0 goes into the lists of the sides."""
    sides = {"top": ["0"] * box.width, "bottom": ["0"] * box.width}
    sides |= {"left": ["0"] * box.height, "right": ["0"] * box.height}
    for net in box.nets:
        for pin in net.pins:
            sides[pin.side][pin.x if pin.side in ("top", "bottom") else pin.y] = net.name
    for side, names in sides.items():
        for place in columns if side in ("top", "bottom") else rows:
            names.insert(place, "0")
    width, height = len(sides["top"]), len(sides["left"])
    return Switchbox(box.name, width, height, gather_nets(sides, width, height))


def any_lines_help(box, model, total):
    return any(
        has_routing(with_empty_lines(box, rows, columns), model)
        for count in range(total + 1)
        for rows in combinations(range(box.height + count), count)
        for columns in combinations(range(box.width + total - count), total - count)
    )


def remedies(boxes, model, relax, **options):
    for box in boxes:
        result = switchroute.solve(box, model, relax=relax, threads=1, **options)
        assert switchroute.verify(box, result).model == model
        assert (result.status == "infeasible") == (result.remedy is not None)
        if result.remedy:
            assert result.remedy.minimal and result.remedy.result.status == "optimal"
            yield box, result.remedy


@pytest.mark.parametrize("model", MODELS)
def test_the_fewest_nets_are_dropped(model):
    full = (generate(4, 3, density=1, pins=(2, 3), seed=seed) for seed in range(3))
    odd = (small_box(seed, largest=4, most_nets=5) for seed in range(14))
    sizes = set()
    for box, remedy in remedies((*full, *odd), model, "nets"):
        rest = replace(box, nets=tuple(net for net in box.nets if net.name not in remedy.dropped))
        assert len(remedy.dropped) == fewest_nets(box, model), box.name
        assert remedy.result.upper_bound == pytest.approx(flow_mip(rest, model) if rest.nets else 0)
        sizes.add(len(remedy.dropped))
    assert len(sizes) >= 2


@pytest.mark.parametrize("model", MODELS)
def test_the_fewest_lines_are_added(model):
    boxes = [generate(3, 2 + seed % 2, density=0.7, pins=(2, 3), seed=seed) for seed in range(8)]
    sizes = set()
    for box, remedy in remedies(boxes, model, "grid"):
        size = len(remedy.rows) + len(remedy.columns)
        larger = with_empty_lines(box, remedy.rows, remedy.columns)
        assert remedy.result.upper_bound == pytest.approx(flow_mip(larger, model))
        assert not any(any_lines_help(box, model, fewer) for fewer in range(size)), box.name
        sizes.add(size)
    assert sizes


@pytest.mark.parametrize("relax", ["nets", "grid"])
def test_trials_that_stay_open_get_more_work_until_the_remedy_is_minimal(relax):
    boxes = [generate(4, 3, density=0.8, seed=seed) for seed in range(4)]

    def sizes(**options):
        found = remedies(boxes, "manhattan", relax, **options)
        return [len(each.dropped + each.rows + each.columns) for _, each in found]

    assert sizes(parameters=Parameters(first_remedy_work=1e-4)) == sizes() != []


@pytest.mark.parametrize("relax", ["nets", "grid"])
def test_one_change_is_enough_for_dense_in_the_manhattan_model(relax):
    options = {"parameters": Parameters(conflict_work=0)}
    [(_, remedy)] = remedies([classic("dense")], "manhattan", relax, **options)
    assert len(remedy.dropped + remedy.rows + remedy.columns) == 1


def test_a_stop_leaves_the_remedy_so_far_and_does_not_call_it_minimal():
    box = generate(16, 12, density=1, pins=2, seed=1)

    def listen(event):
        if getattr(event, "text", "").startswith("a remedy"):
            raise Stopped

    result = switchroute.solve(box, "manhattan", relax="grid", progress=listen)
    assert (result.status, result.remedy.minimal) == ("infeasible", False)
    assert "has a valid routing" in switchroute.verify(box, result).summary


@pytest.mark.parametrize(
    "box",
    [
        Maze("one cell", 3, 3, {"a": [(1, 1), (0, 0)], "b": [(1, 1), (2, 2)]}),
        Maze("blocked pin", 3, 1, {"a": [(0, 0), (2, 0)]}, [(0, 0, 0, 0)]),
        Switchbox("five on a node", 5, 3, {f"n{x}": [(2, 1), (x, 0)] for x in range(5)}),
    ],
    ids=lambda box: box.name,
)
def test_the_search_ends_where_no_line_helps(box):
    result = switchroute.solve(box, relax="grid")
    assert (result.status, result.remedy) == ("infeasible", None)
    assert len(switchroute.solve(box, relax="nets").remedy.dropped) == 1


def test_a_channel_gets_tracks_or_loses_nets():
    channel = Channel("c", tuple("123321"), tuple("000000"), tracks=1)
    more = switchroute.solve(channel, relax="grid")
    assert (more.remedy.rows, more.remedy.columns, more.remedy.result.tracks) == ((1, 2), (), 3)
    fewer = switchroute.solve(channel, relax="nets")
    assert (len(fewer.remedy.dropped), fewer.remedy.result.tracks) == (2, 1)
    assert all("valid routing" in switchroute.verify(channel, r).summary for r in (more, fewer))


def test_new_lines_are_empty_and_part_blocks_and_edges():
    box = parse("size 3 2; left a 0; pin a 2 1; block 0 1 1 1; edge 1 0 0 0 5 2")
    larger = relaxed(box, Remedy(rows=(0,), columns=(0, 2)))
    assert (larger.width, larger.height) == (5, 3)
    assert larger.nets[0].pins == (Pin(0, 1, 1, "left"), Pin(4, 2))
    assert larger.blocks == (Block(1, 2, 1, 2), Block(3, 2, 3, 2))
    assert larger.edges == (EdgeRule(1, 1, 2, 1, 5, 2), EdgeRule(2, 1, 3, 1, 5, 2))


def test_a_remedy_whose_routing_is_for_another_change_is_rejected():
    box = parse("size 2 1; top a a; bottom b b")
    result = switchroute.solve(box, relax="nets")
    other = tuple({"a", "b"}.difference(result.remedy.dropped))
    with pytest.raises(switchroute.VerificationError, match="in the remedy, the instance has no"):
        switchroute.verify(box, replace(result, remedy=replace(result.remedy, dropped=other)))
