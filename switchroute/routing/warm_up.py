"""On a first run, a second process compiles later kernels while the solver does those of pricing.

The two meet only in the cache. A kernel that is not there in time is compiled as usual.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.limits import Limits, Stopped
from switchroute.graphs.graph import build_graph
from switchroute.graphs.steiner_dp import SteinerTable, run_plan
from switchroute.jit import watching_compilation
from switchroute.routing.column_generation.duals import costs_at
from switchroute.routing.cutting_planes.separators.blossom import odd_shores
from switchroute.routing.problem.packing import Packing
from switchroute.routing.problem.tree_array import TreeArray
from switchroute.routing.problem.variables import POINTS
from switchroute.routing.rerouting.router import Router


@contextmanager
def help_with_compiling(limits: Limits) -> Iterator[None]:
    """Start that process if the block has to compile. It ends with the block, or at a stop."""

    @cache
    def start() -> nullcontext[None]:
        path = os.pathsep.join((str(Path(__file__).parents[2]), *filter(None, sys.path)))
        command = [sys.executable, "-P", "-c", f"import {__name__} as m; m.serve()"]
        quiet, environment = subprocess.DEVNULL, os.environ | {"PYTHONPATH": path}
        with suppress(OSError, Stopped):
            helper = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=environment
            )

            def end() -> None:
                helper.kill()
                helper.wait()

            ending.enter_context(helper)
            ending.callback(end)
            ending.enter_context(limits.interrupting(end))
        return nullcontext()

    with ExitStack() as ending, watching_compilation(start):
        yield


def serve() -> None:
    """The helper's life. Should its parent be killed, the pipe between them closes and ends it."""
    threading.Thread(target=lambda: os._exit(len(os.read(0, 1))), daemon=True).start()
    gc.disable()  # collecting takes a tenth of the compiler's time, and this life is short
    use_later_kernels()


def use_later_kernels() -> None:
    """Call each, for a net with three pins on a ring. A solve needs them in about this order."""
    graph, terminals = build_graph(4, np.arange(4), np.array([1, 2, 3, 0])), np.arange(3)
    ones, allowed = np.ones(graph.arcs), np.ones((1, graph.arcs), bool)
    packing = Packing(graph, ones, graph.edge, np.ones(4), (terminals,), np.ones(1, bool), allowed)
    one = np.ones(1, np.int64)
    path = TreeArray(one - 1, one + 1, graph.forward[:2], one[None], np.zeros((1, 0), np.int64))
    Router(packing).reroute(one - 1, np.zeros(4), 0.0)
    packing.point(path, np.ones(1))
    SteinerTable(graph, ones, terminals, run_plan(3)).through()
    odd_shores(packing, np.full(4, 0.5), packing.no_point_costs)
    with_cut = packing.with_cuts([Cut.at_most("any", packing.variables.of(POINTS, one, 1))])
    with_cut.loads(path)
    costs_at(with_cut, np.ones(5))
