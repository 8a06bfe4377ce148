"""What a class of cuts declares, and what its separator is given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from switchroute.engine.limits import Limits
from switchroute.graphs.arrays import Floats
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.separators.planar_nets import PlanarNets
from switchroute.routing.problem.encoding import Encoding


@dataclass(frozen=True)
class Context:
    """`conflicts[a, b]` counts how often two nets have overlapped in the heuristics."""

    encoding: Encoding
    columns: ArcColumns
    conflicts: Floats
    limits: Limits

    @cached_property
    def planar(self) -> PlanarNets:
        return PlanarNets(self.columns, self.encoding.embedding)


class Separator(Protocol):
    """The engine's interface. On the master, `x` is an `ArcColumns.point`, Steiner points and all,
    and the pool takes `Rows` as well as a `Cut`."""

    kind: str

    def __init__(self, context: Context) -> None: ...

    def separate(self, x: Floats, pool: Any) -> None:
        """Add valid cuts that `x` violates to the pool."""


@dataclass(frozen=True)
class CutClass:
    """Each separator's module has one, as `CUT_CLASS`."""

    build: type[Separator]
    holds_in: Callable[[Encoding], bool] = lambda encoding: True
    is_expensive: bool = False  # as a default, it waits until the others stall
    is_implied: bool = False  # every point of the tree master obeys it
    needs_direction: bool = False  # it has no form on undirected columns
    needs_master: bool = False  # it has no form on the arc LP
    part_of: str | None = None  # a class whose name in the options includes it

    @property
    def kind(self) -> str:
        return self.build.kind
