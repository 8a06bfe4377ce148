"""The small boxes of `tests/cases`, with their right answers."""

import json
import shutil
from xml.etree import ElementTree

import pytest

import switchroute
from tests.cli.running import CASES, run, start, written


@pytest.fixture(autouse=True)
def beside_the_cases(monkeypatch):
    monkeypatch.chdir(CASES)


def solved(*arguments):
    return json.loads(run("solve", *arguments, "--json").stdout)


def test_the_known_routing_of_winding_is_valid():
    assert switchroute.verify("winding.sbx", "winding-known.json").cost == 155


def test_a_start_for_another_model_draws_a_warning():
    done = run("solve", "winding.sbx", "--start", "winding-known.json", "--json")
    assert json.loads(done.stdout)["model"] == "knock-knee"
    assert "warning: the start was made for crossed, with 1 layer" in done.stderr
    assert "warning" not in run("solve", "hw.sbx", "--start", "student-ok.json").stderr


def test_four_nets_of_overfull_must_go(tmp_path):
    stored = tmp_path / "r.json"
    done = run("solve", "overfull.sbx", "--relax", "nets", "-o", stored, "--picture")
    result = json.loads(stored.read_text())
    remedy = result["remedy"]
    assert (done.exit_code, result["status"], result["nets"]) == (3, "infeasible", [])
    assert (len(remedy["dropped"]), remedy["minimal"], len(remedy["result"]["nets"])) == (
        4,
        True,
        4,
    )
    assert "fewer are proven too few" in done.stdout and "segments" in done.stdout
    assert "has a valid routing" in run("verify", "overfull.sbx", stored).stdout
    assert "after the remedy: drop nets" in run("draw", "overfull.sbx", stored).stdout


def test_a_claim_that_nothing_proves_is_called_that_and_can_be_refuted():
    command = "verify", "hw.sbx", "student-claims-optimal.json"
    done = run(*command)
    assert done.exit_code == 0 and "claims to be optimal, but nothing in it proves" in done.stdout
    done = run(*command, "--compare", "--json")
    verdict = json.loads(done.stdout)
    assert (done.exit_code, verdict["valid"], verdict["cost"]) == (1, False, 18)
    assert (verdict["optimum"], verdict["best_bound"], len(verdict["faults"])) == (16, 16, 1)


def test_both_faults_are_named_and_marked(tmp_path):
    files = "hw.sbx", "student-two-faults.json"
    done = run("verify", *files, "--json")
    gap, overlap = json.loads(done.stdout)["faults"]
    assert (done.exit_code, gap["nets"], overlap["nets"]) == (1, ["c"], ["a", "b"])
    assert gap["nodes"] == [[1, 2, 0], [2, 2, 0]]
    assert overlap["nodes"] == [[1, 4, 0], [2, 4, 0], [3, 4, 0]]
    assert all(fault["text"] in run("verify", *files).stdout for fault in (gap, overlap))
    text = run("draw", *files).stdout
    assert "│─!1 !1──│" in text and "!2═!2═!2" in text and overlap["text"] in text
    assert run("draw", *files, "-o", tmp_path / "p.svg").exit_code == 0
    groups = ElementTree.parse(tmp_path / "p.svg").findall(".//{*}g[{*}title]")
    rings = {g[0].text: len(g[1]) for g in groups if g[0].text.startswith("fault")}
    assert rings == {"fault 1": 2, "fault 2": 3}
    done = run("draw", *files, "-o", tmp_path / "p.def")
    assert (done.exit_code, (tmp_path / "p.def").exists()) == (2, False)


def test_a_partial_start_binds_only_with_keep():
    command = "hw.sbx", "--start", "student-partial.json"
    free, kept = solved(*command), solved(*command, "--keep", "a")
    assert (free["status"], free["upper_bound"], "kept" in free) == ("optimal", 16, False)
    assert (kept["status"], kept["lower_bound"], kept["kept"]) == ("optimal", 18, ["a"])
    assert kept["nets"][0] == json.loads((CASES / "student-partial.json").read_text())["nets"][0]


def test_a_result_under_the_name_of_a_mip_draws_a_warning(tmp_path):
    assert "'switchroute export'" in run("solve", "hw.sbx", "-o", tmp_path / "x.mps").stderr


def test_keep_needs_a_start():
    done = run("solve", "hw.sbx", "--keep", "a")
    assert done.exit_code == 2 and "--keep needs --start" in done.stderr


def test_each_format_selects_its_own_model_also_in_a_batch(tmp_path):
    flat = solved(written(tmp_path / "rows" / "c.txt", "1 2 0 3\n3 0 1 2\n"))
    expected = {
        "letters.txt": ("crossed", 1, 5),
        "contest.txt": ("crossed", 1, 6),
        "tiles.in": ("knock-knee", None, 8),
        "flat-edges.in": ("knock-knee", None, flat["upper_bound"]),
    }
    (folder := tmp_path / "in").mkdir()
    for name in expected:
        shutil.copy(name, folder)
    rows = map(json.loads, run("batch", folder, "--json", "--jobs", 1).stdout.splitlines())
    found = {row["file"].rpartition("/")[2]: row for row in rows}
    assert {
        n: (r["model"], r.get("layers"), r["upper_bound"]) for n, r in found.items()
    } == expected
    assert found["flat-edges.in"]["tracks"] == flat["tracks"]


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_picture_falls_back_on_ascii(encoding):
    process = start(
        "draw",
        "hw.sbx",
        "student-ok.json",
        environment={"PYTHONIOENCODING": encoding},
        encoding=encoding,
    )
    text = process.communicate()[0]
    assert "?" not in text and "+--" in text and "c-|--" in text
