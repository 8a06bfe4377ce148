"""`batch`: folders, expected values, reports, reruns and deaths."""

import csv
import json
import os
import signal
from xml.etree import ElementTree

import pytest

from tests.cli.running import (
    BLOCKED,
    CASES,
    INSTANCES,
    SMALL,
    TRIANGLE,
    run,
    slow_box,
    start,
    written,
)


def by_name(lines):
    return {os.path.basename(row["file"]): row for row in map(json.loads, lines.splitlines())}


def test_the_bundled_optima_pass_and_an_altered_one_fails(tmp_path):
    command = "batch", INSTANCES, "--out-dir", tmp_path / "out", "--jobs", 1, "--expect"
    done = run(*command, INSTANCES / "optima.csv")
    assert done.exit_code == 0
    assert "11 instances: 11 optimal\nexpected values: 7 ok, 4 unlisted" in done.stdout
    altered = (INSTANCES / "optima.csv").read_text().replace(",464,", ",463,")
    done = run(*command, written(tmp_path / "altered.csv", altered), "--junit", tmp_path / "j.xml")
    assert done.exit_code == 1
    [failure] = ElementTree.parse(tmp_path / "j.xml").findall(".//failure")
    assert failure.get("message").endswith("difficult.sbx: expected 463, but the optimum is 464")


def test_a_bad_file_costs_its_own_row_and_names_stay_text(tmp_path):
    folder = tmp_path / "in"
    written(folder / "<a>&.sbx", "name =1+1\n" + SMALL)
    written(folder / "bad.sbx", "top 1 2\nbotom 2 1")
    written(folder / "deep/blocked.txt", BLOCKED)
    written(folder / "deep/ring.gml", TRIANGLE)
    written(folder / "optima.csv", "file,optimum\nring.gml,3\n")
    reports = "--csv", tmp_path / "s.csv", "--junit", tmp_path / "j.xml", "-o", tmp_path / "s.jsonl"
    done = run("batch", folder, tmp_path / "missing.sbx", "--json", "--jobs", 2, *reports)
    assert done.exit_code == 2
    assert {name: row["status"] for name, row in by_name(done.stdout).items()} == {
        "<a>&.sbx": "optimal",
        "bad.sbx": "error",
        "blocked.txt": "infeasible",
        "ring.gml": "optimal",
        "missing.sbx": "error",
    }
    assert by_name((tmp_path / "s.jsonl").read_text()) == by_name(done.stdout)
    first, bad, *_ = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert (first["instance"], first["upper_bound"]) == ("'=1+1", "5")
    assert "bad.sbx:2: 'botom' is no keyword" in bad["message"]
    suite = ElementTree.parse(tmp_path / "j.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("errors")) == ("5", "2")
    assert suite[0].get("name").endswith("<a>&.sbx")


@pytest.mark.parametrize(
    "arguments", [["empty"], [INSTANCES, "--gap", -1], [INSTANCES, "--csv", "x/y"]]
)
def test_usage_faults_are_refused_before_any_solve(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty").mkdir()
    done = run("batch", *arguments)
    assert (done.exit_code, done.stderr.count("\n")) == (2, 1)


def test_a_batch_certifies_anew_what_it_stored_without_a_whole_proof(tmp_path):
    box, proven = INSTANCES / "pedagogical.sbx", []
    for flags in ([], ["--certify"]):
        done = run("batch", box, "--model", "manhattan", "--out-dir", tmp_path, "--json", *flags)
        assert not json.loads(done.stdout)["reused"]
        proven.append(
            run("verify", box, tmp_path / "pedagogical.json", "--require-proof").exit_code
        )
    assert proven == [1, 0]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_batch_ended_midway_keeps_what_it_finished(number, tmp_path):
    folder, out = tmp_path / "in", tmp_path / "out"
    written(folder / "a.sbx", SMALL)
    slow_box(folder / "b.sbx")
    written(folder / "c.sbx", SMALL)
    process = start("batch", folder, "--out-dir", out, "--jobs", 1, "--json")
    first = json.loads(process.stdout.readline())
    (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
    # The pipes close only when the worker is gone too.
    _, err = process.communicate(timeout=30)
    assert process.returncode == (4 if number == signal.SIGINT else -number)
    assert "Traceback" not in err

    written(out / ".0123.switchroute-part", '{"form')
    written(folder / "b.sbx", SMALL)
    rows = by_name(run("batch", folder, "--out-dir", out, "--jobs", 1, "--json").stdout)
    assert [row["reused"] for row in rows.values()] == [True, False, False]
    assert rows["a.sbx"]["seconds"] == first["seconds"]
    assert sorted(os.listdir(out)) == ["a.json", "b.json", "c.json"]
    assert run("verify", folder / "a.sbx", out / "a.json").exit_code == 0


def test_the_bundled_suite_reproduces_the_published_values(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run("batch", "--suite", "optima.csv", "--json", "--out-dir", "out")
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert done.exit_code == 0 and [row["check"] for row in rows] == ["ok"] * 19
    assert {row["model"] for row in rows} == {"knock-knee", "manhattan", "aligned"}
    assert len(list((tmp_path / "out").iterdir())) == 19


def test_a_suite_gives_each_line_its_own_settings_and_fails_on_a_wrong_one(tmp_path):
    written(tmp_path / "a.sbx", SMALL)
    written(tmp_path / "c.channel", (CASES / "swap.channel").read_text())
    lines = "a,,,,5", "a.sbx,aligned,7,,5", "c.channel,,,1,infeasible", "c.channel,,,3,11"
    table = written(tmp_path / "t.csv", "\n".join(("file,model,via_cost,tracks,optimum", *lines)))
    done = run("batch", "--suite", table, "--jobs", 1, "--json")
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert [row["check"] for row in rows] == ["ok", "ok", "ok", "differs"]
    assert (done.exit_code, rows[1]["via_cost"]) == (1, 7)
    assert run("batch", tmp_path, "--suite", table).exit_code == run("batch").exit_code == 2


def test_junit_shows_no_unproven_row_as_passed(tmp_path):
    run("batch", slow_box(tmp_path / "s.sbx"), "--gap", 0.5, "--junit", tmp_path / "j.xml")
    assert len(ElementTree.parse(tmp_path / "j.xml").findall(".//testcase/skipped")) == 1
