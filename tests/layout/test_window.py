"""A window as a switchbox: its rules against plain geometry, and its optimum against a MIP."""

import math
import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

import switchroute
from switchroute.check.drc.metal import Metal
from switchroute.engine.limits import Limits
from switchroute.layout.exact import check_routing, routable_window
from switchroute.layout.region import Region
from switchroute.layout.single_window import window_box
from switchroute.layout.stack import Stack
from switchroute.model import RoutedNet, Solution
from switchroute.model.layout.geometry import PER_MICRON
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.routing_graph import ANY_NET, RoutingGraph
from tests.layout.designs import Design, clean_adder, design, io_pins, small
from tests.layout.generated import generated
from tests.layout.window_mip import window_mip

EVERY_LAYER = {"bottom_layer": "m1", "top_layer": "m3"}


def window_of(layout, corners, to_join=()):
    stack, region = Stack(layout, "m1", "m3", ()), Region.of_box(window_box(layout, corners))
    return routable_window(Metal(layout), stack, region, Limits(), to_join)


def scattered(folder, seed):
    """Three open nets whose pins lie on all layers, on and off the tracks, in a corner."""
    chance, places = random.Random(seed), {}
    spots = chance.sample(
        list(product(("m1", "m2", "m3"), (400, 1200, 2100), (450, 1250, 2250))), 6
    )
    for name, spot in zip(("a1", "a2", "b1", "b2", "c1", "c2"), spots, strict=True):
        places[name] = spot
    return small(folder, "- a ;\n- b ;\n- c ;", extra=io_pins(**places))


def test_two_nets_edges_clash_exactly_if_their_metal_is_too_close(tmp_path):
    layout = small(tmp_path, "").read()
    window = window_of(layout, (0, 0, 2.2, 2.3))
    graph, rules = window.routing_graph, layout.layers
    edges, pairs = (
        len(graph.first),
        {*map(tuple, np.sort([graph.clashes.one, graph.clashes.other], axis=0).T.tolist())},
    )
    assert (graph.edge_owners([]) == ANY_NET).all()
    shapes = [
        [s for each in window.wiring(np.array([edge])) for s in each.shapes]
        for edge in range(edges)
    ]
    pieces = [
        (edge, edges + graph.first[edge], edges + graph.second[edge]) for edge in range(edges)
    ]

    def are_close(one, other):
        gaps = (
            max(one.box[axis] - other.box[2 + axis], other.box[axis] - one.box[2 + axis], 0)
            for axis in (0, 1)
        )
        spacing = (0.2, 0.24, 0.2, 0.24, 0.3)[one.layer] * PER_MICRON
        distance = math.hypot(*gaps) if rules[one.layer].is_cut else max(gaps)
        return one.layer == other.layer and distance < spacing

    close = 0
    for a, b in combinations(range(edges), 2):
        if {*pieces[a]}.isdisjoint(pieces[b]):
            clash = any((min(pair), max(pair)) in pairs for pair in product(pieces[a], pieces[b]))
            assert clash == any(are_close(*pair) for pair in product(shapes[a], shapes[b]))
            close += clash
    assert close > 100


@pytest.mark.parametrize("seed", range(10))
def test_tiny_windows_agree_with_the_mip_and_with_klayout(tmp_path, seed):
    chip, corners = scattered(tmp_path, seed), (0, 0, 2.3, 2.5)
    layout = chip.read()
    solved = switchroute.solve_window(layout, corners, threads=1, **EVERY_LAYER)
    optimum = window_mip(window_of(layout, corners, range(3)))
    assert solved.result.upper_bound == optimum
    assert (solved.result.status == "optimal") == (optimum is not None)
    if optimum is not None:
        switchroute.write_layout(solved.layout, tmp_path / "out.def")
        assert chip.judged(tmp_path / "out.def").is_clean


@pytest.mark.parametrize("seed", range(6))
def test_windows_of_a_routed_design_agree_with_the_mip(seed):
    x, y = (random.Random(seed).uniform(1, size) for size in (15, 10))
    corners = x, y, x + 2.4, y + 2.5
    solved = switchroute.solve_window(clean_adder(), corners, threads=1)
    assert solved.result.upper_bound == window_mip(window_of(clean_adder(), corners))
    assert solved.result.status == "optimal" and solved.result.upper_bound <= solved.cost_before
    assert not switchroute.drc(solved.layout).faults


def test_clash_cuts_lift_the_bound_in_the_loop(tmp_path):
    lifted = 0
    for seed in range(20):
        layout = scattered(tmp_path, seed).read()
        results = [
            switchroute.solve_window(
                layout, (0, 0, 2.3, 2.5), threads=1, cuts=cuts, **EVERY_LAYER
            ).result
            for cuts in (None, "none")
        ]
        assert results[0].upper_bound == results[1].upper_bound and not results[1].cuts
        with_cuts, without = (
            {stage.stage: stage.lower_bound for stage in each.stages}.get("cuts")
            for each in results
        )
        if with_cuts and without and with_cuts > without + 0.1:
            assert results[0].separators["clash"].cuts > 0
            lifted += 1
    assert lifted >= 3


def test_a_windows_incumbent_is_checked(monkeypatch):
    solution = Encoding.solution
    with monkeypatch.context() as patch, pytest.raises(switchroute.VerificationError, match="join"):
        patch.setattr(Encoding, "solution", lambda e, t: solution(e, [t[0][1:], *t[1:]]))
        switchroute.solve_window(clean_adder(), (4, 4, 9, 9), threads=1, **EVERY_LAYER)
    ends, place = (np.array([0, 1, 3, 1]), np.array([1, 2, 1, 4])), np.arange(5)[:, None]
    pins, ones = {"a": [0, 2], "b": [3, 4]}, np.ones(5)
    cross = RoutingGraph(place, *ends, ones[1:], ones[1:], ones[1:] < 0, ones > 0, pins, pins)
    a, b = RoutedNet("a", 2, ((0, 1), (1, 2))), RoutedNet("b", 2, ((3, 1), (1, 4)))
    for nets, cause in (
        ((a, b), "two nets meet"),
        ((replace(a, edges=a.edges + b.edges), b), "may not"),
    ):
        with pytest.raises(switchroute.VerificationError, match=cause):
            check_routing(cross, Solution(4, nets))


def test_stacked_vias_get_a_patch(tmp_path):
    chip = small(tmp_path, "- a ;", extra=io_pins(a1=("m1", 900, 750), a2=("m3", 900, 750)))
    solved = switchroute.solve_window(chip.read(), (0, 0, 3, 3), **EVERY_LAYER)
    assert (solved.result.upper_bound, solved.result.vias, solved.result.wire_length) == (
        4,
        2,
        0.32,
    )
    assert not switchroute.drc(solved.layout).faults


def test_a_pin_between_all_tracks_is_reached(tmp_path):
    chip = small(tmp_path, "- a ;", extra=io_pins(a1=("m1", 1130, 1000), a2=("m2", 900, 4000)))
    solved = switchroute.solve_window(chip.read(), (0, 0, 6, 6), bottom_layer="m2", top_layer="m2")
    assert solved.result.status == "optimal" and not switchroute.drc(solved.layout).faults


def test_nets_that_must_cross_on_one_layer_are_proven_unroutable(tmp_path):
    pins = io_pins(
        a1=("m2", 300, 750), a2=("m2", 1500, 2250), b1=("m2", 1500, 750), b2=("m2", 300, 2250)
    )
    layout = small(tmp_path, "- a ;\n- b ;", extra=pins).read()
    solved = switchroute.solve_window(layout, (0, 0.7, 1.6, 2.3), bottom_layer="m2", top_layer="m2")
    assert (solved.result.status, solved.result.conflict) == ("infeasible", ("a", "b"))
    assert solved.assumptions.layers == ("m2",)


def test_a_window_whose_tracks_are_blocked_is_not_called_infeasible(tmp_path):
    """A wire fits between the two blockages, but not on a track."""
    walls = "- LAYER m2 RECT ( 0 2000 ) ( 2700 3000 ) RECT ( 3300 2000 ) ( 6000 3000 ) ;"
    pins = io_pins(a1=("m2", 900, 750), a2=("m2", 900, 4500))
    for gap, status in ((3300, "unknown"), (3290, "infeasible")):
        extra = f"{pins}BLOCKAGES 1 ;\n{walls.replace('3300', str(gap))}\nEND BLOCKAGES"
        layout = small(tmp_path, "- a ;", extra=extra).read()
        solved = switchroute.solve_window(layout, (0, 0, 6, 6), bottom_layer="m2", top_layer="m2")
        assert solved.result.status == status


@pytest.mark.parametrize("search", ["auto", "cp-sat"])
@pytest.mark.parametrize(("family", "seed"), [("keep-out", 0), ("corner", 1), ("end-of-line", 4)])
def test_the_optimum_obeys_the_rules_that_only_the_check_knows(tmp_path, family, seed, search):
    """The MIP learns of a fault only that this very routing is out."""
    chip = Design(*generated(tmp_path, seed, family))
    layout, dearer = chip.read(), 0
    for x, y in product((1, 3.4), (1, 2.6, 4.2)):
        corners = x, y, x + 1.3, y + 1.3
        stack, region = Stack(layout, None, None, ()), Region.of_box(window_box(layout, corners))
        window = routable_window(Metal(layout), stack, region, Limits(), ())
        solved = switchroute.solve_window(layout, corners, threads=1, search=search)
        assert solved.result.upper_bound == window_mip(window)
        dearer += solved.result.upper_bound != window_mip(window, is_checked=False)
        switchroute.write_layout(solved.layout, tmp_path / "out.def")
        assert chip.judged(tmp_path / "out.def").is_clean
    assert dearer


def test_a_window_of_a_real_design():
    layout = design("cnt16").read()
    solved = switchroute.solve_window(layout, (30, 20, 42, 32), threads=1)
    assert solved.result.status == "optimal" and solved.result.upper_bound < solved.cost_before
    assert solved.unchanged_because is None
    assert switchroute.drc(solved.layout).faults == switchroute.drc(layout).faults


@pytest.mark.parametrize(
    "corners", [(0, 0, 0.1, 0.1), (3.3, 5, 3.3, 9), (0, 14, 6, 15), (9, 9, 5, 5), (-5, -5, 3, 3)]
)
def test_windows_without_tracks_or_nets_or_area(corners):
    solved = switchroute.solve_window(clean_adder(), corners, threads=1)
    assert solved.result.status == "optimal" and not switchroute.drc(solved.layout).faults
