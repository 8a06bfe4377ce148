"""No output replaces an input, another output or someone's file, however its path is spelled."""

import os
import shutil
import stat
from pathlib import Path

import pytest

from switchroute.formats import source
from tests.cli.running import INSTANCES, SMALL, run, start, written
from tests.formats.test_other_inputs import SQUARE

AN_INPUT = "this is an input and would be overwritten"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(Path("a.sbx"), SMALL)
    written(Path("r.json"), run("solve", "a.sbx", "--json").stdout)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refusal(*arguments):
    """What a command says that exits with 2 and changes no file."""
    before, done = contents(), run(*arguments)
    assert (done.exit_code, contents()) == (2, before)
    return done.stderr


@pytest.mark.parametrize("command", ["solve -o", "batch -o", "batch --csv", "batch --junit"])
@pytest.mark.parametrize(
    "output",
    ["absent/../a.sbx", "a.sbx/", "a.sbx/../a.sbx", "absent/../soft", "absent/../hard", "dangling"],
)
def test_no_spelling_of_an_input_is_an_output(command, output):
    os.symlink("a.sbx", "soft")
    os.symlink("absent/../a.sbx", "dangling")
    os.link("a.sbx", "hard")
    assert AN_INPUT in refusal(*command.split(), output, "a.sbx")


@pytest.mark.parametrize("output", ["absent/../d.def", "absent/../c.lef"])
def test_repair_keeps_its_design_and_library(output):
    written(Path("d.def"), "DESIGN d ;\nEND DESIGN\n")
    written(Path("c.lef"), "END LIBRARY\n")
    assert AN_INPUT in refusal("repair", "d.def", "--lef", "c.lef", "-o", output)


def test_a_start_is_an_input():
    assert AN_INPUT in refusal("solve", "a.sbx", "--start", "r.json", "-o", "r.json")


@pytest.mark.parametrize("command", ["solve", "batch"])
def test_the_files_of_a_folder_are_inputs(command):
    for name, content in SQUARE.items():
        written(Path("square", name), content.decode())
    assert AN_INPUT in refusal(command, "square", "-o", "square/arcs.dat")


def test_a_bundled_file_is_an_input(monkeypatch):
    Path("bundle").mkdir()
    shutil.copy(INSTANCES / "pedagogical.sbx", "bundle")
    monkeypatch.setattr(source, "bundled_path", lambda name: Path("bundle", name))
    assert AN_INPUT in refusal("solve", "pedagogical.sbx", "-o", "bundle/pedagogical.sbx")


def test_the_file_on_standard_input_is_an_input():
    with open("a.sbx") as stream:
        process = start("solve", "-", "-o", "a.sbx", stdin=stream)
        assert AN_INPUT in process.communicate()[1]
    assert (process.returncode, Path("a.sbx").read_text()) == (2, SMALL)


def test_a_pipe_is_written_and_not_replaced():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert run("generate", "--size", 3, "-o", "absent/../pipe").exit_code == 0
    assert stat.S_ISFIFO(os.stat("pipe").st_mode)
    assert os.read(reader, 22) == b"# switchroute generate"
    os.close(reader)


@pytest.mark.parametrize(
    "outputs", [("--csv", "s", "--junit", "absent/../s"), ("--out-dir", "out", "-o", "out/a.json")]
)
def test_two_outputs_cannot_share_a_file(outputs):
    assert "two outputs would go to this file" in refusal("batch", "a.sbx", *outputs)


@pytest.mark.parametrize("text", ['{"name": "mine"}', SMALL, '{"format": 1, "status": "optimal"}'])
def test_a_batch_replaces_only_what_a_batch_stored(text):
    written(Path("a.json"), text)
    assert "'batch' did not write it" in refusal("batch", "a.sbx", "--out-dir", ".")


def test_a_stored_result_that_was_cut_short_is_solved_again():
    written(Path("a.json"), '{"format": 1, "inst')
    assert run("batch", "a.sbx", "--out-dir", ".", "-j", 1).exit_code == 0
    assert run("verify", "a.sbx", "a.json").exit_code == 0


def test_draw_replaces_only_a_library_that_it_wrote():
    command = "draw", "a.sbx", "r.json", "-o", "cells.def"
    for pitch in (1, 0.013, 1234.567, 0.2):
        assert run(*command, "--pitch", pitch).exit_code == 0
    own = Path("cells.lef").read_text()
    assert "PITCH 0.2 ;" in own
    for text in ("MACRO inv\nEND inv\n", own.replace("END LIBRARY", "MACRO inv\nEND inv")):
        written(Path("cells.lef"), text)
        assert "cells.lef: this would be overwritten, and 'draw' did not" in refusal(*command)
