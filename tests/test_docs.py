"""The manual's examples run and print what it shows, and its links lead somewhere."""

import glob
import importlib.util
import re
import shlex
import shutil
from pathlib import Path

import pytest

import switchroute
from switchroute.batch.expect import Expectations
from switchroute.formats import parse
from tests.cli.running import run

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASED = sorted((ROOT / "tests" / "released").glob("*.md"))
READERS = {
    ".json": switchroute.read_result,
    ".csv": Expectations,
    ".rpt": lambda path: switchroute.read_markers(path, switchroute.read_layout(*ADDER)),
}
ADDER = "instances/adder.def", "instances/cells.lef"


def blocks(page):
    """Each code block's language, the name of the file that it shows, and its text."""
    return re.findall(r"^```(\w*) ?(.*)\n((?s:.*?))^```", page.read_text(), re.MULTILINE)


def run_console(text):
    for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        program, *words = shlex.split(line, comments=True)
        done = run(*(each for word in words for each in sorted(glob.glob(word)) or [word]))
        code = re.search(r"# exits with (\d)", line)
        assert (program, done.exit_code) == ("switchroute", int(code[1]) if code else 0), (
            done.output
        )
        pattern = ".*".join(
            map(re.escape, re.split(r"^\.\.\.\n|\.\.\.", shown, flags=re.MULTILINE))
        )
        assert not shown or re.fullmatch(pattern, done.stdout, re.DOTALL), done.stdout


def find_benchmarks(text):
    """They take hours, so this only finds the modules that are named."""
    for module in re.findall(r"-m (tests\.\S+)", text):
        assert importlib.util.find_spec(module), module


@pytest.mark.parametrize("page", [p for p in PAGES + RELEASED if blocks(p)], ids=lambda p: p.name)
def test_examples(page, tmp_path, monkeypatch):
    """Plain `text` is a figure, `sh` installs or measures, and `tcl` is for OpenROAD."""
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    for _, name, text in blocks(page):
        if name:
            Path(name).write_text(text)
            assert READERS.get(Path(name).suffix, switchroute.read)(name)
    for language, name, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), {})
        elif language == "console":
            run_console(text)
        elif language == "sh":
            assert not re.search("^switchroute", text, re.MULTILINE)
            find_benchmarks(text)
        else:
            assert name or language in ("text", "tcl"), text


def test_the_layouts_of_a_channel_all_show_the_same_one():
    section = (ROOT / "docs" / "formats.md").read_text().split("## Channels")[1].split("## ")[0]
    examples = re.findall(r"`([^`]* / [^`]*)` \|$", section, re.MULTILINE)
    texts = (each.replace(" / ", "\n").replace("A", "1").replace("B ", "2 ") for each in examples)
    channels = {parse(text.encode(), "c", "channel") for text in texts}
    assert len(examples) == 7 and channels == {switchroute.Channel("c", [1, 2, 0], [2, 0, 1])}


def test_the_tutorials_other_price_proves_only_five(tmp_path):
    files = {name: text for _, name, text in blocks(ROOT / "docs" / "tutorial.md")}
    (tmp_path / "b.sbx").write_text(files["first.sbx"])
    lower = files["mine.json"].replace('"amount": 2', '"amount": 1')
    assert "its prices prove only 5" in run("verify", tmp_path / "b.sbx", "-", input=lower).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
