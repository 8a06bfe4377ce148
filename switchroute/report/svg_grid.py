"""A routed grid as SVG. Bends are rounded, so that a knock-knee reads as two bends."""

from itertools import count
from typing import cast

from switchroute.model import Pin
from switchroute.model.result import GridNode
from switchroute.report.palette import colour
from switchroute.report.scene import Scene
from switchroute.report.svg import FAINT, LETTER_WIDTH, PAPER, Document, Point, at, element, words
from switchroute.report.wires import OUTWARD, Wire, is_bend

_PITCH = 30
_STUB = 0.55
_RADIUS = 0.36
_LAYER_SPREAD = 0.42
_HEAT = "#e5482d"
_DASHES = ("none", "4 2", "1.5 2", "8 2 2 2")
_DASH_NAMES = ("solid", "dashed", "dotted", "dash-dotted")


def render(scene: Scene, caption: str, prices: bool = False) -> str:
    """The picture; with `prices`, over a map of the certificate's prices."""
    return _Picture(scene).render(caption, prices)


class _Picture:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        longest = max((len(net.name) for net in scene.box.nets), default=1)
        self._upright = longest > 3
        self._margin = _PITCH * _STUB + 18 + LETTER_WIDTH * max(2, longest)
        self._lanes = _lanes(scene.wires)
        self._stroke = 3 if scene.layers <= 2 else 2

    def render(self, caption: str, prices: bool) -> str:
        scene, box = self._scene, self._scene.box
        width, height = ((n - 1) * _PITCH + 2 * self._margin for n in (box.width, box.height))
        document = Document(width, height, [caption])
        if scene.layered:
            styles = (f"{layer} {_DASH_NAMES[layer % 4]}" for layer in range(scene.layers))
            document.captions.append(f"layers: {', '.join(styles)}; squares are vias")
        document.parts += self._ground()
        if prices:
            document.captions.append("red: the price of a resource, darker where it is higher")
            document.parts += self._heat()
        for layer in range(scene.layers):
            document.parts += (self._wire(i, layer, not prices) for i in range(len(scene.wires)))
        document.parts += map(self._marks, range(len(scene.wires)))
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
        runs: list[tuple[GridNode, tuple[float, float, int]]] = [
            segment for segment in wire.segments() if segment[0][2] == layer
        ]
        square = {(x, y, via + up) for x, y, via in wire.vias for up in (0, 1)}
        for pin in scene.box.nets[index].pins:
            node = scene.node(pin)
            if node[2] == layer and pin.side:
                arms.setdefault(node, set()).add(OUTWARD[pin.side])
                runs.append((node, (*_tip(pin, _STUB), layer)))
            elif node[2] == layer:
                square.add(node)
        bends = {node for node, found in arms.items() if is_bend(found)} - square
        shift, data = self._shift(index, layer), []
        for start, end in runs:
            dx, dy = ((b > a) - (b < a) for a, b in zip(start[:2], end[:2], strict=True))
            first, last = _RADIUS * (start in bends), _RADIUS * (cast(GridNode, end) in bends)
            data.append(f"M{at(self._point(start[0] + dx * first, start[1] + dy * first, shift))}")
            data.append(f"L{at(self._point(end[0] - dx * last, end[1] - dy * last, shift))}")
        for x, y, _ in sorted(bends):
            ends = [(x + dx * _RADIUS, y + dy * _RADIUS) for dx, dy in sorted(arms[x, y, layer])]
            one, corner, other = (
                at(self._point(p[0], p[1], shift)) for p in (ends[0], (x, y), ends[1])
            )
            data.append(f"M{one}Q{corner} {other}")
        return self._stroked(index, layer, "".join(data), cased) if data else ""

    def _stroked(self, index: int, layer: int, data: str, cased: bool) -> str:
        casing = element("path", d=data, stroke=PAPER, stroke_width=self._stroke + 3)
        line = element(
            "path",
            d=data,
            stroke=colour(index),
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
            parts.append(self._pin(pin, net.name, self._shift(index, node[2])))
        for (x, y, layer), degree in degrees.items():
            if degree > 2:
                cx, cy = self._point(x, y, self._shift(index, layer))
                parts.append(element("circle", cx=cx, cy=cy, r=self._stroke + 0.8))
        for x, y, layer in wire.vias:
            low, high = self._shift(index, layer), self._shift(index, layer + 1)
            parts.append(
                self._rectangle(
                    (x + high, y + high), (x + low, y + low), 0.11 if low == high else 0.04, rx=1
                )
            )
        return element("g", "".join(parts), fill=colour(index))

    def _pin(self, pin: Pin, name: str, shift: float) -> str:
        x, y = self._point(*_tip(pin, _STUB), shift)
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


def _tip(pin: Pin, reach: float) -> Point:
    dx, dy = OUTWARD[pin.side] if pin.side else (0, 0)
    return pin.x + dx * reach, pin.y + dy * reach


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
