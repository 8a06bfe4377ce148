"""The short form of a routing, a marker's own settings, and `--compare`."""

import json
from dataclasses import replace

import pytest

import switchroute
from switchroute.comparison import comparison
from tests.cli.running import CASES, SMALL, STEINER, TRIANGLE, run, slow_box, written

STRAIGHT = {"a": [[[0, 1], [3, 1]]], "b": [[[1, 0], [1, 2]]]}
DETOUR = {**STRAIGHT, "b": [[[1, 0], [2, 0]], [[2, 0], [2, 2]], [[2, 2], [1, 2]]]}
LAYERED = {"a": [[[0, 1, 1], [3, 1, 1]]], "b": STRAIGHT["b"]}


def short(nets, **fields):
    return json.dumps({"nets": [{"name": n, "segments": s} for n, s in nets.items()], **fields})


@pytest.fixture
def box(tmp_path):
    return written(tmp_path / "small.sbx", SMALL)


def verified(box, text, *options):
    done = run("verify", box, "-", "--json", *options, input=text)
    return done.exit_code, json.loads(done.stdout)


def test_the_short_form_serves_wherever_a_routing_is_read(box, tmp_path):
    code, verdict = verified(box, short(DETOUR))
    assert (code, verdict["cost"], verdict["faults"], verdict["warning"]) == (0, 7, [], None)
    assert "optimum" not in verdict
    run("draw", box, "-", "-o", tmp_path / "p.svg", input=short(DETOUR))
    assert "small, knock-knee: cost 7" in (tmp_path / "p.svg").read_text()
    kept = run("solve", box, "--start", "-", "--keep", "b", "--json", input=short(DETOUR))
    assert json.loads(kept.stdout)["upper_bound"] == 7
    stored = switchroute.read_result(written(tmp_path / "short.json", short(DETOUR)))
    stored.write(tmp_path / "again.json")
    assert switchroute.read_result(tmp_path / "again.json") == stored


def test_segments_may_overlap_run_backwards_and_be_vias(box):
    twice = {**STRAIGHT, "a": [[[3, 1], [1, 1]], [[0, 1], [2, 1]], [[2, 1], [2, 1]]]}
    assert verified(box, short(twice))[1]["cost"] == 5
    over = {**LAYERED, "b": [[[1, 0], [1, 2]], [[1, 2, 0], [1, 2, 2]]]}
    assert verified(box, short(over, model="crossed", layers=3, via_cost=10))[1]["cost"] == 25


def test_the_short_form_of_a_channel_and_of_a_tree(tmp_path):
    channel = written(tmp_path / "c.txt", "1 0\n0 1\n")
    wires = {1: [[[0, 0], [0, 2]], [[0, 2], [1, 2]], [[1, 2], [1, 3]]]}
    assert [verified(channel, short(wires))[1][key] for key in ("cost", "tracks")] == [4, 2]
    assert verified(channel, short(wires, tracks=5), "--tracks", 2)[0] == 0
    code, verdict = verified(channel, short(wires, status="optimal"), "--compare")
    assert code == 1 and "there is a routing in 1 track" in verdict["summary"]
    tree = written(tmp_path / "t.stp", STEINER)
    assert verified(tree, short({"tree": [[1, 4], [2, 4], [3, 4]]}))[1]["cost"] == 3
    verdict = verified(tree, short({"tree": [[1, 2], [2, 4], [3, 4]]}), "--compare")[1]
    assert (verdict["cost"], verdict["optimum"]) == (7, 3)
    ring = written(tmp_path / "n.gml", TRIANGLE)
    assert verified(ring, short({"ring": [[0, 1], [1, 2], [2, 0]]}), "--compare")[1]["optimum"] == 3


@pytest.mark.parametrize(
    ("segments", "message"),
    [
        ([[[0, 1], [3, 2]]], "net a: the segment from (0, 1, 0) to (3, 2, 0) is not straight"),
        ([[[0, 1], [10**12, 1]]], "too large"),
        ([[[0, 1]]], "a segment of two nodes"),
        ([[[0, "1"], [3, 1]]], "a finite number"),
    ],
)
def test_a_bad_segment_is_bad_input(box, segments, message):
    done = run("verify", box, "-", input=short({"a": segments}))
    assert done.exit_code == 2 and message in done.stderr and "<stdin>" in done.stderr


def test_the_markers_settings_replace_the_files(box):
    cheat = run("solve", box, "--model", "crossed", "--via-cost", 0, "--json").stdout
    data = json.loads(cheat)
    code, verdict = verified(box, cheat, "--via-cost", 100)
    assert (code, verdict["cost"]) == (0, data["wire_length"] + 100 * data["vias"])
    assert (verdict["via_cost"], verdict["proven"]) == (100, False)
    assert "the result was made for crossed, with 2 layers and via cost 0" in verdict["warning"]
    assert verified(box, cheat, "--model", "crossed", "--via-cost", 0)[1]["proven"]
    assert verified(box, short(LAYERED), "--model", "aligned")[0] == 0
    assert verified(box, short(LAYERED))[0] == 1
    assert verified(box, short(STRAIGHT, model="knock-knee"), "--model", "crossed")[0] == 1
    for bad in (("--model", "2ncon"), ("--layers", 0), ("--model", "crossed", "--layers", 1)):
        assert run("verify", box, "-", *bad, input=cheat).exit_code == 2


def test_every_misstated_figure_is_a_fault(box):
    result = json.loads(run("solve", box, "--json").stdout)
    result["nets"][0]["length"], result["vias"], result["wire_length"] = 9, 1, 0
    faults = [fault["text"] for fault in verified(box, json.dumps(result))[1]["faults"]]
    assert [text.split(" is ")[0] for text in faults] == [
        "the length of net a",
        "the number of vias",
        "the wire length",
    ]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (short(STRAIGHT, status="optimal"), 0, "This routing is optimal."),
        (short(DETOUR), 0, "This routing is 2 above it, or 40.0%."),
        (short(DETOUR, lower_bound=5), 0, "2 above it"),
        (short(DETOUR, lower_bound=6), 1, "it claims a lower bound of 6, but"),
        (short({}, status="infeasible"), 1, "it claims that there is no routing, but"),
        (short({"a": STRAIGHT["a"]}), 1, "net b does not join"),
    ],
)
def test_compare(box, text, code, words):
    found, verdict = verified(box, text, "--compare")
    assert (found, verdict["optimum"], verdict["best_bound"]) == (code, 5, 5)
    assert words in verdict["summary"]


def test_a_comparison_that_is_stopped_proves_no_optimum(tmp_path):
    box = slow_box(tmp_path / "slow.sbx")
    routing = run("solve", box, "--gap", 0.9, "--json").stdout
    stored = json.dumps({**json.loads(routing), "certificate": None, "proof": None})
    code, verdict = verified(box, stored, "--compare", "--time-limit", 1)
    assert (code, verdict["optimum"]) == (0, None) and "is at most" in verdict["summary"]


def test_a_routing_in_fewer_tracks_than_a_stopped_solve_found_is_not_refuted():
    stored = switchroute.solve(switchroute.Channel("c", [1, 0], [0, 1]))
    stopped = replace(stored, status="feasible", tracks=stored.tracks + 2, upper_bound=1)
    found = comparison(stored, stored.upper_bound, stopped)
    assert found.summary.endswith("This routing has 2 tracks fewer.") and not found.refuted


def test_wires_off_the_grid_and_across_it_are_marked_too(box, tmp_path):
    wild = {"a": [[[0, 1], [9, 1]], [[0, 1, 0], [0, 1, 5]]], "b": [[7, 8]], "c": []}
    for output in ("p.svg", "p.txt"):
        done = run("draw", box, "-", "-o", tmp_path / output, input=short(wild))
        assert done.exit_code == 0 and "which are no edges" in (tmp_path / output).read_text()
    tree = written(tmp_path / "t.stp", STEINER)
    done = run("draw", tree, "-", input=short({"tree": [[1, 4], [4, 99]]}))
    assert done.exit_code == 0 and "1: the graph has no edge from 4 to 99" in done.stdout


def test_a_kept_result_is_not_refuted_by_a_routing_that_moves_its_nets():
    options = "--start", CASES / "student-partial.json", "--keep", "a", "--json"
    stored = run("solve", CASES / "hw.sbx", *options).stdout
    code, verdict = verified(CASES / "hw.sbx", stored, "--compare")
    assert (code, verdict["optimal"], verdict["proven"], verdict["optimum"]) == (
        0,
        False,
        False,
        16,
    )
