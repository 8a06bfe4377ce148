"""The router against the flow MIP: `python -m tests.benchmarks.peers [--peer NAME]...`.

Both run as whole processes on the six published boxes, with a warm kernel cache; the router also
inside one warm process. Of several peers the fastest counts for each box, and a time-out counts as
the limit. The exit code is 1 if the router is under 30 times faster or takes 600 MB.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import click

from switchroute.formats import sbx
from tests.benchmarks.tables import PUBLISHED, header, line
from tests.routing.boxes import classic, mirrored

PEER = """
import sys, switchroute
from tests.routing.flow_mip import flow_mip
print(round(flow_mip(switchroute.read(sys.argv[1]), engine=sys.argv[2])))
"""
WARM = """
import statistics, sys, switchroute
box = switchroute.read(sys.argv[1])
print(statistics.median([switchroute.solve(box).seconds for _ in range(6)][1:]))
"""


def process(arguments, limit, **environment):
    """Seconds, peak megabytes and the output, which is None after a time-out."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, *arguments], stdout=output, env=os.environ | environment
        )
        timer = threading.Timer(limit, child.kill)
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        output.seek(0)
        if status and seconds < limit:
            raise RuntimeError(f"{arguments} failed")
        return min(seconds, limit), usage.ru_maxrss // 1024, None if status else output.read()


def router(path, optimum, **environment):
    command = ["-m", "switchroute", "solve", str(path), "--json", "-q"]
    seconds, megabytes, text = process(command, 300, **environment)
    assert (json.loads(text)["status"], json.loads(text)["upper_bound"]) == ("optimal", optimum)
    return seconds, megabytes


def fastest_peer(path, optimum, peers, limit):
    """Each peer gets only as long as the fastest before it took."""
    winner = "time-out"
    for peer in peers:
        limit, _, text = process(["-c", PEER, str(path), peer], limit)
        if text is not None:
            assert int(text.split()[-1]) == optimum
            winner = peer
    return limit, winner


@click.command(help=__doc__)
@click.option("--peer", "peers", multiple=True, type=click.Choice(["HIGHS", "SCIP", "CP_SAT"]))
@click.option("--limit", default=300.0, help="Seconds for a peer.")
@click.option("--mirrored", "mirror", is_flag=True, help="Add a mirrored copy of each box.")
def main(peers, limit, mirror):
    boxes = [(name, classic(name)) for name in PUBLISHED]
    boxes += [(name, mirrored(box)) for name, box in boxes if mirror]
    whole, warm, peak = [], [], 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "box.sbx")
        path.write_text(sbx.dumps(classic("difficult")))
        first, _ = router(path, 464, NUMBA_CACHE_DIR=folder)
        header(
            "Seconds; the router's are medians of 5", "box", "process", "warm", "MB", "peer", "by"
        )
        for name, box in boxes:
            path.write_text(sbx.dumps(box))
            times, sizes = zip(*(router(path, PUBLISHED[name]) for _ in range(5)), strict=True)
            inside = float(process(["-c", WARM, str(path)], 300)[2])
            peer, winner = fastest_peer(path, PUBLISHED[name], peers or ["HIGHS"], limit)
            ours, peak = statistics.median(times), max(peak, *sizes)
            whole.append(peer / ours)
            warm.append(peer / inside)
            line(name, f"{ours:.2f}", f"{inside:.2f}", max(sizes), peer, winner)
    ratios = statistics.geometric_mean(whole), statistics.geometric_mean(warm)
    print("\nGeometric mean: {:.0f} times faster as a process, {:.0f} times warm.".format(*ratios))
    print(f"The first run, which compiles, took {first:.1f} s on difficult.")
    sys.exit(ratios[0] < 30 or peak >= 600 or first > 20)


if __name__ == "__main__":
    main()
