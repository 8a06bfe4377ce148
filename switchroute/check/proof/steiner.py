"""The cost of a cheapest Steiner arborescence, in whole numbers and plain Python."""

import heapq
import math
from collections.abc import Iterator, Sequence

from switchroute.check.watch import paced

# For each node, the tail and cost of every arc that enters it.
Inward = list[list[tuple[int, int]]]


def sets_needed(terminals: int, in_runs: bool) -> int:
    """About how many sets of terminals `cheapest_trees` keeps a label on each node for."""
    return (terminals**2 if in_runs else 2**terminals) // 2


def steps_needed(terminals: int, nodes: int, in_runs: bool) -> int:
    """About how many additions `cheapest_trees` makes."""
    splits = (terminals**3 if in_runs else 3**terminals) // 6
    return (20 * sets_needed(terminals, in_runs) + splits) * nodes


def cheapest_trees(
    inward: Inward,
    terminals: Sequence[int],
    in_runs: bool,
    point_costs: Sequence[list[float]],
    join_costs: Sequence[int] = (),
) -> list[float]:
    """Dreyfus and Wagner's recursion: the cheapest tree from each node to these terminals.

    `in_runs` says that the root and they lie in this order around a face of a planar graph, where
    each subtree holds a run of consecutive ones. Where two subtrees part, the earlier of their last
    terminals has its Steiner point, which pays its `point_costs`. With `join_costs` the graph is
    `doubled`, and two subtrees that both hold a pin of the rim pay for a join.
    """
    count, half = len(terminals), len(join_costs)
    if in_runs:
        sets = [
            (2**size - 1) << at for size in range(1, count + 1) for at in range(count - size + 1)
        ]
    else:
        sets = list(range(1, 2**count))
    both_held = [
        [*at, *(a + b for a, b in zip(at, join_costs, strict=False))] for at in point_costs
    ]
    cost: dict[int, list[float]] = {}
    for whole in paced(sets, "pin set"):
        labels = [math.inf] * len(inward)
        if whole.bit_count() == 1:
            labels[terminals[whole.bit_length() - 1]] = 0
        for part in paced(_first_parts(whole, in_runs)):
            one, other, last = cost[part], cost[whole - part], part.bit_length() - 1
            labels = _lowered(labels, one, other, both_held[last])
            if half:
                labels = _lowered(labels, one[:half] * 2, other, point_costs[last] * 2)
                labels = _lowered(labels, one, other[:half] * 2, point_costs[last] * 2)
        cost[whole] = _extend(inward, labels)
    return cost[sets[-1]]


def doubled(inward: Inward, layers: Sequence[float]) -> Inward:
    """Two copies. Only from the second may a tree reach a pin of the rim before its next via."""
    size = len(inward)
    first: Inward = [[(node + size, 0)] for node in range(size)]
    second: Inward = [[] for _ in inward]
    for head, arcs in enumerate(inward):
        for tail, cost in arcs:
            if layers[tail] == layers[head]:
                first[head].append((tail, cost))
                second[head].append((tail + size, cost))
            else:
                second[head].append((tail, cost))
    return first + second


def _lowered(*columns: list[float]) -> list[float]:
    """The first, or the sum of the others where that is less."""
    return [s if (s := a + b + c) < old else old for old, a, b, c in zip(*columns, strict=True)]


def _first_parts(whole: int, in_runs: bool) -> Iterator[int]:
    """For each way to split a set in two, the part without its last terminal."""
    rest = whole - (1 << (whole.bit_length() - 1))
    part = rest
    while part:
        yield part
        part = part - (1 << (part.bit_length() - 1)) if in_runs else (part - 1) & rest


def _extend(inward: Inward, labels: list[float]) -> list[float]:
    """Dijkstra's algorithm against the arcs, from all labelled nodes."""
    heap = [(label, node) for node, label in enumerate(labels) if label < math.inf]
    heapq.heapify(heap)
    while heap:
        label, node = heapq.heappop(heap)
        if label == labels[node]:
            for tail, cost in inward[node]:
                if label + cost < labels[tail]:
                    labels[tail] = label + cost
                    heapq.heappush(heap, (label + cost, tail))
    return labels
