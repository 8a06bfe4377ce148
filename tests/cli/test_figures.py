"""What a paper needs: how to repeat a run, its trace, and a batch's tables."""

import csv
import json
import tomllib
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import switchroute
from switchroute.engine.trace import Trace
from switchroute.model import TraceEntry
from tests.cli.running import BLOCKED, CASES, INSTANCES, ROOT, SMALL, run, slow_box, written


@pytest.fixture(scope="module")
def dense():
    return run("solve", "dense.sbx", "--threads", 1, "--seed", 3, "--json").stdout


def test_one_version_stands_everywhere(dense):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert version == json.loads(dense)["version"] == run("--version").stdout.split()[-1]


def test_the_options_repeat_the_run(dense, tmp_path):
    first = switchroute.read_result(written(tmp_path / "r.json", dense))
    again = switchroute.solve("dense.sbx", **first.options)
    assert (again.nets, again.nodes, again.options) == (first.nets, first.nodes, first.options)
    flags = "--start", CASES / "student-partial.json", "--keep", "a", "--time-limit", "inf"
    options = json.loads(run("solve", CASES / "hw.sbx", *flags, "--json").stdout)["options"]
    assert switchroute.solve(CASES / "hw.sbx", **options).upper_bound == 18


def test_the_trace_closes_in_on_the_optimum(dense, tmp_path):
    result = json.loads(dense)
    trace = result["trace"]
    for before, after in pairwise(trace):
        assert before["seconds"] <= after["seconds"] <= result["seconds"]
        assert before["lower_bound"] <= after["lower_bound"] <= 441
        assert 441 <= (after["upper_bound"] or 999) <= (before["upper_bound"] or 999)
    assert (trace[-1]["lower_bound"], trace[-1]["upper_bound"]) == (441, 441)
    assert any(entry["lower_bound"] % 1 for entry in trace)
    assert {"lp", "cuts"} <= {entry["stage"] for entry in trace}
    assert (
        run("draw", "dense.sbx", "-", "--trace", "-o", tmp_path / "t.svg", input=dense).exit_code
        == 0
    )
    plot = ElementTree.parse(tmp_path / "t.svg")
    lower, upper = (path.get("d") for path in plot.findall(".//{*}path[@stroke-dasharray]"))
    assert lower.count("H") + 1 == sum(bool(entry["lower_bound"]) for entry in trace)
    assert lower.rpartition("H")[2] == upper.rpartition("H")[2]


def test_a_long_trace_is_thinned_and_keeps_its_ends_and_its_routings():
    trace = Trace()
    for step in range(10_000):
        trace.note(TraceEntry(step, step, 20_000 - step // 1001, "lp"))
        assert len(trace.ending_with(TraceEntry(step, step, 0, "lp"))) <= 1000
    first, *entries, last = trace.ending_with(TraceEntry(10_000, 0, 19_991, "lp"))
    assert (first.seconds, last.lower_bound) == (0, 9999)
    assert {entry.seconds for entry in entries} >= set(range(1001, 10_000, 1001))


def test_a_result_without_a_trace_cannot_be_plotted(tmp_path):
    done = run(
        "draw", CASES / "hw.sbx", CASES / "student-ok.json", "--trace", "-o", tmp_path / "t.svg"
    )
    assert done.exit_code == 2 and "student-ok.json: the result holds no trace" in done.stderr


def test_the_root_bound_is_that_before_the_search():
    result = switchroute.solve("dense.sbx", cuts="none", threads=1)
    assert (result.root_bound, result.lower_bound) == (438, 441)


def test_the_csv_has_a_papers_columns_also_for_stored_results(tmp_path):
    files = INSTANCES / "dense.sbx", CASES / "flat-edges.in"
    for _ in ("solved", "stored"):
        done = run(
            "batch", *files, "-j", 1, "--out-dir", tmp_path, "--csv", tmp_path / "s.csv", "--json"
        )
        dense, channel = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
        result = json.loads(done.stdout.splitlines()[0])
        assert list(dense)[13:18] == ["message", "width", "height", "nets", "pins"]
        assert [dense[key] for key in ("width", "height", "nets", "pins")] == [
            "17",
            "15",
            "19",
            "59",
        ]
        assert [channel[key] for key in ("width", "height", "tracks")] == ["4", "5", "3"]
        assert int(dense["cuts"]) == sum(result["cuts"].values()) > 0
        assert (int(dense["nodes"]), int(dense["root_bound"])) == (
            result["nodes"],
            result["root_bound"],
        )


def test_a_table_has_the_published_sizes(tmp_path):
    files = (INSTANCES / f"{name}.sbx" for name in ("difficult", "pedagogical"))
    assert run("batch", *files, "-j", 1, "--table", tmp_path / "t.md").exit_code == 0
    heads, _, *lines = (
        line.strip("| ").split(" | ") for line in (tmp_path / "t.md").read_text().splitlines()
    )
    rows = [dict(zip(heads, line, strict=True)) for line in lines]
    wanted = "instance", "nets", "variables", "best", "root bound", "root gap"
    assert [[row[name] for name in wanted] for row in rows] == [
        ["difficult", "24", "15648", "464", "464", "0%"],
        ["pedagogical", "22", "9878", "331", "331", "0%"],
    ]


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("t.md", r"| \*a\_b\* \| \<i\> \$x\$ \\input{y} 5% \& \[z\](u) -- |"),
        (
            "t.tex",
            r"{*}a\_b* \textbar{} \textless{}i\textgreater{} \$x\$ \textbackslash{}input\{y\} "
            r"5\% \& [z](u) -{-} &",
        ),
    ],
)
def test_names_stay_text_and_a_bad_file_has_its_row(table, name, tmp_path):
    written(tmp_path / "in" / "a.sbx", "name *a_b* | <i> $x$ \\input{y} 5% & [z](u) --\n" + SMALL)
    written(tmp_path / "in" / "b.sbx", "top 1\nbotom")
    assert run("batch", tmp_path / "in", "-j", 1, "--table", tmp_path / table).exit_code == 2
    lines = (tmp_path / table).read_text().splitlines()
    assert any(line.startswith(name) for line in lines) and any("error" in line for line in lines)
    assert run("batch", tmp_path / "in", "--table", tmp_path / "t.pdf").exit_code == 2


def test_strict_fails_an_open_row_and_no_other(tmp_path):
    command = "batch", slow_box(tmp_path / "slow.sbx"), "--gap", 0.9, "--out-dir", tmp_path / "out"
    assert run(*command).exit_code == 0
    done = run(*command, "--strict", "--junit", tmp_path / "j.xml")
    assert done.exit_code == 1 and "1 row left open" in done.stderr
    assert len(ElementTree.parse(tmp_path / "j.xml").findall(".//failure")) == 1
    assert run("batch", written(tmp_path / "a.sbx", SMALL), "--strict").exit_code == 0
    done = run("batch", written(tmp_path / "b.sbx", BLOCKED), "--strict", "--relax", "nets")
    assert done.exit_code == 3 and "a remedy: drop net" in done.stdout
