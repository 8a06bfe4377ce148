"""The cost of a cheapest Steiner arborescence, in whole numbers and plain Python."""

import heapq
import math
from collections.abc import Iterator, Sequence

# For each node, the tail and cost of every arc that enters it.
Inward = list[list[tuple[int, int]]]


def steps_needed(terminals: int, nodes: int, in_runs: bool) -> int:
    """About how many additions `cheapest_tree` makes."""
    sets, splits = (
        (terminals**2 // 2, terminals**3 // 6)
        if in_runs
        else (2**terminals // 2, 3**terminals // 6)
    )
    return (20 * sets + splits) * nodes


def cheapest_tree(inward: Inward, terminals: Sequence[int], in_runs: bool) -> float:
    """Dreyfus and Wagner's recursion from the first terminal; infinite if there is no tree.

    `in_runs` says that the terminals lie in this order on the border of a planar graph, where
    each subtree holds a run of consecutive ones.
    """
    root, *others = terminals
    count = len(others)
    if in_runs:
        sets = [
            (2**size - 1) << at for size in range(1, count + 1) for at in range(count - size + 1)
        ]
    else:
        sets = list(range(1, 2**count))
    cost: dict[int, list[float]] = {}
    for whole in sets:
        labels = [math.inf] * len(inward)
        if whole.bit_count() == 1:
            labels[others[whole.bit_length() - 1]] = 0
        for part in _first_parts(whole, in_runs):
            sums = zip(labels, cost[part], cost[whole - part], strict=True)
            labels = [a + b if a + b < label else label for label, a, b in sums]
        cost[whole] = _extend(inward, labels)
    return cost[sets[-1]][root]


def _first_parts(whole: int, in_runs: bool) -> Iterator[int]:
    """One side of each way to split a set in two."""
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
