"""Each family of design rules, just inside and just outside its limit. Lengths are in nm."""

from collections import defaultdict

import pytest

import switchroute

LEF = """VERSION 5.8 ; UNITS DATABASE MICRONS 1000 ; END UNITS {top}
LAYER m1 TYPE ROUTING ; DIRECTION HORIZONTAL ; WIDTH 0.1 ; {m1} END m1
LAYER c1 TYPE CUT ; {c1} END c1
LAYER m2 TYPE ROUTING ; DIRECTION VERTICAL ; WIDTH 0.1 ; {m2} END m2
LAYER c2 TYPE CUT ; {c2} END c2
LAYER m3 TYPE ROUTING ; DIRECTION HORIZONTAL ; WIDTH 0.1 ; END m3
VIA cut LAYER m1 ; RECT 0 0 0.1 0.1 ; LAYER c1 ; RECT 0 0 0.1 0.1 ;
    LAYER m2 ; RECT 0 0 0.1 0.1 ; END cut
VIA bar LAYER m1 ; RECT 0 0 0.2 0.1 ; LAYER c1 ; RECT 0 0 0.2 0.1 ;
    LAYER m2 ; RECT 0 0 0.2 0.1 ; END bar
VIA up LAYER m2 ; RECT 0 0 0.1 0.1 ; LAYER c2 ; RECT 0 0 0.1 0.1 ;
    LAYER m3 ; RECT 0 0 0.1 0.1 ; END up
MACRO CELL SIZE 2 BY 2 ; {cell} END CELL
"""
DEF = """VERSION 5.8 ; DESIGN t ; UNITS DISTANCE MICRONS 1000 ; DIEAREA {die} ;
TRACKS Y 50 DO 20 STEP 200 LAYER m1 ;
COMPONENTS 1 ; - u CELL + PLACED ( 0 0 ) N ; {cells} END COMPONENTS
{extra}
NETS 3 ; {nets} END NETS END DESIGN
"""


class Given(dict):
    """What a case puts into the two files."""


def box(x1, y1, x2, y2, layer="m1"):
    return f"{layer} ( 0 0 ) RECT ( {x1} {y1} {x2} {y2} )"


def cut(x, y, via="cut"):
    return f"{'m2' if via == 'up' else 'm1'} ( {x} {y} ) {via}"


def lef58(name, text):
    return f'PROPERTY LEF58_{name} "{name} {text} ;" ;'


def supply(width, y):
    wire = f"ROUTED m1 {width} ( 0 {y} ) ( 3000 * )"
    return f"SPECIALNETS 1 ; - VDD + USE POWER + {wire} ; END SPECIALNETS"


def obstruction(options=""):
    return f"OBS LAYER m1 {options} ; RECT 0 0 2 1 ; END"


def array(columns, rows, step):
    return [cut(x * step, y * step) for x in range(columns) for y in range(rows)]


DIE = "( -2000 -2000 ) ( 4000 4000 )"
LINE, WIDE = box(0, 0, 1000, 100), box(0, -500, 1000, 100)
TABLE = "SPACINGTABLE PARALLELRUNLENGTH 0 0.5 WIDTH 0 0.1 0.1 WIDTH 0.5 0.1 0.3 ;"
TWO_WIDTHS = "SPACINGTABLE TWOWIDTHS WIDTH 0 0.1 0.1 WIDTH 0.2 0.1 0.3 ;"
EOL = "SPACING 0.3 ENDOFLINE 0.12 WITHIN 0.05"
AHEAD, PARALLEL = box(1200, -400, 1400, 500), "PARALLELEDGE 0.15 WITHIN 0.2"
CLASSES = 'PROPERTY LEF58_CUTCLASS "CUTCLASS A WIDTH 0.1 ; CUTCLASS B WIDTH 0.1 LENGTH 0.2 ;" ;'
WIDE_OBSTRUCTION = {"m1": TABLE, "cell": obstruction()}
RULED = "NONDEFAULTRULES 1 ; - far + LAYER m1 WIDTH 100 SPACING 300 ; END NONDEFAULTRULES"
IO_PIN = "PINS 1 ; - p + NET p + LAYER m1 {} ( 0 0 ) ( 1000 100 ) + PLACED ( 0 0 ) N ; END PINS"
BLOCKAGE = "BLOCKAGES 1 ; - LAYER m1 {} RECT ( 0 -900 ) ( 1000 100 ) ; END BLOCKAGES"


def above(gap, right=1000, width=100):
    return box(0, 100 + gap, right, 100 + gap + width)


# A name, the kind and keyword, a value that breaks the rule and one that keeps it, and the design.
CASES = [
    (
        "run",
        "spacing SPACINGTABLE",
        501,
        500,
        lambda n: Given(m1=TABLE, a=[WIDE], b=[above(200, n)]),
    ),
    (
        "run of two boxes",
        "spacing SPACINGTABLE",
        *(299, 300),
        lambda n: Given(m1=TABLE, a=[WIDE], b=[above(n, 400), box(400, 100 + n, 800, 200 + n)]),
    ),
    (
        "two widths",
        "spacing SPACINGTABLE",
        *(201, 200),
        lambda n: Given(m1=TWO_WIDTHS, a=[WIDE], b=[above(200, width=n)]),
    ),
    (
        "range",
        "spacing SPACING",
        *(300, 301),
        lambda n: Given(m1="SPACING 0.3 RANGE 0.2 0.3 ;", a=[LINE], b=[above(200, width=n)]),
    ),
    (
        "same net",
        "spacing SPACING",
        *(49, 50),
        lambda n: Given(m1="SPACING 0.1 ; SPACING 0.05 SAMENET ;", a=[LINE, above(n)]),
    ),
    (
        "clearance measure",
        "spacing SPACING",
        *("MAXXY", "EUCLIDEAN"),
        lambda n: Given(
            top=f"CLEARANCEMEASURE {n} ;",
            m1="SPACING 0.1 ;",
            a=[LINE],
            b=[box(1080, 180, 2000, 280)],
        ),
    ),
    (
        "minimum spacing of obstructions",
        "spacing SPACINGTABLE",
        *("OFF", "ON"),
        lambda n: Given(top=f"USEMINSPACING OBS {n} ;", **WIDE_OBSTRUCTION, a=[above(1100)]),
    ),
    (
        "design rule width",
        "spacing SPACINGTABLE",
        *(0.6, 0.5),
        lambda n: Given(m1=TABLE, cell=obstruction(f"DESIGNRULEWIDTH {n}"), a=[above(1100)]),
    ),
    (
        "an obstruction's spacing",
        "spacing SPACING",
        *(0.06, 0.05),
        lambda n: Given(m1=TABLE, cell=obstruction(f"SPACING {n}"), a=[above(950)]),
    ),
    (
        "an obstruction but for supplies",
        "short None",
        *("", "EXCEPTPGNET"),
        lambda n: Given(cell=obstruction(n), extra=supply(200, 500)),
    ),
    (
        "a blockage",
        "spacing SPACING",
        *(99, 100),
        lambda n: Given(m1="SPACING 0.1 ;", extra=BLOCKAGE.format(""), a=[above(n)]),
    ),
    (
        "a blockage but for supplies",
        "short None",
        *("", "+ EXCEPTPGNET"),
        lambda n: Given(extra=BLOCKAGE.format(n), a=[f"{LINE} + USE POWER"]),
    ),
    (
        "an IO pin's spacing",
        "spacing SPACING",
        *(299, 300),
        lambda n: Given(m1=TABLE, extra=IO_PIN.format("SPACING 300"), a=[above(n)]),
    ),
    (
        "an IO pin's width",
        "spacing SPACINGTABLE",
        *(600, 500),
        lambda n: Given(m1=TABLE, extra=IO_PIN.format(f"DESIGNRULEWIDTH {n}"), a=[above(200)]),
    ),
    (
        "a non-default rule",
        "spacing NONDEFAULTRULE",
        *("", "TAPER"),
        lambda n: Given(
            extra=RULED, a=[f"m1 {n} ( 0 50 ) ( 900 * ) + NONDEFAULTRULE far"], b=[above(200)]
        ),
    ),
    (
        "minimum size",
        "area AREA",
        *(199, 200),
        lambda n: Given(m1="AREA 0.1 ; MINSIZE 0.2 0.3 ;", a=[box(0, 0, 300, n)]),
    ),
    (
        "line end",
        "end-of-line SPACING",
        1299,
        1300,
        lambda n: Given(m1=f"{EOL} ;", a=[LINE], b=[box(n, -400, 1500, 500)]),
    ),
    (
        "line end's width",
        "end-of-line SPACING",
        119,
        120,
        lambda n: Given(m1=f"{EOL} ;", a=[box(0, 0, 1000, n)], b=[AHEAD]),
    ),
    (
        "within",
        "end-of-line SPACING",
        149,
        150,
        lambda n: Given(m1=f"{EOL} ;", a=[LINE], b=[box(1200, n, 1500, 500)]),
    ),
    (
        "end to end",
        "end-of-line LEF58_SPACING",
        *(100, 120),
        lambda n: Given(
            m1=f'PROPERTY LEF58_SPACING "{EOL} ENDTOEND 0.4 ;" ;',
            a=[LINE],
            b=[box(1350, 0, 2000, n)],
        ),
    ),
    (
        "parallel edge",
        "end-of-line SPACING",
        *(149, 150),
        lambda n: Given(m1=f"{EOL} {PARALLEL} ;", a=[LINE], b=[AHEAD], c=[above(n, 900, 200)]),
    ),
    (
        "two edges",
        "end-of-line SPACING",
        *(-149, -150),
        lambda n: Given(
            m1=f"{EOL} {PARALLEL} TWOEDGES ;",
            a=[LINE],
            b=[AHEAD],
            c=[above(100, 900, 200), box(0, -500, 900, n)],
        ),
    ),
    (
        "keep-out",
        "end-of-line LEF58_EOLKEEPOUT",
        *(801, 800),
        lambda n: Given(
            m1=lef58("EOLKEEPOUT", "0.12 EXTENSION 0.2 0.15 0.1"),
            a=[LINE],
            b=[box(300, 200, n, 400)],
        ),
    ),
    (
        "keep-out for corners",
        "end-of-line LEF58_EOLKEEPOUT",
        *(1099, 1100),
        lambda n: Given(
            m1=lef58("EOLKEEPOUT", "0.12 EXTENSION 0.2 0.15 0.1 CORNERONLY"),
            a=[LINE],
            b=[box(300, 200, n, 400)],
        ),
    ),
    (
        "corner",
        "corner LEF58_CORNERSPACING",
        *(1199, 1200),
        lambda n: Given(
            m1=lef58("CORNERSPACING", "CONVEXCORNER WIDTH 0 SPACING 0.2"),
            a=[LINE],
            b=[box(n, 250, 2000, 350)],
        ),
    ),
    (
        "corners side by side",
        "corner LEF58_CORNERSPACING",
        *(1000, 999),
        lambda n: Given(
            m1=lef58("CORNERSPACING", "CONVEXCORNER WIDTH 0 SPACING 0.2"),
            a=[LINE],
            b=[box(n, 250, 2000, 350)],
        ),
    ),
    (
        "a wide corner",
        "corner LEF58_CORNERSPACING",
        *(551, 550),
        lambda n: Given(
            m1=lef58("CORNERSPACING", "CONVEXCORNER WIDTH 0 SPACING 0.1 WIDTH 0.3 SPACING 0.2"),
            a=[LINE],
            b=[box(1150, 250, 2000, n)],
        ),
    ),
    (
        "corner to corner",
        "corner LEF58_CORNERSPACING",
        *("", "CORNERTOCORNER"),
        lambda n: Given(
            m1=lef58("CORNERSPACING", f"CONVEXCORNER {n} WIDTH 0 SPACING 0.2"),
            a=[LINE],
            b=[box(1150, 250, 2000, 350)],
        ),
    ),
    (
        "corners of line ends",
        "corner LEF58_CORNERSPACING",
        *(0.1, 0.11),
        lambda n: Given(
            m1=lef58("CORNERSPACING", f"CONVEXCORNER EXCEPTEOL {n} WIDTH 0 SPACING 0.2"),
            a=[LINE],
            b=[box(1150, 250, 2000, 550)],
        ),
    ),
    (
        "wrong way",
        "direction LEF58_RIGHTWAYONGRIDONLY",
        *("( * 650 )", "( 650 * )"),
        lambda n: Given(m1=lef58("RIGHTWAYONGRIDONLY", ""), a=[f"m1 ( 50 50 ) {n}"]),
    ),
    (
        "off its track",
        "direction LEF58_RIGHTWAYONGRIDONLY",
        *(260, 250),
        lambda n: Given(m1=lef58("RIGHTWAYONGRIDONLY", ""), a=[f"m1 ( 50 {n} ) ( 650 * )"]),
    ),
    (
        "rectangles",
        "shape LEF58_RECTONLY",
        110,
        100,
        lambda n: Given(m1=lef58("RECTONLY", ""), a=[LINE, box(900, 0, 1200, n)]),
    ),
    ("width", "width WIDTH", 99, 100, lambda n: Given(a=[box(0, 0, 1000, n)])),
    ("neck", "width WIDTH", 930, 920, lambda n: Given(a=[LINE, box(n, 40, 2000, 140)])),
    (
        "greatest width",
        "width MAXWIDTH",
        501,
        500,
        lambda n: Given(m1="MAXWIDTH 0.5 ;", a=[LINE, box(0, 100, 1000, n)]),
    ),
    (
        "table of widths",
        "width LEF58_WIDTHTABLE",
        290,
        300,
        lambda n: Given(m1=lef58("WIDTHTABLE", "0.1 0.3"), a=[LINE, box(0, 0, 500, n)]),
    ),
    (
        "step",
        "step MINSTEP",
        149,
        150,
        lambda n: Given(m1="MINSTEP 0.05 ;", a=[LINE, box(0, 0, 500, n)]),
    ),
    (
        "kind of step",
        "step MINSTEP",
        *("STEP", "OUTSIDECORNER"),
        lambda n: Given(m1=f"MINSTEP 0.05 {n} ;", a=[LINE, box(0, 0, 500, 140)]),
    ),
    (
        "outside corner",
        "step MINSTEP",
        *("OUTSIDECORNER", "INSIDECORNER"),
        lambda n: Given(m1=f"MINSTEP 0.05 {n} ;", a=[LINE, box(0, 0, 970, 130)]),
    ),
    (
        "length of steps",
        "step MINSTEP",
        0.05,
        0.06,
        lambda n: Given(
            m1=f"MINSTEP 0.05 OUTSIDECORNER LENGTHSUM {n} ;", a=[LINE, box(0, 0, 970, 130)]
        ),
    ),
    (
        "number of steps",
        "step MINSTEP",
        1,
        2,
        lambda n: Given(m1=f"MINSTEP 0.05 MAXEDGES {n} ;", a=[LINE, box(0, 0, 970, 130)]),
    ),
    (
        "edge beside a step",
        "step LEF58_MINSTEP",
        *(199, 200),
        lambda n: Given(
            m1=lef58("MINSTEP", "0.05 MAXEDGES 1 MINADJACENTLENGTH 0.2"),
            a=[LINE, box(0, 0, n, 140)],
        ),
    ),
    (
        "line end between steps",
        "step LEF58_MINSTEP",
        *(599, 600),
        lambda n: Given(
            m1=lef58("MINSTEP", "0.05 MAXEDGES 1 NOBETWEENEOL 0.2"), a=[LINE, box(400, 0, n, 140)]
        ),
    ),
    (
        "hole",
        "hole MINENCLOSEDAREA",
        *(199, 200),
        lambda n: Given(
            m1="MINENCLOSEDAREA 0.1 ;",
            a=[LINE, above(n), box(0, 0, 100, 350), box(600, 0, 700, 350)],
        ),
    ),
    (
        "enclosure",
        "enclosure ENCLOSURE",
        149,
        150,
        lambda n: Given(c1="ENCLOSURE BELOW 0 0.05 ;", a=[cut(0, 0), box(-50, 0, n, 100)]),
    ),
    (
        "another enclosure",
        "enclosure ENCLOSURE",
        *(19, 20),
        lambda n: Given(
            c1="ENCLOSURE ABOVE 0 0.05 ; ENCLOSURE ABOVE 0.02 0.02 ;",
            a=[cut(0, 0), box(-20, -n, 120, 120, "m2")],
        ),
    ),
    (
        "enclosure on wide metal",
        "enclosure ENCLOSURE",
        *(300, 299),
        lambda n: Given(
            c1="ENCLOSURE BELOW 0 0 ; ENCLOSURE BELOW 0.02 0.02 WIDTH 0.3 ;",
            a=[cut(0, 0), box(0, 0, 900, n)],
        ),
    ),
    (
        "an extra cut",
        "enclosure ENCLOSURE",
        *(301, 300),
        lambda n: Given(
            c1="ENCLOSURE BELOW 0.02 0.02 WIDTH 0.3 EXCEPTEXTRACUT 0.2 ;",
            a=[cut(0, 0), cut(n, 0), box(0, 0, 900, 300)],
        ),
    ),
    (
        "a cut's end and side",
        "enclosure LEF58_ENCLOSURE",
        *((0, -50, 200, 150), (-50, 0, 250, 100)),
        lambda n: Given(
            c1=CLASSES + lef58("ENCLOSURE", "CUTCLASS B BELOW END 0.05 SIDE 0"),
            a=[cut(0, 0, "bar"), box(*n), cut(900, 900)],
        ),
    ),
    (
        "enclosure at a line end",
        "enclosure LEF58_EOLENCLOSURE",
        *(841, 840),
        lambda n: Given(c1=lef58("EOLENCLOSURE", "0.12 BELOW 0.06"), a=[LINE, cut(n, 0)]),
    ),
    (
        "two cuts on wide metal",
        "enclosure MINIMUMCUT",
        *([], [cut(300, 0)]),
        lambda n: Given(
            m1="MINIMUMCUT 2 WIDTH 0.5 ;", a=[WIDE, box(0, 0, 400, 100, "m2"), cut(0, 0), *n]
        ),
    ),
    (
        "two cuts near wide metal",
        "enclosure MINIMUMCUT",
        *(1299, 1300),
        lambda n: Given(
            m1="MINIMUMCUT 2 WIDTH 0.5 LENGTH 0.8 WITHIN 0.3 ;",
            a=[WIDE, box(0, 0, 2000, 100), cut(n, 0)],
        ),
    ),
    (
        "cuts",
        "spacing SPACING",
        299,
        300,
        lambda n: Given(c1="SPACING 0.2 ;", a=[cut(0, 0)], b=[cut(n, 0)]),
    ),
    (
        "the same cut",
        "spacing SPACING",
        10,
        0,
        lambda n: Given(c1="SPACING 0.2 ;", a=[cut(0, 0), cut(n, 0)]),
    ),
    (
        "centres",
        "spacing SPACING",
        199,
        200,
        lambda n: Given(c1="SPACING 0.2 CENTERTOCENTER ;", a=[cut(0, 0)], b=[cut(n, 0)]),
    ),
    (
        "one net's cuts",
        "spacing SPACING",
        199,
        200,
        lambda n: Given(c1="SPACING 0.2 ; SPACING 0.1 SAMENET ;", a=[cut(0, 0), cut(n, 0)]),
    ),
    (
        "facing cuts",
        "spacing SPACING",
        99,
        100,
        lambda n: Given(c1="SPACING 0.2 PARALLELOVERLAP ;", a=[cut(0, 0)], b=[cut(250, n)]),
    ),
    (
        "large cuts",
        "spacing SPACING",
        "bar",
        "cut",
        lambda n: Given(c1="SPACING 0.2 AREA 0.02 ;", a=[cut(0, 0)], b=[cut(0, 250, n)]),
    ),
    (
        "adjacent cuts",
        "spacing SPACING",
        *(349, 350),
        lambda n: Given(
            c1="SPACING 0.2 ADJACENTCUTS 2 WITHIN 0.25 ;", a=[cut(0, 0), cut(-250, 0), cut(n, 0)]
        ),
    ),
    (
        "cuts on two layers",
        "spacing SPACING",
        *(250, 0),
        lambda n: Given(c2="SPACING 0.2 LAYER c1 STACK ;", a=[cut(0, 0), cut(n, 0, "up")]),
    ),
    (
        "classes of cuts",
        "spacing LEF58_SPACINGTABLE",
        *("bar", "cut"),
        lambda n: Given(
            c1=CLASSES
            + lef58("SPACINGTABLE", "DEFAULT 0.1 CUTCLASS A B A - - 0.2 0.2 B 0.2 0.2 - -"),
            a=[cut(0, 0)],
            b=[cut(0, 250, n)],
        ),
    ),
    (
        "array",
        "spacing ARRAYSPACING",
        299,
        300,
        lambda n: Given(
            c1="ARRAYSPACING CUTSPACING 0.2 ARRAYCUTS 3 SPACING 0.5 ;", a=array(3, 3, n)
        ),
    ),
    (
        "long array",
        "spacing ARRAYSPACING",
        *("", "LONGARRAY"),
        lambda n: Given(
            c1=f"ARRAYSPACING {n} CUTSPACING 0.2 ARRAYCUTS 3 SPACING 0.5 ;", a=array(5, 3, 300)
        ),
    ),
    (
        "grid",
        "grid MANUFACTURINGGRID",
        1002,
        1005,
        lambda n: Given(top="MANUFACTURINGGRID 0.005 ;", a=[box(0, 0, n, 100)]),
    ),
    (
        "an edge within other metal",
        "grid MANUFACTURINGGRID",
        *(1002, 998),
        lambda n: Given(top="MANUFACTURINGGRID 0.005 ;", a=[LINE, box(0, 0, n, 100)]),
    ),
    (
        "a die with a corner cut out",
        "grid DIEAREA",
        *(1001, 1000),
        lambda n: Given(
            die="( 0 0 ) ( 3000 0 ) ( 3000 500 ) ( 1000 500 ) ( 1000 3000 ) ( 0 3000 )",
            a=[f"m1 ( 100 900 ) ( {n} * )"],
        ),
    ),
    (
        "what a cell has by itself",
        "end-of-line SPACING",
        *(1010, 1000),
        lambda n: Given(
            m1=f"{EOL} ;",
            cell="PIN A PORT LAYER m1 ; RECT 0 0 1 0.1 ; END END A"
            " OBS LAYER m1 ; RECT 1.2 0 2 1 ; END",
            a=[box(800, 0, n, 100)],
            pin="( u A )",
        ),
    ),
]


def faults(folder, a=(), b=(), c=(), pin="", extra="", cells="", die=DIE, **lef):
    paths = {f"a {pin}": a, "b": b, "c": c}
    nets = "\n".join(f"- {net} + ROUTED {' NEW '.join(own)} ;" for net, own in paths.items() if own)
    (folder / "t.lef").write_text(LEF.format_map(defaultdict(str, lef)))
    (folder / "t.def").write_text(DEF.format(die=die, extra=extra, cells=cells, nets=nets))
    layout = switchroute.read_layout(folder / "t.def", folder / "t.lef")
    assert not layout.unchecked_rules
    return {f"{fault.kind} {fault.rule}" for fault in switchroute.drc(layout).faults}


@pytest.mark.parametrize(
    ("fault", "bad", "good", "design"),
    [case[1:] for case in CASES],
    ids=[case[0] for case in CASES],
)
def test_a_rule_at_its_limit(tmp_path, fault, bad, good, design):
    assert faults(tmp_path, **design(bad)) == {fault}
    assert faults(tmp_path, **design(good)) == set()


def test_a_wire_flush_with_its_pin_adds_nothing_to_a_keep_out(tmp_path):
    given = Given(
        m1=lef58("EOLKEEPOUT", "0.12 EXTENSION 0 0 0.3"),
        cell="PIN A PORT LAYER m1 ; RECT 1.2 0 1.4 1 ; END END A"
        " OBS LAYER m1 ; RECT 0 0.4 1 0.5 ; END",
        pin="( u A )",
    )
    assert faults(tmp_path, a=[box(1200, 410, 2000, 560)], **given) == set()
    assert faults(tmp_path, a=[box(1190, 410, 2000, 560)], **given)


def test_the_rails_of_two_cells_have_no_corner_where_they_meet(tmp_path):
    rail = "PIN VDD USE POWER ; PORT LAYER m1 ; RECT 0 0 2 0.1 ; END END VDD"
    given = Given(m1=lef58("CORNERSPACING", "CONVEXCORNER WIDTH 0 SPACING 0.2"), cell=rail)
    wire, second = [box(2050, 250, 3000, 350)], "- v CELL + PLACED ( 2000 0 ) N ;"
    assert faults(tmp_path, a=wire, **given) == {"corner LEF58_CORNERSPACING"}
    assert faults(tmp_path, a=wire, cells=second, **given) == set()
