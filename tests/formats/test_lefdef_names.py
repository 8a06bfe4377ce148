"""Words, names and the pins of nets: nothing hides in a comment, a string or a name."""

import pytest

import switchroute
from switchroute.model.layout.geometry import Clearance
from tests.formats.lefdef_checks import CASES, M1, M2, M3, NM, boxes, case, section, wiring_boxes
from tests.layout.designs import io_pins, small

TWO_CELLS = "- u INV + PLACED ( 0 0 ) N ;\n- v INV + PLACED ( 1200 0 ) N ;"
BLOCKAGE = section("BLOCKAGES", "LAYER m1 RECT ( 0 0 ) ( 9 9 )")
RAIL = "+ ROUTED m1 600 ( 0 4000 ) ( 2400 * )"


def macro(body, name="X"):
    return f"MACRO {name} SIZE 2 BY 2 ; {body} END {name}\n"


def pin(name, x=0, more=""):
    return f"PIN {name} {more} PORT LAYER m1 ; RECT {x} 0 {x + 1} 1 ; END END {name}\n"


def pins(layout):
    return {net.name: [*net.pins] for net in layout.nets}


def test_a_semicolon_in_a_comment_hides_no_rule():
    assert case("ndr_comment").nets[0].wiring[0].width == 1400 * NM


def test_a_quote_in_history_hides_no_blockage():
    assert boxes(case("history_quote").blockages) == [(1000, 2000, 2000, 2900)]


@pytest.mark.parametrize(
    "text",
    [
        "HISTORY run #3 ;",
        'HISTORY 8" wafer, "new\nlot;',
        "HISTORY;",
        'BEGINEXT "tag" # 8" ; END DESIGN endext',
        r'PROPERTYDEFINITIONS DESIGN note STRING "8\" ; # END \\" ; END PROPERTYDEFINITIONS',
        'DIVIDERCHAR "\\" ;',
        "PROPERTYDEFINITIONS NET END STRING ; END PROPERTYDEFINITIONS",
        section("GROUPS", "g END GROUPS"),
    ],
)
def test_free_text_ends_where_it_should(tmp_path, text):
    extra = f'{text}\n{BLOCKAGE}TECHNOLOGY "t" ;'
    assert len(small(tmp_path, "", extra=extra).read().blockages) == 1


def test_a_string_hides_no_rule_and_states_none(tmp_path):
    rule = section("NONDEFAULTRULES", "fat + LAYER m1 WIDTH 400")
    wire = "+ ROUTED m1 ( 0 0 ) ( 900 * )"
    nets = f'- a {wire} + PROPERTY p "\\" ;" + NONDEFAULTRULE fat ;\n'
    nets += f'- b + PROPERTY p " + NONDEFAULTRULE fat " # + NONDEFAULTRULE fat\n {wire} ;'
    read = small(tmp_path, nets, extra=rule).read().nets
    assert [[wire.width // NM for wire in net.wiring] for net in read] == [[400], [200]]


@pytest.mark.parametrize(
    "name", ["slots", "FILLS", "RECT", "SPACING", "END", "PIN", "routed", "VPIN"]
)
def test_a_component_may_have_the_name_of_a_keyword(tmp_path, name):
    blockage = section("BLOCKAGES", f"LAYER m1 + COMPONENT {name} RECT ( 0 0 ) ( 9 9 )")
    net = f"- a ( {name} A ) + SUBNET {name} ( {name} A ) ROUTED m1 ( 0 0 ) ( 9 0 ) ;"
    layout = small(tmp_path, net, f"- {name} INV + PLACED ( 0 0 ) N ;", blockage).read()
    assert [shape.clearance for shape in layout.blockages] == [Clearance()]
    assert pins(layout) == {"a": [(0, "A")]} and len(layout.nets[0].wiring) == 1


@pytest.mark.parametrize("name", ["new", "mask", "rect", "virtual", "do", "fe"])
def test_a_via_may_have_the_name_of_a_keyword(tmp_path, name):
    via = section("VIAS", f"{name} + RECT m2 ( 0 0 ) ( 9 9 ) + RECT m3 ( 0 0 ) ( 9 9 )")
    (net,) = (
        small(tmp_path, f"- mustjoin + ROUTED m1 ( 0 0 ) via12 {name} ;", extra=via).read().nets
    )
    assert [each.master.name for each in net.wiring] == ["via12", name] and not net.kept_because


@pytest.mark.parametrize(
    ("in_lef", "lef_name", "in_def", "def_name"),
    [
        ("", "D[0]", 'BUSBITCHARS "{}" ;', "D{0}"),
        ('BUSBITCHARS "{}" ;', "D{0}", "", "D[0]"),
        ('BUSBITCHARS "()" ;', "D(0)", 'BUSBITCHARS "<>" ;', "D<0>"),
        ("", "x/D", 'DIVIDERCHAR "|" ;', "x|D"),
    ],
)
def test_the_files_may_differ_in_brackets_and_dividers(
    tmp_path, in_lef, lef_name, in_def, def_name
):
    nets, cell = f"- a ( u {def_name} ) ;\n- b ( * {def_name} ) ;", "- {} X + PLACED ( 0 0 ) N ;"
    lef = in_lef + macro(pin(lef_name))
    layout = small(tmp_path, nets, cell.format("u") + cell.format("v"), in_def, lef).read()
    assert pins(layout) == {"a": [(0, lef_name)], "b": [(1, lef_name)]}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("closer", ["v", "v*"])
def test_a_pin_by_name_goes_before_a_pattern(tmp_path, order, closer):
    special = section("SPECIALNETS", *["VDD ( * VDD )", f"other ( {closer} VDD )"][::order])
    layout = small(tmp_path, "", TWO_CELLS, special).read()
    assert pins(layout) == {"VDD": [(0, "VDD")], "other": [(1, "VDD")]}


@pytest.mark.parametrize(
    ("net", "supply"),
    [
        ("a ( u VDD ) + USE GROUND", "ground"),
        ("a ( u VSS ) ( u A )", "ground"),
        ("VDD", "power"),
        ("VSS ( u VDD ) ( v VSS )", "ground"),
        ("a ( u VDD ) ( v VSS )", "unknown"),
        (f"a {RAIL}", "unknown"),
        (f"a {RAIL} + USE CLOCK", None),
        (f"a ( u A ) {RAIL}", None),
    ],
)
def test_which_supply_a_net_is(tmp_path, net, supply):
    assert (
        small(tmp_path, "", TWO_CELLS, section("SPECIALNETS", net)).read().nets[0].supply == supply
    )


def test_a_repeated_pin_of_a_macro_has_the_ports_of_both(tmp_path):
    lef = macro(pin("A", more="USE GROUND ;") + pin("A", 1))
    (cell,) = small(tmp_path, "", "- u X + PLACED ( 0 0 ) N ;", lef=lef).read().components
    assert boxes(cell.macro.pins["A"].shapes) == [(0, 0, 1000, 1000), (1000, 0, 2000, 1000)]
    assert cell.macro.pins["A"].supply == "ground"


def test_a_repeated_io_pin_has_the_ports_of_both(tmp_path):
    extra = io_pins(a1=("m2", 0, 0)) + io_pins(a1=("m3", 900, 0))
    layout = small(tmp_path, "- a ( PIN a1 ) ;", extra=extra).read()
    assert pins(layout) == {"a": [(0, "a1")]}
    assert [shape.layer for shape in layout.components[0].macro.pins["a1"].shapes] == [M2, M3]
    with pytest.raises(switchroute.InputError, match="pin a1 is listed twice, in a and in b"):
        small(tmp_path, "", extra=extra.replace("NET a + LAYER m3", "NET b + LAYER m3")).read()


@pytest.mark.parametrize(
    ("again", "warns"),
    [
        (macro(pin("A")), False),
        ("MACRO X PIN A ANTENNAGATEAREA 1 ; END A END X", False),
        (macro(pin("A", 1)), True),
    ],
)
def test_of_two_macros_with_one_name_the_first_holds(tmp_path, again, warns):
    layout = small(tmp_path, "", "- u X + PLACED ( 0 0 ) N ;", lef=macro(pin("A")) + again).read()
    assert boxes(layout.components[0].macro.pins["A"].shapes) == [(0, 0, 1000, 1000)]
    assert ["more.lef:3: macro X is defined again" in each for each in layout.warnings] == [
        True
    ] * warns


def test_only_a_placed_macro_leaves_rules_unchecked(tmp_path):
    lef = macro(pin("A", more='PROPERTY LEF58_VIAINPINONLY "VIAINPINONLY ;" ;'))
    assert not small(tmp_path, "", lef=lef).read().unchecked
    placed = small(tmp_path, "", "- u X + PLACED ( 0 0 ) N + ROUTEHALO 9 m1 m2 ;", lef=lef).read()
    assert placed.unchecked == {"LEF58_VIAINPINONLY": {*range(5)}, "ROUTEHALO": {M1, 1, M2}}


def test_a_mustjoin_net_is_a_net_that_is_kept():
    layout = case("mustjoin", CASES / "chips" / "plain.lef")
    net = layout.nets[1]
    assert (net.name, net.pins, net.kept_because) == ("MUSTJOIN(u1/A)", ((0, "A"),), "MUSTJOIN")
    assert wiring_boxes(net.wiring)[-1] == (1350, 1350, 1450, 3850)
    faults = switchroute.drc(layout).faults
    assert [{*fault.nets} for fault in faults if fault.kind == "short"] == [{"a", net.name}]


@pytest.mark.parametrize(("listed", "joined"), [("A", ["A", "B"]), ("B", ["B"])])
def test_mustjoin_wiring_belongs_to_the_net_of_the_pin_that_it_joins(tmp_path, listed, joined):
    nets = f"- MUSTJOIN ( u B ) + ROUTED m1 ( 500 500 ) ( 1500 * ) ;\n- a ( u {listed} ) ;"
    lef = macro(pin("A") + pin("B", 1, "MUSTJOIN A ;"))
    (net,) = small(tmp_path, nets, "- u X + PLACED ( 0 0 ) N ;", lef=lef).read().nets
    assert [name for _, name in net.pins] == joined
    assert wiring_boxes(net.special) == [(400, 400, 1600, 600)]
