"""The judge itself: each rule just kept and just broken, and the generated designs."""

import klayout.db as db
import pytest

from tests.layout.generated import FAMILIES, generated
from tests.layout.judge import judge

LEF = """VERSION 5.8 ;
UNITS DATABASE MICRONS 1000 ; END UNITS
{top}
LAYER m1 TYPE ROUTING ; DIRECTION HORIZONTAL ; WIDTH 0.1 ; SPACING 0.1 ; {m1} END m1
LAYER c1 TYPE CUT ; {c1} END c1
LAYER m2 TYPE ROUTING ; DIRECTION VERTICAL ; WIDTH 0.1 ; SPACING 0.1 ; END m2
VIA v DEFAULT LAYER m1 ; RECT -0.1 -0.05 0.1 0.05 ; LAYER c1 ; RECT -0.05 -0.05 0.05 0.05 ;
  LAYER m2 ; RECT -0.05 -0.1 0.05 0.1 ; END v
MACRO BLOCK SIZE 1 BY 1 ; OBS LAYER m1 {obs} ; RECT 0 0 1 1 ; END END BLOCK
MACRO CELL SIZE 1 BY 1 ;
  PIN A PORT LAYER m1 ; RECT 0 0 0.3 0.1 ; END END A
  PIN B PORT LAYER m1 ; RECT 0 0.15 0.3 0.25 ; END END B
  PIN VSS USE GROUND ; PORT LAYER m1 ; RECT 0 0.9 1 1 ; END END VSS
END CELL
END LIBRARY
"""
DEF = """VERSION 5.8 ; DESIGN case ; UNITS DISTANCE MICRONS 1000 ;
DIEAREA ( -5000 -5000 ) ( 5000 5000 ) ;
TRACKS Y -2000 DO 11 STEP 400 LAYER m1 ;
{}
NETS 1 ; {} END NETS
END DESIGN
"""


@pytest.fixture
def judged(tmp_path):
    def run(nets, sections="", top="", m1="", c1="", obs="", **options):
        (tmp_path / "case.lef").write_text(LEF.format(top=top, m1=m1, c1=c1, obs=obs))
        (tmp_path / "case.def").write_text(DEF.format(sections, nets))
        return judge(tmp_path / "case.def", [tmp_path / "case.lef"], **options)

    return run


def kinds(findings):
    return {violation.kind for violation in findings.violations}


def lef58(rule):
    return f'PROPERTY LEF58_{rule.split()[0]} " {rule} ; " ;'


def patches(layer, boxes, trans):
    for box in (trans * db.Box(*box) for box in boxes):
        yield f"+ ROUTED {layer} ( 0 0 ) RECT ( {box.left} {box.bottom} {box.right} {box.top} )"


WIRE, PLATE, CUT = (-1000, 0, 0, 100), (-1000, -1000, 1000, 1000), (0, 0, 100, 100)
TABLE = "SPACINGTABLE PARALLELRUNLENGTH 0 0.5 WIDTH 0 0.1 0.1 WIDTH 0.3 0.1 0.25 ;"
RANGE, END = "SPACING 0.25 RANGE 0.2 0.3 ;", "SPACING 0.2 ENDOFLINE 0.12 WITHIN 0.05"
BESIDE, KEEP_OUT = (
    f"{END} PARALLELEDGE 0.15 WITHIN 0.1",
    "EOLKEEPOUT 0.12 EXTENSION 0.1 0.15025 0.2",
)
CORNER = lef58("CORNERSPACING CONVEXCORNER WIDTH 0 SPACING 0.15 WIDTH 0.3 SPACING 0.2")
WALL, NEIGHBOUR = (150, -500, 400, 500), (-1000, 200, -50, 400)

# The kind, the rule, boxes that depend on a number, and one that keeps and one that breaks it.
ON_METAL = [
    ("spacing", "", lambda n: [WIRE, (n, 0, 900, 100)], 100, 99),
    ("spacing", "", lambda n: [WIRE, (60, n, 900, 400)], 180, 179),
    ("spacing", "", lambda n: [WIRE, (-1000, 0, -900, 300), (-1000, n, 0, 300)], 200, 199),
    (
        "spacing",
        "SPACING 0.15 ;",
        lambda n: [WIRE, (-100, 0, 0, 220), (n, 120, 900, 220)],
        -100,
        50,
    ),
    ("spacing", RANGE, lambda n: [(-1000, -n, 0, 0), (-1000, 200, 0, 300)], 199, 200),
    ("spacing", RANGE, lambda n: [(-1000, -n, 0, 0), (-1000, 200, 0, 300)], 301, 300),
    ("spacing", TABLE, lambda n: [(-1000, -n, 0, 0), (-1000, 200, 0, 300)], 300, 301),
    ("spacing", TABLE, lambda n: [(-1000, -400, 0, 0), (-n, 200, 900, 300)], 500, 501),
    (
        "spacing",
        TABLE,
        lambda n: [(-900, -400, 0, 0), (-n, 200, 0, 300), (-300, 180, -200, 300)],
        500,
        501,
    ),
    ("area", "AREA 0.05 ;", lambda n: [(0, 0, n, 100)], 500, 499),
    ("area", "AREA 0.05 ; MINSIZE 0.3 0.1 ;", lambda n: [(0, 0, n, 100)], 300, 299),
    ("end-of-line", f"{END} ;", lambda n: [WIRE, (n, -500, 500, 500)], 200, 199),
    ("end-of-line", f"{END} ;", lambda n: [(-1000, 0, 0, n), WALL], 120, 119),
    ("end-of-line", f"{END} ;", lambda n: [WIRE, (150, n, 500, 500)], 150, 149),
    ("end-of-line", lef58(f"{END} ENDTOEND 0.3"), lambda n: [WIRE, (n, 0, 900, 100)], 300, 299),
    ("end-of-line", lef58(f"{END} ENDTOEND 0.3"), lambda n: [WIRE, (250, 0, 900, n)], 120, 119),
    ("end-of-line", f"{BESIDE} ;", lambda n: [WIRE, WALL, (-1000, n, 0, 400)], 250, 249),
    ("end-of-line", f"{BESIDE} ;", lambda n: [WIRE, WALL, (-1000, 200, -n, 400)], 100, 99),
    (
        "end-of-line",
        f"{BESIDE} TWOEDGES ;",
        lambda n: [WIRE, WALL, NEIGHBOUR, (-900, -400, 0, -n)],
        150,
        149,
    ),
    ("end-of-line", lef58(KEEP_OUT), lambda n: [WIRE, (-2000, n, 900, 500)], 251, 250),
    ("end-of-line", lef58(KEEP_OUT), lambda n: [WIRE, (n, -500, 500, 500)], 200, 199),
    (
        "end-of-line",
        lef58(f"{KEEP_OUT} CORNERONLY"),
        lambda n: [WIRE, (-n, 200, 900, 400)],
        100,
        99,
    ),
    ("corner", CORNER, lambda n: [WIRE, (n, 220, 900, 320)], 150, 149),
    ("corner", CORNER, lambda n: [WIRE, (n, 220, 900, 320)], -1, 0),
    ("corner", CORNER, lambda n: [WIRE, (170, 220, 900, 220 + n)], 300, 301),
    ("width", "", lambda n: [(0, 0, 900, n)], 100, 99),
    ("width", "MINWIDTH 0.08 ;", lambda n: [(0, 0, 900, n)], 80, 79),
    ("width", "", lambda n: [WIRE, (-n, 40, 900, 140)], 80, 79),
    ("width", "MAXWIDTH 0.5 ;", lambda n: [(0, 0, 900, n)], 500, 501),
    ("width", lef58("WIDTHTABLE 0.1 0.3"), lambda n: [(0, 0, 900, n)], 100, 101),
    ("width", lef58("WIDTHTABLE 0.1 0.3"), lambda n: [(0, 0, 900, n)], 300, 299),
    ("step", "MINSTEP 0.05 ;", lambda n: [WIRE, (-200, 0, 0, n)], 150, 149),
    ("step", "MINSTEP 0.05 STEP ;", lambda n: [WIRE, (-200, 0, 0, n)], 150, 149),
    ("step", "MINSTEP 0.05 STEP LENGTHSUM 0.03 ;", lambda n: [WIRE, (-200, 0, 0, n)], 130, 131),
    ("step", "MINSTEP 0.05 OUTSIDECORNER ;", lambda n: [WIRE, (-1000, 0, -n, 120)], 50, 49),
    ("step", "MINSTEP 0.05 MAXEDGES 1 ;", lambda n: [WIRE, (-1000, 0, -n, 120)], 50, 49),
    (
        "step",
        "MINSTEP 0.05 INSIDECORNER ;",
        lambda n: [WIRE, (-100, 0, 0, 900), (-n, 0, 0, 120)],
        150,
        149,
    ),
    (
        "hole",
        "MINENCLOSEDAREA 0.04 ;",
        lambda n: [WIRE, (-900, 300, 0, 400), (-100, 0, 0, 400), (-900, 0, -n, 400)],
        300,
        299,
    ),
    ("shape", lef58("RECTONLY"), lambda n: [WIRE, (-200, 0, 0, n)], 100, 101),
]


@pytest.mark.parametrize(("kind", "rule", "boxes", "kept", "broken"), ON_METAL)
def test_a_rule_of_a_routing_layer_in_every_orientation(judged, kind, rule, boxes, kept, broken):
    for trans in map(db.Trans, range(8)):
        for n, expected in ((kept, set()), (broken, {kind})):
            found = judged(f"- a {' '.join(patches('m1', boxes(n), trans))} ;", m1=rule)
            assert kinds(found) == expected, (str(trans), n)


def square(count, pitch):
    places = [n * pitch for n in range(count)]
    return [(x, y, x + 100, y + 100) for x in places for y in places]


ARRAY = "ARRAYSPACING CUTSPACING 0.15 ARRAYCUTS 3 SPACING 0.3 ;"
ADJACENT = "SPACING 0.15 ADJACENTCUTS 2 WITHIN 0.2 ;"
BAR = lef58("CUTCLASS bar WIDTH 0.1 LENGTH 0.2") + lef58("ENCLOSURE CUTCLASS bar END 0.05 SIDE 0")
AT_END = lef58("ENCLOSURE BELOW EOL 0.15 0.05 0.02")

# Likewise, with the cuts and the metal below them.
ON_CUTS = [
    ("spacing", "SPACING 0.1 ;", lambda n: ([CUT, (160, n, 260, n + 100)], [PLATE]), 180, 179),
    ("spacing", "SPACING 0.25 CENTERTOCENTER ;", lambda n: (square(2, n), [PLATE]), 250, 249),
    ("spacing", lef58("SPACINGTABLE DEFAULT 0.1"), lambda n: (square(2, n), [PLATE]), 200, 199),
    ("spacing", "", lambda n: ([CUT, (n, 0, n + 100, 100)], [PLATE]), 0, 1),
    (
        "spacing",
        ADJACENT,
        lambda n: ([CUT, (220, 0, 320, 100), (-n - 100, 0, -n, 100)], [PLATE]),
        200,
        199,
    ),
    ("spacing", ARRAY, lambda n: (square(3, n), [PLATE]), 250, 249),
    ("spacing", ARRAY, lambda n: (square(n, 220), [PLATE]), 2, 3),
    ("spacing", ARRAY, lambda n: (square(n, 250), [PLATE]), 3, 4),
    ("width", "WIDTH 0.1 ;", lambda n: ([(0, 0, n, 100)], [PLATE]), 100, 99),
    ("enclosure", "ENCLOSURE BELOW 0 0.05 ;", lambda n: ([CUT], [(-n, 0, 900, 100)]), 50, 49),
    (
        "enclosure",
        "ENCLOSURE 0 0.05 ; ENCLOSURE 0.02 0.02 ;",
        lambda n: ([CUT], [(-20, -n, 120, 120)]),
        20,
        19,
    ),
    (
        "enclosure",
        "ENCLOSURE ABOVE 0.3 0.3 ;",
        lambda n: ([(n - 100, 0, n, 100)], [PLATE]),
        700,
        701,
    ),
    ("enclosure", BAR, lambda n: ([(0, 0, 200, 100)], [(-n, -60, 900, 160)]), 50, 49),
    ("enclosure", BAR, lambda n: ([(0, 0, n, 100)], [(0, 0, 900, 100)]), 199, 200),
    ("enclosure", lef58("EOLENCLOSURE 0.15 0.05"), lambda n: ([CUT], [(-n, 0, 900, 100)]), 50, 49),
    ("enclosure", lef58("EOLENCLOSURE 0.15 0.05"), lambda n: ([CUT], [(0, 0, 900, n)]), 150, 149),
    ("enclosure", AT_END, lambda n: ([CUT], [(-50, 0, n, 100), (0, -100, n, 200)]), 120, 119),
]


def stacked(cuts, below, trans):
    layers = {"c1": cuts, "m1": below, "m2": [PLATE]}
    return f"- a {' '.join(p for each in layers.items() for p in patches(*each, trans))} ;"


@pytest.mark.parametrize(("kind", "rule", "boxes", "kept", "broken"), ON_CUTS)
def test_a_rule_of_a_cut_layer_in_every_orientation(judged, kind, rule, boxes, kept, broken):
    for trans in map(db.Trans, range(8)):
        for n, expected in ((kept, set()), (broken, {kind})):
            assert kinds(judged(stacked(*boxes(n), trans), c1=rule)) == expected, (str(trans), n)


@pytest.mark.parametrize(
    ("rule", "cuts", "width", "is_broken"),
    [
        ("", [CUT], 400, False),
        ("", [CUT], 401, True),
        ("", square(2, 300), 401, False),
        ("FROMBELOW", [CUT], 401, False),
        ("WITHIN 0.2", square(2, 300), 401, True),
        ("WITHIN 0.201", square(2, 300), 401, False),
    ],
)
def test_wide_metal_needs_more_cuts(judged, rule, cuts, width, is_broken):
    nets = stacked(cuts, [(0, 0, 900, width)], db.Trans())
    found = judged(nets, m1=f"MINIMUMCUT 2 WIDTH 0.4 {rule} ;")
    assert kinds(found) == ({"enclosure"} if is_broken else set())


def wire(y, name="a", options=""):
    return f"- {name} {options} + ROUTED m1 ( 0 {y} ) ( 1000 * ) ;"


def placed(macro):
    return f"COMPONENTS 1 ; - u {macro} + PLACED ( 0 0 ) N ; END COMPONENTS"


def blockage(options):
    return f"BLOCKAGES 1 ; - LAYER m1 {options} RECT ( 0 0 ) ( 1000 1000 ) ; END BLOCKAGES"


def supply(use, y):
    return f"SPECIALNETS 1 ; - V + USE {use} + ROUTED m1 100 ( 0 {y} ) ( 1000 * ) ; END SPECIALNETS"


@pytest.mark.parametrize(
    ("sections", "lef", "spacing"),
    [
        (placed("BLOCK"), {}, 100),
        (placed("BLOCK"), {"top": "USEMINSPACING OBS OFF ;"}, 250),
        (placed("BLOCK"), {"obs": "SPACING 0.04"}, 40),
        (placed("BLOCK"), {"obs": "DESIGNRULEWIDTH 0.4"}, 250),
        (blockage(""), {}, 100),
        (blockage("+ SPACING 400"), {}, 400),
        (blockage("+ DESIGNRULEWIDTH 400"), {}, 250),
    ],
)
def test_the_spacing_from_an_obstacle(judged, sections, lef, spacing):
    assert judged(wire(1050 + spacing), sections, m1=TABLE, **lef).is_clean
    found = judged(wire(1049 + spacing), sections, m1=TABLE, **lef)
    assert found.violations == {("spacing", "m1", (0, 1000, 1000, 999 + spacing))}


def test_a_non_default_rule_holds_but_for_tapered_paths(judged):
    rules = "NONDEFAULTRULES 1 ; - far + LAYER m1 WIDTH 200 SPACING 300 ; END NONDEFAULTRULES"
    kept = wire(0, "k", "+ NONDEFAULTRULE far")
    assert judged(kept + wire(450), rules).is_clean
    assert kinds(judged(kept + wire(449), rules)) == {"spacing"}
    assert judged(kept.replace("m1", "m1 TAPER") + wire(200), rules).is_clean


def test_a_one_way_layer(judged):
    rule = lef58("RIGHTWAYONGRIDONLY")
    assert judged(wire(400), m1=rule).is_clean
    assert kinds(judged(wire(401), m1=rule)) == {"direction"}
    assert kinds(judged("- a + ROUTED m1 ( 0 0 ) ( * 400 ) ;", m1=rule)) == {"direction"}


def test_the_grid_and_the_die(judged):
    grid = "MANUFACTURINGGRID 0.005 ;"
    assert judged(wire(5000), top=grid).is_clean
    assert kinds(judged(wire(5005), top=grid)) == kinds(judged(wire(1), top=grid)) == {"grid"}


def test_an_added_minimum_area(judged):
    assert judged(wire(0), min_area=0.11).is_clean
    assert kinds(judged(wire(0), min_area=0.111)) == {"area"}


def test_what_is_there_without_wiring_does_not_count(judged):
    rules = "AREA 0.05 ; MAXWIDTH 0.09 ;"
    inside = "- a ( u A ) + ROUTED m1 ( 50 50 ) ( 250 * ) ;"
    assert judged(inside, placed("CELL"), m1=rules).is_clean
    assert kinds(judged("", supply("POWER", 0), m1="AREA 0.2 ; MAXWIDTH 0.09 ;")) == {"area"}


def test_opens_and_shorts(judged):
    cell, joined = placed("CELL"), "+ ROUTED m1 ( 150 50 ) v ( * 200 ) v"
    assert judged("- a ( u A ) ( u B ) ;", cell).opens == {"a"}
    assert not judged(f"- a ( u A ) ( u B ) {joined} ;", cell).opens
    assert judged(f"- a ( u A ) {joined} ; - b ( u B ) ;", cell).shorts == {frozenset("ab")}
    assert judged(f"- a ( u A ) {joined} ;", cell).shorts == {frozenset("a")}
    assert judged(wire(0) + "- b + ROUTED m1 ( 500 0 ) v ;").shorts == {frozenset("ab")}
    assert judged(wire(500), blockage("")).shorts == {frozenset("a")}
    assert judged("", blockage("") + " " + supply("POWER", 500)).is_clean
    assert judged("", f"{cell} {supply('GROUND', 950)}").is_clean
    assert judged("", f"{cell} {supply('POWER', 950)}").shorts == {frozenset("V")}


def test_only_violations_near_the_given_boxes_are_sought(judged):
    nets = wire(0) + wire(150, "b") + wire(3000, "c") + wire(3150, "d")
    assert len(judged(nets).violations) == 2
    found = judged(nets, near=[(0, 3060, 10, 3070)])
    assert found.violations == {("spacing", "m1", (-50, 3050, 1050, 3100))}


def test_every_way_to_write_a_via_gives_it_its_net(judged):
    special = "SPECIALNETS 1 ; - b {} ; END SPECIALNETS".format
    pin = "PINS 1 ; - p + NET b + VIA v ( 0 0 ) + PLACED ( 500 0 ) N ; END PINS"
    for nets, sections in [
        ("- b + ROUTED m2 ( 500 900 ) ( * 0 ) MASK 011 v FS ;", ""),
        ("- b + SUBNET s ROUTED m1 ( 500 0 ) v ;", ""),
        ("", special("+ ROUTED m1 100 ( 500 -900 ) v DO 1 BY 2 STEP 0 900")),
        ("", special("+ VIA v ( 500 -900 ) ( 500 0 )")),
    ]:
        assert judged(wire(0) + nets, sections).shorts == {frozenset("ab")}, (nets, sections)
    assert judged(wire(0), "FILLS 1 ; - VIA v ( 500 0 ) ; END FILLS").shorts == {frozenset("a")}
    with pytest.raises(ValueError, match="IO pins"):
        judged("", pin)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_generated_design_is_clean_and_has_enough_nets(tmp_path, family, seed):
    design = generated(tmp_path, seed, family)
    assert judge(*design).is_clean
    assert design.path.read_text().count("\n  + ROUTED") >= 8


def test_a_seed_always_gives_the_same_design(tmp_path):
    texts = [generated(tmp_path, seed, "corner").path.read_text() for seed in (2, 2, 4)]
    assert texts[0] == texts[1] != texts[2]


@pytest.mark.parametrize(
    ("family", "via", "other", "kind"),
    [
        ("plain", "v1_tall_tall", "v1_flat_tall", "spacing"),
        ("plain", "v1_flat_tall", "v1_tall_tall", "spacing"),
        ("plain", "made\n", "v1_flat_tall\n", "spacing"),
        ("plain", "made\n", "v1_tall_tall\n", "spacing"),
        ("one-way", "v2_tall_flat", "v2_flat_tall", "shape"),
        ("width", "v2_tall_flat", "v2_square_square", "width"),
        ("step", "v2_tall_flat", "v2_square_square", "step"),
        ("enclosure", "v2_tall_flat", "v2_stub_short", "enclosure"),
    ],
)
def test_another_via_breaks_a_generated_design(tmp_path, family, via, other, kind):
    design = generated(tmp_path, 0, family)
    design.path.write_text(design.path.read_text().replace(via, other))
    assert kind in kinds(judge(*design))
