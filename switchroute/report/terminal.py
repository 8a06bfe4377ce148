"""A routed grid in box-drawing characters."""

from collections.abc import Collection
from itertools import groupby, product

from rich.cells import cell_len
from rich.text import Text

from switchroute.model import Pin
from switchroute.model.errors import require
from switchroute.report.scene import Scene
from switchroute.report.text import printable
from switchroute.report.wires import EAST, NORTH, OUTWARD, SOUTH, WEST, Arm, is_bend

# Indexed by north + 2 south + 4 west + 8 east.
_GLYPHS = "•╵╷│╴╯╮┤╶╰╭├─┴┬┼"
_FALLING = "\N{BOX DRAWINGS LIGHT DIAGONAL UPPER LEFT TO LOWER RIGHT}"
_RISING = "\N{BOX DRAWINGS LIGHT DIAGONAL UPPER RIGHT TO LOWER LEFT}"
_VIA, _SHARED, _BLOCK, _SHARED_EDGE = "●", "◆", "░", "═"
_LEGEND = {
    _RISING + _FALLING: "two nets bend",
    _SHARED: "nets meet",
    _SHARED_EDGE: "nets share an edge",
    _VIA: "via",
    _BLOCK: "block",
}
_LONGEST_FLAT_NAME = 3
_LONGEST_NAME = 12
_MOST_NODES = 250_000


class TerminalPicture:
    """One panel per layer. Two aligned layers share one, since direction tells them apart."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._names = [_label(net.name) for net in scene.box.nets]
        longest = max(map(len, self._names), default=1)
        self._upright = longest > _LONGEST_FLAT_NAME
        self._pitch = 2 if self._upright else max(2, longest) + 1
        self._margin = longest + 2
        self._cells: dict[tuple[int, int], tuple[str, str]] = {}

    @property
    def width(self) -> int:
        """The columns that it needs."""
        return (self._scene.box.width - 1) * self._pitch + 1 + 2 * self._margin

    def render(self) -> Text:
        scene, lines = self._scene, list[Text]()
        nodes = scene.box.width * scene.box.height * scene.layers
        require(nodes <= _MOST_NODES, f"a text picture holds {_MOST_NODES:,} nodes; draw an .svg")
        merged = scene.model == "aligned" and scene.layers == 2
        for layers in [(0, 1)] if merged else [(layer,) for layer in range(scene.layers)]:
            if scene.layered and not merged:
                lines.append(Text(f"layer {layers[0]}", "bold"))
            lines += self._panel(layers)
        drawn = set().union(*(line.plain for line in lines))
        notes = [
            f"{glyphs} {meaning}" for glyphs, meaning in _LEGEND.items() if drawn & set(glyphs)
        ]
        if merged:
            notes.insert(0, "│ layer 0   ─ layer 1   a via wherever they join")
        if any(scene.faults):
            notes.append("!1 fault 1")
        if notes:
            lines.append(Text("   ".join(notes), "dim"))
        return Text("\n").join(lines)

    def _panel(self, layers: Collection[int]) -> list[Text]:
        scene, self._cells = self._scene, {}
        self._draw_ground(layers)
        users: dict[tuple[int, int], dict[int, set[Arm]]] = {}
        pins = [
            (index, pin)
            for index, net in enumerate(scene.box.nets)
            for pin in net.pins
            if scene.node(pin)[2] in layers
        ]
        for index, wire in enumerate(scene.wires):
            for (x, y, layer), arms in wire.arms.items():
                if layer in layers:
                    users.setdefault((x, y), {}).setdefault(index, set()).update(arms)
        for index, pin in pins:
            arms = users.setdefault((pin.x, pin.y), {}).setdefault(index, set())
            arms.update([OUTWARD[pin.side]] if pin.side else [])
        for (x, y), nets in users.items():
            self._draw_node(x, y, nets)
        for index, wire in enumerate(scene.wires):
            for x, y, layer in wire.vias:
                if (layer in layers) != (layer + 1 in layers):
                    self._put(x * self._pitch, y, _VIA, self._scene.colours[index])
        for index, pin in pins:
            self._draw_pin(index, pin)
        for number, nodes in enumerate(scene.faults, 1):
            for x, y, layer in nodes:
                if layer in layers:
                    self._put(x * self._pitch - 1, y, f"!{number}", "bold reverse red")
        return self._lines()

    def _draw_ground(self, layers: Collection[int]) -> None:
        box = self._scene.box
        for x, y in product(range(box.width), range(box.height)):
            self._put(x * self._pitch, y, "·", "dim")
        for block in box.blocks:
            if block.layer is None or block.layer in layers or not self._scene.layered:
                span = (block.x2 - block.x1) * self._pitch + 3
                for y in range(block.y1, block.y2 + 1):
                    self._put(block.x1 * self._pitch - 1, y, _BLOCK * span, "dim")

    def _draw_node(self, x: int, y: int, nets: dict[int, set[Arm]]) -> None:
        column = x * self._pitch
        self._put(column, y, *_node_glyph(nets, self._scene.colours))
        eastward = [index for index, arms in nets.items() if EAST in arms]
        if eastward and x < self._scene.box.width - 1:
            glyph, style = (
                ("─", self._scene.colours[eastward[0]])
                if len(eastward) == 1
                else (_SHARED_EDGE, "")
            )
            self._put(column + 1, y, glyph * (self._pitch - 1), style)

    def _draw_pin(self, index: int, pin: Pin) -> None:
        name, column, style = self._names[index], pin.x * self._pitch, self._scene.colours[index]
        if pin.side is None:
            self._put(column, pin.y, name, f"reverse {style}")
            return
        dx, dy = OUTWARD[pin.side]
        if dx:
            self._put(column + dx, pin.y, "─", style)
            self._put(column + 2 if dx > 0 else column - 1 - len(name), pin.y, name, style)
        elif self._upright:
            first = pin.y + 1 if dy > 0 else pin.y - len(name)
            for offset, letter in enumerate(name):
                self._put(column, first + offset, letter, style)
        else:
            self._put(column - (len(name) - 1) // 2, pin.y + dy, name, style)

    def _put(self, column: int, row: int, text: str, style: str) -> None:
        for offset, glyph in enumerate(text):
            self._cells[row, column + offset] = glyph, style

    def _lines(self) -> list[Text]:
        rows = [row for row, _ in self._cells]
        columns = range(-self._margin, self.width - self._margin)
        lines = []
        for row in range(min(rows), max(rows) + 1):
            cells = (self._cells.get((row, column), (" ", "")) for column in columns)
            runs = groupby(cells, key=lambda cell: cell[1])
            lines.append(
                Text.assemble(*(("".join(g for g, _ in run), style) for style, run in runs))
            )
        return lines


def _node_glyph(nets: dict[int, set[Arm]], colours: list[str]) -> tuple[str, str]:
    """A crossing shows its vertical net, and a knock-knee the mirror between its bends."""
    shapes = list(nets.values())
    if len(nets) == 1:
        bits = sum(
            1 << bit for bit, arm in enumerate((NORTH, SOUTH, WEST, EAST)) if arm in shapes[0]
        )
        return _GLYPHS[bits], colours[next(iter(nets))]
    if len(nets) == 2 and len(shapes[0] | shapes[1]) == 4:
        if is_bend(shapes[0]) and is_bend(shapes[1]):
            return _RISING if {NORTH, WEST} in shapes else _FALLING, ""
        for index, arms in nets.items():
            if arms == {NORTH, SOUTH}:
                return "│", colours[index]
    return _SHARED, ""


def _label(name: str) -> str:
    """The name in letters of one column each."""
    label = "".join(letter if cell_len(letter) == 1 else "?" for letter in printable(name))
    return label if len(label) <= _LONGEST_NAME else "…" + label[1 - _LONGEST_NAME :]
