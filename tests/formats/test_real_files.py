"""Files as people have them: read rightly, or refused with the remedy."""

from dataclasses import replace

import pytest

import switchroute
from switchroute.formats import FORMATS, parse
from switchroute.model import InputError, Switchbox
from tests.cli.running import CASES, TRIANGLE, run

CHANNEL = switchroute.read(CASES / "channel.txt")
ZOO = (CASES / "zoo.gml").read_text()


def solved(name, **options):
    instance = switchroute.read(CASES / name)
    result = switchroute.solve(instance, **options)
    switchroute.verify(instance, result)
    return result


def from_text(text):
    return parse(text.replace("/", "\n").encode(), "channel")


@pytest.mark.parametrize(
    "name",
    [
        "channel.txt",
        "channel-tabs.txt",
        "channel-count.ch",
        "channel-columns.txt",
        "channel-dotted.data",
    ],
)
def test_channels(name):
    result = solved(name)
    assert (result.status, result.tracks, result.upper_bound) == ("optimal", 3, 24)


@pytest.mark.parametrize(
    "text",
    [
        "6 3/1 2 0 3 1 0/2 0 3 0 2 1",
        "3/1 2 0 3 1 0/2 0 3 0 2 1",
        "6/1 2/2 0/0 3/3 0/1 2/0 1",
        "3,6/1,2/2,0/0,3/3,0/1,2/0,1",
        "1 1 2/2 2 0/3 0 3/4 3 0/5 1 2/6 0 1",
        "A channel/.BOTTOM 2 0 3/0 2 1/.TOP/1 2 0 3 1 0",
    ],
)
def test_other_layouts_of_the_same_channel(text):
    assert from_text(text) == CHANNEL


@pytest.mark.parametrize(
    ("text", "line", "remedy"),
    [
        ("2/1 2/3 1", 1, "two rows or two columns"),
        ("7/1 2 0 3 1 0/2 0 3 0 2 1", 1, "begin the file with the line `6 3`"),
        ("1 2/2 0/0 3/3 0/1 2/0 1", 1, "not the counts"),
        (".top/1 2/.bottom/2 1/.left/3", 5, "has no place here"),
        (".top/1 2/.bottom/2 1/.end/3", 6, "text follows .end"),
        (".top/1 2 3/.bottom/2 1", 4, "bottom has 2 entries"),
        ("5 3/1/2 7/0", 3, r"\(2, 7\) lies outside"),
        ("5 3/0/1/2 0 0 4", 4, "needs its number of pins"),
        ("5 3/0/2/2 0 0 4 0", 4, "ends before net 2"),
        ("5 3/0/1/2 0 0 4 0/2 0 1 4 1", 5, "text follows the last net"),
    ],
)
def test_what_is_unclear_is_refused(text, line, remedy):
    with pytest.raises(InputError, match=remedy) as refusal:
        from_text(text)
    assert refusal.value.line == line


def test_batch_finds_pin_files():
    assert "a.pin: optimal 24" in run("batch", CASES / "batch-folder").stderr


def test_a_maze_has_one_layer_and_shares_no_node():
    result = solved("maze.infile")
    assert (result.upper_bound, result.model, result.layers) == (8, "crossed", 1)
    cross = from_text("3 3/0/2/2 0 1 2 1/2 1 0 1 2")
    assert isinstance(cross, Switchbox) and switchroute.solve(cross).status == "infeasible"
    assert switchroute.solve(cross, layers=2).upper_bound == 6
    assert switchroute.solve(cross, "knock-knee").upper_bound == 4


def test_the_topology_zoo_has_free_types_and_great_circles():
    result = solved("zoo.gml")
    assert len(result.nets[0].edges) == 3
    assert result.upper_bound == pytest.approx(2 * 111.195 + 157.25, abs=0.01)


@pytest.mark.parametrize(
    ("old", "new", "remedy"),
    [
        (" Latitude 1.0", "", "node 2 a `Latitude` and `Longitude`"),
        ("Latitude 1.0", "Latitude 5000", "in degrees"),
        ('LinkLabel "1G"', "cost 4", "this edge has no cost"),
        ('"Core site"', "1", "type must be a whole number"),
    ],
)
def test_a_zoo_file_that_leaves_doubt_is_refused(old, new, remedy):
    with pytest.raises(InputError, match=remedy):
        parse(ZOO.replace(old, new).encode())


def test_a_presolve_section_adds_its_fixed_cost():
    result = solved("presolve-fixed.stp")
    assert (result.lower_bound, result.upper_bound, result.wire_length) == (105, 105, 5)
    assert switchroute.bounds(switchroute.read(CASES / "presolve-fixed.stp")).lp_value == 105


def test_a_network_pays_a_fixed_cost_too():
    network = replace(parse(TRIANGLE.encode()), fixed_cost=0.5)
    result = switchroute.solve(network)
    assert (result.lower_bound, switchroute.verify(network, result).cost) == (3.5, 3.5)
    text = (
        (CASES / "presolve-fixed.stp").read_text().replace("EOF", "SECTION Connectivity\nEND\nEOF")
    )
    assert switchroute.solve(parse(text.encode())).upper_bound == 105


def test_a_variant_is_named_whatever_comes_first():
    with pytest.raises(InputError, match=r"budget\.stp:6: this is the budget-constrained variant"):
        switchroute.read(CASES / "budget.stp")


def test_an_empty_file_is_called_empty(tmp_path):
    (tmp_path / "board.txt").write_text("\n \n")
    with pytest.raises(InputError, match=r"board\.txt: the file is empty"):
        switchroute.read(tmp_path / "board.txt")


@pytest.mark.parametrize("name", ["unknown-stepped.in", "unknown-obs.txt"])
def test_an_unknown_format_gets_the_list(name):
    with pytest.raises(
        InputError, match=f"format not recognised; the formats are {', '.join(FORMATS)}"
    ):
        switchroute.read(CASES / name)
