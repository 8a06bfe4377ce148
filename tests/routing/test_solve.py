"""The classic boxes, and the promises of a solve: limits, repeatability, reasons."""

import csv
import os
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

import switchroute
from switchroute.engine.events import Progress
from switchroute.model import Channel, InputError, Net, Switchbox
from tests.routing.boxes import INSTANCES, border, classic, mirrored, parse, small_box
from tests.routing.flow_mip import flow_mip

ROWS = csv.DictReader((INSTANCES / "optima.csv").read_text().splitlines())
OPTIMA = {
    row["file"].removesuffix(".sbx"): int(row["optimum"])
    for row in ROWS
    if row["model"] == "knock-knee"
}


def proven(box, model=None, **options):
    result = switchroute.solve(box, model, **options)
    switchroute.verify(box, result)
    assert result.status == "optimal"
    assert result.lower_bound == result.upper_bound
    return result


@pytest.mark.parametrize("name", OPTIMA)
def test_classic_boxes_are_proven_and_the_cut_loop_runs(name):
    result = proven(classic(name))
    assert result.upper_bound == OPTIMA[name]
    assert result.lp_rounds > 0
    assert [each.stage for each in result.stages][:3] == ["preprocess", "lp", "cuts"]
    assert sum(result.cuts.values()) == sum(each.cuts for each in result.separators.values())


@pytest.mark.parametrize("name", ["difficult", "dense"])
def test_a_mirrored_and_renumbered_copy_has_the_same_optimum(name):
    assert proven(mirrored(classic(name))).upper_bound == OPTIMA[name]


@pytest.mark.parametrize(
    ("name", "model", "optimum"), [("difficult", "manhattan", 469), ("difficult", "aligned", 526)]
)
def test_published_optima_of_other_models(name, model, optimum):
    assert proven(classic(name), model).upper_bound == optimum


def test_expensive_vias_are_counted_whole():
    result = proven(classic("difficult"), "aligned", via_cost=1000)
    assert (result.vias, result.wire_length) == (51, 484)


def test_one_thread_and_one_seed_repeat_the_routing():
    first, second = (proven(classic("more-difficult"), threads=1, seed=3) for _ in range(2))
    assert first.nets == second.nets


@pytest.mark.parametrize("phase", ["lp", "cuts", "search"])
def test_a_stop_in_any_phase_leaves_valid_bounds(phase):
    box, stop = classic("augmented-dense"), threading.Event()

    def listen(event):
        if isinstance(event, Progress) and event.phase == phase:
            stop.set()

    result = switchroute.solve(box, progress=listen, stop=stop)
    switchroute.verify(box, result)
    assert stop.is_set()
    assert result.lower_bound <= 469 <= (result.upper_bound or 469)


def test_no_time_gives_unknown():
    result = switchroute.solve(classic("dense"), time_limit=0)
    assert (result.status, result.upper_bound, result.lower_bound) == ("unknown", None, 0)


def test_a_gap_ends_the_search_early():
    result = switchroute.solve(classic("dense"), gap=0.05, threads=1)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.05


def test_a_start_is_the_first_incumbent():
    box, events = classic("pedagogical"), []
    switchroute.solve(box, start=proven(box), progress=events.append)
    assert events[0].upper_bound == 331


def test_a_violated_cut_is_explained_and_certified():
    box = parse("top 1 0 0 1; left 0 2 3; right 0 3 2; bottom 4 0 0 4")
    result = switchroute.solve(box)
    assert result.reason == "between columns 0 and 1, 4 nets must cross 3 edges"
    assert "Infeasibility is certified" in switchroute.verify(box, result).summary


@pytest.mark.parametrize("search", ["cp-sat", "branch-and-cut"])
def test_a_box_with_a_feasible_lp_is_proven_infeasible(search):
    box = parse("size 2 4; top 1 2; bottom 2 1")
    assert flow_mip(box, relax="dcb") is not None
    result = switchroute.solve(box, search=search)
    assert (result.status, result.conflict) == ("infeasible", ("1", "2"))


@pytest.mark.parametrize(("model", "size"), [("knock-knee", 12), ("crossed", 6)])
def test_a_net_of_twenty_pins(model, size):
    places = border(size, size)
    box = Switchbox("wide", size, size, (Net("a", tuple(places[:: len(places) // 20][:20])),))
    assert proven(box, model).upper_bound == pytest.approx(flow_mip(box, model))


@pytest.mark.parametrize(
    ("edges", "cost"),
    [
        ("edge 0 0 1 0 1e30 1", 4),
        ("edge 0 0 1 0 1e12 1; edge 0 1 1 1 1e12 1", 10**12 + 1),
        ("edge 0 0 1 0 1e-30 1; edge 1 0 2 0 1e-30 1", 2e-30),
        ("edge 0 0 1 0 0.1 1; edge 1 0 2 0 0.2 1", 0.3),
    ],
)
def test_weights_far_apart_still_give_the_optimum(edges, cost):
    assert proven(parse(f"size 3 2; top 1 0 1; {edges}")).upper_bound == cost


def test_a_proof_by_search_counts_where_a_unit_is_a_tiny_part_of_the_cost():
    box = small_box(2644, largest=8, most_nets=9)
    assert proven(box, threads=1).upper_bound == pytest.approx(1255.749927787352, abs=1e-6)


def test_a_box_with_nothing_to_route():
    assert proven(parse("top 1 0; left 1 0")).upper_bound == 0


@pytest.mark.parametrize("model", ["knock-knee", "manhattan", "aligned", "crossed"])
def test_a_channel_gets_the_fewest_tracks(model):
    channel = Channel("swap", tuple("12030"), tuple("21303"))
    result = proven(channel, model)
    assert flow_mip(channel.box(result.tracks - 1), model) is None
    assert flow_mip(channel.box(result.tracks), model) == pytest.approx(result.upper_bound)
    assert proven(replace(channel, tracks=result.tracks + 1), model).tracks == result.tracks + 1


def test_a_channel_that_no_tracks_can_route_is_left_open():
    assert switchroute.solve(Channel("swap", ("1", "2"), ("2", "1"))).status == "unknown"


@pytest.mark.parametrize(
    "options",
    [
        {"model": "2econ"},
        {"cuts": "two-cover"},
        {"model": "aligned", "layers": 1},
        {"gap": -1},
        {"cuts": "none,grid"},
    ],
)
def test_options_that_do_not_fit_are_refused(options):
    with pytest.raises(InputError):
        switchroute.solve(classic("dense"), **options)


def test_the_compiling_helper_makes_kernels_that_a_solve_uses(tmp_path):
    def compiled_by(code):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        subprocess.run(
            [sys.executable, "-c", code], env=environment, cwd=INSTANCES.parent, check=True
        )
        return [file.name.split(".")[1] for file in tmp_path.glob("*.kernel")]

    early = compiled_by("import switchroute.routing.warm_up as m; m.use_later_kernels()")
    every = compiled_by(
        "import switchroute as s; s.solve(s.read('instances/dense.sbx'), threads=1)"
    )
    assert {"_run_rounds", "_spread", "_grow_tree"} <= set(early)
    assert len(set(every)) == len(every) > len(early)
