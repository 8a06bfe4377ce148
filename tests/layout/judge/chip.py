"""A design's shapes as KLayout reads them, each with its net and its role."""

from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import klayout.db as db

from tests.layout.judge.netlist import Netlist, plain
from tests.layout.judge.technology import technology
from tests.layout.judge.words import MICRON, NM, Statement

# A supply's special wiring is SUPPLY, and all other wiring is SIGNAL.
PIN, FILL, SUPPLY, SIGNAL = "pin", "fill", "supply", "signal"


class Piece(NamedTuple):
    """`pin` is a component and a pin's name; `spacing` is that of a non-default rule."""

    polygon: db.Polygon
    role: str
    net: str | None = None
    pin: tuple | None = None
    spacing: int = 0


class Obstacle(NamedTuple):
    """A kind of obstruction or blockage."""

    spacing: int | None
    width: int | None
    spares_supplies: bool


def read(def_path, lef_paths):
    """KLayout's layout and its top cell."""
    options = db.LoadLayoutOptions()
    config = options.lefdef_config
    config.lef_files, config.read_lef_with_def = [str(Path(p).resolve()) for p in lef_paths], False
    config.dbu, config.macro_resolution_mode = 1 / MICRON, 1
    config.instance_property_name, config.pin_property_name = "instance", "pin"
    config.net_property_name = "net"
    config.produce_labels = config.produce_lef_labels = False
    options.warn_level, layout = 0, db.Layout()
    layout.read(str(def_path), options)
    return layout, max(layout.top_cells(), key=lambda cell: cell.child_instances())


class Chip:
    """By layer: `pieces` of metal, `obstacles` by their kind, and signal wires' centre `lines`."""

    def __init__(self, def_path, lef_paths):
        self.technology = technology(*(_text(path) for path in lef_paths))
        self.layers, self.netlist = self.technology.layers, Netlist(_text(def_path))
        self.pieces, self.lines = defaultdict(list), defaultdict(list)
        self.obstacles = defaultdict(lambda: defaultdict(db.Region))
        self.supplies, self.loose_supply_pins = self._supplies(), {}
        self._spacings = self.technology.rule_spacings | self.netlist.rule_spacings
        with TemporaryDirectory() as folder:
            lef, design = Path(folder, "chip.lef"), Path(folder, "chip.def")
            lef.write_text(self.technology.text, encoding="utf-8")
            design.write_text(self.netlist.text, encoding="utf-8")
            self._layout, top = read(design, [lef])
        self._add_own_shapes(top)
        self._add_instances(top)

    def _supplies(self):
        """Each supply's use, if it is known. qflow states none."""
        named = {pin: use for (_, pin), use in self.technology.supply_pins.items()}
        regular = {group.net for group in self.netlist.groups if not group.is_special}
        uses = {
            g.net: self.netlist.uses.get(g.net) or named.get(g.net) for g in self.netlist.groups
        }
        return {
            net: use
            for net, use in uses.items()
            if use in ("POWER", "GROUND") or (use is None and net not in regular)
        }

    def _shapes(self, cell, deep):
        """Each shape with its layer, its purpose, its layer's options and its polygon."""
        for index in self._layout.layer_indexes():
            name = self._layout.get_info(index).name.split(";")[0]
            base, _, purpose = name.rpartition(".") if "." in name else (name, "", "")
            layer, *options = base.split("@")
            if layer not in self.layers:
                continue
            shapes = cell.begin_shapes_rec(index)
            shapes.max_depth = 9 * deep
            for each in shapes:
                polygon = each.shape().polygon
                if polygon is not None and polygon.area():
                    polygon = polygon.transformed(each.trans()) if deep else polygon
                    yield each.shape(), layer, purpose, Statement(options), polygon

    def _add_wiring(self, group, layer, polygon):
        role = SUPPLY if group.is_special and group.net in self.supplies else SIGNAL
        spacing = self._spacings.get(group.rule, {}).get(layer, 0) if group.rule else 0
        self.pieces[layer].append(Piece(polygon, role, group.net, None, spacing))
        return role

    def _add_own_shapes(self, top):
        for shape, layer, purpose, options, polygon in self._shapes(top, deep=False):
            if purpose == "BLK":
                self.obstacles[layer][_obstacle(options, True)].insert(polygon)
            elif purpose == "PIN":
                pin = "PIN", plain(shape.property("pin"))
                self.pieces[layer].append(Piece(polygon, PIN, self.netlist.net_of[pin], pin))
            elif purpose == "FILL":
                self.pieces[layer].append(Piece(polygon, FILL))
            else:
                group = self.netlist.groups[int(shape.property("net"))]
                if self._add_wiring(group, layer, polygon) == SIGNAL and shape.is_path():
                    self.lines[layer].append([*shape.path.each_point()])

    def _add_instances(self, top):
        known = {}
        for instance in top.each_inst():
            if instance.cell_index not in known:
                known[instance.cell_index] = instance.cell.name, self._contents(instance.cell)
            (name, contents), trans = known[instance.cell_index], instance.trans
            if component := instance.property("instance"):
                self._add_component(plain(component), name, contents, trans)
            elif name.endswith("_DEF_FILL"):
                for layer, _, polygon in contents:
                    self.pieces[layer].append(Piece(polygon.transformed(trans), FILL))
            else:
                self._add_via(instance, name.removeprefix("VIA_"), contents)

    def _contents(self, cell):
        """Polygons, each with its layer, and its pin's name or its kind of obstruction."""
        regions = defaultdict(db.Region)
        for shape, layer, purpose, options, polygon in self._shapes(cell, deep=True):
            obstacle = purpose == "OBS" and _obstacle(options, "EXCEPTPGNET" in options)
            regions[layer, obstacle or shape.property("pin")].insert(polygon)
        return [(*key, p.dup()) for key, region in regions.items() for p in region.each_merged()]

    def _add_component(self, component, macro, contents, trans):
        net_of = self.netlist.net_of
        for layer, what, polygon in contents:
            if isinstance(what, Obstacle):
                self.obstacles[layer][what].insert(polygon.transformed(trans))
                continue
            pin = what and (component, plain(what))
            net = pin and (net_of.get(pin) or net_of.get(("*", pin[1])))
            if not net and (use := self.technology.supply_pins.get((macro, what))):
                self.loose_supply_pins[pin] = use
            self.pieces[layer].append(Piece(polygon.transformed(trans), PIN, net, pin))

    def _add_via(self, instance, name, contents):
        """KLayout gives a via no net, and adds a mask or a rule to its name."""
        at = instance.trans.disp
        words = self.netlist.vias[at.x, at.y]
        groups = {group for word, group in words if word == name}
        groups = groups or {group for word, group in words if name.startswith(f"{word}_")}
        if not groups:
            raise ValueError(f"the via {name} is in no net; KLayout misplaces those of IO pins")
        places = [*instance.cell_inst.each_trans()] if instance.size() > 1 else [instance.trans]
        for layer, _, polygon in contents:
            for trans in places:
                for group in groups:
                    self._add_wiring(group, layer, polygon.transformed(trans))

    def region(self, layer, *roles):
        """Not merged."""
        return db.Region([piece.polygon for piece in self.pieces[layer] if piece.role in roles])


def _obstacle(options, spares_supplies):
    return Obstacle(options.length("SPACING"), options.length("DESIGNRULEWIDTH"), spares_supplies)


def _text(path):
    return Path(path).read_text(encoding="utf-8", errors="replace")


def merged_layers(def_path, lef_paths):
    """Each layer's shapes in nanometres, whatever their purpose, but for blockages."""
    layout, top = read(def_path, lef_paths)
    regions = defaultdict(db.Region)
    for index, info in zip(layout.layer_indexes(), layout.layer_infos(), strict=True):
        if not info.name.endswith(".BLK"):
            regions[info.name.split(";")[0].split(".")[0]].insert(top.begin_shapes_rec(index))
    scaled = {name: each.transformed(db.ICplxTrans(1 / NM)) for name, each in regions.items()}
    return defaultdict(db.Region, {name: each.merged() for name, each in scaled.items()})
