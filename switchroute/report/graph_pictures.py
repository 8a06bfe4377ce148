"""A tree, a network or a packing in its graph: as SVG, and in braille dots for a terminal."""

from collections.abc import Iterable, Sequence
from typing import cast

from rich.text import Text

from switchroute.check import Fault
from switchroute.model import GraphPacking, Network, Result, SteinerProblem
from switchroute.report.labels import FONT_SIZE, place_labels
from switchroute.report.palette import colour
from switchroute.report.placement import place
from switchroute.report.svg import FAINT, INK, PAPER, Document, at, element, fault_mark, words
from switchroute.report.text import printable

GraphInstance = GraphPacking | SteinerProblem | Network
Edges = Iterable[tuple[int, int]]

_SIZE, _MARGIN = 820, 48
_MOST_LABELS = 120
# In a denser graph, such as a complete one, the unused edges would hide everything.
_MOST_EDGES_PER_NODE = 4
_BRAILLE = 0x2800
_DOTS = ((1, 2, 4, 64), (8, 16, 32, 128))


def svg(
    instance: GraphInstance,
    result: Result | None,
    captions: Sequence[str],
    faults: Sequence[Fault] = (),
) -> str:
    """The solution in colour over the graph in grey. Terminals are squares, type 1 nodes discs."""
    graph, marks = instance.graph, _marks(instance)
    places = {n: (_MARGIN + x * _SIZE, _MARGIN + y * _SIZE) for n, (x, y) in place(graph).items()}
    width, height = (
        max((p[axis] for p in places.values()), default=0) + _MARGIN for axis in (0, 1)
    )
    document = Document(width, height, [*captions])
    scale = min(1, max(0.25, (150 / max(1, len(marks))) ** 0.5))
    labelled = len(graph.nodes) <= _MOST_LABELS

    def lines(edges: Edges, stroke: str, thickness: float) -> str:
        data = "".join(f"M{at(places[u])}L{at(places[v])}" for u, v in edges)
        style = {"stroke": stroke, "stroke_linecap": "round", "fill": "none"}
        return element("path", d=data, stroke_width=thickness, **style)

    document.parts.append(lines(_background(instance), FAINT, 1 if labelled else 0.6))
    document.parts += (
        lines(edges, stroke, 2.6 * scale) for edges, stroke in _nets(instance, result)
    )
    for node, (x, y) in places.items():
        rank, fill = marks.get(node, (0, PAPER))
        if rank == 2:
            side = 8 * scale
            shape = element(
                "rect", x=x - side / 2, y=y - side / 2, width=side, height=side, fill=fill
            )
            document.parts.append(shape)
        elif rank or labelled:
            radius = (4 if rank else 2.5) * scale
            document.parts.append(element("circle", cx=x, cy=y, r=radius, fill=fill, stroke=INK))
    named = [*marks] if labelled or len(marks) <= _MOST_LABELS / 3 else []
    named += [node for node in graph.nodes if labelled and node not in marks]
    labels = {node: printable(graph.labels.get(node, str(node))) for node in named}
    style = {"fill": INK, "stroke": PAPER, "paint_order": "stroke", "text_anchor": "middle"}
    for label, (x, y) in place_labels(labels, places, named, (width, height)):
        y += 0.35 * FONT_SIZE
        document.parts.append(
            words("text", label, x=x, y=y, font_size=FONT_SIZE, stroke_width=3, **style)
        )
    for number, fault in enumerate(faults, 1):
        if points := [
            places[node] for node in fault.nodes if isinstance(node, int) and node in places
        ]:
            document.parts.append(fault_mark(number, points))
    network = isinstance(instance, Network)
    document.captions.append("squares: type 2; discs: type 1" if network else "squares: terminals")
    return document.text()


def terminal(instance: GraphInstance, result: Result | None, columns: int, rows: int) -> Text:
    """The solution, or without one the graph, as large as fits."""
    places = place(instance.graph)
    spans = [max((p[axis] for p in places.values()), default=0) or 1e-9 for axis in (0, 1)]
    scale = min((2 * columns - 1) / spans[0], (4 * rows - 1) / spans[1])
    dots = {node: (round(x * scale), round(y * scale)) for node, (x, y) in places.items()}
    cells: dict[tuple[int, int], tuple[int, str]] = {}
    for edges, style in _nets(instance, result) or [(_background(instance), "dim")]:
        for u, v in edges:
            (x1, y1), (x2, y2) = dots[u], dots[v]
            steps = max(abs(x2 - x1), abs(y2 - y1), 1)
            for step in range(steps + 1):
                x, y = round(x1 + (x2 - x1) * step / steps), round(y1 + (y2 - y1) * step / steps)
                code = cells.get((y // 4, x // 2), (_BRAILLE,))[0]
                cells[y // 4, x // 2] = code | _DOTS[x % 2][y % 4], style
    marks = _marks(instance)
    for node, (rank, fill) in marks.items() if len(marks) <= _MOST_LABELS else ():
        x, y = dots[node]
        cells[y // 4, x // 2] = ord("■" if rank == 2 else "●"), "" if fill == INK else fill
    picture = Text()
    for row in range(max((row for row, _ in cells), default=0) + 1):
        for column in range(columns):
            code, style = cells.get((row, column), (ord(" "), ""))
            picture.append(chr(code), style)
        picture.append("\n")
    picture.rstrip()
    return picture


def _background(instance: GraphInstance) -> Edges:
    graph = instance.graph
    sparse = len(graph.edges) <= max(50, _MOST_EDGES_PER_NODE * len(graph.nodes))
    return [(u, v) for u, v, _ in graph.edges] if sparse else []


def _nets(instance: GraphInstance, result: Result | None) -> list[tuple[Edges, str]]:
    """A faulty result may name nodes and nets that the instance lacks."""
    names = instance.nets if isinstance(instance, GraphPacking) else ()
    nodes = {*instance.graph.nodes}
    order = {name: index for index, name in enumerate(names)}
    return [
        (cast(Edges, [*filter(nodes.issuperset, net.edges)]), colour(order.get(net.name, 0)))
        for net in (result.nets if result else ())
    ]


def _marks(instance: GraphInstance) -> dict[int, tuple[int, str]]:
    """The nodes that must be joined, each with its type and colour."""
    if isinstance(instance, Network):
        return {node: (rank, INK) for node, rank in instance.types.items() if rank}
    if isinstance(instance, SteinerProblem):
        return dict.fromkeys(instance.terminals, (2, INK))
    nets = enumerate(instance.nets.values())
    return {node: (2, colour(index)) for index, terminals in nets for node in terminals}
