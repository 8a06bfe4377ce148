"""A routing as metal: paths, vias and pins in nanometres, with y running up.

The layered models keep their layers. The one-layer models go on two: vertical wire on metal 0
and horizontal wire on metal 1. Where that would short two nets at a node, a bend moves its via a
quarter pitch into its own corner, and a wire that ends there stops half a pitch short.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from switchroute.model.errors import require
from switchroute.report.scene import Scene
from switchroute.report.wires import EAST, SOUTH, Arm, Wire, is_bend

UNITS_PER_MICRON = 1000
_LARGEST_COORDINATE = 2**31 - 1

Point = tuple[float, float]
# x, y and a metal; for a via, the metal below it.
Place = tuple[int, int, int]


@dataclass(frozen=True)
class NetShapes:
    """A path is straight, and reaches half a width past both its ends."""

    name: str
    paths: list[tuple[Place, Place]] = field(default_factory=list)
    vias: list[Place] = field(default_factory=list)
    pins: list[Place] = field(default_factory=list)


@dataclass(frozen=True)
class Artwork:
    """Vias and pins are squares of the wire's width. A block is two corners on one metal."""

    name: str
    pitch: int
    width: int
    metals: int
    size: tuple[int, int]
    nets: list[NetShapes]
    blocks: list[tuple[Place, Place]]


def artwork(scene: Scene, pitch: float, width: float) -> Artwork:
    """Lay the scene out with a pitch and a wire width in microns."""
    box, most = scene.box, _LARGEST_COORDINATE / UNITS_PER_MICRON
    require(0 < pitch * (max(box.width, box.height) + 1) < most, "the pitch is out of range")
    require(0 < width < pitch, "the wire width must lie between 0 and the pitch")
    step, half = round(pitch * UNITS_PER_MICRON), round(width * UNITS_PER_MICRON / 2)
    require(half > 0, "the wire width must be at least 0.002 microns")
    room, share = (step, "the pitch") if scene.layered else (2 * (step // 4), "half the pitch")
    require(2 * half < room, f"for {scene.model} the wire width must be under {share}")

    def place(point: Point, metal: int) -> Place:
        return round((point[0] + 1) * step), round((box.height - point[1]) * step), metal

    metals = scene.layers if scene.layered else 2
    nets = []
    for net, sketch in zip(
        box.nets, _layered(scene) if scene.layered else _flat(scene), strict=True
    ):
        paths = [(place(u, metal), place(v, metal)) for u, v, metal in sketch.paths if u != v]
        vias, pins = ([place(*spot) for spot in spots] for spots in (sketch.vias, sketch.pins))
        nets.append(NetShapes(net.name, paths, vias, list(dict.fromkeys(pins))))
    reach = half / step
    blocks = [
        (place((b.x1 - reach, b.y2 + reach), metal), place((b.x2 + reach, b.y1 - reach), metal))
        for b in box.blocks
        for metal in range(metals)
        if not scene.layered or b.layer in (None, metal)
    ]
    size = (box.width + 1) * step, (box.height + 1) * step
    return Artwork(box.name, step, 2 * half, metals, size, nets, blocks)


@dataclass(frozen=True)
class _Sketch:
    """One net's shapes in grid coordinates."""

    paths: list[tuple[Point, Point, int]] = field(default_factory=list)
    vias: list[tuple[Point, int]] = field(default_factory=list)
    pins: list[tuple[Point, int]] = field(default_factory=list)


def _layered(scene: Scene) -> Iterator[_Sketch]:
    for net, wire in zip(scene.box.nets, scene.wires, strict=True):
        yield _Sketch(
            [(u[:2], v[:2], u[2]) for u, v in wire.segments()],
            [((x, y), layer) for x, y, layer in wire.vias],
            [((pin.x, pin.y), scene.node(pin)[2]) for pin in net.pins],
        )


def _flat(scene: Scene) -> Iterator[_Sketch]:
    users: dict[Point, list[set[Arm]]] = {}
    for wire in scene.wires:
        for point, arms in wire.seen_from_above().items():
            shared = any(arms & other for other in users.setdefault(point, []))
            require(not shared, f"nets share an edge at {point}; a layout has one track per edge")
            users[point].append(arms)
    for net, wire in zip(scene.box.nets, scene.wires, strict=True):
        sketch, spots = _flat_wire(wire, users)
        for pin in net.pins:
            point = pin.x, pin.y
            if point in spots:
                sketch.pins.append(spots[point])
            elif point not in users:  # a pin without wire gives way to any other metal
                users[point] = []
                sketch.pins.append((point, 0))
        yield sketch


def _flat_wire(
    wire: Wire, users: dict[Point, list[set[Arm]]]
) -> tuple[_Sketch, dict[Point, tuple[Point, int]]]:
    """The wire's shapes, and for each of its nodes a spot on its metal for a pin."""
    sketch = _Sketch()
    spots: dict[Point, tuple[Point, int]] = {}
    setbacks: dict[Point, float] = {}
    for (x, y), arms in wire.seen_from_above().items():
        metals = {_metal(arm) for arm in arms}
        crowded = any(_metal(arm) in metals for other in users[x, y] for arm in other - arms)
        retreat = 0.5 if len(arms) == 1 else 0.25 if is_bend(arms) else 0
        setback = setbacks[x, y] = retreat if crowded else 0
        spot = x + setback * sum(dx for dx, _ in arms), y + setback * sum(dy for _, dy in arms)
        spots[x, y] = spot, min(metals)
        if len(metals) == 2:
            sketch.vias.append((spot, 0))
            for dx, dy in sorted(arms):
                sketch.paths.append(((x + setback * dx, y + setback * dy), spot, _metal((dx, dy))))
    for (x1, y1, _), (x2, y2, _) in wire.segments():
        dx, dy = arm = EAST if y1 == y2 else SOUTH
        first, last = setbacks[x1, y1], setbacks[x2, y2]
        ends = (x1 + dx * first, y1 + dy * first), (x2 - dx * last, y2 - dy * last)
        sketch.paths.append((*ends, _metal(arm)))
    return sketch, spots


def _metal(arm: Arm) -> int:
    return abs(arm[0])
