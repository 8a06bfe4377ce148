"""A routed grid as SVG. Bends are rounded, so that a knock-knee reads as two bends."""

from collections.abc import Iterator, Sequence
from itertools import count

from switchroute.model import Pin
from switchroute.model.errors import require
from switchroute.model.result import GridNode
from switchroute.report.scene import Scene
from switchroute.report.svg import (
    FAINT,
    LETTER_WIDTH,
    PAPER,
    Document,
    Point,
    at,
    element,
    fault_mark,
    words,
)
from switchroute.report.wires import OUTWARD, Arm, Wire, is_bend

_MOST_LINES = 250_000
_PITCH = 30
_STUB = 0.55
_RADIUS = 0.36
_LAYER_SPREAD = 0.42
_HEAT = "#e5482d"
_DASHES = ("none", "4 2", "1.5 2", "8 2 2 2")
_DASH_NAMES = ("solid", "dashed", "dotted", "dash-dotted")


def render(scene: Scene, caption: str, prices: bool = False, notes: Sequence[str] = ()) -> str:
    """The picture; with `prices`, over a map of the certificate's prices."""
    lines = scene.box.width + scene.box.height
    require(
        lines <= _MOST_LINES,
        f"this is too large: an SVG holds {_MOST_LINES:,} rows and columns, not {lines:,}",
    )
    return _Picture(scene).render([caption, *notes], prices)


class _Picture:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        longest = max((len(net.name) for net in scene.box.nets), default=1)
        self._upright = longest > 3
        self._margin = _PITCH * _STUB + 18 + LETTER_WIDTH * max(2, longest)
        self._lanes = _lanes(scene.wires)
        self._stroke = 3 if scene.layers <= 2 else 2
        self._via_shifts = [self._stacks(index) for index in range(len(scene.wires))]

    def render(self, captions: Sequence[str], prices: bool) -> str:
        scene, box = self._scene, self._scene.box
        width, height = ((n - 1) * _PITCH + 2 * self._margin for n in (box.width, box.height))
        document = Document(width, height, [*captions])
        if scene.layers > 1:
            styles = (f"{layer} {_DASH_NAMES[layer % 4]}" for layer in range(scene.layers))
            document.captions.append(f"layers: {', '.join(styles)}; squares are vias")
        document.parts += self._ground()
        if prices:
            document.captions.append("red: the price of a resource, darker where it is higher")
            document.parts += self._heat()
        for layer in range(scene.layers):
            document.parts += (self._wire(i, layer, not prices) for i in range(len(scene.wires)))
        document.parts += map(self._marks, range(len(scene.wires)))
        for number, nodes in enumerate(scene.faults, 1):
            if points := [self._point(x, y) for x, y, _ in nodes]:
                document.parts.append(fault_mark(number, points))
        return document.text()

    def _point(self, x: float, y: float, shift: float = 0) -> Point:
        return self._margin + (x + shift) * _PITCH, self._margin + (y + shift) * _PITCH

    def _shift(self, index: int, layer: float) -> float:
        """Wires that may run over one another, on two layers or one wide edge, move apart."""
        scene = self._scene
        if not scene.layered:
            return (self._lanes[index] + 1) // 2 * (0.16 if self._lanes[index] % 2 else -0.16)
        if scene.model == "aligned" and scene.layers <= 2:
            return 0
        return ((scene.layers - 1) / 2 - layer) * _LAYER_SPREAD / scene.layers * 1.2

    def _rectangle(self, first: Point, last: Point, reach: float, **style: float | str) -> str:
        x, y = self._point(*first, -reach)
        right, bottom = self._point(*last, reach)
        return element("rect", "", x=x, y=y, width=right - x, height=bottom - y, **style)

    def _ground(self) -> list[str]:
        scene, box = self._scene, self._scene.box
        right, bottom = box.width - 1, box.height - 1
        lines = [((x, 0), (x, bottom)) for x in range(box.width)]
        lines += [((0, y), (right, y)) for y in range(box.height)]
        parts = [element("path", d=self._lines(lines), stroke=FAINT, stroke_width=0.7, fill="none")]
        rules = {frozenset([(e.x1, e.y1), (e.x2, e.y2)]): e.capacity for e in box.edges}
        closed = [(min(ends), max(ends)) for ends, capacity in rules.items() if capacity == 0]
        if closed:
            parts.append(element("path", d=self._lines(closed), stroke=PAPER, stroke_width=2))
        for block in box.blocks:
            opacity = 0.6 / (scene.layers if block.layer is not None else 1)
            corners = (block.x1, block.y1), (block.x2, block.y2)
            parts.append(self._rectangle(*corners, 0.5, fill="#8c959f", fill_opacity=opacity))
        return parts

    def _lines(self, lines: list[tuple[tuple[int, int], tuple[int, int]]]) -> str:
        return "".join(f"M{at(self._point(*u))}L{at(self._point(*v))}" for u, v in lines)

    def _heat(self) -> list[str]:
        highest = max((price.amount for price in self._scene.prices), default=0)
        parts = []
        for price in self._scene.prices:
            nodes = sorted(node for node in price.resource if isinstance(node, tuple))
            if nodes and price.amount > 0:
                opacity = 0.7 * (price.amount / highest) ** 0.5
                reach = 0.25 if len(nodes) == 2 else 0.42
                corners = nodes[0][:2], nodes[-1][:2]
                parts.append(
                    self._rectangle(*corners, reach, fill=_HEAT, fill_opacity=opacity, rx=6)
                )
        return parts

    def _wire(self, index: int, layer: int, cased: bool) -> str:
        """A net's wire on one layer, with the lead-in of its pins, over a casing for crossings."""
        scene, wire = self._scene, self._scene.wires[index]
        arms = {node: set(found) for node, found in wire.arms.items() if node[2] == layer}
        runs = [segment for segment in wire.segments() if segment[0][2] == layer]
        square, data = set(self._via_shifts[index]), []
        for pin in scene.box.nets[index].pins:
            node = scene.node(pin)
            if node[2] == layer and pin.side:
                arms.setdefault(node, set()).add(OUTWARD[pin.side])
            elif node[2] == layer:
                square.add(node)
        bends = {node for node, found in arms.items() if is_bend(found)} - square
        for (x, y, _), (end_x, end_y, _) in runs:
            dx, dy = int(end_x > x), int(end_y > y)
            nodes = [(x + dx * n, y + dy * n, layer) for n in range(end_x - x + end_y - y + 1)]
            data.append(self._run(index, nodes, (dx, dy), bends))
        data += self._lead_ins(index, layer, bends)
        for node in sorted(bends):
            one, other = (self._beside(index, node, arm, _RADIUS) for arm in sorted(arms[node]))
            data.append(f"M{at(one)}Q{at(self._node(index, node))} {at(other)}")
        return self._stroked(index, layer, "".join(data), cased) if data else ""

    def _node(self, index: int, node: GridNode) -> Point:
        """Where a net passes a node: in its layer's lane, or through the middle of its via."""
        return self._point(
            *node[:2], self._via_shifts[index].get(node, self._shift(index, node[2]))
        )

    def _beside(self, index: int, node: GridNode, arm: Arm, reach: float) -> Point:
        """The point of the layer's lane this far from a node."""
        x, y, layer = node
        return self._point(x + arm[0] * reach, y + arm[1] * reach, self._shift(index, layer))

    def _run(self, index: int, nodes: list[GridNode], arm: Arm, bends: set[GridNode]) -> str:
        """A straight wire, which stops short of a bend and swerves into a via."""
        points, first, last = [], nodes[0], nodes[-1]
        for node in nodes:
            is_via = node in self._via_shifts[index]
            if node != first and (is_via or node in bends):
                points.append(self._beside(index, node, arm, -_RADIUS))
            if is_via or (node in (first, last) and node not in bends):
                points.append(self._node(index, node))
            if node != last and (is_via or node in bends):
                points.append(self._beside(index, node, arm, _RADIUS))
        return "M" + "L".join(map(at, points))

    def _lead_ins(self, index: int, layer: int, bends: set[GridNode]) -> Iterator[str]:
        for pin in self._scene.box.nets[index].pins:
            if pin.side and (node := self._scene.node(pin))[2] == layer:
                arm = OUTWARD[pin.side]
                start = (
                    self._beside(index, node, arm, _RADIUS)
                    if node in bends
                    else self._node(index, node)
                )
                yield f"M{at(start)}L{at(self._pin_point(index, pin))}"

    def _pin_point(self, index: int, pin: Pin) -> Point:
        x, y = self._node(index, self._scene.node(pin))
        dx, dy = OUTWARD[pin.side] if pin.side else (0, 0)
        return x + dx * _STUB * _PITCH, y + dy * _STUB * _PITCH

    def _stacks(self, index: int) -> dict[GridNode, float]:
        """For each node of a via, the shift of the middle of its stack."""
        vias, shifts = set(self._scene.wires[index].vias), dict[GridNode, float]()
        for x, y, low in vias:
            if (x, y, low - 1) not in vias:
                high = next(layer for layer in count(low) if (x, y, layer) not in vias)
                middle = self._shift(index, (low + high) / 2)
                shifts |= {(x, y, layer): middle for layer in range(low, high + 1)}
        return shifts

    def _stroked(self, index: int, layer: int, data: str, cased: bool) -> str:
        casing = element("path", d=data, stroke=PAPER, stroke_width=self._stroke + 3)
        line = element(
            "path",
            d=data,
            stroke=self._scene.colours[index],
            stroke_width=self._stroke,
            stroke_dasharray=_DASHES[layer % 4],
            stroke_linecap="butt" if layer % 4 else "round",
        )
        title = words("title", f"net {self._scene.box.nets[index].name}")
        return element("g", title + (casing if cased else "") + line, fill="none")

    def _marks(self, index: int) -> str:
        """A net's junctions, vias, pins and labels."""
        scene, wire, net = self._scene, self._scene.wires[index], self._scene.box.nets[index]
        degrees = {node: len(arms) for node, arms in wire.arms.items()}
        parts = []
        for pin in net.pins:
            node = scene.node(pin)
            degrees[node] = degrees.get(node, 0) + bool(pin.side)
            parts.append(self._pin(pin, net.name, self._pin_point(index, pin)))
            # The casing of the net's own upper wire has cut into a lead-in at a via.
            if pin.side and node in self._via_shifts[index]:
                data = f"M{at(self._node(index, node))}L{at(self._pin_point(index, pin))}"
                parts.append(self._stroked(index, node[2], data, cased=False))
        for node, degree in degrees.items():
            if degree > 2 and node not in self._via_shifts[index]:
                cx, cy = self._node(index, node)
                parts.append(element("circle", cx=cx, cy=cy, r=self._stroke + 0.8))
        half = self._stroke + 1.2
        for x, y in sorted({self._node(index, via) for via in wire.vias}):
            parts.append(
                element("rect", x=x - half, y=y - half, width=2 * half, height=2 * half, rx=1)
            )
        return element("g", "".join(parts), fill=scene.colours[index])

    def _pin(self, pin: Pin, name: str, point: Point) -> str:
        x, y = point
        dot = element("circle", cx=x, cy=y, r=4 if pin.side else 5.5)
        dx, dy = OUTWARD[pin.side] if pin.side else (0.8, -0.8)
        x, y = x + 8 * dx, y + 8 * dy
        style = {"font_weight": "bold", "text_anchor": "end" if dx < 0 else "start"}
        if dx:
            return dot + words("text", name, x=x, y=y + 4, **style)
        if self._upright:
            style["text_anchor"] = "start" if dy < 0 else "end"
            turn = f"translate({at((x + 4, y))}) rotate(-90)"
            return dot + words("text", name, transform=turn, **style)
        style["text_anchor"] = "middle"
        return dot + words("text", name, x=x, y=y + (9 if dy > 0 else 0), **style)


def _lanes(wires: tuple[Wire, ...]) -> list[int]:
    """For each net, the first lane that no earlier net uses on any of its edges."""
    used: dict[object, set[int]] = {}
    lanes = []
    for wire in wires:
        edges = [used.setdefault((n, arm), set()) for n, arms in wire.arms.items() for arm in arms]
        taken = set().union(*edges)
        lanes.append(next(lane for lane in count() if lane not in taken))
        for edge in edges:
            edge.add(lanes[-1])
    return lanes
