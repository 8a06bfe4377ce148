"""Numberlink boards, tiles, channels with declared edges, and a box's default capacity."""

import re

import pytest

from switchroute.formats import parse, sbx
from switchroute.model import Channel, InputError, Maze, Switchbox
from tests.cli.running import CASES

LETTERS = Maze("f", 4, 3, {"a": [(0, 0), (0, 2)], "b": [(3, 0), (3, 2)], "c": [(1, 1), (1, 2)]})
EXPECTED = {
    "letters.txt": LETTERS,
    "contest.txt": Maze("f", 4, 3, {1: [(0, 0), (3, 0)], 2: [(0, 2), (3, 2)]}),
    "tiles.in": Switchbox("f", 3, 3, {0: [(0, 0), (2, 2)], 1: [(0, 2), (2, 0)]}, capacity=2),
    "flat-edges.in": Channel("f", tuple("1203"), tuple("3012")),
}
RETYPED = {
    "as it is": str,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "commas": lambda text: text.replace(" ", ","),
    "semicolons": lambda text: text.replace(" ", ";"),
    "wide spaces": lambda text: re.sub("(?m)^", "  ", text.replace(" ", "   ")),
    "a title and a comment": lambda text: f"My first board\n# of 2\n{text}",
    "other case": str.swapcase,
}


def read(text, format=None):
    return parse(text.encode(), "f", format)


@pytest.mark.parametrize("retyped", RETYPED)
@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_reads_the_same_however_it_is_typed(name, retyped):
    found = read(RETYPED[retyped]((CASES / name).read_text()))
    assert repr(found).lower() == repr(EXPECTED[name]).lower()


@pytest.mark.parametrize(
    "text",
    [
        "a..b\n.c..\nac.b",
        "4x3\na . . b\n. c . .\na c . b",
        "4,3\na,-,-,b\n-,c,-,-\na,c,-,b\n0 0",
        "4 3\nA..b\n.c..\naC.B",
        "4 3\na00b\n0c00\nac0b",
    ],
)
def test_other_ways_to_write_letters(text):
    assert read(text) == LETTERS


def test_digits_and_both_cases_are_nets_of_their_own():
    assert [net.name for net in read("3 3\n0.0\na.a\nA.A").nets] == ["0", "A", "a"]
    assert [net.name for net in read("3 3\n10 . 10\n. . .\n2 . 2").nets] == ["2", "10"]


def test_a_contest_board_may_name_its_one_layer():
    text = "SIZE 4X3X1\nLINE_NUM 2\n\nLINE#1 (0,0,1) (3,0,1)\nLINE#2 (0, 2, 1) - (3, 2, 1)"
    assert read(text) == EXPECTED["contest.txt"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\na.a\nb.", "f:3: this row has 2 cells, not 3"),
        ("3 3\na.a\nb.b", "f:3: the file ends after 2 of the board's 3 rows"),
        ("3 1\na.a\n3 1\nb.b", "f:3: text follows the last row"),
        ("SIZE 4X3X2\nLINE_NUM 1\nLINE#1 (0,0,1) (1,0,2)", "f:1: only a board of one layer"),
        ("SIZE 4X3\nLINE_NUM 2\nLINE#1 (0,0)-(3,0)", "f:3: the file ends before 'LINE#N"),
        ("SIZE 4X3\nLINE_NUM 1\nLINE#1 (0,0)-(4,0)", r"f:3: \(4, 0\) lies outside the 4 x 3 grid"),
        ("SIZE 4X3\nLINE_NUM 1\nLINE#1 (0,0)-(-1,0)", r"f:3: \(-1, 0\) lies outside"),
        ("grid 3 3\ncapacity 0\nnum net 0", "f:2: the capacity"),
        ("grid 3 3\ncapacity 1.5\nnum net 0", "f:2: expected 'capacity C', with whole numbers"),
        ("grid 3 3\ncapacity 1\nnum net 2\n0 0 0 1 1\n0 1 0 2 2", "f:5: net 0 was already given"),
        ("grid 3 3\ncapacity 1\nnum net 1\n0 0 0 1 1\n1 1 0 2 2", "f:5: text follows the last net"),
        ("grid 3 3\ncapacity 1\nnum net 1\n0 0 0 1", "f:4: expected 'NET X1 Y1 X2 Y2'"),
        ("T0 0 2\nB0 0 3\n1 2 0 3\n3 0 1 2", "f:1: this edge must run from column 0 to column 3"),
        ("T0 0 3\nB0 0 3\n1 2 0 3", "f:3: two rows of net numbers follow"),
        ("size 2 2\ncapacity 2\ncapacity 3", "f:3: capacity was already given on line 2"),
        ("size 2 2\ncapacity two", "f:2: capacity takes one whole number"),
        ("size 2 2\ncapacity 0", "f:2: the capacity of the grid's edges must be at least 1"),
    ],
)
def test_bad_input_names_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_edge_may_be_in_flat_parts_but_have_no_step():
    assert read("T1 0 1\nB0 0 3\nT1 1 3\n1 2 0 3\n3 0 1 2") == EXPECTED["flat-edges.in"]
    with pytest.raises(InputError, match="f:2: this edge has a step"):
        read((CASES / "unknown-stepped.in").read_text(), "channel")


def test_the_default_capacity_is_read_and_written():
    box = read("top a a\nbottom b b\nCapacity: 2\nsize 2 1")
    assert box.capacity == 2 and read(sbx.dumps(box)) == box


@pytest.mark.parametrize(
    "text",
    ["Capacity test\nsize 3 2\ntop a 0 a", "size 4 2\ntop capacity 7\ncapacity 7"],
)
def test_a_stored_box_may_use_the_word_capacity_for_a_title_or_a_net(text):
    box = read(text)
    assert box.capacity == 1 and all(len(net.pins) == 2 for net in box.nets)
