"""`verify`, `draw` and `generate` on what `solve` stores."""

import json
from functools import cache
from xml.etree import ElementTree

import pytest

from tests.cli.running import CASES, INSTANCES, SMALL, STEINER, TRIANGLE, run, written
from tests.formats.test_other_inputs import SQUARE


@cache
def solved(name):
    return run("solve", f"{name}.sbx", "--json").stdout


@pytest.mark.parametrize("name", ["difficult", "more-difficult", "modified-dense", "pedagogical"])
def test_verify_certifies_optimality(name):
    done = run("verify", f"{name}.sbx", "-", "--json", input=solved(name))
    verdict = json.loads(done.stdout)
    assert (done.exit_code, verdict["valid"], verdict["optimal"]) == (0, True, True)
    assert verdict["certified_bound"] == verdict["cost"]


def test_a_proof_is_required_on_request_and_a_broken_one_is_rejected():
    result = json.loads(run("solve", "augmented-dense.sbx", "--certify", "--json").stdout)
    tree = result["proof"]["tree"]
    for proof, plain, strict in (
        (result["proof"], 0, 0),
        (None, 0, 1),
        ({**result["proof"], "tree": tree[:-1]}, 1, 1),
        ([], 2, 2),
    ):
        stored = json.dumps({**result, "proof": proof})
        assert run("verify", "augmented-dense.sbx", "-", input=stored).exit_code == plain
        done = run("verify", "augmented-dense.sbx", "-", "--require-proof", input=stored)
        assert done.exit_code == strict


def remove_a_wire(result):
    result["nets"][0]["edges"].pop()
    result["nets"][0]["length"] -= 1
    for field in ("lower_bound", "upper_bound", "wire_length"):
        result[field] -= 1
    del result["certificate"]


def misstate_the_cost(result):
    result["upper_bound"] = result["lower_bound"] = 465


def raise_the_certified_bound(result):
    result["certificate"]["lower_bound"] += 1


def drop_the_prices(result):
    result["certificate"]["prices"] = []


@pytest.mark.parametrize(
    "tamper", [remove_a_wire, misstate_the_cost, raise_the_certified_bound, drop_the_prices]
)
def test_verify_rejects_a_changed_result(tamper):
    result = json.loads(solved("difficult"))
    tamper(result)
    done = run("verify", "difficult.sbx", "-", input=json.dumps(result))
    assert done.exit_code == 1
    assert "rejected" in done.stdout


def test_verify_rejects_a_shared_edge(tmp_path):
    narrow = "size 2 1\ntop a a\nbottom b b\n"
    stored = run("solve", "-", "--json", input=narrow + "edge 0 0 1 0 1 2").stdout
    result = {**json.loads(stored), "certificate": None, "proof": None}
    done = run("verify", written(tmp_path / "b.sbx", narrow), "-", input=json.dumps(result))
    assert done.exit_code == 1
    assert "share the edge" in done.stdout


def test_an_unreadable_result_is_bad_input():
    assert run("verify", "difficult.sbx", "-", input="{}").exit_code == 2


def test_prices_are_mapped_on_request(tmp_path):
    sizes = []
    for flags in ([], ["--prices"]):
        run(
            "draw",
            "difficult.sbx",
            "-",
            "-o",
            tmp_path / "d.svg",
            *flags,
            input=solved("difficult"),
        )
        sizes.append(len(ElementTree.parse(tmp_path / "d.svg").findall(".//{*}rect")))
    assert sizes[1] - sizes[0] == len(json.loads(solved("difficult"))["certificate"]["prices"])


@pytest.mark.parametrize(
    ("text", "model", "cost"),
    [
        (SMALL, "manhattan", 5),
        (SMALL, "aligned", 5),
        (SMALL, "crossed", 5),
        ("1 0 2\n0 1 2", "aligned", 7),
        (STEINER, "steiner", 3),
        (TRIANGLE, "2ncon", 3),
    ],
)
def test_every_kind_of_problem_is_solved_verified_and_drawn(text, model, cost, tmp_path):
    instance, stored = written(tmp_path / "input", text), tmp_path / "r.json"
    assert run("solve", instance, "--model", model, "-o", stored).exit_code == 0
    assert json.loads(run("verify", instance, stored, "--json").stdout)["cost"] == cost
    assert run("draw", instance, stored).stdout != run("draw", instance).stdout
    assert run("draw", instance, stored, "-o", tmp_path / "p.svg").exit_code == 0
    assert f"cost {cost}, optimal" in ElementTree.parse(tmp_path / "p.svg").find("{*}title").text


def test_qoblib_solutions_are_written_verified_and_started_from(tmp_path):
    folder, sol = tmp_path / "square", tmp_path / "s.sol"
    for name, content in SQUARE.items():
        written(folder / name, content.decode())
    assert run("solve", folder, "-o", sol).exit_code == 0
    assert sol.read_text().endswith("1 2 7\n2 4 7\n")
    assert run("verify", folder, sol).exit_code == 0
    assert run("solve", folder, "--start", sol, "-o", tmp_path / "r.json").exit_code == 0
    run("draw", folder, tmp_path / "r.json", "-o", tmp_path / "again.sol")
    assert (tmp_path / "again.sol").read_text() == sol.read_text()
    for wrong in (sol.read_text().replace("Cost: 2", "Cost: 1"), "1 2 7\n"):
        assert run("verify", folder, "-", input=wrong).exit_code == 1


def test_a_def_comes_with_its_lef(tmp_path):
    flags = "-o", tmp_path / "d.def", "--pitch", 0.2
    assert run("draw", "difficult.sbx", "-", *flags, input=solved("difficult")).exit_code == 0
    assert "NETS 24 ;" in (tmp_path / "d.def").read_text()
    assert "WIDTH 0.05 ;" in (tmp_path / "d.lef").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["difficult.sbx", "-o", "d.png"], "use .svg"),
        (["difficult.sbx", "-o", "d.gds"], "needs a RESULT"),
        (["difficult.sbx", "-o", "d.svg", "--prices"], "with its certificate"),
        (["dense.sbx", "-", "-o", "d.svg"], "no result for dense"),
        (["difficult.sbx", "-", "-o", "d.def", "--width", "0.6"], "under half the pitch"),
    ],
)
def test_draw_refuses_and_writes_nothing(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run("draw", *arguments, input=solved("difficult"))
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr


def test_a_generated_box_pipes_into_solve_and_names_its_own_command():
    text = run("generate", "--size", "8x6", "--pins", 3, "--routable", "--seed", 5).stdout
    assert run("solve", "-", input=text).exit_code == 0
    assert run(*text.splitlines()[0].split()[2:]).stdout == text


def test_a_channel_is_infeasible_for_its_tracks_only():
    command = "verify", CASES / "swap.channel", CASES / "swap-1track.json"
    assert "Infeasibility is certified for 1 track only" in run(*command).stdout
    assert [
        run(*command, "--require-proof", *more).exit_code for more in ((), ("--tracks", 1))
    ] == [1, 0]
    assert json.loads(run("solve", CASES / "swap.channel", "--json").stdout)["upper_bound"] == 12


@pytest.mark.parametrize("name", ["false-optimal.json", "false-infeasible.json"])
def test_an_unproven_claim_fails_only_where_a_proof_is_required(name):
    command = "verify", CASES / "line.sbx", CASES / name
    assert [run(*command, *more).exit_code for more in ((), ("--require-proof",))] == [0, 1]
    assert ("names the instance x, but this one is line" in run(*command).stderr) == (
        "infeasible" in name
    )


@pytest.mark.parametrize(
    ("box", "options", "settings", "words"),
    [
        (
            INSTANCES / "difficult.sbx",
            (),
            ["knock-knee", None, None, None],
            "the model is knock-knee.",
        ),
        (
            CASES / "channel.txt",
            ("--model", "aligned", "--layers", 3, "--via-cost", 0.5, "--tracks", 3),
            ["aligned", 3, 0.5, 3],
            "the model is aligned, with 3 layers and via cost 0.5, in 3 tracks.",
        ),
        (CASES / "channel.txt", (), ["knock-knee", None, None, 3], "One track fewer is too few"),
    ],
)
def test_verify_says_what_it_checked(box, options, settings, words, tmp_path):
    run("solve", box, *options, "-o", tmp_path / "r.json")
    done = run("verify", box, tmp_path / "r.json", "--json", "--require-proof", *options[-2:])
    data = json.loads(done.stdout)
    assert (done.exit_code, data["proven"], data["warning"]) == (0, True, None)
    assert [data[key] for key in ("model", "layers", "via_cost", "tracks")] == settings
    assert words in data["summary"]
