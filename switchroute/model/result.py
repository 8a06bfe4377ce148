"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

GridNode = tuple[int, int, int]
Node = GridNode | int
Edge = tuple[Node, Node]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
STAGES = ("preprocess", "route", "lp", "cuts", "search")


@dataclass(frozen=True)
class RoutedNet:
    """One net's edges. `length` is their weight, vias and node weights not counted."""

    name: str
    length: float
    edges: tuple[Edge, ...]


@dataclass(frozen=True)
class Solution:
    """A routing, tree or network with its cost."""

    cost: float
    nets: tuple[RoutedNet, ...]
    vias: int = 0


@dataclass(frozen=True)
class Price:
    """The charge for one resource: an edge (two nodes) or a node (one).

    In the `manhattan` model a node's third number is 0 for its vertical track and 1 for its
    horizontal one.
    """

    resource: tuple[Node, ...]
    amount: int


@dataclass(frozen=True)
class Certificate:
    """Prices, each `amount / denominator`, from which `lower_bound` can be recomputed."""

    lower_bound: float
    denominator: int
    prices: tuple[Price, ...]


@dataclass(frozen=True)
class Stage:
    """One of `STAGES`, with the bound at its end, None if infinite, and its own time and counts.

    Its `nodes` leave out the `decisions` of CP-SAT.
    """

    stage: str
    lower_bound: float | None
    seconds: float = field(compare=False)
    cuts: int = 0
    nodes: int = 0
    decisions: int = 0


@dataclass(frozen=True)
class SeparatorRecord:
    """How often a separator ran, how many violated cuts it gave the LP, and the time it took."""

    calls: int = 0
    cuts: int = 0
    seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True)
class StrategyRecord:
    """What the router chose for an instance: its search, with the reason, and its cut classes."""

    search: str
    cuts: tuple[str, ...]
    reason: str


@dataclass(frozen=True)
class Result:
    """The outcome of a solve; a bound that does not exist is None.

    `layers` and `via_cost` are set in the layered models and `tracks` for a channel. An
    infeasible result has a `reason`, and `conflict` names nets that cannot be routed together.
    A `warning` says what cut the solve short, other than its limits. The `proof` is plain data,
    as JSON has it. The bound `rests_on` the cuts of these separators of the user's own.
    """

    instance: str
    model: str
    status: Status
    lower_bound: float | None = None
    upper_bound: float | None = None
    gap: float | None = None
    wire_length: float | None = None
    vias: int | None = None
    seconds: float = 0.0
    lp_rounds: int = 0
    cuts: Mapping[str, int] = field(default_factory=dict)
    nets: tuple[RoutedNet, ...] = ()
    reason: str | None = None
    conflict: tuple[str, ...] = ()
    layers: int | None = None
    via_cost: float | None = None
    tracks: int | None = None
    certificate: Certificate | None = None
    stages: tuple[Stage, ...] = ()
    separators: Mapping[str, SeparatorRecord] = field(default_factory=dict)
    nodes: int = 0
    warning: str | None = None
    proof: Mapping[str, Any] | None = None
    strategy: StrategyRecord | None = None
    decisions: int = 0
    rests_on: tuple[str, ...] = ()


@dataclass(frozen=True)
class Bounds:
    """The value of an LP relaxation, or None for both numbers if it is infeasible.

    `converged` is False if a limit ended the loop; the numbers are then still lower bounds.
    """

    instance: str
    model: str
    formulation: str
    lp_value: float | None
    lower_bound: float | None
    lp_rounds: int
    cuts: Mapping[str, int]
    seconds: float
    converged: bool = True
