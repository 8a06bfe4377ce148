"""The COMPONENTS and PINS of a DEF file, and the pins that a net's statement names."""

from collections.abc import Iterator
from dataclasses import replace
from fnmatch import fnmatchcase

from switchroute.formats.lefdef.def_geometry import DefGeometry
from switchroute.formats.lefdef.library import SUPPLIES, Library
from switchroute.formats.lefdef.tokens import Tokens
from switchroute.formats.lefdef.unchecked import EVERY_LAYER
from switchroute.model.layout.design import Component
from switchroute.model.layout.geometry import Box, Shape
from switchroute.model.layout.library import Macro, MacroPin

_PLACEMENTS = ("PLACED", "FIXED", "COVER")
# A component's index, and the name of a pin in its macro.
Pin = tuple[int, str]


class Cells:
    """The components that are `placed`; an IO pin is one too, and has a net in `io_nets`.

    The macro of a component in `unknown` is in no LEF.
    """

    def __init__(self, tokens: Tokens, library: Library, geometry: DefGeometry) -> None:
        self._tokens, self._library, self._geometry = tokens, library, geometry
        self.placed: list[Component] = []
        self.io_nets: dict[Pin, str] = {}
        self.unknown: set[str] = set()
        self.warnings: list[str] = []
        self._components: dict[str, int | None] = {}
        self._io_pins: dict[str, int] = {}
        self._shape_counts: dict[str, int] = {}

    def read_component(self) -> None:
        """Its point is the lower left corner of the turned macro."""
        tokens, library = self._tokens, self._library
        name, macro_name, component = tokens.name("a component"), tokens.name("a macro"), None
        if name in self._components or name in self.unknown:
            raise tokens.error(f"{name} is listed twice")
        if (macro := library.macros.get(macro_name)) is None:
            self._read_black_box(name, macro_name)
            return
        for keyword in self._geometry.plus_options():
            if keyword in _PLACEMENTS:
                (x, y), orientation = self._geometry.point(), self._geometry.orientation()
                corner = Box(0, 0, macro.width, macro.height).turned(orientation)
                component = Component(name, macro, x - corner.x1, y - corner.y1, orientation)
            elif keyword == "ROUTEHALO":
                tokens.size(self._geometry.unit)
                lowest, highest = library.layer(tokens) or 0, library.layer(tokens) or 0
                library.unchecked.add(keyword, range(lowest, highest + 1))
        self._components[name] = None if component is None else len(self.placed)
        if component:
            self._place(component)

    def _place(self, component: Component) -> None:
        library, macro = self._library, component.macro
        if macro.name not in self._shape_counts:
            in_pins = sum(len(pin.shapes) for pin in macro.pins.values())
            self._shape_counts[macro.name] = len(macro.obstructions) + in_pins
            library.unchecked.update(library.notes[macro.name].unchecked)
            self.warnings += library.notes[macro.name].warnings
        library.budget.add(self._tokens, self._shape_counts[macro.name])
        self.placed.append(component)

    def _read_black_box(self, name: str, macro: str) -> None:
        """A fixed block often comes without its LEF, and the rest can be checked all the same."""
        tokens, position = self._tokens, self._tokens.taken
        cause = f"macro {macro} is in no LEF file; give the one that has it with --lef"
        if "FIXED" not in [*self._geometry.plus_options()]:
            raise tokens.error(cause, position)
        if macro not in self._shape_counts:
            self._shape_counts[macro] = 0
            risk = "Without it, that block's nets stay as they are, and new wires may cross it"
            self.warnings.append(f"{tokens.error(cause, position)}. {risk}")
            self._library.unchecked.add(f"the shapes of the missing macro {macro}", EVERY_LAYER)
        self.unknown.add(name)

    def read_io_pin(self) -> None:
        """Two statements for one pin are its ports."""
        tokens, geometry = self._tokens, self._geometry
        name = net = tokens.name("a pin")
        shapes, port, supply, placement = list[Shape](), list[Shape](), None, None
        for keyword in geometry.plus_options():
            if keyword == "NET":
                net = tokens.name("a net")
            elif keyword == "USE":
                supply = SUPPLIES.get(tokens.keyword())
            elif keyword == "PORT":
                port, placement = [], None
            elif keyword in ("LAYER", "POLYGON"):
                port += geometry.shapes(keyword)
            elif keyword == "VIA":
                port += [shape for via in geometry.vias() for shape in via.shapes]
            elif keyword in _PLACEMENTS:
                placement = *geometry.point(), geometry.orientation()
            if placement:
                shapes += [shape.placed(*placement) for shape in port]
                port = []
        self._add_io_pin(MacroPin(name, tuple(shapes), supply), net)

    def _add_io_pin(self, pin: MacroPin, net: str) -> None:
        name = pin.name
        index = self._io_pins.setdefault(name, len(self.placed))
        if (other := self.io_nets.setdefault((index, name), net)) != net:
            raise self._tokens.error(f"pin {name} is listed twice, in {other} and in {net}")
        if index < len(self.placed):
            old = self.macro_pin((index, name))
            pin = replace(pin, shapes=old.shapes + pin.shapes, supply=old.supply or pin.supply)
        self.placed[index : index + 1] = [Component(name, Macro("PIN", 0, 0, {name: pin}))]

    def macro_pin(self, pin: Pin) -> MacroPin:
        return self.placed[pin[0]].macro.pins[pin[1]]

    def is_pattern(self, component: str) -> bool:
        return "*" in component and component not in self._components

    def matching(self, pattern: str, pin: str) -> Iterator[Pin]:
        """That pin of each placed component whose name fits."""
        pattern, spellings = pattern.replace("[", "[[]"), dict[Macro, str | None]()
        for name, index in self._components.items():
            if index is not None and (pattern == "*" or fnmatchcase(name, pattern)):
                if (macro := self.placed[index].macro) not in spellings:
                    spellings[macro] = self._spelling(macro, pin)
                if spelled := spellings[macro]:
                    yield index, spelled

    def find(self, component: str, pin: str, may_lack: bool) -> Pin | None:
        """None if it is virtual, or its macro is missing, or lacks the pin and may do so."""
        tokens, is_listed = self._tokens, component in self._components
        if component == "PIN" and pin in self._io_pins:
            return self._io_pins[pin], pin
        if component in self.unknown or (component == "VPIN" and not is_listed):
            return None
        if not is_listed:
            what, section = (pin, "PINS") if component == "PIN" else (component, "COMPONENTS")
            raise tokens.error(f"{what} is not listed under {section}, which must come first")
        if (index := self._components[component]) is None:
            raise tokens.error(f"component {component} is not placed; place the design first")
        if spelled := self._spelling(macro := self.placed[index].macro, pin):
            return index, spelled
        if not may_lack:
            raise tokens.error(f"macro {macro.name} has no pin {pin}; is this the design's LEF?")
        return None

    def _spelling(self, macro: Macro, pin: str) -> str | None:
        """The pin's name in the macro."""
        if pin in macro.pins:
            return pin
        plain = self._library.plain_name
        return next((name for name in macro.pins if plain(name) == plain(pin)), None)
