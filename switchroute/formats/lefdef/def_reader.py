"""Reads a DEF file, given the library of its LEF files."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from switchroute.formats.lefdef.def_nets import Cells, NetReader
from switchroute.formats.lefdef.def_wiring import DefGeometry
from switchroute.formats.lefdef.library import GeneratedVia, Library
from switchroute.formats.lefdef.tokens import Tokens
from switchroute.model.layout.design import Component, DefText, Layout
from switchroute.model.layout.geometry import PER_MICRON, Box, Shape, polygon_boxes
from switchroute.model.layout.library import Macro, MacroPin

MAX_SHAPES = 20_000_000
_PLACEMENTS = ("PLACED", "FIXED", "COVER")
_OTHER_SECTIONS = (
    *("PROPERTYDEFINITIONS", "REGIONS", "GROUPS", "SCANCHAINS", "PINPROPERTIES", "SLOTS", "STYLES"),
    *("CONSTRAINTS", "ASSERTIONS", "IOTIMINGS", "TIMINGDISABLES", "PARTITIONS"),
)
_OTHER_STATEMENTS = (
    *("VERSION", "NAMESCASESENSITIVE", "DIVIDERCHAR", "BUSBITCHARS", "TECHNOLOGY", "HISTORY"),
    *("ROW", "GCELLGRID", "COMPONENTMASKSHIFT", "ARRAY", "FLOORPLAN", "CANPLACE", "CANNOTOCCUPY"),
)


def read_def(tokens: Tokens, library: Library) -> Layout:
    if not library.layers:
        raise tokens.error("the LEF files define no routing layer; give the technology LEF too")
    return _DefReader(tokens, library).read()


class _DefReader:
    def __init__(self, tokens: Tokens, library: Library) -> None:
        self._tokens, self._library = tokens, library
        self._geometry, self._cells = DefGeometry(tokens, library), Cells()
        self._nets = NetReader(tokens, library, self._geometry, self._cells)
        self._name, self._shapes = "design", 0
        self._die: Box | None = None
        self._blockages: list[Shape] = []
        self._fills: list[Shape] = []
        self._missing: dict[str, str] = {}

    def read(self) -> Layout:
        tokens, library = self._tokens, self._library
        for keyword in tokens.block("DESIGN"):
            self._read_statement(keyword)
        if self._die is None:
            raise tokens.error("the design has no DIEAREA; floorplan it first")
        unit, nets = self._geometry.unit, self._nets.nets()
        return Layout(
            name=self._name,
            die=self._die,
            grid=math.lcm(unit, library.manufacturing_grid),
            layers=tuple(library.layers),
            vias=library.vias,
            components=tuple(self._cells.placed),
            blockages=tuple(self._blockages),
            fills=tuple(self._fills),
            nets=nets,
            unchecked_rules=tuple(sorted(library.unchecked, key=str.lower)),
            warnings=tuple(self._missing.values()),
            source=DefText(tokens.text, tokens.encoding, unit, self._nets.texts),
        )

    def _read_statement(self, keyword: str) -> None:
        tokens = self._tokens
        statements = {"DIEAREA": self._read_die, "TRACKS": self._read_tracks}
        sections = {
            "VIAS": self._read_via,
            "NONDEFAULTRULES": self._read_rule,
            "COMPONENTS": self._read_component,
            "PINS": self._read_pin,
            "BLOCKAGES": self._read_blockage,
            "FILLS": self._read_fill,
            "SPECIALNETS": self._nets.read_special,
            "NETS": self._nets.read_regular,
        }
        if (keyword in statements or keyword in sections) and not self._geometry.unit:
            raise tokens.error(f"UNITS DISTANCE MICRONS must come before {keyword}")
        if keyword in sections:
            self._read_section(keyword, sections[keyword])
        elif keyword in statements:
            statements[keyword]()
            tokens.expect(";")
        elif keyword == "DESIGN":
            self._name = " ".join(tokens.skip_statement())
        elif keyword == "UNITS":
            self._read_units()
        elif keyword in _OTHER_SECTIONS:
            tokens.skip_block(keyword)
        elif keyword in _OTHER_STATEMENTS:
            tokens.skip_statement()
        elif keyword == "BEGINEXT":
            tokens.until(("ENDEXT",))
            tokens.take()
        else:
            raise tokens.error(f"{keyword} is no statement of DEF")

    def _read_section(self, name: str, read_item: Callable[[], None]) -> None:
        """The count in its first line is often wrong, and is not needed."""
        tokens = self._tokens
        tokens.number(1)
        tokens.expect(";")
        for dash in tokens.block(name):
            if dash != "-":
                raise tokens.error(f"expected '-' or END {name}, not {dash}")
            read_item()
            tokens.expect(";")

    def _options(self) -> Iterator[str]:
        """The keyword of each `+` option; what the caller leaves of one is passed over."""
        tokens = self._tokens
        while tokens.ahead != ";":
            keyword = tokens.expect("+").keyword()
            yield keyword
            if "-" in tokens.until(("+", ";")) and keyword != "PROPERTY":
                raise tokens.error("a ';' is missing before this statement")

    def _read_units(self) -> None:
        tokens = self._tokens
        units = tokens.expect("DISTANCE").expect("MICRONS").count()
        if PER_MICRON % (2 * units) or self._geometry.unit:
            raise tokens.error(
                "the units must be given once, as a number such as 100, 1000 or 2000"
            )
        self._geometry.unit = PER_MICRON // units
        tokens.expect(";")

    def _read_die(self) -> None:
        """What a polygon leaves of its bounding box is blocked."""
        corners = self._geometry.points()
        x1, y1, x2, y2 = self._die = Box.around(Box(*corner, *corner) for corner in corners)
        if len(corners) != 2:
            self._library.polygon(self._tokens, corners)
            outside = polygon_boxes(corners, [(x1, y1), (x2, y1), (x2, y2), (x1, y2)])
            layers = range(len(self._library.layers))
            self._blockages += [Shape(layer, box) for layer in layers for box in outside]

    def _read_tracks(self) -> None:
        """Only those in a layer's own direction count."""
        tokens, layers, unit = self._tokens, self._library.layers, self._geometry.unit
        if (axis := tokens.keyword()) not in ("X", "Y"):
            raise tokens.error(f"expected X or Y, not {axis}")
        first, count = tokens.number(unit), tokens.expect("DO").count()
        step = max(1, tokens.expect("STEP").size(unit))
        tokens.require_array(count, 1, step, 0)
        while tokens.ahead != ";" and not tokens.accept("LAYER"):
            tokens.take()
        while tokens.ahead != ";":
            index = self._library.layer(tokens)
            if index is not None and layers[index].is_horizontal == (axis == "Y"):
                tracks = *layers[index].tracks, range(first, first + count * step, step)
                layers[index] = replace(layers[index], tracks=tracks)

    def _read_via(self) -> None:
        name, shapes = self._tokens.name("a via"), []
        generated = GeneratedVia(self._tokens, self._library, self._geometry.unit)
        for keyword in self._options():
            if not generated.read(keyword) and keyword in ("RECT", "POLYGON"):
                shapes += self._geometry.shapes(keyword)
        self._library.add_via(name, shapes + generated.shapes(), is_default=False)

    def _read_rule(self) -> None:
        tokens = self._tokens
        widths = self._library.widths[tokens.name("a rule")] = {}
        for keyword in self._options():
            if keyword == "LAYER" and (layer := self._library.layer(tokens)) is not None:
                tokens.expect("WIDTH")
                widths[layer] = tokens.size(self._geometry.unit)

    def _read_component(self) -> None:
        """Its point is the lower left corner of the turned macro."""
        tokens = self._tokens
        name, macro_name, component = tokens.name("a component"), tokens.name("a macro"), None
        if (macro := self._library.macros.get(macro_name)) is None:
            self._read_black_box(name, macro_name)
            return
        for keyword in self._options():
            if keyword in _PLACEMENTS:
                (x, y), orientation = self._geometry.point(), self._geometry.orientation()
                corner = Box(0, 0, macro.width, macro.height).turned(orientation)
                component = Component(name, macro, x - corner.x1, y - corner.y1, orientation)
        self._add(name, component)

    def _read_black_box(self, name: str, macro: str) -> None:
        """A fixed block often comes without its LEF, and the rest can be checked all the same."""
        cause = f"macro {macro} is in no LEF file; give the one that has it with --lef"
        fault = self._tokens.error(cause)
        if "FIXED" not in [*self._options()]:
            raise fault
        risk = "Without it, that block's nets stay as they are, and new wires may cross it"
        self._missing.setdefault(macro, f"{fault}. {risk}")
        self._library.unchecked.add(f"the shapes of the missing macro {macro}")
        self._cells.unknown.add(name)

    def _add(self, key: str | tuple[str, str], component: Component | None) -> None:
        cells = self._cells
        if key in cells.index:
            raise self._tokens.error(f"{key if isinstance(key, str) else key[1]} is listed twice")
        cells.index[key] = None if component is None else len(cells.placed)
        if component:
            cells.placed.append(component)
            macro = component.macro
            self._shapes += len(macro.obstructions) + sum(
                len(pin.shapes) for pin in macro.pins.values()
            )
        if self._shapes > MAX_SHAPES:
            raise self._tokens.error(f"the cells are past the limit of {MAX_SHAPES:,} shapes")

    def _read_pin(self) -> None:
        tokens, geometry = self._tokens, self._geometry
        name = net = tokens.name("a pin")
        shapes, port, is_supply, placement = list[Shape](), list[Shape](), False, None
        for keyword in self._options():
            if keyword == "NET":
                net = tokens.name("a net")
            elif keyword == "USE":
                is_supply = tokens.keyword() in ("POWER", "GROUND")
            elif keyword == "PORT":
                port, placement = [], None
            elif keyword in ("LAYER", "POLYGON"):
                port += geometry.shapes(keyword)
            elif keyword == "VIA":
                port += [shape for via in geometry.vias() for shape in via.shapes]
            elif keyword in _PLACEMENTS:
                placement = *geometry.point(), geometry.orientation()
            if placement:
                shapes, port = shapes + [shape.placed(*placement) for shape in port], []
        pin = MacroPin(name, tuple(shapes), is_supply)
        self._nets.add_io_pin(net, (len(self._cells.placed), name), is_supply)
        self._add(("PIN", name), Component(name, Macro("PIN", 0, 0, {name: pin})))

    def _read_blockage(self) -> None:
        """Those of placement, slots and fills do not concern wires."""
        tokens = self._tokens
        if tokens.accept("PLACEMENT"):
            tokens.until((";",))
            return
        options, shapes = self._layer_shapes()
        if not {"SLOTS", "FILLS"} & options:
            self._blockages += shapes

    def _read_fill(self) -> None:
        if self._tokens.accept("VIA"):
            self._fills += [shape for via in self._geometry.vias() for shape in via.shapes]
        else:
            self._fills += self._layer_shapes()[1]

    def _layer_shapes(self) -> tuple[set[str], list[Shape]]:
        tokens, options, boxes = self._tokens, set(), []
        layer = self._library.layer(tokens.expect("LAYER"))
        while tokens.ahead != ";":
            if (word := tokens.keyword()) in ("RECT", "POLYGON"):
                boxes += self._geometry.boxes(word)
            options.add(word)
        return options, [Shape(layer, box) for box in boxes if layer is not None]
