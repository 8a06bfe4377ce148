"""The rule check, on cases made by hand and against KLayout."""

import pytest

import switchroute
from switchroute.check.drc.faults import Fault, new_faults
from switchroute.model.layout.geometry import Box
from tests.layout.designs import (
    Design,
    clean_adder,
    damaged,
    design,
    disagreements,
    io_pins,
    shaken,
    small,
)
from tests.layout.generated import FAMILIES, generated

INVERTER = "- u INV + PLACED ( 0 0 ) N ;"
BLOCKAGE = "BLOCKAGES 1 ;\n- LAYER m1 RECT ( 0 0 ) ( 3000 3000 ) ;\nEND BLOCKAGES"


def found(chip, **options):
    return [
        (fault.kind, *fault.nets, fault.layer)
        for fault in switchroute.drc(chip.read(), **options).faults
    ]


def wires(**paths):
    return "\n".join(f"- {net} + ROUTED {path} ;" for net, path in paths.items())


def square(x, y, width=1000, height=1000):
    return f"m1 ( {x} {y} ) RECT ( 0 0 {width} {height} )"


NOTCHED = f"{square(0, 0)} NEW {square(1100, 0)} NEW {square(500, 0, 1000, 300)}"


@pytest.mark.parametrize(
    ("nets", "faults"),
    [
        (wires(a=square(0, 0), b=square(1200, 0)), []),
        (wires(a=square(0, 0), b=square(1190, 0)), [("spacing", "a", "b", "m1")]),
        (wires(a=square(0, 0), b=square(1000, 0)), [("short", "a", "b", "m1")]),
        (wires(a=square(0, 0), b=square(1150, 1150)), []),  # far enough by Euclid
        (wires(a=square(0, 0), b=square(1140, 1140)), [("spacing", "a", "b", "m1")]),
        (wires(a=f"{square(0, 0)} NEW {square(1000, 1000)}"), [("spacing", "a", "m1")]),
        (
            wires(a=NOTCHED),
            [("spacing", "a", "m1")],
        ),
        (wires(a=f"{NOTCHED} NEW {square(500, 300, 1000, 700)}"), []),
        (wires(a=square(0, 0, 1600, 1600), b=square(1900, 0)), [("spacing", "a", "b", "m1")]),
        (
            wires(
                a=f"{square(0, 0, 800, 1600)} NEW {square(800, 0, 800, 1600)}", b=square(1900, 0)
            ),
            [("spacing", "a", "b", "m1")],
        ),
        (wires(a=square(0, 0, 1500, 1600), b=square(1800, 0)), []),
        (wires(a="m1 ( 900 900 ) via12"), [("area", "a", "m2")]),
        (wires(a="m1 ( 900 900 ) via12 NEW m2 ( 900 740 ) ( * 1060 )"), []),
        (wires(a="m1 ( 900 900 ) via12 NEW m1 ( 1200 900 ) via12"), [("spacing", "a", "v1")]),
    ],
)
def test_shapes(tmp_path, nets, faults):
    chip = small(tmp_path, nets)
    assert found(chip) == faults


def test_a_fault_has_its_place_in_microns(tmp_path):
    report = switchroute.drc(
        small(tmp_path, wires(a="m1 ( 0 500 ) ( 2000 * )", b="m1 ( 1000 800 ) ( 4000 * )")).read()
    )
    assert report.as_json()["faults"] == [
        {
            "kind": "spacing",
            "rule": "SPACINGTABLE",
            "nets": ["a", "b"],
            "layer": "m1",
            "box": [0.9, 0.6, 2.1, 0.7],
        }
    ]
    assert (report.wire_length, report.vias) == (5, 0)


def test_a_net_needs_a_via_between_layers(tmp_path):
    pins = io_pins(a1=("m1", 900, 900), a2=("m2", 900, 2000))
    assert found(small(tmp_path, wires(a="m2 ( 900 900 ) ( * 2000 )"), extra=pins)) == [
        ("open", "a", None)
    ]
    assert found(small(tmp_path, wires(a="m1 ( 900 900 ) via12 ( * 2000 )"), extra=pins)) == []


def test_the_ports_of_a_pin_are_joined_inside_the_cell(tmp_path):
    lef = """MACRO TWO SIZE 3 BY 1 ; PIN A PORT LAYER m1 ; RECT 0 0 0.4 1 ; END
        PORT LAYER m1 ; RECT 2 0 2.4 1 ; END END A END TWO"""
    net = "- a ( u A ) + ROUTED m1 ( 200 500 ) ( * 2000 ) NEW m1 ( 2200 500 ) ( * 2000 ) ;"
    pins = io_pins(a1=("m1", 200, 2000), a2=("m1", 2200, 2000))
    assert found(small(tmp_path, net, "- u TWO + PLACED ( 0 0 ) N ;", pins, lef)) == []


def test_a_wire_shorts_with_a_loose_pin_and_in_a_blockage_but_a_pad_on_its_pin_does_not(tmp_path):
    wire, short = wires(a="m1 ( 900 2000 ) ( 4000 * )"), [("short", "a", "m1")]
    assert (
        found(small(tmp_path, wire, INVERTER))
        == found(small(tmp_path, wire, extra=BLOCKAGE))
        == short
    )
    assert (
        found(
            small(
                tmp_path,
                "- a ( u Y ) + ROUTED m1 ( 900 2000 ) via12 ( * 4000 ) ;",
                INVERTER,
                BLOCKAGE,
            )
        )
        == []
    )


def test_a_minimum_area_can_be_added(tmp_path):
    chip = small(tmp_path, wires(a=f"{square(0, 0)} NEW m2 ( 0 0 ) RECT ( 0 0 900 900 )"))
    assert found(chip, min_area=0.9) == found(chip, min_area={"m2": 2}) == [("area", "a", "m2")]
    with pytest.raises(switchroute.InputError, match="no routing layer 'v1'"):
        found(chip, min_area={"v1": 1})


def test_a_fault_is_new_unless_it_is_part_of_an_old_one():
    old = Fault("open", ("a",), None, Box(0, 0, 9, 9), 3)
    same, fewer, more = (Fault("open", ("a",), None, old.place, pieces) for pieces in (3, 2, 4))
    wider = Fault("open", ("a",), None, Box(0, 0, 9, 10), 3)
    assert new_faults([old], [same, fewer, more, wider]) == [more, wider]


@pytest.mark.parametrize("seed", range(12))
def test_klayout_agrees_on_wires_that_are_moved_at_random(tmp_path, seed):
    layout = shaken(clean_adder(), seed)
    switchroute.write_layout(layout, tmp_path / "moved.def")
    assert switchroute.drc(layout).faults
    assert disagreements(design("adder"), tmp_path / "moved.def") == []


@pytest.mark.parametrize("family", FAMILIES)
def test_klayout_agrees_on_each_family_of_rules(tmp_path, family):
    kinds = set()
    for seed in range(2):
        chip = Design(*generated(tmp_path, seed, family))
        assert not switchroute.drc(chip.read()).faults
        layout = shaken(chip.read(), seed, 0.15)
        switchroute.write_layout(layout, tmp_path / "moved.def")
        assert disagreements(chip, tmp_path / "moved.def") == []
        kinds |= {fault.kind for fault in switchroute.drc(layout).faults}
    own = {"keep-out": "end-of-line", "one-way": "direction"}.get(family, family)
    assert own in kinds or own not in ("end-of-line", "corner", "direction", "width", "step")


def test_only_the_chosen_kinds_are_looked_for():
    report = switchroute.drc(design("adder").read(), rules="spacing, short")
    assert (
        [fault.kind for fault in report.faults] == report.as_json()["rules"] == ["short", "spacing"]
    )


@pytest.mark.parametrize("name", ["gpio_control_block", "ihp"])
def test_klayout_agrees_on_damaged_designs(tmp_path, name):
    assert not switchroute.drc(design(name).read()).faults
    switchroute.write_layout(damaged(design(name).read(), 0), tmp_path / "damaged.def")
    assert disagreements(design(name), tmp_path / "damaged.def") == []
