"""Instances on arbitrary graphs. A node is its id in the file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from switchroute.model.errors import InputError, require, require_weight
from switchroute.model.notebook import Drawable


@dataclass(frozen=True)
class WeightedGraph:
    """An undirected graph of `(u, v, weight)` edges; loops and parallel edges are allowed."""

    nodes: tuple[int, ...]
    edges: tuple[tuple[int, int, float], ...]
    coordinates: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    labels: Mapping[int, str] = field(default_factory=dict)
    geographic: bool = False  # the coordinates are degrees of longitude and latitude

    def __post_init__(self) -> None:
        require(len(set(self.nodes)) == len(self.nodes), "two nodes share an id")
        self.require_nodes((end for u, v, _ in self.edges for end in (u, v)), "an edge's end")
        for _, _, weight in self.edges:
            require_weight(weight)

    def require_nodes(self, nodes: Iterable[int], what: str) -> None:
        """Raise `InputError` if one of these ids is no node."""
        unknown = set(nodes).difference(self.nodes)
        if unknown:
            raise InputError(f"{what}, {min(unknown)}, is no node of the graph")


@dataclass(frozen=True)
class GraphPacking(Drawable):
    """Nets, as name and terminals, to be joined by trees that share no node."""

    MODELS: ClassVar = ("node-disjoint",)

    name: str
    graph: WeightedGraph
    nets: Mapping[str, tuple[int, ...]]

    def __post_init__(self) -> None:
        for name, terminals in self.nets.items():
            require(len(terminals) > 0, f"net {name} has no terminal")
            self.graph.require_nodes(terminals, f"a terminal of net {name}")


@dataclass(frozen=True)
class SteinerProblem(Drawable):
    """Terminals to be joined by one tree, which pays for its edges, its nodes and a fixed cost."""

    MODELS: ClassVar = ("steiner",)

    name: str
    graph: WeightedGraph
    terminals: tuple[int, ...]
    node_weights: Mapping[int, float] = field(default_factory=dict)
    fixed_cost: float = 0

    def __post_init__(self) -> None:
        require_weight(self.fixed_cost, "the fixed cost")
        self.graph.require_nodes(self.terminals, "a terminal")
        self.graph.require_nodes(self.node_weights, "a weighted node")
        for weight in self.node_weights.values():
            require_weight(weight)


@dataclass(frozen=True)
class Network(Drawable):
    """Nodes of type 0 (the default), 1 or 2; `forced` holds indices into the graph's edges."""

    MODELS: ClassVar = ("2econ", "2ncon")

    name: str
    graph: WeightedGraph
    types: Mapping[int, int]
    forced: tuple[int, ...] = ()
    fixed_cost: float = 0

    def __post_init__(self) -> None:
        require_weight(self.fixed_cost, "the fixed cost")
        self.graph.require_nodes(self.types, "a typed node")
        require(set(self.types.values()) <= {0, 1, 2}, "a node's type must be 0, 1 or 2")
        count = len(self.graph.edges)
        require(all(0 <= edge < count for edge in self.forced), "a forced edge is not in the graph")
