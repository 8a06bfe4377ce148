"""Time switchroute against SteinerPy on the sets C, D and DMXA.

    python -m venv peer && peer/bin/pip install steinerpy
    python -m tests.benchmarks.steiner_peer peer/bin/python [SET_OR_INSTANCE...] [--results FILE]

Both get one thread and their default settings, one after the other. `loaded` runs from the parsed
instance to the answer, with the libraries in memory. `fresh` adds what a new process spends on
importing them, and for switchroute on loading its compiled kernels. A run of SteinerPy that ends
without a proof counts as the time limit, so the ratios are lower bounds.
"""

import argparse
import json
import statistics
import subprocess
import sys
from pathlib import Path

import switchroute
from tests.benchmarks.steiner import DATA, compile_kernels, optima, resumed, solve

TARGET = 10

_PEER = """
import json, sys, time
edges, terminals, limit = json.load(sys.stdin)
started = time.perf_counter()
import highspy, networkx, steinerpy
imported = time.perf_counter()
graph = networkx.Graph()
graph.add_weighted_edges_from(edges)
solution = steinerpy.SteinerProblem(graph, [terminals]).get_solution(time_limit=limit, threads=1)
done = time.perf_counter()
print(json.dumps([solution.objective, solution.gap, done - imported, done - started]))
"""


def time_peer(python, instance, optimum, limit):
    """Its loaded and fresh seconds, and whether it proved the optimum."""
    task = json.dumps([instance.graph.edges, instance.terminals, limit])
    try:
        run = subprocess.run(
            [python, "-c", _PEER], input=task, capture_output=True, text=True, timeout=limit + 3
        )
    except subprocess.TimeoutExpired:
        return limit, limit, False
    if run.returncode:
        if "RuntimeError" not in run.stderr:  # how it reports that it found no tree
            sys.exit(run.stderr)
        return limit, limit, False
    cost, gap, loaded, fresh = json.loads(run.stdout.splitlines()[-1])
    return min(loaded, limit), min(fresh, limit), gap <= 1e-6 and round(cost) == optimum


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", help="an interpreter that can import steinerpy")
    parser.add_argument("names", nargs="*", default=["C", "D", "DMXA"])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--results", type=Path)
    arguments = parser.parse_args()
    published = optima(arguments.names)
    compile_kernels()

    def measure(file):
        instance, limit = switchroute.read(DATA / file), arguments.time_limit
        *theirs, proven = time_peer(arguments.python, instance, published[file], limit)
        result = switchroute.solve(instance, threads=1, time_limit=limit)
        assert (result.status, result.upper_bound) == ("optimal", published[file])
        return {
            "ours": [result.seconds, solve(file, limit)["seconds"]],
            "theirs": theirs,
            "proven": proven,
        }

    slow = []
    for row in resumed(arguments.results, published, measure):
        times = "  ".join(
            f"{who} {row[who][0]:6.2f} {row[who][1]:6.2f}" for who in ("ours", "theirs")
        )
        print(f"{row['file']:20}{times}{'' if row['proven'] else '  no proof'}", flush=True)
        if row["theirs"][0] > 1:
            slow.append(row)
    unproven = sum(not row["proven"] for row in slow)
    print(f"SteinerPy takes over 1 s on {len(slow)}, and has no proof for {unproven}")
    ratios = []
    for index, name in enumerate(("loaded", "fresh") if slow else ()):
        ours, theirs = (
            statistics.geometric_mean(row[who][index] for row in slow) for who in ("ours", "theirs")
        )
        ratios.append(theirs / ours)
        print(f"{name}: {ours:.3f} s against {theirs:.2f} s, {ratios[-1]:.1f} times faster")
    return int(any(ratio < TARGET for ratio in ratios))


if __name__ == "__main__":
    sys.exit(main())
