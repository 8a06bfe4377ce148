"""A Steiner problem as arrays, the ways to shrink it, and the way back to the original edges."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from switchroute.graphs.arrays import Flags, Floats, Ints
from switchroute.graphs.graph import Graph, build_graph, components
from switchroute.graphs.trees import kruskal, pruned_tree


@dataclass(frozen=True)
class Lineage:
    """What edges stand for. Every edge that ever existed has a number below `count`.

    Each of the `merges` pairs new edges with their parts. `fixed` edges belong to every tree.
    """

    count: int
    merges: tuple[tuple[Ints, Ints], ...] = ()
    fixed: tuple[Ints, ...] = ()

    def unfold(self, edges: Ints) -> Flags:
        """Mark these edges, the fixed ones and all their parts."""
        marked = np.zeros(self.count, bool)
        marked[np.concatenate((edges, *self.fixed))] = True
        for wholes, parts in reversed(self.merges):
            marked[parts[marked[wholes]]] = True
        return marked


@dataclass(frozen=True, eq=False)
class Problem:
    """Edge e joins `first[e]` and `second[e]`. A tree is a mask over the edges.

    It costs `offset`, plus its edges' `cost`, plus its nodes' `weight`, all whole numbers.
    Node v of the original has become `image[v]`, or -1 if it is gone. `edge_origin` holds each
    edge's number in the `lineage`.
    """

    first: Ints
    second: Ints
    cost: Floats
    weight: Floats
    terminal: Flags
    offset: float
    image: Ints
    edge_origin: Ints
    lineage: Lineage

    @classmethod
    def of(
        cls, first: Ints, second: Ints, cost: Floats, weight: Floats, terminal: Flags
    ) -> "Problem":
        """An original problem. The weights of its terminals go to the offset."""
        nodes, edges = np.arange(len(terminal)), np.arange(len(cost))
        paid, weight = float(weight[terminal].sum()), np.where(terminal, 0.0, weight)
        return cls(first, second, cost, weight, terminal, paid, nodes, edges, Lineage(len(cost)))

    @property
    def nodes(self) -> int:
        return len(self.terminal)

    @property
    def edges(self) -> int:
        return len(self.cost)

    @cached_property
    def graph(self) -> Graph:
        return build_graph(self.nodes, self.first, self.second)

    @cached_property
    def terminals(self) -> Ints:
        return np.flatnonzero(self.terminal)

    @cached_property
    def has_node_weights(self) -> bool:
        return bool(self.weight.any())

    @cached_property
    def arc_cost(self) -> Floats:
        """An arc pays for its edge and for the node that it enters."""
        return self.cost[self.graph.edge] + self.weight[self.graph.head]

    @property
    def free_edges(self) -> Flags:
        """Edges that cost nothing, and whose ends cost nothing."""
        return (self.cost == 0) & self.edges_among(self.weight == 0)

    def rooted_at(self, root: int) -> Ints:
        """The terminals with this one first."""
        return np.concatenate(([root], self.terminals[self.terminals != root]))

    def edges_of(self, arcs: Ints) -> Flags:
        edges = np.zeros(self.edges, bool)
        edges[self.graph.edge[arcs]] = True
        return edges

    def nodes_of(self, edges: Flags) -> Flags:
        """The terminals and the ends of these edges."""
        nodes = self.terminal.copy()
        nodes[self.first[edges]] = nodes[self.second[edges]] = True
        return nodes

    def images_of(self, originals: Ints) -> Flags:
        """What has become of these nodes of the original."""
        nodes = np.zeros(self.nodes + 1, bool)
        nodes[self.image[originals]] = True
        return nodes[:-1]

    def edges_among(self, nodes: Flags) -> Flags:
        return nodes[self.first] & nodes[self.second]

    def price(self, tree: Flags) -> float:
        return float(self.offset + self.cost[tree].sum() + self.weight[self.nodes_of(tree)].sum())

    def span(self, edges: Flags) -> Flags | None:
        """The pruned minimum spanning tree of these edges, or None if it misses a terminal."""
        forest = kruskal(self.nodes, self.first, self.second, np.where(edges, self.cost, np.inf))
        tree, rooted = pruned_tree(self.graph, forest.chosen, self.terminals[0], self.terminal)
        return tree if rooted.position[self.terminals].min() >= 0 else None

    def keep(self, edges: Flags | Ints) -> "Problem":
        """The problem on these edges alone."""
        return replace(
            self,
            first=self.first[edges],
            second=self.second[edges],
            cost=self.cost[edges],
            edge_origin=self.edge_origin[edges],
        )

    def add(self, first: Ints, second: Ints, cost: Floats, wholes: Ints, parts: Ints) -> "Problem":
        """Append edges, of which number `wholes[i]` has the present edge `parts[i]` as a part."""
        count = self.lineage.count
        merges = (*self.lineage.merges, (count + wholes, self.edge_origin[parts]))
        return replace(
            self,
            first=np.concatenate((self.first, first)),
            second=np.concatenate((self.second, second)),
            cost=np.concatenate((self.cost, cost)),
            edge_origin=np.concatenate((self.edge_origin, count + np.arange(len(cost)))),
            lineage=Lineage(count + len(cost), merges, self.lineage.fixed),
        )

    def contract(self, edges: Flags) -> "Problem":
        """Fix these edges and merge their ends. A piece that costs something becomes a terminal."""
        if not edges.any():
            return self
        label = components(self.graph, edges)
        _, member = np.unique(label, return_index=True)
        terminal = np.zeros(len(member), bool)
        terminal[label[self.nodes_of(edges & ~self.free_edges)]] = True
        merged = replace(
            self,
            first=label[self.first],
            second=label[self.second],
            weight=np.where(terminal, 0.0, self.weight[member]),
            terminal=terminal,
            offset=self.price(edges),
            image=np.append(label, -1)[self.image],
            lineage=replace(self.lineage, fixed=(*self.lineage.fixed, self.edge_origin[edges])),
        )
        return merged.keep(~edges)

    def tidy(self) -> "Problem":
        """Drop loops, all but the cheapest of parallel edges, and isolated non-terminals."""
        low, high = np.minimum(self.first, self.second), np.maximum(self.first, self.second)
        pair = low * self.nodes + high
        order = np.lexsort((self.cost, pair))
        kept = order[(np.diff(pair[order], prepend=-1) != 0) & (low != high)[order]]
        used = self.terminal.copy()
        used[low[kept]] = used[high[kept]] = True
        if len(kept) == self.edges and used.all():
            return self
        number = np.cumsum(used) - 1
        return Problem(
            number[low[kept]],
            number[high[kept]],
            self.cost[kept],
            self.weight[used],
            self.terminal[used],
            self.offset,
            np.append(np.where(used, number, -1), -1)[self.image],
            self.edge_origin[kept],
            self.lineage,
        )

    def around_terminals(self) -> "Problem | None":
        """The component that holds all terminals, or None if they lie in several."""
        label = components(self.graph, np.ones(self.edges, bool))
        if not label.any():
            return self
        home = label == label[self.terminals[0]]
        return self.keep(home[self.first]).tidy() if home[self.terminals].all() else None
