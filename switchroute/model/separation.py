"""What a user's own separator sees, and what it returns. All of it is in the instance's terms."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

from switchroute.model.errors import require
from switchroute.model.result import Edge, Node


@dataclass(frozen=True, eq=False)
class FractionalRouting:
    """A point of the LP. `values[net][edge]` is how much of an edge a net uses, if it uses any.

    `capacity` and `weight` have every edge, and `edges_at` those at each node.
    """

    model: str
    pins: Mapping[str, tuple[Node, ...]]
    capacity: Mapping[Edge, int]
    weight: Mapping[Edge, float]
    edges_at: Mapping[Node, tuple[Edge, ...]]
    values: Mapping[str, Mapping[Edge, float]]

    def value(self, net: str, edge: Edge) -> float:
        """The edge may be given from either end."""
        return self.values[net].get(edge) or self.values[net].get(edge[::-1], 0.0)


@dataclass(frozen=True, eq=False)
class Inequality:
    """The sum of `coefficients[net, edge]` over the edges that nets use lies within the limits."""

    coefficients: Mapping[tuple[str, Edge], float]
    at_least: float | None = None
    at_most: float | None = None

    def __post_init__(self) -> None:
        limits = [limit for limit in (self.at_least, self.at_most) if limit is not None]
        require(bool(limits), "an inequality needs at_least or at_most")
        require(
            isinstance(self.coefficients, Mapping), "coefficients must map (net, edge) to numbers"
        )
        for number in (*self.coefficients.values(), *limits):
            is_number = isinstance(number, Real) and math.isfinite(number)
            require(is_number, f"an inequality takes finite numbers, not {number!r}")


@dataclass(frozen=True)
class OwnSeparator:
    """A user's function under its name. It raises only `InputError`, and any thread may call it."""

    name: str
    separate: Callable[[FractionalRouting], Iterable[Inequality]]
