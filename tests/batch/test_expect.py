"""Files of expected optima, and the verdicts drawn from them."""

import pytest

from switchroute.batch.expect import Expectations
from switchroute.batch.jobs import Outcome
from switchroute.model import InputError, Result
from tests.cli.running import written


@pytest.fixture
def verdict(tmp_path):
    def judge(table, status, lower=None, upper=None, file="a.stp", model="2econ", **fields):
        expectations = Expectations(str(written(tmp_path / "optima.csv", table)))
        result = Result("a", model, status, lower, upper, **fields)
        return expectations.compare(str(tmp_path / file), Outcome(file, result)).verdict

    return judge


@pytest.mark.parametrize(
    ("value", "state", "expected"),
    [
        ("10", ("optimal", 10, 10), "ok"),
        ("10", ("optimal", 11, 11), "differs"),
        ("10", ("optimal", 9, 9), "differs"),
        ("10", ("infeasible",), "differs"),
        ("10", ("feasible", 8, 12), "open"),
        ("10", ("feasible", 8, 9), "differs"),
        ("10", ("unknown", 11), "differs"),
        ("0.3", ("optimal", 0.1 + 0.2, 0.1 + 0.2), "ok"),
        ("2000000000", ("optimal", 2000000001, 2000000001), "differs"),
        ("2000000000", ("optimal", 1999999999, 1999999999), "differs"),
        ("2000000000.1", ("optimal", 2000000000.2, 2000000000.2), "differs"),
        ("1414213.562", ("optimal", 1414213.56237, 1414213.56237), "ok"),
        ("15821.7400000001", ("optimal", 15821.74, 15821.74), "ok"),
        ("infeasible", ("infeasible",), "ok"),
        ("infeasible", ("unknown", 5), "open"),
        ("infeasible", ("feasible", 5, 7), "differs"),
        ("", ("optimal", 1, 1), "unlisted"),
    ],
)
def test_a_value_is_compared_with_both_bounds(verdict, value, state, expected):
    assert verdict(f"file,nodes,optimum\na.stp,4,{value}", *state) == expected


def test_the_model_and_the_layers_pick_the_value(verdict):
    assert (
        verdict("Title\nFile;2econ;2ncon\na.stp;1;2,5", "optimal", 2.5, 2.5, model="2ncon") == "ok"
    )
    assert verdict("file,model,optimum\na.stp,2ncon,1", "optimal", 2, 2) == "unlisted"
    assert verdict("file,layers,optimum\na.stp,2,9\na.stp,3,7", "optimal", 7, 7, layers=3) == "ok"


def test_the_longest_agreeing_path_picks_the_line(verdict):
    table = "file,optimum\nB/a.stp,1\nC\\a.stp,2\nother,3"
    assert verdict(table, "optimal", 2, 2, file="copy/C/a.stp") == "ok"
    assert verdict(table, "optimal", 2, 2, file="D/a.stp") == "differs"
    assert verdict(table, "optimal", 3, 3, file="other.sbx") == "ok"


def test_a_listed_file_is_missed_only_in_a_folder_that_was_searched(tmp_path):
    table = written(tmp_path / "optima.csv", "file,optimum\nB/a.stp,1\nB/b.stp,2\nC/c.stp,3")
    found = [str(tmp_path / "B/a.stp")]
    assert Expectations(str(table)).absent([str(tmp_path / "B")], found) == ["B/b.stp"]


def test_a_best_known_value_may_be_beaten(verdict):
    table = "instance,cost,published_as\na,10,best known"
    assert [verdict(table, "optimal", cost, cost) for cost in (9, 11)] == ["ok", "differs"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a.stp,1", "no header"),
        ("file,optimum\na.stp,many", ":2: the optimum must be a number"),
        ("file,optimum\na.stp,1,5", ":2: more cells than the header"),
        ("file,optimum\na.stp,1\na.stp,2", ":3: an earlier line expects 1"),
        ("file,model,optimum\na.stp,knockknee,1", ":2: the model cannot be"),
    ],
)
def test_a_faulty_table_is_refused(verdict, table, message):
    with pytest.raises(InputError, match=message):
        verdict(table, "unknown")
