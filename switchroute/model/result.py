"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Literal, NamedTuple

from switchroute.model import notebook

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


class TraceEntry(NamedTuple):
    """Where a solve stood. The lower bound is not rounded up, and None once it is infinite."""

    seconds: float
    lower_bound: float | None
    upper_bound: float | None
    stage: str


@dataclass(frozen=True)
class Remedy:
    """A change that gives an infeasible instance a routing, with the `result` for the changed one.

    `rows` and `columns` are the places of the new ones in the larger grid. It is `minimal` if no
    smaller change of its kind helps.
    """

    dropped: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()
    columns: tuple[int, ...] = ()
    minimal: bool = False
    result: "Result | None" = None

    def __str__(self) -> str:
        def listed(noun: str, items: tuple[object, ...]) -> str:
            return f"{noun}{'s' * (len(items) > 1)} {', '.join(map(str, items))}"

        lines = (("row", self.rows), ("column", self.columns))
        added = " and ".join(listed(noun, places) for noun, places in lines if places)
        return f"add the empty {added}" if added else f"drop {listed('net', self.dropped)}"


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of a solve; a bound that does not exist is None.

    `layers` and `via_cost` are set in the layered models and `tracks` for a channel. An
    infeasible result has a `reason`, and `conflict` names nets that cannot be routed together.
    A `warning` says what cut the solve short, other than its limits. The `proof` is plain data,
    as JSON has it. The bound `rests_on` the cuts of these separators of the user's own, and both
    bounds hold only while the `kept` nets stay as they are.

    One that `is_short` was read from the short form: it has wires, but none of their sums, and
    perhaps no model. `problem` is the instance itself, which only a result of `solve` knows.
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
    root_bound: float | None = None
    kept: tuple[str, ...] = ()
    remedy: Remedy | None = None
    version: str | None = None
    options: Mapping[str, Any] | None = None
    trace: tuple[TraceEntry, ...] = field(default=(), compare=False)
    is_short: bool = False
    problem: Any = field(default=None, compare=False)

    def draw(
        self,
        path: str | PathLike[str] | None = None,
        *,
        instance: Any = None,
        prices: bool = False,
        trace: bool = False,
    ) -> str | None:
        """Write a picture or a layout, as `switchroute draw -o` does, or else return the picture.

        That prints as text, and a notebook shows it as SVG. A stored result needs its `instance`.
        """
        return notebook.pictures().draw(self, path, instance=instance, prices=prices, trace=trace)

    def write(self, path: str | PathLike[str]) -> None:
        """Store the result as JSON."""
        notebook.formats().write_result(self, path)

    def __repr__(self) -> str:
        lower, upper = self.lower_bound, self.upper_bound
        facts = [self.model, "wires only" if self.is_short else self.status]
        if self.status == "optimal" and upper is not None:
            facts.append(f"cost {upper}")
        else:
            facts += [f"cost {upper}"] * (upper is not None) + [f"bound {lower}"] * bool(lower)
        return f"<Result {self.instance[:40]!r}: {', '.join(filter(None, facts))}>"

    def _repr_svg_(self) -> str | None:
        return notebook.pictures().preview(self.problem, self) if self.problem else None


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
