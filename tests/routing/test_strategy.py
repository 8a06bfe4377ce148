"""One function chooses what runs, the result says what it chose, and the solve follows it."""

import json

import pytest

import switchroute
from switchroute.formats.result import dumps, from_json
from switchroute.routing.heuristics.restarts import Restarts
from switchroute.routing.parameters import Parameters
from switchroute.routing.search.branch_and_price import BranchAndPrice
from switchroute.routing.search.target_search import TargetSearch
from switchroute.routing.strategy import choose
from tests.cli.running import CASES, run
from tests.routing.boxes import classic, parse
from tests.routing.solving import encoded

DENSE = classic("dense")
FLAT = parse("size 3 3; pin a 0 0; pin a 2 2; pin b 2 0; pin b 0 2")


@pytest.mark.parametrize(
    ("box", "options", "search", "cuts"),
    [
        (DENSE, {}, "branch-and-price", "critical-cut blossom"),
        (DENSE, {"cuts": ()}, "cp-sat", ""),
        (DENSE, {"cuts": (), "certify": True}, "branch-and-price", ""),
        (DENSE, {"cuts": ("parity",), "search": "cp-sat"}, "cp-sat", "parity blossom"),
        (
            DENSE,
            {"cuts": ("parity",), "search": "branch-and-cut"},
            "branch-and-cut",
            "steiner-cut parity",
        ),
        (DENSE, {"model": "aligned"}, "cp-sat", "critical-cut"),
        (DENSE, {"model": "crossed"}, "by-turns", "critical-cut crossing ladder"),
        (DENSE, {"model": "crossed", "via_cost": 0}, "by-turns", "critical-cut crossing ladder"),
        (FLAT, {"model": "crossed", "layers": 1}, "cp-sat", "critical-cut crossing ladder"),
        (FLAT, {"model": "crossed"}, "branch-and-price", "critical-cut crossing ladder"),
        (DENSE, {"parameters": Parameters(max_packing_bytes=0)}, "none", ""),
        (switchroute.read(CASES / "20-inner-pins.sbx"), {}, "branch-and-price", "critical-cut"),
    ],
)
def test_the_choice(box, options, search, cuts):
    encoding, solve = encoded(box, **options)
    chosen = choose(encoding, solve.options).record
    assert (chosen.search, chosen.cuts) == (search, tuple(cuts.split())) and chosen.reason


@pytest.mark.parametrize(("search", "idle"), [("auto", TargetSearch), ("cp-sat", BranchAndPrice)])
def test_only_the_chosen_search_runs(search, idle, monkeypatch):
    monkeypatch.setattr(idle, "steps", lambda *given: (pytest.fail("it ran") for _ in "once"))
    result = switchroute.solve(classic("augmented-dense"), search=search, threads=1)
    assert (result.status, result.stages[-1].stage) == ("optimal", "search")
    assert from_json(json.loads(dumps(result))).strategy == result.strategy


def test_a_box_that_inspection_decides_has_a_strategy_too():
    assert switchroute.solve(parse("size 2 1; top a a; bottom b b")).strategy.search


def test_parameters_hold_for_their_own_solve_alone(monkeypatch):
    calls, step = [], Restarts.step
    monkeypatch.setattr(Restarts, "step", lambda *given: calls.append(given) or step(*given))
    assert switchroute.solve(DENSE, threads=1, parameters=Parameters(restarts_share=0)).gap == 0
    assert not calls
    assert switchroute.solve(DENSE, threads=1).gap == 0 and calls


def test_the_command_shows_the_strategy_and_what_each_stage_did(tmp_path):
    given = "solve", "augmented-dense.sbx", "--threads", 1, "-o", tmp_path / "result.json"
    shown = run(*given, "-v")
    data = json.loads((tmp_path / "result.json").read_text())
    assert f"search: branch-and-price, since {data['strategy']['reason']}" in shown.stderr
    assert "cut classes: critical-cut, blossom" in shown.stderr
    root, search = data["stages"][-2:]
    assert root["cuts"] + search["cuts"] == data["cuts"]["blossom"] and "nodes" not in root
    assert f" s {root['cuts']} cuts\n" in " ".join(shown.stdout.split(" ")).replace("  ", " ")
    assert f"{search['cuts']} cuts, {search['nodes']} nodes" in shown.stdout

    shown = run(*given, "--cuts", "none")
    data = json.loads((tmp_path / "result.json").read_text())
    search = data["stages"][-1]
    assert "search: " not in shown.stderr and search["decisions"] == data["decisions"] > 0
    assert data["nodes"] == search["nodes"] + search["decisions"]
    assert f"{search['decisions']} CP-SAT decisions" in shown.stdout
