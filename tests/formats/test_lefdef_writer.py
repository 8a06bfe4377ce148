"""The DEF writer against the bytes that were read, and the vias that it must define."""

import gzip
import re
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import switchroute
from switchroute.formats.lefdef.def_writer import dumps
from switchroute.model.layout.geometry import ORIENTATIONS, Box
from switchroute.model.layout.wiring import Patch, Via, Wire
from tests.formats.lefdef_checks import (
    NM,
    assert_read_as_klayout_does,
    boxes,
    section,
    wiring_boxes,
)
from tests.layout.designs import ADDER, CELLS, small

VIA_RULE = """VIARULE g GENERATE DEFAULT LAYER m2 ; {} LAYER m1 ; {}
  LAYER v1 ; RECT -0.08 -0.08 0.08 0.08 ; SPACING 0.4 BY 0.4 ; END g"""
TURNED = VIA_RULE.format("ENCLOSURE 0.03 0.1 ;", "ENCLOSURE 0.12 0.02 ;")
OWN_VIA = "g_1 + RECT m1 ( 0 0 ) ( 9 9 ) + RECT v1 ( 0 0 ) ( 9 9 ) + RECT m2 ( 0 0 ) ( 9 9 )"


@cache
def adder():
    return switchroute.read_layout(ADDER, CELLS)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: ("# caf\xe9\n" + text).encode("latin-1"),
        lambda text: text.encode("utf-16"),
    ],
)
@pytest.mark.parametrize("suffix", [".def", ".def.gz"])
def test_only_the_changed_net_is_written_anew(tmp_path, saved, suffix):
    pack, unpack = (gzip.compress, gzip.decompress) if suffix.endswith("gz") else (bytes, bytes)
    text, path = ADDER.read_text(), tmp_path / f"adder{suffix}"
    path.write_bytes(pack(saved(text)))
    layout = switchroute.read_layout(path, CELLS)
    net = [each.name for each in layout.nets].index("t1")
    switchroute.write_layout(
        layout.with_wiring({net: (Wire.plain(0, Box(0, 0, 5 * NM, 0), 200 * NM),)}), path
    )
    expected = re.sub(r"(- t1 [^+]*)\+ ROUTED[^;]* ;", r"\1+ ROUTED m1 ( 0 0 ) ( 5 0 ) ;", text)
    assert unpack(path.read_bytes()) == saved(expected) != saved(text)


PLACES, LAYERS = st.integers(-5000, 5000).map(NM.__mul__), st.sampled_from([0, 2, 4])


@st.composite
def elements(draw):
    layout, layer, x, y = adder(), draw(LAYERS), draw(PLACES), draw(PLACES)
    width, sizes = layout.layers[layer].width, st.integers(1, 900).map(NM.__mul__)
    end = draw(st.sampled_from([(x + draw(sizes), y), (x, y + draw(sizes))]))
    ends = st.one_of(st.just(width // 2), st.just(0), sizes)
    wire = Wire(layer, x, y, *end, width, draw(ends), draw(ends))
    via = Via(
        layout.vias[draw(st.sampled_from(["via12", "via23"]))],
        x,
        y,
        draw(st.sampled_from([*ORIENTATIONS])),
    )
    return draw(
        st.sampled_from([wire, via, Patch(layer, x, y, Box(-draw(sizes), 0, 0, draw(sizes)))])
    )


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.dictionaries(st.integers(2, 34), st.lists(elements(), max_size=5).map(tuple), max_size=4))
def test_any_wiring_is_read_back(tmp_path_factory, wiring):
    layout, path = adder().with_wiring(wiring), tmp_path_factory.mktemp("def") / "out.def"
    switchroute.write_layout(layout, path)
    again = switchroute.read_layout(path, CELLS)
    assert again.nets == layout.nets and dumps(again) == path.read_text()


def generated(layout):
    return [via for via in layout.vias.values() if via.definition]


@pytest.mark.parametrize(
    ("upper", "lower", "pads"),
    [
        (
            "ENCLOSURE 0.03 0.1 ;",
            "ENCLOSURE 0.12 0.02 ; WIDTH 0.2 TO 0.2 ;",
            [
                (200, 100, 110, 180),
                (200, 100, 180, 110),
                (100, 200, 110, 180),
                (100, 200, 180, 110),
            ],
        ),
        (
            "DIRECTION VERTICAL ; OVERHANG 0.1 ;",
            "OVERHANG 0.05 ; METALOVERHANG 0 ;",
            [(130, 130, 180, 180)],
        ),
        ("ENCLOSURE 0.03 0.1 ; WIDTH 0.3 TO 9 ;", "ENCLOSURE 0.1 0.1 ;", []),
        ("ENCLOSURE 0.08 0.08 ;", "ENCLOSURE 0.08 0.08 ;", []),
        ("ENCLOSURE 0.0305 0.1 ;", "ENCLOSURE 0.1 0.1 ;", []),
    ],
    ids=["both ways round", "overhang", "for wide wires", "as via12", "between the units"],
)
def test_a_via_rule_offers_vias(tmp_path, upper, lower, pads):
    vias = generated(small(tmp_path, "", lef=VIA_RULE.format(upper, lower)).read())
    assert [boxes(via.shapes) for via in vias] == [
        [(-a, -b, a, b), (-80, -80, 80, 80), (-c, -d, c, d)] for a, b, c, d in pads
    ]


def test_a_def_cannot_use_a_via_on_offer_without_defining_it(tmp_path):
    name = generated(small(tmp_path, "", lef=TURNED).read())[0].name
    with pytest.raises(switchroute.InputError, match=f"via {name} is not defined"):
        small(tmp_path, f"- a + ROUTED m1 ( 0 0 ) {name} ;", lef=TURNED).read()


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "VIAS 2 ;\n{}END VIAS\n"),
        ("VIAS 0 ;\nEND VIAS\n", "VIAS 2 ;\n{}END VIAS\n"),
        (
            f"VIAS 17 ; # wrong\n- {OWN_VIA} ;\nEND VIAS\n",
            f"VIAS 3 ; # wrong\n- {OWN_VIA} ;\n{{}}END VIAS\n",
        ),
    ],
)
def test_the_vias_that_new_wiring_uses_are_defined(tmp_path, before, after, newline):
    chip = small(tmp_path, "- a ;", lef=TURNED)
    first, rest = chip.path.read_text().split("COMPONENTS 1")
    rest = section("NONDEFAULTRULES", "fat + LAYER m1 WIDTH 400") + "COMPONENTS 1" + rest
    chip.path.write_text(first + before + rest, newline=newline)
    layout = chip.read()
    a, _, b, _ = generated(layout)
    wiring = Via(a, 0, 0), Via(b, 900 * NM, 0), Via(a, 0, 900 * NM)
    switchroute.write_layout(layout.with_wiring({0: wiring}), out := tmp_path / "out.def")

    items = "".join(f"- {via.name} {via.definition} ;\n" for via in (a, b))
    expected = first + after.format(items) + rest.partition("- a")[0]
    assert out.read_bytes().startswith(expected.replace("\n", newline).encode())
    again = chip.read(out)
    assert wiring_boxes(again.nets[0].wiring) == wiring_boxes(wiring)
    assert len(generated(again)) == 2 and len(again.vias) == len(layout.vias)
    assert dumps(again).encode() == out.read_bytes()
    assert_read_as_klayout_does(out, chip.lefs)
