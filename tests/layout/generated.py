"""Small made-up technologies with routed designs, each a witness that its nets can be routed.

Lengths are in nanometres. Wires are 100 wide on tracks 300 apart. A node is a layer's number, a
column and a row. Random nets are laid by a maze router that knows no rule, and a net stays only
if the judge finds nothing near it.
"""

import heapq
import random
from itertools import count, pairwise, product
from pathlib import Path
from typing import NamedTuple

from tests.layout.judge import judge

PITCH, TRACKS, NETS, FEWEST_NETS, ROUNDS = 300, 24, 14, 8, 6
SIZE = PITCH * TRACKS


def _lef58(rule):
    return f'PROPERTY LEF58_{rule.split()[0]} "{rule} ;"'


def _on_metal(*rules):
    return dict.fromkeys(("m2", "m3", "m4"), rules)


RULES = {
    "end-of-line": {
        "m2": ["SPACING 0.45 ENDOFLINE 0.12 WITHIN 0.05"],
        "m3": [_lef58("SPACING 0.25 ENDOFLINE 0.12 WITHIN 0.21 ENDTOEND 0.45")],
        "m4": ["SPACING 0.45 ENDOFLINE 0.12 WITHIN 0.21 PARALLELEDGE 0.21 WITHIN 0.3"],
    },
    "keep-out": {
        "m2": [_lef58("EOLKEEPOUT 0.12 EXTENSION 0.0 0.25 0.45 CORNERONLY")],
        "m3": [_lef58("EOLKEEPOUT 0.12 EXTENSION 0.25 0.25 0.25 CORNERONLY")],
        "m4": [_lef58("EOLKEEPOUT 0.12 EXTENSION 0.0 0.25 0.25")],
    },
    "corner": _on_metal(_lef58("CORNERSPACING CONVEXCORNER WIDTH 0.0 SPACING 0.42")),
    "one-way": _on_metal(_lef58("RIGHTWAYONGRIDONLY"), _lef58("RECTONLY")),
    "width": _on_metal("MINWIDTH 0.1", "MAXWIDTH 0.6", _lef58("WIDTHTABLE 0.1 0.2 0.4")),
    "step": _on_metal("MINSTEP 0.08"),
    "hole": _on_metal("MINENCLOSEDAREA 0.3"),
    "enclosure": dict.fromkeys(
        ("c1", "c2", "c3"),
        ("ENCLOSURE 0 0.05", "ENCLOSURE 0.02 0.02", _lef58("EOLENCLOSURE 0.12 0.05")),
    ),
    "cut-spacing": {
        "c1": ["SPACING 0.7 ADJACENTCUTS 2 WITHIN 0.75"],
        "c2": ["SPACING 0.55"],
        "c3": [
            _lef58("CUTCLASS one WIDTH 0.1"),
            _lef58("SPACINGTABLE DEFAULT 0.55 CUTCLASS one one - -"),
        ],
    },
    "wide-metal": _on_metal("SPACINGTABLE PARALLELRUNLENGTH 0 WIDTH 0 0.1 WIDTH 0.3 0.4"),
    "non-default": {},
}
FAMILIES = ("plain", *RULES, "all")

# Half the width and half the height of a via's pad. The last two break some rules.
FLAT, TALL, SQUARE, SHORT = (100, 50), (50, 100), (70, 70), (70, 50)


class Cell(NamedTuple):
    """One pin, around the middle of 3 x 3 tracks. `via` reaches it at `offset` from there."""

    half: tuple
    via: str
    offset: tuple = (0, 0)
    is_hemmed: bool = True


CELLS = {
    "EASY": Cell((250, 150), "v1_flat_tall", is_hemmed=False),
    "FLAT": Cell((150, 50), "v1_flat_tall"),
    "TALL": Cell((50, 150), "v1_tall_tall"),
    "TINY": Cell(SQUARE, "made"),
    "MIDROW": Cell((100, 50), "v1_flat_tall", (0, 150)),
    "OFFROW": Cell((50, 100), "v1_tall_tall", (0, 70)),
    "MIDCOLUMN": Cell((50, 150), "v1_tall_flat", (150, 0)),
}
# A pin on m2 that a via or a wire at the cell's middle closes to a ring.
CLASP = [
    (-50, -250, 50, 0),
    (-50, 100, 50, 350),
    (250, -250, 350, 350),
    (-50, 250, 350, 350),
    (-50, -250, 350, -150),
]
SECTIONS = ("VIAS", "NONDEFAULTRULES", "COMPONENTS", "PINS", "BLOCKAGES", "SPECIALNETS", "NETS")
MIRRORS = {"N": (1, 1), "FN": (-1, 1), "FS": (1, -1), "S": (-1, -1)}


class Generated(NamedTuple):
    path: Path
    lefs: list


def generated(folder, seed, family):
    """Writes a LEF and a routed DEF. The net named `kept`, if any, has a non-default rule."""
    families = {*RULES} if family == "all" else set() if family == "plain" else {family}
    top = 3 + seed % 2
    stem = Path(folder, f"{family}-{seed}")
    files = Generated(Path(f"{stem}.def"), [Path(f"{stem}.lef")])
    files.lefs[0].write_text(_library(families, top))
    plan = _Plan(random.Random(f"{family} {seed}"), families, top)
    for turn in count():
        if turn < ROUNDS or len(plan.nets) < FEWEST_NETS:
            plan.fill()
        files.path.write_text(plan.text())
        found = judge(*files)
        if found.is_clean and len(plan.nets) >= (NETS if turn < ROUNDS else FEWEST_NETS):
            return files
        plan.drop(found)


def _around(half, x=0, y=0):
    return x - half[0], y - half[1], x + half[0], y + half[1]


def _shapes(layer, boxes, shift=0):
    rects = (" ".join(f"{(side + shift) / 1000:g}" for side in box) for box in boxes)
    return f"LAYER {layer} ; " + " ".join(f"RECT {rect} ;" for rect in rects)


def _library(families, top):
    rules = [RULES[family] for family in RULES if family in families]
    properties = {r.split()[1] for by in rules for own in by.values() for r in own if "LEF58" in r}
    lines = ["VERSION 5.8 ;", "UNITS DATABASE MICRONS 1000 ; END UNITS", "MANUFACTURINGGRID 0.01 ;"]
    if properties:
        defined = (f"  LAYER {name} STRING ;" for name in sorted(properties))
        lines += ["PROPERTYDEFINITIONS", *defined, "END PROPERTYDEFINITIONS"]
    for name in [f"{kind}{n}" for n in range(1, top + 1) for kind in "mc"][:-1]:
        own = [rule for by_layer in rules for rule in by_layer.get(name, ())]
        if name[0] == "c":
            basics = ["TYPE CUT", "WIDTH 0.1"]
        else:
            direction = "HORIZONTAL" if int(name[1]) % 2 else "VERTICAL"
            basics = ["TYPE ROUTING", f"DIRECTION {direction}", "PITCH 0.3", "WIDTH 0.1"]
            basics.append(f"AREA {0.015 if name == 'm1' else 0.04}")
        if not any("SPACINGTABLE" in rule for rule in own):
            basics.append("SPACING 0.1")
        lines += [f"LAYER {name}", *(f"  {rule} ;" for rule in basics + own), f"END {name}"]
    return "\n".join([*lines, *_vias(families, top), *_macros(families), "END LIBRARY\n"])


def _vias(families, top):
    """Those that break a rule come first, and are the smallest."""
    pads = {"flat": FLAT, "tall": TALL, "square": SQUARE, "short": SHORT, "stub": SHORT[::-1]}
    for n in range(1, top):
        pairs = [*product(("flat", "tall"), repeat=2)]
        if families & {"one-way", "width", "step"}:
            pairs = [(p, "square") for p in (("flat", "tall") if n == 1 else ["square"])] + pairs
        if "enclosure" in families:
            pairs.insert(0, ("short", "stub") if n % 2 else ("stub", "short"))
        for below, above in pairs:
            yield f"VIA v{n}_{below}_{above} DEFAULT"
            layers = {f"m{n}": pads[below], f"c{n}": (50, 50), f"m{n + 1}": pads[above]}
            yield from (f"  {_shapes(layer, [_around(half)])}" for layer, half in layers.items())
            yield f"END v{n}_{below}_{above}"
    yield "VIARULE small GENERATE"
    yield "  LAYER m1 ; ENCLOSURE 0.02 0.02 ;\n  LAYER m2 ; ENCLOSURE 0 0.05 ;"
    yield "  LAYER c1 ; RECT -0.05 -0.05 0.05 0.05 ; SPACING 0.9 BY 0.9 ;\nEND small"


def _macros(families):
    def macro(name, pin=None, obstruction=None):
        yield f"MACRO {name}\n  CLASS CORE ;\n  SIZE 0.9 BY 0.9 ;"
        if pin:
            yield f"  PIN A\n    PORT {_shapes(*pin, 450)} END\n  END A"
        if obstruction:
            yield f"  OBS {_shapes(*obstruction, 450)} END"
        yield f"END {name}"

    for name, cell in CELLS.items():
        pin = _around(cell.half, *cell.offset)
        left, bottom, right, top = _around([half + 200 for half in cell.half], *cell.offset)
        hem = [(left, bottom, left + 100, top), (right - 100, bottom, right, top)]
        hem += [(left, bottom, right, bottom + 100), (left, top - 100, right, top)]
        yield from macro(name, ("m1", [pin]), cell.is_hemmed and ("m1", hem))
    if "hole" in families:
        yield from macro("CLASP", ("m2", CLASP))
    if "wide-metal" in families:
        yield from macro("FAR", obstruction=("m2 SPACING 0.3", [_around((50, 50))]))
        yield from macro("WIDE", obstruction=("m3 DESIGNRULEWIDTH 0.4", [_around((50, 50))]))


def _at(node):
    return node[1] * PITCH + PITCH // 2, node[2] * PITCH + PITCH // 2


def _point(x, y):
    return f"( {x} {y} )"


def _io_pin(name, net, node, half=50):
    shape = f"LAYER m{node[0]} {_point(-half, -half)} {_point(half, half)}"
    return f"- {name} + NET {net} + {shape} + PLACED {_point(*_at(node))} N ;"


class _Terminal(NamedTuple):
    """`nodes` are kept for its net, and the first is where the route begins. `place` is a cell's
    or an IO pin's, and `line` places it."""

    nodes: list
    place: tuple
    pin: str
    line: str
    paths: tuple = ()


class _Net(NamedTuple):
    terminals: list
    nodes: set
    paths: list


class _Plan:
    def __init__(self, chance, families, top):
        self.chance, self.top, self.nets, self.names = chance, top, {}, count()
        self.blocked, self.places = set(), set()
        self.cells = [*CELLS, *["CLASP"] * 3 * ("hole" in families)]
        if "one-way" in families:
            self.cells = [name for name in self.cells if name not in ("MIDCOLUMN", "CLASP")]
        self.given = {name: [] for name in SECTIONS}
        self.given["VIAS"].append(
            "- made + VIARULE small + CUTSIZE 100 100 + LAYERS m1 c1 m2"
            " + CUTSPACING 800 800 + ENCLOSURE 20 20 0 50 ;"
        )
        rows = chance.sample([4, 10, 19], 3)
        if "wide-metal" in families:
            self._add_wide_metal(*rows[:2])
        if "non-default" in families:
            self._add_kept_net(rows[2])

    def _block(self, first, last, reach):
        columns = range(first[1] - reach, last[1] + reach + 1)
        self.blocked |= {
            *product([first[0]], columns, range(first[2] - reach, last[2] + reach + 1))
        }

    def _add_wide_metal(self, row, other_row):
        column = self.chance.randrange(3, 14)
        ends = (3, column, row), (3, column + 6, row)
        wire = " ".join(_point(*_at(end)) for end in ends)
        self.given["SPECIALNETS"].append(f"- VDD + USE POWER + ROUTED m3 400 {wire} ;")
        self._block(*ends, 2)
        far, wide, blockage = self.chance.sample([4, 10, 19], 3)
        for name, node in (("FAR", (2, far, other_row)), ("WIDE", (3, wide, other_row))):
            corner = _point(*(each - 450 for each in _at(node)))
            self.given["COMPONENTS"].append(f"- {name.lower()} {name} + FIXED {corner} N ;")
            self.places.add(node[1:])
            self._block(node, node, 1)
        box = _around((50, 50), *_at(node := (2, blockage, row)))
        corners = f"{_point(*box[:2])} {_point(*box[2:])}"
        self.given["BLOCKAGES"].append(f"- LAYER m2 + SPACING 300 RECT {corners} ;")
        self._block(node, node, 1)

    def _add_kept_net(self, row):
        column = self.chance.randrange(2, 10)
        ends = (3, column, row), (3, column + 12, row)
        self.given["NONDEFAULTRULES"].append("- far + LAYER m3 WIDTH 200 SPACING 300 ;")
        self.given["PINS"] += [_io_pin(f"kept{n}", "kept", end, 100) for n, end in enumerate(ends)]
        wire = " ".join(_point(*_at(end)) for end in ends)
        self.given["NETS"].append(
            f"- kept ( PIN kept0 ) ( PIN kept1 ) + NONDEFAULTRULE far\n  + ROUTED m3 {wire} ;"
        )
        self._block(*ends, 1)

    def fill(self):
        for _ in range(2 * NETS):
            if len(self.nets) == NETS:
                break
            name, terminals = f"n{next(self.names)}", []
            taken = self.blocked.union(*(net.nodes for net in self.nets.values()))
            places = self.places | {t.place for net in self.nets.values() for t in net.terminals}
            pins, own = self.chance.choice([2, 2, 3]), set()
            for new in (self._terminal(name, f"{name}_{n}") for n in range(20)):
                is_free = new.place not in places and not (taken | own) & {*new.nodes}
                if is_free and len(terminals) < pins:
                    terminals.append(new)
                    places.add(new.place)
                    own |= {*new.nodes}
            if len(terminals) > 1 and (net := self.route(terminals, taken)):
                self.nets[name] = net

    def _terminal(self, net, name):
        chance = self.chance
        if chance.random() < 0.12:
            along, edge = chance.randrange(TRACKS), chance.choice([0, TRACKS - 1])
            node = chance.choice([(2, along, edge), (3, edge, along)])
            return _Terminal([node], node, f"( PIN {name} )", _io_pin(name, net, node))
        macro, orientation = chance.choice(self.cells), chance.choice([*MIRRORS])
        i, j = (chance.randrange(1, TRACKS, 3) for _ in range(2))
        (x, y), (sx, sy) = _at((2, i, j)), MIRRORS[orientation]
        line = f"- {name} {macro} + PLACED {_point(x - 450, y - 450)} {orientation} ;"
        if macro == "CLASP":
            nodes = [(2, i + di * sx, j + dj * sy) for di in (0, 1) for dj in (1, 0, -1)]
            return _Terminal(nodes, (i, j), f"( {name} A )", line)
        dx, dy = CELLS[macro].offset
        nodes = [(2, i, j), (2, i + sx * (dx > 0), j + sy * (dy > 0))]
        via = _point(x + dx * sx, y + dy * sy)
        paths = [f"m1 {via} {CELLS[macro].via}", *[f"m2 {via} {_point(x, y)}"] * (dx + dy > 0)]
        return _Terminal(nodes, (i, j), f"( {name} A )", line, paths)

    def route(self, terminals, taken):
        tree, steps = {terminals[0].nodes[0]: False}, set()
        for terminal in terminals[1:]:
            if not (path := self._search(tree, terminal.nodes[0], taken)):
                return None
            tree |= dict.fromkeys(path, True)
            steps |= {tuple(sorted(step)) for step in pairwise(path)}
        paths = [path for terminal in terminals for path in terminal.paths]
        onward = {one: other for one, other in steps if one[0] == other[0]}
        for first in sorted({*onward} - {*onward.values()}):
            last = first
            while last in onward:
                last = onward[last]
            paths.append(f"m{first[0]} {_point(*_at(first))} {_point(*_at(last))}")
        for node in sorted(one for one, other in steps if one[0] != other[0]):
            pads = "flat_tall" if node[0] % 2 else "tall_flat"
            paths.append(f"m{node[0]} {_point(*_at(node))} v{node[0]}_{pads}")
        return _Net(terminals, {*tree}.union(*(terminal.nodes for terminal in terminals)), paths)

    def _search(self, tree, goal, taken):
        """A* along the layers' directions. No via stands on another, for the sake of the area."""
        heap, before = [(0, 0, (node, has_wire), None) for node, has_wire in tree.items()], {}
        heapq.heapify(heap)
        while heap:
            _, cost, state, previous = heapq.heappop(heap)
            if state in before:
                continue
            before[state] = previous
            (layer, i, j), has_wire = state
            if state == (goal, True):
                path = [state]
                while before[path[-1]]:
                    path.append(before[path[-1]])
                return [node for node, _ in path]
            for step in (-1, 1):
                along = (layer, i + step, j) if layer % 2 else (layer, i, j + step)
                for node in [along, *[(layer + step, i, j)] * has_wire]:
                    is_inside = 2 <= node[0] <= self.top and 0 <= min(node) <= max(node) < TRACKS
                    if is_inside and node not in taken and not (previous and node == previous[0]):
                        total = cost + 1 + self.chance.random()
                        left = 1.5 * (abs(node[1] - goal[1]) + abs(node[2] - goal[2]))
                        heapq.heappush(heap, (total + left, total, (node, node == along), state))
        return None

    def drop(self, found):
        """For each fault, the newest of the nets that are nearest to it on its layer."""
        doomed = found.opens.union(*found.shorts)
        owners = {node: name for name, net in self.nets.items() for node in net.nodes}
        for _, layer, box in found.violations:
            for reach in range(0, SIZE, PITCH // 2):
                columns, rows = (
                    range((low - reach) // PITCH, (high + reach) // PITCH + 1)
                    for low, high in (box[::2], box[1::2])
                )
                nodes = product([max(int(layer[1]), 2)], columns, rows)
                if near := {owners[node] for node in nodes if node in owners}:
                    doomed.add(max(near, key=lambda name: int(name[1:])))
                    break
        self.nets = {name: net for name, net in self.nets.items() if name not in doomed}

    def text(self):
        sections = {name: [*lines] for name, lines in self.given.items()}
        for name, net in self.nets.items():
            for terminal in net.terminals:
                sections["PINS" if "PIN" in terminal.pin else "COMPONENTS"].append(terminal.line)
            pins = " ".join(terminal.pin for terminal in net.terminals)
            paths = "\n  NEW ".join(net.paths)
            sections["NETS"].append(f"- {name} {pins}\n  + ROUTED {paths} ;")
        layers = " ".join(f"m{n}" for n in range(1, self.top + 1))
        lines = ["VERSION 5.8 ;", "DESIGN generated ;", "UNITS DISTANCE MICRONS 1000 ;"]
        lines.append(f"DIEAREA ( 0 0 ) {_point(SIZE, SIZE)} ;")
        lines += [f"TRACKS {axis} 150 DO {TRACKS} STEP {PITCH} LAYER {layers} ;" for axis in "XY"]
        for name, own in sections.items():
            if own:
                lines += [f"{name} {len(own)} ;", *own, f"END {name}"]
        return "\n".join([*lines, "END DESIGN\n"])
