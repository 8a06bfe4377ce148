"""Shortest paths: the heap, and Dijkstra's algorithm from any set of labelled nodes."""

from typing import NamedTuple

import numpy as np

from switchroute.graphs.arrays import Floats, Ints
from switchroute.graphs.graph import Graph
from switchroute.graphs.jit import inner, kernel


class Heap(NamedTuple):
    """The storage of a binary heap. Its size is kept by the caller; stale entries stay in it."""

    key: Floats
    item: Ints


def new_heap(graph: Graph) -> Heap:
    """A heap with room for every push of one search in this graph."""
    return heap_for(graph.nodes, graph.arcs)


def heap_for(nodes: int, arcs: int) -> Heap:
    room = 2 * arcs + nodes + 2
    return Heap(np.empty(room), np.empty(room, np.int64))


@inner
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Insert an item and return the new size."""
    slot = size
    while slot > 0:
        parent = (slot - 1) >> 1
        if heap.key[parent] <= key:
            break
        heap.key[slot], heap.item[slot] = heap.key[parent], heap.item[parent]
        slot = parent
    heap.key[slot], heap.item[slot] = key, item
    return size + 1


@inner
def pop(heap: Heap, size: int) -> int:
    """Remove the least entry, which is at index 0, and return the new size."""
    size -= 1
    key, item = heap.key[size], heap.item[size]
    slot, child = 0, 1
    while child < size:
        child += heap.key[child + 1] < heap.key[child]
        if key <= heap.key[child]:
            break
        heap.key[slot], heap.item[slot] = heap.key[child], heap.item[child]
        slot, child = child, 2 * child + 1
    heap.key[slot], heap.item[slot] = key, item
    return size


@inner
def spread(graph: Graph, cost: Floats, distance: Floats, via: Ints, heap: Heap) -> None:
    """Lower each distance to the least `distance[u] + path(u, v)`.

    `via[v]` becomes the last arc of that path, or -1 where the node's own label stands.
    """
    start, heads = graph.start, graph.head
    nodes = len(start) - 1
    for node in range(nodes):
        via[node] = -1
    size = 0
    seed = 0
    while seed < nodes or size:
        # The given labels are scanned in node order; only those that improve enter the heap.
        if seed < nodes:
            node, label = seed, distance[seed]
            seed += 1
            if label == np.inf or via[node] >= 0:
                continue
        else:
            node, label = heap.item[0], heap.key[0]
            size = pop(heap, size)
            if label > distance[node]:
                continue
        for arc in range(start[node], start[node + 1]):
            head, reached = heads[arc], label + cost[arc]
            if reached < distance[head]:
                distance[head], via[head] = reached, arc
                size = push(heap, size, reached, head)


@kernel
def _spread(graph: Graph, cost: Floats, distance: Floats, via: Ints, heap: Heap) -> None:
    spread(graph, cost, distance, via, heap)


def spread_labels(graph: Graph, cost: Floats, labels: Floats) -> tuple[Floats, Ints]:
    """The distances and last arcs of `spread` from these starting labels, for arc costs >= 0."""
    distance, via = np.array(labels, float), np.empty(graph.nodes, np.int64)
    _spread(graph, cost, distance, via, new_heap(graph))
    return distance, via


def shortest_paths(graph: Graph, cost: Floats, sources: Ints | int) -> tuple[Floats, Ints]:
    """Each node's distance from the nearest source, and the last arc on the way (or -1)."""
    labels = np.full(graph.nodes, np.inf)
    labels[sources] = 0
    return spread_labels(graph, cost, labels)


def path_to(graph: Graph, via: Ints, node: int) -> list[int]:
    """The arcs of the path that `via` records, from its last to its first."""
    arcs = []
    while via[node] >= 0:
        arcs.append(int(via[node]))
        node = graph.tail[arcs[-1]]
    return arcs
