"""A user's own separator. It sees the point in the instance's terms, and its cuts are on trust."""

import math
from collections import defaultdict
from functools import partial

import numpy as np

from switchroute.engine.cut import Cut
from switchroute.engine.pool import CutPool
from switchroute.graphs.arrays import Floats
from switchroute.model import Edge, FractionalRouting, Inequality, InputError, Node
from switchroute.model.separation import OwnSeparator
from switchroute.routing.cutting_planes.separators.interface import Context
from switchroute.routing.problem.packing import Trees

_QUANTUM = 2.0**-20


class OwnCuts:
    def __init__(self, own: OwnSeparator, context: Context) -> None:
        self.kind, self._separate, self._context = own.name, own.separate, context
        encoding, graph = context.encoding, context.encoding.routing_graph
        self._nets = {name: net for net, name in enumerate(encoding.names)}
        self._pins = {name: tuple(map(encoding.node, own)) for name, own in graph.pins.items()}
        self._named = encoding.named_edges()
        self._edges = {(u, v): e for e, (u, v) in enumerate(self._named) if u != v}
        edges_at: dict[Node, tuple[Edge, ...]] = defaultdict(tuple)
        for edge in self._edges:
            for node in edge:
                edges_at[node] += (edge,)
        self._point = partial(
            FractionalRouting,
            context.incumbent.run.options.model,
            dict(self._pins),
            {edge: int(graph.capacity[e]) for edge, e in self._edges.items()},
            {edge: float(graph.weight[e]) for edge, e in self._edges.items()},
            dict(edges_at),
        )

    def separate(self, x: Floats, pool: CutPool) -> None:
        encoding, columns = self._context.encoding, self._context.columns
        values: dict[str, dict[Edge, float]] = {name: {} for name in self._pins}
        for name, own in zip(encoding.names, columns.edge_values(x), strict=True):
            used = ((self._named[e], float(own[e])) for e in np.flatnonzero(own > 1e-9))
            values[name] = {edge: value for edge, value in used if edge in self._edges}
        for inequality in self._separate(self._point(values)):
            terms = self._terms(inequality)
            for sign, limit in ((1, inequality.at_least), (-1, inequality.at_most)):
                if limit is not None:
                    signed = {pair: sign * factor for pair, factor in terms.items()}
                    self._context.incumbent.watch(partial(self._admit, signed, sign * limit))
                    pool.add(self._cut(signed, sign * limit))

    def _terms(self, inequality: Inequality) -> dict[tuple[int, int], float]:
        """By the numbers of net and edge. A net that needs no wire has none."""
        terms: dict[tuple[int, int], float] = defaultdict(float)
        for key, factor in inequality.coefficients.items():
            match key:
                case (net, (u, v)) if net in self._pins and {(u, v), (v, u)} & self._edges.keys():
                    if net in self._nets:
                        edge = self._edges[(u, v) if (u, v) in self._edges else (v, u)]
                        terms[self._nets[net], edge] += factor
                case _:
                    cause = f"{key!r} is no net and edge of this instance"
                    raise InputError(f"the separator {self.kind} failed: {cause}")
        return terms

    def _cut(self, terms: dict[tuple[int, int], float], least: float) -> Cut:
        """Scaled to coefficients of at most 1, which are rounded up. That only weakens it."""
        scale = 2.0 ** math.ceil(math.log2(max(map(abs, terms.values()), default=0) or 1))
        parts = [self._context.columns.of_edges(net, np.array([edge])) for net, edge in terms]
        factors = np.ceil(np.array([*terms.values()]) / scale / _QUANTUM) * _QUANTUM
        columns = np.concatenate([np.zeros(0, np.int64), *parts])
        sizes = np.array([*map(len, parts)], int)
        return Cut(self.kind, columns, factors.repeat(sizes), least / scale)

    def _admit(self, terms: dict[tuple[int, int], float], least: float, trees: Trees) -> None:
        encoding = self._context.encoding
        used = [f for (net, edge), f in terms.items() if edge in encoding.graph.edge[trees[net]]]
        if (missed := least - math.fsum(used)) > 1e-9 * max(map(abs, (least, *used))):
            cost = encoding.solution(trees).cost
            cause = f"a cut of the separator {self.kind} is wrong: a routing of cost {cost}"
            raise InputError(f"{cause} misses it by {missed:g}")
