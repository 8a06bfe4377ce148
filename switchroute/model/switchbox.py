"""Switchboxes and channels. x counts from the left and y from the top, both from 0."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeVar

from switchroute.model.arguments import LIST, NUMBER, TEXT, WHOLE
from switchroute.model.errors import require, require_weight
from switchroute.model.notebook import Drawable

MAX_GRID_NODES = 16_000_000
LAYERED_MODELS = ("aligned", "crossed")

Side = Literal["top", "bottom", "left", "right"]
T = TypeVar("T")


@dataclass(frozen=True)
class Pin:
    """A place that a net must reach. `side` is set for a pin that came from a side's list."""

    x: int
    y: int
    layer: int = 0
    side: Side | None = None

    def __post_init__(self) -> None:
        _convert_to_whole(self, "x", "y", "layer")

    @classmethod
    def on_side(cls, side: Side, position: int, width: int, height: int) -> "Pin":
        """The pin at a position along a side: on layer 0 at top and bottom, else on layer 1."""
        if side in ("top", "bottom"):
            return cls(position, 0 if side == "top" else height - 1, 0, side)
        return cls(0 if side == "left" else width - 1, position, 1, side)


@dataclass(frozen=True)
class Net:
    """Pins to be joined by one tree. A pin may be given as `(x, y)` or `(x, y, layer)`."""

    name: str
    pins: tuple[Pin, ...]

    def __post_init__(self) -> None:
        (TEXT | WHOLE).require("a net's name", self.name)
        object.__setattr__(self, "name", str(self.name))
        _convert_to_tuple(self, "pins", Pin, "(x, y)")
        require(self.name != "", "a net cannot be named ''")
        require(len(self.pins) > 0, f"net {self.name} has no pin")


@dataclass(frozen=True)
class Block:
    """A rectangle of removed nodes, ends included, on one layer or (None) on all.

    The one-layer models remove the nodes whatever the layer.
    """

    x1: int
    y1: int
    x2: int
    y2: int
    layer: int | None = None

    def __post_init__(self) -> None:
        _convert_to_whole(self, "x1", "y1", "x2", "y2", *["layer"] * (self.layer is not None))
        require(self.x1 <= self.x2 and self.y1 <= self.y2, "a block needs X1 <= X2 and Y1 <= Y2")
        require(self.layer is None or self.layer >= 0, "a block's layer cannot be negative")

    def covers(self, x: int, y: int, layer: int | None = None) -> bool:
        """Whether the block removes this node; without a layer, whether it does so on any."""
        inside = self.x1 <= x <= self.x2 and self.y1 <= y <= self.y2
        return inside and (layer is None or self.layer in (None, layer))


@dataclass(frozen=True)
class EdgeRule:
    """The weight and capacity of one grid edge, on every layer that has it."""

    x1: int
    y1: int
    x2: int
    y2: int
    weight: float
    capacity: int

    def __post_init__(self) -> None:
        _convert_to_whole(self, "x1", "y1", "x2", "y2")
        NUMBER.require("weight", self.weight)
        NUMBER.require("capacity", self.capacity)
        require(
            abs(self.x1 - self.x2) + abs(self.y1 - self.y2) == 1,
            f"({self.x1}, {self.y1}) and ({self.x2}, {self.y2}) are not neighbours",
        )
        require_weight(self.weight)
        require(
            self.capacity >= 0 and self.capacity % 1 == 0,
            f"a capacity must be a whole number >= 0, not {self.capacity}",
        )

    @property
    def ends(self) -> tuple[int, int, int, int]:
        """From the left or upper one."""
        first, second = sorted([(self.x1, self.y1), (self.x2, self.y2)])
        return *first, *second


@dataclass(frozen=True)
class Switchbox(Drawable):
    """A grid of `width` x `height` nodes with nets. Of two rules for an edge the later holds.

    An edge without a rule has the weight 1 and the box's `capacity`. The nets may be given as a
    dict of their pins, and blocks and rules as tuples.
    """

    MODELS: ClassVar = ("knock-knee", "manhattan", *LAYERED_MODELS)

    name: str
    width: int
    height: int
    nets: tuple[Net, ...]
    blocks: tuple[Block, ...] = ()
    edges: tuple[EdgeRule, ...] = ()
    capacity: int = 1

    def __post_init__(self) -> None:
        TEXT.require("name", self.name)
        _convert_to_whole(self, "width", "height", "capacity")
        if isinstance(self.nets, Mapping):
            object.__setattr__(self, "nets", self.nets.items())
        _convert_to_tuple(self, "nets", Net, "(name, pins)")
        _convert_to_tuple(self, "blocks", Block, "(x1, y1, x2, y2)")
        _convert_to_tuple(self, "edges", EdgeRule, "(x1, y1, x2, y2, weight, capacity)")
        require(self.capacity >= 1, "the capacity of the grid's edges must be at least 1")
        require(self.width >= 1 and self.height >= 1, "a grid needs at least one column and row")
        require(
            self.width * self.height <= MAX_GRID_NODES,
            f"a grid of {self.width} x {self.height} is past the limit of {MAX_GRID_NODES:,} nodes",
        )
        require(len({net.name for net in self.nets}) == len(self.nets), "two nets share a name")
        for net in self.nets:
            for pin in net.pins:
                self._require_inside(pin.x, pin.y, f"a pin of net {net.name}")
                require(pin.layer >= 0, f"a pin of net {net.name} has a negative layer")
        for what, spans in (("a block's corner", self.blocks), ("an edge's end", self.edges)):
            for span in spans:
                self._require_inside(span.x1, span.y1, what)
                self._require_inside(span.x2, span.y2, what)

    def _require_inside(self, x: int, y: int, what: str) -> None:
        require(
            0 <= x < self.width and 0 <= y < self.height,
            f"{what} at ({x}, {y}) lies outside the {self.width} x {self.height} grid",
        )


@dataclass(frozen=True)
class Maze(Switchbox):
    """A switchbox whose default model is `crossed` on one layer, so that nets share no node."""

    MODELS: ClassVar = ("crossed", "knock-knee", "manhattan", "aligned")


@dataclass(frozen=True)
class Channel(Drawable):
    """Two rows of net names ("0" for no pin) with `tracks` rows between them, or the fewest."""

    MODELS: ClassVar = Switchbox.MODELS

    name: str
    top: tuple[str, ...]
    bottom: tuple[str, ...]
    tracks: int | None = None

    def __post_init__(self) -> None:
        TEXT.require("name", self.name)
        for side in ("top", "bottom"):
            (LIST | TEXT).require(side, row := getattr(self, side))
            object.__setattr__(self, side, tuple(map(str, row)))
        _convert_to_whole(self, *["tracks"] * (self.tracks is not None))
        require(len(self.top) > 0, "a channel needs at least one column")
        require(
            len(self.top) == len(self.bottom),
            f"bottom has {len(self.bottom)} entries but top has {len(self.top)}",
        )
        require(self.tracks is None or self.tracks >= 0, "the tracks cannot be fewer than 0")

    def box(self, tracks: int) -> Switchbox:
        """The channel as a switchbox whose two pin rows carry no horizontal wire."""
        width, height = len(self.top), tracks + 2
        pins: dict[str, list[Pin]] = {}
        rows: dict[Side, tuple[str, ...]] = {"top": self.top, "bottom": self.bottom}
        for side, row in rows.items():
            for x, name in enumerate(row):
                if name != "0":
                    pins.setdefault(name, []).append(Pin.on_side(side, x, width, height))
        nets = tuple(Net(name, tuple(found)) for name, found in pins.items())
        closed = (EdgeRule(x, y, x + 1, y, 1, 0) for y in (0, height - 1) for x in range(width - 1))
        return Switchbox(self.name, width, height, nets, edges=tuple(closed))


def _convert_to_whole(owner: object, *fields: str) -> None:
    """numpy's integers become Python's, and so does a float such as 2.0."""
    for field in fields:
        if type(value := getattr(owner, field)) is not int:
            if not (isinstance(value, float) and value.is_integer()):
                WHOLE.require(field, value)
            object.__setattr__(owner, field, int(value))


def _convert_to_tuple(owner: object, field: str, kind: type[T], form: str) -> None:
    """Each item is of this kind already, or has its arguments."""

    def converted(item: Any) -> T:
        if isinstance(item, kind):
            return item
        try:
            LIST.require("it", item)
            return kind(*item)
        except TypeError as fault:
            raise TypeError(
                f"each of {field} must be a {kind.__name__} or {form}: {fault}"
            ) from None

    LIST.require(field, items := getattr(owner, field))
    object.__setattr__(owner, field, tuple(map(converted, items)))
