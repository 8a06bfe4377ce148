"""The ways into pins."""

import pytest

import switchroute
from switchroute.model.layout.wiring import Via, Wire
from tests.layout.designs import NANOMETRE, io_pins, small

UPPER = {"bottom_layer": "m2", "top_layer": "m3"}
# A pin of 0.2 x 1 at x = 1.5, with obstructions 0.2 to either side: via12's pad does not fit.
SLOT = """MACRO SLOT SIZE 3 BY 3 ; PIN A PORT LAYER m1 ; RECT 1.4 1 1.6 2 ; END END A
    OBS LAYER m1 ; RECT 1 0.6 1.2 2.4 ; RECT 1.8 0.6 2 2.4 ;
    RECT 1 0.6 2 0.8 ; RECT 1 2.2 2 2.4 ; END
    END SLOT\n"""
SLIM = """VIA slim LAYER m1 ; RECT -0.1 -0.2 0.1 0.2 ; LAYER v1 ; RECT -0.08 -0.08 0.08 0.08 ;
    LAYER m2 ; RECT -0.2 -0.2 0.2 0.2 ; END slim\n"""
RULE = """VIARULE made GENERATE LAYER m1 ; ENCLOSURE 0.12 0.02 ; LAYER m2 ; ENCLOSURE 0.12 0.12 ;
    LAYER v1 ; RECT -0.08 -0.08 0.08 0.08 ; SPACING 0.4 BY 0.4 ; END made\n"""


def slot(folder, lef, wiring=""):
    net, pins = f"- a ( u A ) {wiring} ;", io_pins(a1=("m2", 1500, 5000))
    return small(folder, net, "- u SLOT + PLACED ( 0 0 ) N ;", pins, SLOT + lef)


def vias(layout):
    return [each for net in layout.nets for each in net.wiring if isinstance(each, Via)]


@pytest.mark.parametrize(("lef", "name"), [(SLIM, "slim"), (RULE, "made"), (RULE + SLIM, "slim")])
def test_any_via_of_the_library_reaches_a_pin(tmp_path, lef, name):
    chip = slot(tmp_path, lef)
    repair = switchroute.repair(chip.read(), **UPPER)
    (via,) = vias(repair.layout)
    switchroute.write_layout(repair.layout, tmp_path / "out.def")
    assert via.master.name.startswith(name) and chip.judged(tmp_path / "out.def").is_clean


def test_a_pin_that_no_via_fits_is_proven_to_have_no_access(tmp_path):
    (why,) = switchroute.repair(slot(tmp_path, "").read()).explanations.values()
    assert why.is_proven and why.conflict == ("a",)
    assert why.assumptions.as_json() == {
        "layers": ["m1", "m2", "m3"],
        "vias": ["via12", "via23"],
        "fixed_wires": [],
        "on_tracks": False,
    }


def test_the_access_that_a_net_has_is_among_its_ways(tmp_path):
    """No search would try this via turned, nor at this place."""
    flat = SLIM.replace("-0.1 -0.2 0.1 0.2", "-0.2 -0.1 0.2 0.1")
    layout = slot(tmp_path, flat, "+ ROUTED m1 ( 1500 1370 ) slim W ( * 5000 )").read()
    solved = switchroute.solve_window(layout, (0, 0, 6, 6), **UPPER)
    assert solved.result.status == "optimal"
    assert [each for each in solved.nets[0].wiring if isinstance(each, Via)] == vias(layout)


def test_a_stub_reaches_a_pin_beside_the_tracks_of_the_only_layer(tmp_path):
    pins = io_pins(a1=("m3", 900, 750), a2=("m3", 4500, 150)).replace(
        "200 -200 ) ( 200 200", "150 -150 ) ( 150 150"
    )
    chip = small(tmp_path, "- a ;", extra=pins)
    repair = switchroute.repair(chip.read(), bottom_layer="m3", top_layer="m3")
    switchroute.write_layout(repair.layout, tmp_path / "out.def")
    assert chip.judged(tmp_path / "out.def").is_clean


def test_a_row_of_pins_between_the_tracks_gets_side_tracks(tmp_path):
    """With stubs, each via would take both tracks beside it."""
    names, xs = "abcd", (1200, 1800, 2400, 3000)
    pins = "".join(
        f"PIN {name} PORT LAYER m1 ;"
        f" RECT {x / 1000 - 0.16:.2f} 2.84 {x / 1000 + 0.16:.2f} 3.16 ; END END {name}\n"
        for name, x in zip(names, xs, strict=True)
    )
    ends = io_pins(**{f"{name}1": ("m3", 5700, 750 + 1500 * n) for n, name in enumerate(names)})
    nets = "\n".join(f"- {name} ( u {name} ) ;" for name in names)
    lef = f"MACRO ROW SIZE 4 BY 4 ;\n{pins}END ROW"
    chip = small(tmp_path, nets, "- u ROW + PLACED ( 0 0 ) N ;", ends, lef)
    repair = switchroute.repair(chip.read(), **UPPER)
    switchroute.write_layout(repair.layout, tmp_path / "out.def")
    assert chip.judged(tmp_path / "out.def").is_clean
    wires = (each for net in repair.layout.nets for each in net.wiring if isinstance(each, Wire))
    assert {wire.x1 // NANOMETRE for wire in wires if not wire.is_horizontal} & {*xs}
