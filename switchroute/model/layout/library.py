"""What LEF files define: layers with their rules, vias and macros."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from switchroute.model.layout.geometry import Shape
from switchroute.model.layout.rules import Rule

# Which of the two a supply net or pin is; "unknown" for a net whose files do not say.
Supply = Literal["power", "ground", "unknown"]


@dataclass(frozen=True)
class Layer:
    """A routing layer, or a cut layer. `tracks` lie across its direction."""

    name: str
    is_cut: bool
    is_horizontal: bool = True
    width: int = 0
    rules: tuple[Rule, ...] = ()
    tracks: tuple[range, ...] = ()


@dataclass(frozen=True)
class ViaMaster:
    """A via's shapes around its origin.

    One that a VIARULE generates, and that no file defines yet, has the `definition` that a DEF
    needs for it under VIAS.
    """

    name: str
    shapes: tuple[Shape, ...]
    is_default: bool = False
    definition: str | None = None

    @cached_property
    def bottom(self) -> int:
        return min(shape.layer for shape in self.shapes)

    @cached_property
    def top(self) -> int:
        return max(shape.layer for shape in self.shapes)


@dataclass(frozen=True)
class MacroPin:
    """The shapes of all its ports, which are joined inside the cell."""

    name: str
    shapes: tuple[Shape, ...]
    supply: Supply | None = None

    @property
    def is_supply(self) -> bool:
        return self.supply is not None


@dataclass(frozen=True, eq=False)
class Macro:
    """A cell whose lower left corner is the origin."""

    name: str
    width: int
    height: int
    pins: Mapping[str, MacroPin]
    obstructions: tuple[Shape, ...] = ()
