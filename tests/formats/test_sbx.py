"""The .sbx reader: the whole format, files as people save them, and clear refusals."""

import io
import re

import pytest

from switchroute.formats import parse, read, source
from switchroute.model import Block, EdgeRule, InputError, Pin

CLEAN = "name example\ntop 1 0 2 3\nbottom 3 2 0 1\nleft 0 4 0\nright 4 0 0\n"
SIDES = CLEAN.partition("\n")[2]


def box(text):
    return parse(text if isinstance(text, bytes) else text.encode(), "example.sbx")


def sheet(delimiter, cell="{}"):
    rows = [[*line.split(), "", "", "", ""][:6] for line in CLEAN.splitlines()]
    return "\r\n".join(delimiter.join(map(cell.format, row)) for row in [*rows, [""] * 6])


def test_sides_give_size_and_pins():
    found = box(CLEAN)
    assert (found.name, found.width, found.height) == ("example", 4, 3)
    assert [net.name for net in found.nets] == ["1", "2", "3", "4"]
    assert found.nets[0].pins == (Pin(0, 0, 0, "top"), Pin(3, 2, 0, "bottom"))
    assert found.nets[3].pins == (Pin(0, 1, 1, "left"), Pin(3, 0, 1, "right"))


def test_further_statements_come_in_any_order():
    found = box(
        "pin a 1 1\npin a 2 0 1\nblock 3 2 2 1\nblock 0 0 0 0 1\nedge 0 1 1 1 2.5 3\nsize 4 3"
    )
    assert found.nets[0].pins == (Pin(1, 1), Pin(2, 0, 1))
    assert found.blocks == (Block(2, 1, 3, 2), Block(0, 0, 0, 0, 1))
    assert found.edges == (EdgeRule(0, 1, 1, 1, 2.5, 3),)


@pytest.mark.parametrize(
    "variant",
    [
        *(f"# Grötschel\n{CLEAN}".encode(e) for e in ("utf-8-sig", "utf-16", "utf-32", "cp1252")),
        *(CLEAN.encode(encoding) for encoding in ("utf-16-le", "utf-16-be")),
        f"# схема\n{CLEAN}".encode("cp1251"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n \n", " # note\n", ";\n")),
        *(CLEAN.replace(" ", gap) for gap in ("\t", ", ", "  ", "\xa0", " ; ")),
        *map(sheet, ",;\t"),
        sheet(",", '"{}"'),
        "sep=;\n" + sheet(";"),
        *(
            CLEAN.replace("top ", label)
            for label in ("TOP: ", "Top:", "top = ", "top\t\t", "top\n")
        ),
        *(
            f"{title}\n{CLEAN}"
            for title in ("My switchbox", "Test case 7", "Black box", "Chip 2, 4 x 3")
        ),
        *(CLEAN.replace("0", mark) for mark in ("-", ".", "0.0")),
        CLEAN.replace("top 1 0 ", "top 1 0\n  ").replace("3 2 0 ", "3 2 \\\n0\n"),
        CLEAN.replace("top 1 0 2 3", "top: 1.0,0,\n2.0,3.0"),
        SIDES + "\x1a",
        CLEAN.replace("top 1", "top\uff1a\uff11"),
    ],
)
def test_files_as_people_save_them_give_the_clean_box(variant):
    assert box(variant) == box(CLEAN)


def test_edges_keep_their_order_however_they_are_written():
    found = box(CLEAN + "edge 0 0 1 0 1 1\nedge 0 0 1 0 2.0 1\nEDGE: 0 0 1 0 3 1\nedge 0 0 1 0 4 1")
    assert [repr(edge.weight) for edge in found.edges] == ["1", "2", "3", "4"]


def test_a_wrapped_side_may_go_on_with_a_name():
    wrapped = box("size 4 2\ntop clk a\n  b lone\nbottom a b\nsolo clk\n")
    assert wrapped == box("size 4 2\ntop clk a b lone\nbottom a b solo clk\n")


@pytest.mark.parametrize(
    "line", ["edge;0;0;1;0;1,5;2", "edge 0 0 1 0 1,5 2", 'edge,0,0,1,0,"1,5",2']
)
def test_a_decimal_comma_is_read_where_it_is_plain(line):
    assert box(CLEAN + line).edges == (EdgeRule(0, 0, 1, 0, 1.5, 2),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("3 2 0 1", "3 2 0"), ":3: bottom has 3 entries but top has 4"),
        (CLEAN + "size 5 3", ":2: top has 4 entries but size gives 5"),
        (SIDES.replace("top", "tpo"), ":1: 'tpo' is no keyword; did you mean 'top'?"),
        (SIDES.replace("top", "oben"), ":1: 'oben' is no keyword"),
        (CLEAN.replace("name", "nmae"), ":1: 'nmae' is no keyword; did you mean 'name'?"),
        (CLEAN.replace("bottom", "botom"), ":3: 'botom' is no keyword; did you mean 'bottom'?"),
        (CLEAN.replace("bottom", "unten"), ":3: 'unten' is no keyword"),
        ("pins a 1 1\n" + CLEAN, ":1: 'pins' is no keyword"),
        ("obstacle 1 1 2 1\n" + CLEAN, ":1: 'obstacle' is no keyword"),
        (CLEAN + "obstacle 1 1 2 1", ":6: 'obstacle' is no keyword"),
        (CLEAN + "top 1 2 3 4", ":6: top was already given on line 2"),
        (CLEAN.replace("top 1 0 2 3", "top,1,,2,3"), ":2: a cell is empty; write 0"),
        (sheet("\t").replace("\t0\t2", "\t\t2"), ":2: a cell is empty; write 0"),
        (CLEAN.replace("top 1 0", "top a,b 0"), ":2: the entries are parted both by"),
        (CLEAN.replace("top 1 0", "top 1 00"), ":2: '00' may be a net or no pin"),
        (CLEAN.replace("top 1", "top,#N/A"), ":2: a cell holds the error #N/A"),
        (CLEAN.replace("top 1", "top 1E+00"), ":2: 1E+00 may be a rounded net number"),
        (CLEAN + "pin a 4 0", ":6: (4, 0) lies outside the grid"),
        (CLEAN + "pin 0 1 1", ":6: '0' means no pin"),
        (CLEAN + "pin a 1", ":6: pin has 2 values; write 'pin NET X Y [LAYER]'"),
        (CLEAN + "edge 0 0 1 0 1 1\nedge 3 0 4 0 1 1", ":7: (4, 0) lies outside the grid"),
        (CLEAN + "edge 0 0 1 0 1 1\nedge 0 0 2 0 1 1", ":7: (0, 0) and (2, 0) are not neighbours"),
        (CLEAN + "edge 0 0 1 1 1 1", ":6: (0, 0) and (1, 1) are not neighbours"),
        (CLEAN + "edge 0 0 1 0 nan 1", ":6: WEIGHT must be a number"),
        (CLEAN + "edge 0 0 1 0 -1 1", ":6: a weight must be a number from 0"),
        (CLEAN + "edge 0 0 1 0 1 1.5", ":6: CAPACITY must be a whole number"),
        (CLEAN + "edge;0;0;1;0;1,234;1", ":6: WEIGHT 1,234 is ambiguous; write 1.234 or 1234"),
        ("top 1 2\nbottom 2 1", ": the grid's size is unknown"),
        ("size 999999999 999999999", ":1: a grid of 999999999 x 999999999 is past the limit"),
        ("", ": there is no statement"),
        (b"PK\x03\x04\x00\x00 not text at all", ": this is no text file"),
    ],
)
def test_faults_name_file_line_and_cause(text, message):
    with pytest.raises(InputError, match=re.escape("example.sbx" + message)):
        box(text)


def test_a_grid_far_above_a_million_nodes_is_read():
    assert box("size 3000 3000\npin a 0 0\npin a 2999 2999").width == 3000


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.sbx", "wb") as stream:
        stream.truncate(source.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="past the limit of 256 MB"):
        read(tmp_path / "huge.sbx")


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert read("-") == box(CLEAN)
