"""A user's own separator joins a normal solve, is held to the known routings, and is named."""

import inspect
import json
import math

import pytest

import switchroute
from switchroute import Inequality, InputError
from switchroute.formats.result import dumps, from_json
from switchroute.model import Channel
from tests.cli.running import CASES, start, written
from tests.routing.boxes import classic, crowded, on_one_layer, parse
from tests.routing.flow_mip import flow_mip
from tests.routing.solving import without_heuristics

TEXT = "size 4 3; bottom 1 0 0 2; left 0 2 0; right 3 1 3"
BOX = parse(TEXT)


def three_edges(point):
    pins = {pin for own in point.pins.values() for pin in own}
    for node, edges in point.edges_at.items():
        if node not in pins and sum(point.capacity[edge] for edge in edges) == 3:
            terms = [(net, max(edges, key=lambda e: point.value(net, e))) for net in point.pins]
            yield Inequality(dict.fromkeys(terms, 1), at_most=1)


NAME = f"{three_edges.__module__}:three_edges"


def costs_at_least(cost):
    def objective(point):
        terms = {(net, edge): weight for net in point.pins for edge, weight in point.weight.items()}
        return [Inequality(terms, at_least=cost)]

    return objective


def bounds(result):
    return {each.stage: each.lower_bound for each in result.stages}


def test_its_cuts_lift_the_bound_and_the_result_says_so():
    plain = switchroute.solve(BOX, cuts="none", threads=1)
    result = switchroute.solve(BOX, cuts="none", threads=1, separators=[three_edges])
    assert bounds(result)["cuts"] > bounds(plain)["cuts"] + 0.5
    assert (result.status, result.upper_bound) == ("optimal", flow_mip(BOX))
    assert result.separators[NAME].cuts > 0 and result.strategy.cuts == (NAME,)
    assert (result.rests_on, plain.rests_on) == ((NAME,), ())
    assert from_json(json.loads(dumps(result))).rests_on == (NAME,)
    assert NAME not in json.dumps(result.proof)
    verdict = switchroute.verify(BOX, result)
    assert not verdict.proven and f"the cuts of {NAME} on trust" in verdict.summary
    assert verdict.certified_bound <= math.ceil(bounds(plain)["cuts"])


def test_a_result_rests_on_no_separator_that_found_nothing():
    result = switchroute.solve(classic("dense"), threads=1, separators=[lambda point: None] * 2)
    assert len(result.separators) == 3 and not result.rests_on
    assert switchroute.verify(classic("dense"), result).proven


@pytest.mark.parametrize("search", ["auto", "cp-sat", "branch-and-cut"])
def test_valid_cuts_leave_the_optimum_of_the_flow_mip(search, monkeypatch):
    without_heuristics(monkeypatch)
    used = 0
    for seed in range(110, 140):
        box = crowded(seed)
        if (optimum := flow_mip(box)) is not None:
            given = [three_edges, costs_at_least(optimum * (1 - 1e-9))]
            result = switchroute.solve(box, search=search, separators=given, threads=1 + seed % 2)
            assert (result.status, result.upper_bound) == ("optimal", pytest.approx(optimum)), seed
            used += any(":" in kind for kind in result.cuts)
    assert used >= 3


@pytest.mark.parametrize(
    ("box", "model"),
    [
        (classic("dense"), "knock-knee"),
        (classic("difficult"), "manhattan"),
        (on_one_layer(13, 5, 4), "crossed"),
    ],
)
def test_it_sees_the_point_in_the_terms_of_a_result(box, model):
    points = []
    result = switchroute.solve(box, model, separators=[points.append], threads=1)
    point = points[0]
    assert point.model == model and set(point.pins) == {net.name for net in box.nets}
    for net in result.nets:
        assert set(net.edges) <= set(point.capacity) == set(point.weight)
        for pin in point.pins[net.name]:
            assert any(pin in edge for edge in net.edges)
            assert sum(point.value(net.name, e[::-1]) for e in point.edges_at[pin]) > 1 - 1e-6
    cost = sum(point.weight[e] * x for own in point.values.values() for e, x in own.items())
    assert cost == pytest.approx(bounds(result)["lp"], abs=0.5)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_cut_that_removes_a_known_routing_is_the_users_fault(threads):
    best = switchroute.solve(BOX)
    with pytest.raises(
        InputError, match=r"objective is wrong: a routing of cost 12 misses it by 1"
    ):
        switchroute.solve(BOX, start=best, separators=[costs_at_least(13)], threads=threads)


def test_so_is_one_that_removes_a_routing_which_is_found_later(monkeypatch):
    without_heuristics(monkeypatch)
    known = []
    with pytest.raises(InputError, match="objective is wrong"):
        switchroute.solve(
            BOX,
            separators=[costs_at_least(12.5)],
            threads=1,
            progress=lambda event: known.append(getattr(event, "upper_bound", None)),
        )
    assert not any(known)


@pytest.mark.parametrize(
    ("separator", "cause"),
    [
        (lambda point: 1 / 0, r"test_own_separators.py:\d+: .* failed: ZeroDivisionError"),
        (lambda point: [3], "gave 3, which is no Inequality"),
        (lambda point: [Inequality({})], "needs at_least or at_most"),
        (lambda point: [Inequality({}, at_most=math.nan)], "finite numbers, not nan"),
        (lambda point: [Inequality({("z", next(iter(point.weight))): 1}, 1)], "no net and edge"),
        (lambda point: [Inequality({("1", ((0, 0), (1, 0))): 1}, 1)], "no net and edge"),
        (lambda point: [Inequality({"1": 1}, 1)], "'1' is no net and edge"),
        (7, "is no function"),
        ("three_edges", "MODULE:NAME"),
        ("mine.py:cuts", "MODULE:NAME"),
        ("no_such_module:cuts", "cannot be imported: ModuleNotFoundError"),
        ("math:cuts", "the module math has no separator cuts"),
    ],
)
def test_what_is_wrong_with_a_separator_is_said(separator, cause):
    with pytest.raises(InputError, match=cause):
        switchroute.solve(BOX, separators=[separator])


def test_it_is_refused_where_it_cannot_count():
    with pytest.raises(InputError, match="leave no proof"):
        switchroute.solve(BOX, separators=[three_edges], certify=True)
    with pytest.raises(InputError, match="only a routing"):
        switchroute.solve(switchroute.read(CASES / "near-ties.stp"), separators=[three_edges])


def test_it_sees_no_other_problem_than_the_one_that_is_reported():
    """Neither a channel with other tracks, nor a box with fewer nets."""
    points = []
    channel = switchroute.solve(
        Channel("swap", tuple("120"), tuple("210")), separators=[points.append]
    )
    assert {max(y for _, y, _ in point.edges_at) for point in points} == {channel.tracks + 1}
    points.clear()
    box = parse("size 2 4; top 1 2; bottom 2 1; pin 3 0 1; pin 3 0 2; edge 0 1 0 2 1 2")
    assert switchroute.solve(box, separators=[points.append]).status == "infeasible"
    assert {len(point.pins) for point in points} == {3}


def test_the_commands_take_it_from_the_working_folder(tmp_path):
    source = f"from switchroute import Inequality\n{inspect.getsource(three_edges)}"
    module = written(tmp_path / "mine.py", source)
    written(tmp_path / "box.sbx", TEXT.replace(";", "\n"))

    def command(*arguments):
        given = "box.sbx", "--cuts", "none", "--threads", 1, "--separator", "mine:three_edges"
        process = start(*arguments, *given, cwd=tmp_path, environment={"PYTHONSAFEPATH": "1"})
        return " ".join("".join(process.communicate()).split()), process.returncode

    note = "the lower bound rests on the cuts of mine:three_edges, which have no proof"
    for name, *more in (["solve"], ["batch", "--out-dir", "results"]):
        output, code = command(name, *more)
        assert code == 0 and note in output and "stored" not in output
    assert "stored" in command("batch", "--out-dir", "results")[0]
    assert command("solve", "-o", "mine.py")[1] == 2 and module.read_text() == source
    module.write_text(source.replace("at_most=1", "at_most=oops"))
    for name, *more in (["solve"], ["batch", "--out-dir", "results"]):
        output, code = command(name, *more)
        assert code == 2 and "mine.py:7: the separator mine:three_edges failed: NameError" in output
