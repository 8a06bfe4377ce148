"""The GML reader."""

import contextlib
import random

import pytest

from switchroute.formats import gml
from switchroute.formats.source import Source
from switchroute.model import InputError

TEXT = """Creator "an editor" # graph [
graph
[
  name "ring"
  node [ id 7 label "K&#246;ln [west]" lon 6.9 lat 50.9 ]
  node [ ID 2 Type 1 graphics [ x 1 y -2 type "oval" ] ]
  edge [ source 7 target 2 dist 9 weight 4 cost 1.5e0 ]
  edge [ source 2 target 0 dist 9 weight "4" forced 1 ]
  edge [ source 0 target 7 dist 9 ]
  node [ id 0 type 0 x NAN y 1 ]
]
"""


def parse(text):
    return gml.parse(Source.decode(text.encode(), "net.gml"))


def test_reads_types_costs_labels_and_places():
    assert gml.recognises(Source.decode(TEXT.encode()))
    found = parse(TEXT)
    assert (found.name, found.types, found.forced) == ("ring", {7: 2, 2: 1, 0: 0}, (1,))
    assert found.graph.edges == ((7, 2, 1.5), (2, 0, 4), (0, 7, 9))
    assert found.graph.labels == {7: "Köln [west]"}
    assert found.graph.coordinates == {7: (6.9, 50.9), 2: (1, -2)}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('name "ring"', "directed 1", ":2: links have no direction"),
        ("ID 2", "id 7", ":6: a second node with id 7"),
        ("Type 1", "type 3", ":6: a node's type must be 0, 1 or 2"),
        ("Type 1", 'type ""', ":6: a node's type must be a whole number"),
        ("Type 1", "type 1 type 2", ":6: this node has more than one type"),
        ("target 7 dist 9", "target 7", ":9: this edge has no cost"),
        ("target 7", "target 8", ":9: there is no node with id 8"),
        ("cost 1.5e0", "cost -1", ":7: the cost must be a number from 0"),
        ("cost 1.5e0", "cost 1 000", ":7: expected a key"),
        ("1 ]\n]", "1 ]", ":2: this list has no `]`"),
        ('"4"', '"4', ":8: this text has no closing"),
    ],
)
def test_names_the_line_and_the_fault(old, new, message):
    with pytest.raises(InputError, match=f"net.gml{message}"):
        parse(TEXT.replace(old, new))


def test_damaged_text_gives_a_network_or_an_input_error():
    rng = random.Random(0)
    for _ in range(500):
        start = rng.randrange(len(TEXT))
        junk = rng.choice(["", "[", "]", '"', "1e999", "&#" + "9" * 5000 + ";", " id "])
        with contextlib.suppress(InputError):
            assert parse(TEXT[:start] + junk + TEXT[start + rng.randrange(9) :]).name
