"""Progress is a plain table in a pipe and one redrawn line on a terminal."""

import io
import os

import pytest

from switchroute.engine.events import Notice, Progress
from switchroute.report.progress import ProgressPrinter

EVENTS = [
    Progress("price", 0.0, 0, None, 0, 0, 0),
    *(Progress("price", step / 100, step, None, 0, 0, 0) for step in range(1, 30)),
    Notice("for all"),
    Notice("a detail", detail=True),
    Progress("price", 0.4, 30, 40, 2, 7, 0),
]


def printed(verbosity):
    stream = io.StringIO()
    with ProgressPrinter(stream, verbosity) as printer:
        for event in EVENTS:
            printer(event)
    return stream.getvalue().splitlines()


def test_a_pipe_gets_few_plain_rows_and_the_last_state():
    _, _, notice, last = printed(0)
    assert notice == "for all"
    assert last.split() == ["0.40", "s", "price", "30", "40", "25.00%", "2", "7", "0"]


def test_quiet_says_nothing_and_verbose_everything():
    assert printed(-1) == []
    assert len(printed(1)) == len(EVENTS) + 1


def test_a_terminal_gets_one_line_that_is_erased_at_the_end(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = pytest.importorskip("pty").openpty()
    seen = b""
    with open(theirs, "w") as stream:
        with ProgressPrinter(stream) as printer:
            printer(EVENTS[-1])
            while b"lower 30  upper 40  gap 25.00%" not in seen:
                seen += os.read(ours, 4096)
        seen += os.read(ours, 4096)
    os.close(ours)
    assert b"\n" not in seen
    assert seen.endswith(b"\r\x1b[K")
