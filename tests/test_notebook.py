"""Python as people type it."""

import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import switchroute
from switchroute import Channel, Net, Pin, Switchbox
from switchroute.generate import generate
from tests.cli.running import CASES

CROSS = Switchbox(
    "cross", 3, 3, (Net("a", (Pin(0, 0), Pin(2, 2))), Net("b", (Pin(2, 0), Pin(0, 2))))
)


def title(svg):
    return ElementTree.fromstring(svg).find("{*}title").text


def test_paths_and_bundled_names_stand_for_instances_and_results(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = switchroute.solve("pedagogical")
    result.write("r.json")
    assert switchroute.read_result("r.json") == result
    assert switchroute.solve("pedagogical.sbx", start="r.json").upper_bound == 331
    assert switchroute.verify("pedagogical.sbx", tmp_path / "r.json").optimal
    assert switchroute.bounds(CASES / "flat-edges.in", tracks=3).lower_bound <= 19
    assert repr(result) == "<Result 'pedagogical': knock-knee, optimal, cost 331>"
    assert pickle.loads(pickle.dumps(result)) == result


def test_tuples_lists_dicts_and_arrays_make_the_same_box():
    nets = {"a": [(0, 0), [2, 2, 0]], "b": np.array([[2, 0], [0, 2]])}
    assert Switchbox("cross", 3, 3, nets) == CROSS
    assert hash(Switchbox("cross", np.int64(3), 3, [Net(*net) for net in nets.items()])) == hash(
        CROSS
    )
    assert Channel("c", [1, 0], [0, 1]) == Channel("c", ("1", "0"), ("0", "1"))


def test_a_result_draws_itself(tmp_path):
    result = switchroute.solve(CROSS)
    picture = result.draw()
    assert "│" in picture and repr(picture) == str(picture)
    result.draw(tmp_path / "p.svg")
    assert picture._repr_svg_() == result._repr_svg_() == (tmp_path / "p.svg").read_text()
    assert title(result._repr_svg_()) == "cross, knock-knee: cost 8, optimal"
    assert title(CROSS._repr_svg_()) == "cross"
    assert "seconds" in result.draw(trace=True)._repr_svg_()
    assert Switchbox("large", 500, 500, ())._repr_svg_() is None


def test_a_stored_result_needs_its_instance_to_be_drawn():
    stored = switchroute.read_result(CASES / "student-two-faults.json")
    assert stored._repr_svg_() is None
    with pytest.raises(ValueError, match="pass instance="):
        stored.draw()
    assert "!2" in stored.draw(instance=CASES / "hw.sbx")


def test_a_remedys_result_knows_the_changed_box():
    remedy = switchroute.solve(CASES / "overfull.sbx", relax="grid").remedy
    assert remedy.result.problem.height == 3 + len(remedy.rows)
    assert title(remedy.result._repr_svg_()).endswith("optimal")


def test_generate_is_a_function_and_still_a_module():
    assert switchroute.generate(6, 5, seed=1) == switchroute.generate.generate(6, 5, seed=1)
    assert switchroute.generate(6, 5, seed=1) == generate(6, 5, seed=np.int64(1))


@pytest.mark.parametrize(
    ("call", "name"),
    [
        ("solve(None)", "instance"),
        ("solve({'a': []})", "instance"),
        ("solve(box, 3)", "model"),
        ("solve(box, 'manhatten')", "model"),
        ("solve(box, time_limit='10')", "time_limit"),
        ("solve(box, layers=2.5)", "layers"),
        ("solve(box, seed=None)", "seed"),
        ("solve(box, start=7)", "start"),
        ("solve(box, cuts=5)", "cuts"),
        ("solve(box, keep=[1])", "keep"),
        ("solve(box, relax=True)", "relax"),
        ("solve(box, relax='rows')", "relax"),
        ("solve(box, progress=True)", "progress"),
        ("solve(box, stop=5)", "stop"),
        ("solve(box, parameters={})", "parameters"),
        ("solve(box, timelimit=1)", "timelimit"),
        ("bounds(box, formulation=1)", "formulation"),
        ("verify(box, {})", "result"),
        ("verify(Result('', '', 'unknown'), box)", "instance"),
        ("read(box)", "path"),
        ("write_result('r.json', 'r.json')", "result"),
        ("generate('6', 5)", "width"),
        ("generate(6, 5, pins='2-4')", "pins"),
        ("drc('adder.def')", "layout"),
        ("repair(box)", "layout"),
        ("Net('a', [(0, 0), 5])", "pins"),
        ("Net('a', [(0, 0.5)])", "pins"),
        ("Net('a', [(0,)])", "pins"),
        ("Switchbox('b', 3, 3, ['a'])", "nets"),
        ("Switchbox('b', '3', 3, [])", "width"),
        ("Switchbox(3, 3, [], [])", "name"),
    ],
)
def test_a_wrong_argument_is_named(call, name):
    names = {name: getattr(switchroute, name) for name in switchroute.__all__}
    with pytest.raises((TypeError, ValueError), match=name):
        eval(call, names | {"box": CROSS})
