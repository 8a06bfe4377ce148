"""Any bytes give an instance or an InputError, and what is written reads back the same."""

import json
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from switchroute.formats import FORMATS, parse, result, sbx
from switchroute.formats.source import Source
from switchroute.formats.statements import KEYWORDS, SIDES
from switchroute.model import Block, EdgeRule, InputError, Instance, Pin, Result, Switchbox

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)

WORDS = [
    *KEYWORDS,
    "TOP:",
    "tpo",
    "a",
    "-",
    ".",
    "#",
    '"',
    ":",
    "\\",
    "1,5",
    "1e999",
    "²",
    "9" * 30,
]
words = st.sampled_from(WORDS) | st.integers(-1, 4).map(str)
lines = st.builds(str.join, st.sampled_from(" ,;\t"), st.lists(words, max_size=7))
starts = st.sampled_from(["", "size 4 4\n", "2\n1 2\n"])
texts = st.builds(lambda start, rest: start + "\n".join(rest), starts, st.lists(lines, max_size=6))
contents = st.binary(max_size=60) | st.builds(
    str.encode, texts, st.sampled_from(["utf-8", "utf-16"])
)


@seeded
@given(contents)
def test_any_bytes_give_an_instance_or_the_documented_error(data):
    for format in (None, *FORMATS):
        content = {"arcs.dat": data, "terms.dat": b"1 1"} if format == "qoblib" else data
        try:
            assert isinstance(parse(content, "any", format), Instance)
        except InputError as fault:
            assert fault.file.startswith("any")


@st.composite
def boxes(draw):
    width, height = draw(st.integers(2, 5)), draw(st.integers(1, 5))
    x, y, layer = st.integers(0, width - 2), st.integers(0, height - 1), st.integers(0, 3)
    names = st.sampled_from(["1", "10", "01", "top", "d[0]", "<b>", "é", "=x", "1.5"])
    lengths = dict(zip(SIDES, (width, width, height, height), strict=True))
    sides = {s: [draw(st.just("0") | names) for _ in range(n)] for s, n in lengths.items()}
    pins = draw(st.lists(st.tuples(names, st.builds(Pin, x, y, layer)), max_size=3))
    spots = st.lists(st.tuples(x, y), max_size=2)
    blocks = tuple(Block(a, b, a + 1, b, draw(st.none() | layer)) for a, b in draw(spots))
    weights = st.floats(0, 1e100)
    edges = tuple(EdgeRule(a + 1, b, a, b, draw(weights), draw(layer)) for a, b in draw(spots))
    name = draw(st.sampled_from(["box", "two words", "a, b", "name", "=1+1"]))
    return Switchbox(
        name, width, height, sbx.gather_nets(sides, width, height, pins), blocks, edges
    )


@seeded
@given(boxes())
def test_a_written_box_reads_back_the_same(box):
    assert parse(sbx.dumps(box).encode()) == box


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
values = st.recursive(scalars, st.lists, max_leaves=4) | st.just({})


@seeded
@given(st.data())
def test_a_result_with_any_field_replaced_is_read_or_refused(data):
    stored = json.loads((Path(__file__).parent / "stored/example.json").read_text())
    holder = data.draw(
        st.sampled_from([stored, stored["nets"][0], stored["certificate"], stored["cuts"]])
    )
    holder[data.draw(st.sampled_from(sorted(holder)))] = data.draw(values)
    with suppress(InputError):
        read = result.parse(Source.decode(json.dumps(stored).encode()))
        assert isinstance(read, Result)
        assert result.from_json(json.loads(result.dumps(read))) == read
