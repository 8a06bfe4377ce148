"""The .sb, channel and QOBLIB readers, and the choice among all readers."""

import csv
from pathlib import Path

import pytest

from switchroute.formats import parse, qoblib, read
from switchroute.formats.source import Source
from switchroute.model import Channel, GraphPacking, InputError, Network, SteinerProblem, Switchbox

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")

SB = b"4\n1 0 2 3\n3 2 0 1\n3\n0 4 0\n4 0 0\n"
SBX = b"top 1 0 2 3\nbottom 3 2 0 1\nleft 0 4 0\nright 4 0 0\n"
SQUARE = {
    "arcs.dat": b"# Tail Head Cost\n1 2 1\n2 1 1\n1 3 2\n3 1 2\n2 4 1\n4 2 1\n3 4 1\n4 3 1\n",
    "terms.dat": b"# Node Net\n1 7\n4 7\n",
}


@pytest.mark.parametrize("text", [SB, b"A title\n" + SB, SB.replace(b"1 0 2", b"1 0\n2")])
def test_sb_is_told_by_content_and_equals_its_sbx(text):
    assert parse(text, "box.sbx") == parse(SBX, "box.sb")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SB.replace(b"1 0 2 3", b"1 0 2"), ":2: top has 3 entries but the column count is 4"),
        (SB.replace(b"3 2 0 1", b"3 2 0"), ":5: expected the row count alone"),
        (SB[:-6], ":5: the file ends before the right row"),
        (SB + b"1 2\n", ":7: text follows the right row"),
    ],
)
def test_sb_faults_name_their_line(text, message):
    with pytest.raises(InputError, match=message):
        parse(text, "box.sb")


def test_two_rows_are_a_channel_whose_tracks_can_be_set():
    assert parse(b"1 2 -\n0,1,2\n", "c.txt") == Channel("c", ("1", "2", "0"), ("0", "1", "2"))
    assert parse(b"1 2\n2 1\n", tracks=3).tracks == 3
    assert parse(b"top: a b\nbottom: b a", format="channel").bottom == ("b", "a")
    with pytest.raises(InputError, match=":2: bottom has 1 entries but top has 2"):
        parse(b"1 2\n2\n")
    with pytest.raises(InputError, match="no channel"):
        parse(SBX, tracks=3)


def test_format_overrides_content():
    with pytest.raises(InputError, match="two rows"):
        parse(SB, format="channel")
    with pytest.raises(InputError, match="use stp"):
        parse(SB, format="xls")


def test_a_qoblib_folder_is_an_undirected_grid():
    found = parse(SQUARE, "square")
    assert found.graph.edges == ((1, 2, 1), (1, 3, 2), (2, 4, 1), (3, 4, 1))
    assert found.nets == {"7": (1, 4)}
    assert found.graph.coordinates[3] == (0, 1, 0)
    with pytest.raises(InputError, match=r"arcs.dat:2: directed.*add the reverse arc '2 1 1'"):
        parse({**SQUARE, "arcs.dat": SQUARE["arcs.dat"].replace(b"2 1 1\n", b"")})


def test_sol_arcs_are_written_away_from_the_first_terminal():
    instance = parse(SQUARE, "square")
    result = qoblib.parse_solution(Source.decode(b"4 2 7\n2 1 7\n"), instance)
    assert qoblib.dumps_solution(instance, result) == "# Cost: 2\n\n# Tail Head Net\n1 2 7\n2 4 7\n"


@needs_data
def test_published_qoblib_solutions_add_up_to_their_published_costs():
    lines = (DATA / "qoblib/published.csv").read_text().splitlines()
    for row in list(csv.DictReader(lines))[:14]:
        folder = DATA / "qoblib" / row["instance"]
        result = qoblib.parse_solution(Source.open(folder / "published.sol"), read(folder))
        assert result.wire_length == result.upper_bound == int(row["cost"])


@needs_data
@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("sb/benchmark7.sb", Switchbox),
        ("layered/sb40-56.sbx", Switchbox),
        ("channel/deutsch.txt", Channel),
        ("steiner/SP/se03.stp", SteinerProblem),
        ("network/generated-36.stp", Network),
        ("network/polska.gml", Network),
        ("tsplib/gr17.tsp", Network),
    ],
)
def test_content_decides_over_a_misleading_extension(file, kind):
    assert isinstance(parse((DATA / file).read_bytes(), "misnamed.sb"), kind)


def test_a_folder_is_read_only_if_it_is_qoblib(tmp_path):
    with pytest.raises(InputError, match="use 'batch'"):
        read(tmp_path)
    for name, content in SQUARE.items():
        (tmp_path / name).write_bytes(content)
    assert isinstance(read(tmp_path), GraphPacking)
