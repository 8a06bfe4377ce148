"""What a class of cuts declares, and what its separator is given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from switchroute.engine.limits import Limits
from switchroute.engine.loop import Separator
from switchroute.routing.cutting_planes.arc_columns import ArcColumns
from switchroute.routing.cutting_planes.separators.planar_nets import PlanarNets
from switchroute.routing.problem.encoding import Encoding
from switchroute.routing.problem.incumbent import Incumbent


class Context:
    def __init__(self, incumbent: Incumbent, columns: ArcColumns, limits: Limits) -> None:
        self.incumbent, self.columns, self.limits = incumbent, columns, limits
        self.encoding, self.conflicts = incumbent.encoding, incumbent.conflicts

    @cached_property
    def planar(self) -> PlanarNets:
        return PlanarNets(self.columns, self.encoding.embedding)


@dataclass(frozen=True)
class CutClass:
    """Each separator's module has one, as `CUT_CLASS`."""

    kind: str
    build: Callable[[Context], Separator]
    holds_in: Callable[[Encoding], bool] = lambda encoding: True
    is_expensive: bool = False  # as a default, it waits until the others stall
    is_implied: bool = False  # every point of the tree master obeys it
    needs_direction: bool = False  # it has no form on undirected columns
    needs_master: bool = False  # it has no form on the arc LP
    part_of: str | None = None  # a class whose name in the options includes it
