"""The shapes of a LEF file's ports, obstructions and vias."""

from itertools import pairwise

from switchroute.formats.lefdef.library import Library
from switchroute.formats.lefdef.polygons import covering_boxes, is_slanted, slanted_wire
from switchroute.formats.lefdef.tokens import Tokens
from switchroute.model.layout.geometry import PER_MICRON, Box, Clearance, Point, Shape

_SHAPES = ("RECT", "POLYGON", "PATH", "VIA")


class LefGeometry:
    """Collects `shapes` from one statement after another."""

    def __init__(self, tokens: Tokens, library: Library) -> None:
        self._tokens, self._library = tokens, library
        self._layer: int | None = None
        self._has_layer, self._width, self._clearance = False, 0, Clearance()
        self.shapes: list[Shape] = []

    def read_block(self) -> list[Shape]:
        tokens = self._tokens
        for keyword in tokens.block(None):
            if keyword == "CLASS":
                tokens.take()
            elif keyword == "PROPERTY":
                self._library.unchecked.add_properties(tokens.until((";",)))
            elif not self.read(keyword):
                raise tokens.error(f"expected a LAYER or a shape, not {keyword}")
            tokens.expect(";")
        return self.shapes

    def read(self, keyword: str) -> bool:
        """Take a statement but for its end, if it is one of geometry."""
        if keyword in _SHAPES:
            self._read_shapes(keyword)
        elif keyword == "LAYER":
            self._choose_layer()
        elif keyword == "WIDTH":
            self._width = self._tokens.size()
        return keyword in _SHAPES or keyword in ("LAYER", "WIDTH")

    def _read_shapes(self, keyword: str) -> None:
        tokens, budget = self._tokens, self._library.budget
        while tokens.ahead.upper() in ("ITERATE", "MASK"):
            if tokens.keyword() == "MASK":
                tokens.take()
        shapes = self._via() if keyword == "VIA" else self._boxes(keyword)
        if tokens.ahead != ";":
            array = tokens.array(PER_MICRON)
            budget.add_copies(tokens, array.copies * len(shapes))
            shapes = [shape.placed(*at) for shape in shapes for at in array.offsets()]
        elif len(shapes) > 1:
            budget.add(tokens, len(shapes))
        self.shapes += shapes

    def _choose_layer(self) -> None:
        """Cell libraries often name wells and implants that the technology leaves out."""
        tokens, library = self._tokens, self._library
        if library.layers and tokens.ahead not in library.layer_index:
            library.unchecked.add(f"shapes on the undefined layer {tokens.name('a layer')}")
            self._layer = None
        else:
            self._layer = library.layer(tokens)
        self._has_layer, self._clearance = True, Clearance()
        self._width = 0 if self._layer is None else library.layers[self._layer].width
        while tokens.ahead != ";":
            option = tokens.choice("EXCEPTPGNET", "SPACING", "DESIGNRULEWIDTH")
            self._clearance = with_option(self._clearance, option, tokens, PER_MICRON)

    def _via(self) -> list[Shape]:
        at, shapes = self._tokens.point(), self._library.via(self._tokens).shapes
        self._library.budget.add_copies(self._tokens, len(shapes) if len(shapes) > 3 else 0)
        return [shape.placed(*at) for shape in shapes]

    def _boxes(self, keyword: str) -> list[Shape]:
        tokens, layer = self._tokens, self._layer
        if not self._has_layer:
            raise tokens.error(f"a {keyword} needs a LAYER before it")
        points = [tokens.point()]
        if keyword == "RECT":
            box = Box.between(*points[0], *tokens.point())
            return [] if layer is None else [Shape(layer, box, self._clearance)]
        while tokens.at_number or tokens.ahead == "(":
            points.append(tokens.point())
        if layer is None:
            return []
        if keyword == "POLYGON":
            boxes = covering_boxes(tokens, self._library, layer, points)
        else:
            ends = pairwise(points * 2 if len(points) == 1 else points)
            boxes = [box for here, there in ends for box in self._segment(layer, here, there)]
        return [Shape(layer, box, self._clearance) for box in boxes]

    def _segment(self, layer: int, here: Point, there: Point) -> list[Box]:
        half = self._width // 2
        if not is_slanted([here, there]) or not half:
            return [Box.between(*here, *there).grown(half)] if half else []
        corners = slanted_wire(self._library, here, there, self._width, (half, half))
        return covering_boxes(self._tokens, self._library, layer, corners)


def with_option(clearance: Clearance, keyword: str, tokens: Tokens, scale: int) -> Clearance:
    """Take the value of this option of a shape, if it concerns its clearance."""
    if keyword == "SPACING":
        return clearance._replace(spacing=tokens.size(scale))
    if keyword == "DESIGNRULEWIDTH":
        return clearance._replace(width=tokens.size(scale))
    return clearance._replace(except_supplies=True) if keyword == "EXCEPTPGNET" else clearance
