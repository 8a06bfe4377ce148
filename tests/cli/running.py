"""Runs the command line: in this process where that will do, else in its own."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from click.testing import CliRunner

from switchroute.cli import cli

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT / "instances"
CASES = ROOT / "tests" / "cases"

# Net a needs 3 edges, and b needs 2.
SMALL = "top 0 b 0 0\nbottom 0 b 0 0\nleft 0 a 0\nright 0 a 0\n"
BLOCKED = "size 2 1\ntop a a\nbottom b b\n"
TRIANGLE = (
    "graph [ node [ id 0 lon 1 lat 1 ] node [ id 1 lon 2 lat 1 ] node [ id 2 lon 2 lat 3 ]\n"
    "edge [ source 0 target 1 cost 1 ] edge [ source 1 target 2 cost 1 ]\n"
    "edge [ source 0 target 2 cost 1 ] ]"
)
STEINER = (
    "SECTION Graph\nNodes 4\nEdges 4\nE 1 4 1\nE 2 4 1\nE 3 4 1\nE 1 2 5\nEND\n"
    "SECTION Terminals\nTerminals 3\nT 1\nT 2\nT 3\nEND\nEOF\n"
)


def run(*arguments, **options):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False, **options)


def start(*arguments, environment=(), **options):
    """The command in a process group of its own, with its output piped."""
    return subprocess.Popen(
        [sys.executable, "-m", "switchroute", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT), **dict(environment)},
        text=True,
        start_new_session=True,
        **{
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "preexec_fn": _heed_ctrl_c,
            **options,
        },
    )


def _heed_ctrl_c():
    """A shell's background job ignores Ctrl-C, and so would the commands that its tests start."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def members(process):
    """The live processes of a started command's group."""
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, group = stat.read_text().rpartition(")")[2].split()[:3]
            found += [stat.parent.name] * (int(group) == process.pid and state != "Z")
    return found


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def slow_box(path):
    """A box that no solve finishes while a test waits."""
    return written(path, _slow_text())


@cache
def _slow_text():
    return run("generate", "--size", "60x40", "--routable").stdout
