"""Layouts, read back with KLayout: each net is connected, and none touches another."""

from dataclasses import replace

import pytest

import switchroute
from switchroute.formats import parse
from switchroute.generate import generate_routed
from switchroute.model import InputError, Result
from switchroute.report import gds, lefdef
from switchroute.report.artwork import artwork
from switchroute.report.scene import scene
from tests.report.scenes import knock_knee, routed, stacked

db = pytest.importorskip("klayout.db")
pytest.importorskip("gdstk")


def read_back(shapes, kind, folder):
    """The file's shapes as one region per metal and cut, from the bottom up."""
    path, options, read = folder / f"box.{kind}", db.LoadLayoutOptions(), db.Layout()
    if kind == "gds":
        path.write_bytes(gds.dumps(shapes))
    else:
        path.write_text(lefdef.dumps_def(shapes))
        path.with_suffix(".lef").write_text(lefdef.dumps_lef(shapes))
    read.read(str(path), options)
    read.top_cell().flatten(True)
    regions = []
    for level in range(2 * shapes.metals - 1):
        name, region = f"{'MV'[level % 2]}{level // 2 + 1}", db.Region()
        for index in read.layer_indexes():
            info = read.get_info(index)
            numbered = (info.layer, info.datatype) == (level + 1, 0)
            if numbered if kind == "gds" else info.name in (name, f"{name}.PIN"):
                region.insert(read.top_cell().shapes(index))
        regions.append(region)
    return regions


def conductors(shapes, kind, folder):
    """For each net, the ids of the conductors that its pins touch; and how many there are."""
    target = db.Layout()
    cell = target.create_cell("top")
    regions = read_back(shapes, kind, folder)
    indices = [target.layer(level, 0) for level in range(len(regions))]
    for index, region in zip(indices, regions, strict=True):
        cell.shapes(index).insert(region)
    extractor = db.LayoutToNetlist(cell.begin_shapes_rec(0))
    layers = [extractor.make_polygon_layer(index, f"L{index}") for index in indices]
    for level, layer in enumerate(layers):
        extractor.connect(layer)
        if level:
            extractor.connect(layers[level - 1], layer)
    extractor.extract_netlist()
    touched = [
        {extractor.probe_net(layers[2 * k], db.Point(x, y)).cluster_id for x, y, k in net.pins}
        for net in shapes.nets
    ]
    return touched, len(list(extractor.netlist().circuit_by_name("top").each_net()))


def assert_sound(grid, kind, folder, width=0.49):
    touched, total = conductors(artwork(grid, 1, width), kind, folder)
    touched = [ids for ids, wire in zip(touched, grid.wires, strict=True) if ids or wire.arms]
    assert all(len(ids) == 1 for ids in touched), "a net is open"
    assert len(set().union(*touched)) == len(touched) == total, "a short, or loose metal"


@pytest.mark.parametrize("kind", ["gds", "def"])
def test_dense_knock_knee_routings_go_on_two_metals(kind, tmp_path):
    for seed in range(12):
        box, nets = generate_routed(9, 7, density=1, seed=seed)
        assert_sound(scene(box, Result("", "knock-knee", "feasible", nets=nets)), kind, tmp_path)


@pytest.mark.parametrize("kind", ["gds", "def"])
def test_stacked_vias_inner_pins_and_odd_names(kind, tmp_path):
    assert_sound(stacked(), kind, tmp_path, width=0.9)
    assert_sound(knock_knee("a(", "a)"), kind, tmp_path)
    assert_sound(knock_knee("d[0]", "NEW"), kind, tmp_path)
    text = "size 3 3\npin a 1 1\npin a 1 0\npin b 1 1\npin b 1 2\npin c 0 1\npin c 2 1"
    walks = {"a": "110 100", "b": "110 120", "c": "010 110 210"}
    assert_sound(scene(*routed(text, walks)), kind, tmp_path)


@pytest.mark.parametrize("model", ["manhattan", "aligned", "crossed"])
def test_solved_channels_are_sound(model, tmp_path):
    channel = parse(b"1 2 0 3 1 0\n2 0 3 1 0 2", tracks=4)
    grid = scene(channel, switchroute.solve(channel, model, threads=1))
    assert all(wire.arms for wire in grid.wires)
    for kind in ("gds", "def"):
        assert_sound(grid, kind, tmp_path)


def test_the_read_back_notices_a_short_and_an_open(tmp_path):
    shapes = artwork(knock_knee(), 1, 0.25)
    assert conductors(replace(shapes, width=1200), "gds", tmp_path)[1] == 1
    shapes.nets[0].vias.clear()
    assert len(conductors(shapes, "def", tmp_path)[0][0]) == 2


def test_pitch_and_width_set_the_geometry(tmp_path):
    for kind in ("gds", "def"):
        lowest = read_back(artwork(stacked(), 0.2, 0.06), kind, tmp_path)[0].bbox()
        assert (lowest.width(), lowest.height()) == (660, 60)


def test_what_would_short_is_refused():
    with pytest.raises(InputError, match="under half the pitch"):
        artwork(knock_knee(), 1, 0.5)
    text = "size 2 1\ntop a a\nbottom b b\nedge 0 0 1 0 1 2"
    with pytest.raises(InputError, match="share an edge"):
        artwork(scene(*routed(text, {"a": "000 100", "b": "000 100"})), 1, 0.2)


def test_gdsii_labels_hold_no_control_characters():
    pytest.importorskip("gdstk")
    data = gds.dumps(artwork(knock_knee("x\x1by"), 1, 0.25))
    assert b"x\\x1by" in data and b"x\x1by" not in data
