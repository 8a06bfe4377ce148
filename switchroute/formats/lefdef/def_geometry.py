"""The points, shapes and placed vias of a DEF file."""

from collections.abc import Iterator

from switchroute.formats.lefdef.lef_geometry import with_option
from switchroute.formats.lefdef.library import Library
from switchroute.formats.lefdef.polygons import covering_boxes
from switchroute.formats.lefdef.tokens import Tokens
from switchroute.model.layout.geometry import ORIENTATIONS, Box, Clearance, Point, Shape
from switchroute.model.layout.wiring import Via

# The options that may stand between a layer or a via and its points.
_WITH_A_WORD = ("MASK", "SHAPE", "COMPONENT")
_FLAGS = ("SLOTS", "FILLS", "PUSHDOWN", "OPC")
_CLEARANCES = ("SPACING", "DESIGNRULEWIDTH", "EXCEPTPGNET")
_PLAIN = Clearance()


class DefGeometry:
    """Takes coordinates in the file's `unit`. The last `+` option began at `option_start`."""

    def __init__(self, tokens: Tokens, library: Library) -> None:
        self._tokens, self._library = tokens, library
        self.unit = self.option_start = 0

    def point(self, last: Point | None = None) -> Point:
        return self.extended_point(last)[0]

    def extended_point(self, last: Point | None) -> tuple[Point, int | None]:
        """With how far a wire extends past it, if that is given."""
        tokens = self._tokens
        tokens.expect("(")
        x = last[0] if last and tokens.ahead == "*" and tokens.take() else tokens.number(self.unit)
        y = last[1] if last and tokens.ahead == "*" and tokens.take() else tokens.number(self.unit)
        extension = None if tokens.ahead == ")" else tokens.size(self.unit)
        tokens.expect(")")
        return (x, y), extension

    def points(self) -> list[Point]:
        points = [self.point()]
        while self._tokens.ahead == "(":
            points.append(self.point(points[-1]))
        return points

    def orientation(self) -> str:
        if (word := self._tokens.keyword()) not in ORIENTATIONS:
            raise self._tokens.error(f"{word} is no orientation; use {', '.join(ORIENTATIONS)}")
        return word

    def options(self, clearance: Clearance = _PLAIN) -> tuple[set[str], Clearance]:
        """Those before a shape, each with or without a plus."""
        tokens, options = self._tokens, set()
        while tokens.ahead.upper() not in ("(", ";", "RECT", "POLYGON"):
            tokens.accept("+")
            option = tokens.keyword()
            if option in _WITH_A_WORD:
                tokens.name(f"a {option}")
            elif option not in (*_FLAGS, *_CLEARANCES, *ORIENTATIONS):
                raise tokens.error(f"expected a shape or one of its options, not {option}")
            clearance = with_option(clearance, option, tokens, self.unit)
            options.add(option)
        return options, clearance

    def shapes(self, keyword: str) -> list[Shape]:
        """A layer, its options, and the points of a POLYGON or else of a rectangle."""
        layer = self._library.layer(self._tokens)
        return self._shapes(keyword, layer, self.options()[1])

    def listed_shapes(self) -> tuple[set[str], list[Shape]]:
        """A layer, its options, and any number of RECT and POLYGON."""
        tokens = self._tokens
        layer, (options, clearance) = self._library.layer(tokens), self.options()
        boxes = []
        while tokens.ahead != ";":
            boxes += self._shapes(tokens.choice("RECT", "POLYGON"), layer, clearance)
            more, clearance = self.options(clearance)
            options |= more
        return options, [shape._replace(clearance=clearance) for shape in boxes]

    def _shapes(self, keyword: str, layer: int | None, clearance: Clearance) -> list[Shape]:
        tokens, points = self._tokens, self.points()
        if keyword != "POLYGON" and len(points) != 2:
            raise tokens.error("a rectangle needs two points")
        if layer is None:
            return []
        if keyword == "POLYGON":
            boxes = covering_boxes(tokens, self._library, layer, points)
        else:
            boxes = [Box.between(*points[0], *points[1])]
        self._library.budget.add(tokens, len(boxes))
        return [Shape(layer, box, clearance) for box in boxes]

    def vias(self) -> list[Via]:
        """A via's name, its options, and the points where it stands."""
        master, (options, _) = self._library.via(self._tokens), self.options()
        orientation, points = min(options & ORIENTATIONS.keys(), default="N"), self.points()
        self._library.budget.add(self._tokens, len(points) * len(master.shapes))
        return [Via(master, x, y, orientation) for x, y in points if master.shapes]

    def plus_options(self) -> Iterator[str]:
        """The keyword of each `+` option of an item; what the caller leaves is passed over."""
        tokens = self._tokens
        while tokens.ahead != ";":
            self.option_start, keyword = tokens.start, tokens.expect("+").keyword()
            yield keyword
            words = tokens.until(("+", ";"))
            if keyword == "PROPERTY":
                self._library.unchecked.add_properties(words)
            if "-" in (words[::2] if keyword == "PROPERTY" else (keyword, *words)):
                raise tokens.error("a ';' is missing before this statement")
