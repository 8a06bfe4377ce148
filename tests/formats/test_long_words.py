"""A huge word in any place of any file is read, or gets a short error."""

import json
import re

import pytest

from switchroute import formats
from switchroute.batch.expect import Expectations
from switchroute.formats import qoblib, result
from switchroute.formats.source import Source
from switchroute.model import InputError
from tests.cli.running import SMALL, STEINER, TRIANGLE, run, written

TERMINALS = {"terms.dat": b"1 7\n2 7\n"}
PAIR = formats.parse({"arcs.dat": b"1 2 1\n2 1 1\n", **TERMINALS})
RESULT = {"format": 1, "instance": "x", "model": "knock-knee", "status": "unknown"}
SAMPLES = {
    "a.sbx": "title\nname x\nsize 2 2\ntop a b\npin a 1 1 0\nblock 0 1 0 1\nedge 0 0 1 0 1,5 1",
    "a.sb": "2\n1 0\n0 1\n1\n0\n0",
    "a.channel": "3 2\n1 2 0\n2 0 1",
    "a.infile": "3 3\n1\n1 1\n1\n2 0 0 2 2",
    "a.stp": "SECTION Coordinates\nDD 1 1 1\nEND\n" + STEINER,
    "a.gml": TRIANGLE,
    "a.tsp": "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1",
    "a.csv": "file,model,layers,optimum\na.sbx,crossed,2,5",
    "arcs.dat": "1 2 1\n2 1 1",
    "a.sol": "# Cost: 1\n1 2 7",
    "a.json": json.dumps({**RESULT, "lower_bound": 1, "cuts": {"grid": 1}}),
}


def read(path, text):
    source = Source.decode(text.encode(), path.name)
    readers = {
        ".csv": lambda: Expectations(str(written(path, text))),
        ".dat": lambda: formats.parse({"arcs.dat": text.encode(), **TERMINALS}),
        ".sol": lambda: qoblib.parse_solution(source, PAIR),
        ".json": lambda: result.parse(source),
    }
    return readers.get(path.suffix, lambda: formats.parse(text.encode(), path.name))()


@pytest.mark.parametrize("word", ["1" * 50_000 + "x", "1" * 50_000, "d" * 50_000], ids="x1d")
@pytest.mark.parametrize("name", SAMPLES)
def test_every_reader_gives_a_short_error(name, word, tmp_path):
    text, faults = SAMPLES[name], []
    assert read(tmp_path / name, text)
    for match in re.finditer(r"[\w.]+", text):
        try:
            read(tmp_path / name, text[: match.start()] + word + text[match.end() :])
        except InputError as fault:
            faults.append(fault)
    assert faults and all(fault.file and len(fault.cause) < 300 for fault in faults)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("a.gml", "cost 1", "cost 1." + "0" * 50_000 + "x"), ("a.csv", ",5", "," + "9" * 50_000)],
    ids=["gml", "csv"],
)
def test_a_huge_number_is_not_taken_for_another(name, old, new, tmp_path):
    with pytest.raises(InputError, match=r"must be a number|too large to be a cost"):
        read(tmp_path / name, SAMPLES[name].replace(old, new))


@pytest.mark.parametrize("word", ["w" * 5_000_000, "w " * 100_000], ids=["word", "words"])
def test_a_message_keeps_its_place_and_both_ends(word):
    message = str(InputError(f"the net {word} is unknown; add it", "a.sbx", 3))
    assert re.fullmatch(r"a\.sbx:3: the net [w .]{,500} is unknown; add it", message)


@pytest.mark.parametrize(
    ("fields", "more", "flags", "words"),
    [
        ({"model": "HUGE"}, "", (), "does not fit"),
        ({"instance": "HUGE"}, "", (), "but this one is a"),
        ({}, "pin HUGE 0 0", (), "only one pin"),
        ({}, "", ("--tracks", "HUGE"), "is not a valid"),
    ],
)
def test_no_verdict_or_warning_echoes_a_huge_word(fields, more, flags, words, tmp_path):
    def huge(text):
        return text.replace("HUGE", "w" * 100_000)

    box, stored = written(tmp_path / "a.sbx", huge(SMALL + more)), json.dumps(RESULT | fields)
    done = run("verify", box, "-", *map(huge, flags), input=huge(stored))
    assert words in done.output and len(done.output) < 1000
