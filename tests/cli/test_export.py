"""HiGHS and SCIP read what `export` writes, with their own readers, and find our optimum."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

import switchroute
from switchroute.flow_mip import flow_mip
from switchroute.formats import parse
from switchroute.formats.mip import WRITERS
from switchroute.model import Options
from tests.cli.running import CASES, run, written
from tests.formats.test_other_inputs import SQUARE
from tests.routing.boxes import small_box
from tests.steiner.instances import sparse
from tests.survivable.instances import random_network

# In a process of their own, since OR-Tools brings its own builds of both.
PEERS = {
    "HiGHS": """
import highspy
def optimum(path):
    mip = highspy.Highs()
    mip.setOptionValue("output_flag", False), mip.setOptionValue("mip_rel_gap", 0)
    assert mip.readModel(path) == highspy.HighsStatus.kOk, path
    mip.run()
    status = mip.modelStatusToString(mip.getModelStatus())
    return {"Optimal": mip.getObjectiveValue(), "Infeasible": None}[status]
""",
    "SCIP": """
import pyscipopt
def optimum(path):
    mip = pyscipopt.Model()
    mip.hideOutput(), mip.readProblem(path), mip.optimize()
    assert mip.getStatus() in ("optimal", "infeasible"), path
    return mip.getObjVal() if mip.getStatus() == "optimal" else None
""",
}


def optima(peer, paths):
    program = f"{PEERS[peer]}\nimport json, sys\nprint(json.dumps([*map(optimum, sys.argv[1:])]))"
    printed = subprocess.check_output([sys.executable, "-c", program, *paths], text=True)
    return json.loads(printed.splitlines()[-1])


def instances(model):
    if model == "steiner":
        return [replace(sparse(seed, weighted=seed % 2), fixed_cost=seed) for seed in range(6)]
    if model in ("2econ", "2ncon"):
        return [replace(random_network(seed, 7, 13), fixed_cost=seed % 2) for seed in range(12)]
    if model == "node-disjoint":
        square = parse(SQUARE, "square")
        return [square, replace(square, nets={"a": (1, 4), "b": (2, 3)})]
    boxes = (small_box(seed, largest=4, most_nets=3, layers=2) for seed in range(12))
    return [replace(box, capacity=1 + index % 2) for index, box in enumerate(boxes)]


@pytest.mark.parametrize("model", switchroute.model.MODELS)
def test_the_peers_find_our_optimum(model, tmp_path):
    expected = {}
    for index, instance in enumerate(instances(model)):
        settings = {"layers": 2 + index % 2, "via_cost": [1, 0, 2.5][index % 3]}
        best = switchroute.solve(instance, model, threads=1, **settings).upper_bound
        mip = flow_mip(instance, Options(model, **settings))
        for suffix, lines in WRITERS.items():
            expected[written(tmp_path / f"{index}{suffix}", "\n".join(lines(mip)) + "\n")] = best
    assert any(expected.values())
    for peer in PEERS:
        assert optima(peer, expected) == pytest.approx([*expected.values()], abs=1e-5), peer


def test_the_command_takes_the_options_of_a_model_and_any_names(tmp_path):
    odd = written(tmp_path / "odd.sbx", "name End\\é\ntop é[0] * 0\nbottom 0 é[0] *\nsize 3 4\n")
    cases = {
        tmp_path / "a.lp": (odd, "--model", "crossed", "--via-cost", 3),
        tmp_path / "b.MPS": (odd, "--model", "aligned", "--layers", 3),
        tmp_path / "c.mps": (CASES / "flat-edges.in", "--tracks", 3),
        tmp_path / "d.lp": (CASES / "letters.txt",),
        tmp_path / "e.lp": (written(tmp_path / "empty.sbx", "size 2 2\n"),),
    }
    expected = []
    for output, arguments in cases.items():
        assert run("export", *arguments, "-o", output).exit_code == 0
        expected.append(json.loads(run("solve", *arguments, "--json").stdout)["upper_bound"])
    assert optima("SCIP", cases) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "output", "message"),
    [
        ("hw.sbx", "x.json", "use .mps or .lp"),
        ("flat-edges.in", "x.lp", "give --tracks"),
        ("hw.sbx", "absent/x.lp", "its folder does not exist"),
    ],
)
def test_a_refusal_writes_nothing(name, output, message, tmp_path):
    done = run("export", CASES / name, "-o", tmp_path / output)
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr
