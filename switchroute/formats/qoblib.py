"""QOBLIB's Steiner tree packing folders, and their .sol solutions."""

import math
import os
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice
from pathlib import Path

from switchroute.formats.rows import Row, is_whole, located, real, rows, whole
from switchroute.formats.source import FilePath, Source, read_bytes, shown_name
from switchroute.model import (
    Edge,
    GraphPacking,
    InputError,
    Instance,
    Result,
    RoutedNet,
    WeightedGraph,
)
from switchroute.model.errors import require, require_weight
from switchroute.model.result import GridNode

ARCS, TERMINALS = "arcs.dat", "terms.dat"


def is_folder(path: FilePath) -> bool:
    """Whether the path is a folder with either file of an instance."""
    return any(os.path.isfile(os.path.join(path, name)) for name in (ARCS, TERMINALS))


def load(folder: FilePath) -> dict[str, bytes]:
    """The content of the two files that make the instance."""
    if not is_folder(folder):
        cause = f"this is no folder with {ARCS} and {TERMINALS}; to solve many files, use 'batch'"
        raise InputError(cause, shown_name(folder))
    return {name: read_bytes(os.path.join(folder, name)) for name in (ARCS, TERMINALS)}


def parse(folder: str, files: Mapping[str, bytes]) -> GraphPacking:
    """The instance in a folder's files. Every arc needs its reverse, at the same cost."""
    arcs, terms = (Source.decode(files[n], os.path.join(folder, n)) for n in (ARCS, TERMINALS))
    edges = _edges(arcs)
    nets: dict[int, dict[int, None]] = {}
    for row in _records(terms, "Node Net"):
        with located(terms, row.line):
            nets.setdefault(whole(row.words[1], "Net"), {})[whole(row.words[0], "Node")] = None
    if not nets:
        raise terms.error(None, "there is no terminal; write one 'Node Net' on each line")
    nodes = {end for u, v, _ in edges for end in (u, v)}.union(*nets.values())
    graph = WeightedGraph(tuple(sorted(nodes)), edges, _grid_places(nodes, edges))
    name = Path(os.path.abspath(folder)).name
    return GraphPacking(name, graph, {str(net): tuple(nets[net]) for net in sorted(nets)})


def _records(source: Source, form: str) -> Iterator[Row]:
    for index, row in enumerate(rows(source)):
        if index == 0 and not any(map(is_whole, row.words[:2])):
            continue
        if len(row.words) != len(form.split()):
            raise source.error(row.line, f"the line has {len(row.words)} values; write '{form}'")
        yield row


def _edges(source: Source) -> tuple[tuple[int, int, float], ...]:
    arcs: dict[tuple[int, int], tuple[float, int]] = {}
    line = None
    try:
        for row in _records(source, "Tail Head Cost"):
            line, (tail, head, word) = row.line, row.words
            arc, cost = (whole(tail, "Tail"), whole(head, "Head")), real(word, "Cost")
            require_weight(cost, "Cost")
            require(
                arcs.setdefault(arc, (cost, line))[0] == cost, "this arc has two costs; keep one"
            )
    except InputError as fault:
        raise source.error(fault.line or line, fault.cause) from None
    for (u, v), (cost, line) in arcs.items():
        if arcs.get((v, u), (None,))[0] != cost:
            cause = f"directed graphs are not supported; add the reverse arc '{v} {u} {cost}'"
            raise source.error(line, cause)
    return tuple((u, v, cost) for (u, v), (cost, _) in arcs.items() if u < v)


def _grid_places(nodes: set[int], edges: tuple[tuple[int, int, float], ...]) -> dict[int, GridNode]:
    """Each node's place, if they are numbered from 1 through square layers as QOBLIB's are."""
    steps = sorted({v - u for u, v, _ in edges} - {1})
    if not steps or min(nodes) < 1 or max(nodes) > 4 * len(nodes):
        return {}
    side = steps[0]
    places = {n: ((n - 1) % side, (n - 1) // side % side, (n - 1) // side**2) for n in nodes}
    return places if all(math.dist(places[u], places[v]) == 1 for u, v, _ in edges) else {}


def require_packing(instance: Instance, path: str) -> GraphPacking:
    """The instance, if a .sol file can describe its solutions."""
    if not isinstance(instance, GraphPacking):
        raise InputError("only a QOBLIB instance has .sol solutions; use another extension", path)
    return instance


def is_solution(source: Source) -> bool:
    """Whether the text is a .sol file and no JSON."""
    return not any(row.words[0][:1] in "{[" for row in islice(rows(source), 1))


def parse_solution(source: Source, instance: GraphPacking) -> Result:
    """A .sol file as a feasible result. Its stated cost is kept, for the check to compare."""
    weights: dict[frozenset[int], float] = {}
    for u, v, weight in sorted(instance.graph.edges, key=lambda edge: -edge[2]):
        weights[frozenset((u, v))] = weight
    edges: dict[str, list[Edge]] = {name: [] for name in instance.nets}
    lengths = dict.fromkeys(edges, Fraction(0))
    for row in _records(source, "Tail Head Net"):
        with located(source, row.line):
            u, v, net = map(whole, row.words, ("Tail", "Head", "Net"))
        edges.setdefault(str(net), []).append((u, v))
        weight = weights.get(frozenset((u, v)), 0)
        lengths[str(net)] = lengths.get(str(net), Fraction(0)) + Fraction(str(weight))
    nets = tuple(RoutedNet(name, _plain(lengths[name]), tuple(edges[name])) for name in edges)
    total = _plain(sum(lengths.values(), Fraction(0)))
    stated = _stated_cost(source)
    cost = total if stated is None else stated
    model = instance.MODELS[0]
    return Result(instance.name, model, "feasible", None, cost, None, total, vias=0, nets=nets)


def _plain(number: Fraction) -> float:
    return int(number) if number.denominator == 1 else float(number)


def _stated_cost(source: Source) -> float | None:
    for number, line in enumerate(source.lines, 1):
        label, _, value = line.partition(":")
        if label.replace(" ", "").lower() == "#cost":
            with located(source, number):
                return real(value.strip(" \t,;"), "the cost")
    return None


def dumps_solution(instance: GraphPacking, result: Result) -> str:
    """The routing as a .sol file, each net's arcs pointing away from its first terminal."""
    require(result.upper_bound is not None, "the result holds no routing to write as .sol")
    lines = [f"# Cost: {result.upper_bound}", "", "# Tail Head Net"]
    for net in result.nets:
        neighbours: dict[object, list[object]] = {}
        for u, v in net.edges:
            neighbours.setdefault(u, []).append(v)
            neighbours.setdefault(v, []).append(u)
        reached: list[object] = [instance.nets[net.name][0]]
        for tail in reached:
            for head in neighbours.pop(tail, ()):
                if head in neighbours:
                    lines.append(f"{tail} {head} {net.name}")
                    reached.append(head)
    return "\n".join(lines) + "\n"
