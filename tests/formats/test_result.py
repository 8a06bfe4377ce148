"""JSON results: the stored format stays readable, and a write is whole or absent."""

import json
import os
from pathlib import Path

import pytest

import switchroute
from switchroute.formats import read, read_result, write_result
from switchroute.model import InputError, Result

STORED = Path(__file__).parent / "stored"


def test_files_of_format_1_still_verify():
    result = read_result(STORED / "example.json")
    verdict = switchroute.verify(read(STORED / "example.sbx"), result)
    assert verdict.cost == result.upper_bound == 24.5
    assert verdict.certified_bound == 23.5


def test_a_result_is_written_as_it_was_read(tmp_path):
    write_result(read_result(STORED / "example.json"), tmp_path / "copy.json")
    stored = json.loads((STORED / "example.json").read_text())
    assert json.loads((tmp_path / "copy.json").read_text()) == stored


def test_missing_bounds_are_null_and_extra_fields_survive(tmp_path):
    result = Result("c", "crossed", "infeasible", reason="why", conflict=("a",), layers=3, tracks=0)
    write_result(result, tmp_path / "r.json")
    data = json.loads((tmp_path / "r.json").read_text())
    assert (data["format"], data["lower_bound"], data["nets"]) == (1, None, [])
    assert read_result(tmp_path / "r.json") == result


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2}', "result format 2 is unknown"),
        ('{"format": 1,\n', r"r.json:1: this is no JSON result"),
        ('{"format": 1, "status": "optimal", "gap": NaN}', "in 'gap': expected a finite number"),
        ("[" * 100_000, "nesting past all limits"),
    ],
    ids=["newer", "cut off", "nan", "deep"],
)
def test_a_broken_result_is_refused(tmp_path, text, message):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read_result(tmp_path / "r.json")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "")

    (tmp_path / "r.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_result(Result("a", "steiner", "unknown"), tmp_path / "r.json")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("r.json", "old")]


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "target")
    write_result(Result("a", "steiner", "unknown"), tmp_path / "link")
    assert (tmp_path / "link").is_symlink()
    assert read_result(tmp_path / "target").instance == "a"
