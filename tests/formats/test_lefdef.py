"""The LEF and DEF readers against KLayout's, and what they say of bad files."""

import gzip
import random

import pytest

import switchroute
from switchroute.model.layout.geometry import ORIENTATIONS
from tests.formats.lefdef_checks import assert_read_as_klayout_does
from tests.layout.designs import ADDER, CELLS, design, io_pins, small

ODD_CELL = """
VIA gen VIARULE g ; CUTSIZE 0.1 0.2 ; LAYERS m1 v1 m2 ; CUTSPACING 0.3 0.3 ;
  ENCLOSURE 0.1 0.05 0.02 0.2 ; ROWCOL 2 3 ; ORIGIN 0.1 0 ; OFFSET 0 0.02 0.04 0 ; END gen
MACRO ODD ORIGIN 0.2 0.1 ; SIZE 2 BY 3 ;
  PIN A[0] PORT LAYER m1 ; RECT MASK 1 -0.2 0 0.4 0.3 ; END
    PORT LAYER m2 ; WIDTH 0.2 ; PATH 0.5 0.5 0.5 1.5 1.2 1.5 ; END END A[0]
  OBS LAYER m1 ; POLYGON 0 1 1 1 1 2 0.6 2 0.6 1.4 0 1.4 ; VIA 1.2 2.4 via23 ; END
END ODD
"""
RULES = """
LAYER v3 TYPE CUT ; SPACING 0.3 ADJACENTCUTS 3 WITHIN 0.5 ; ENCLOSURE ABOVE 0 0.1 ;
  PROPERTY LEF58_CUTCLASS " CUTCLASS a WIDTH 0.1 ; CUTCLASS b WIDTH 0.1 LENGTH 0.2 ; " ;
  PROPERTY LEF58_SPACINGTABLE " SPACINGTABLE DEFAULT 0.2 CUTCLASS a b a - 0.3 - - b - - 1 1 ; " ;
END v3
LAYER m4 TYPE ROUTING ; WIDTH 0.5 ; MINSIZE 1 2 ; SPACING 0.6 ENDOFLINE 0.6 WITHIN 0.1 ;
  SPACINGTABLE TWOWIDTHS WIDTH 0 0.5 0.6 WIDTH 1 PRL 2 0.6 0.9 ; END m4
VIARULE r GENERATE LAYER m1 ; ENCLOSURE 0 0.1 ; LAYER m2 ; ENCLOSURE 0.1 0 ;
  LAYER v1 ; RECT -0.1 -0.1 0.1 0.1 ; END r
"""
GENERATED = """VIAS 2 ;
- wide + VIARULE g + CUTSIZE 160 160 + LAYERS m2 v2 m3 + CUTSPACING 240 240
  + ENCLOSURE 50 60 70 80 + ROWCOL 1 3 + OFFSET 10 0 0 20 ;
- drawn + RECT m1 ( 0 0 ) ( 300 200 ) + RECT v1 ( 50 50 ) ( 150 150 )
  + POLYGON m2 ( 0 0 ) ( 400 0 ) ( * 200 ) ( 200 * ) ( * 400 ) ( 0 * ) ;
END VIAS
"""
SPECIAL = """SPECIALNETS 1 ;
- VDD + USE POWER + ROUTED m3 400 + SHAPE STRIPE ( 500 5000 ) ( 3000 * ) ( * 5600 )
  NEW m2 0 ( 1000 4000 ) via23 DO 2 BY 2 STEP 700 800
  + RECT m1 ( 0 0 ) ( 500 300 ) + VIA via12 ( 5000 5000 ) ( 5500 5500 ) ;
END SPECIALNETS
"""
ROUTES = """- a + ROUTED m1 ( 500 500 0 ) ( 1500 * ) via12 ( * 2500 30 ) wide
  NEW m2 ( 4000 500 ) RECT ( -300 -70 0 70 ) NEW m1 ( 3000 3000 ) drawn FE
  NEW m1 ( 4500 3000 ) gen NEW m3 ( 5000 1000 ) ( 4000 * 0 ) ;"""


@pytest.mark.parametrize("orientation", ORIENTATIONS)
def test_cells_and_pins_in_every_orientation(tmp_path, orientation):
    pin = f"""PINS 1 ;\n- p + NET a + PORT + LAYER m2 ( 0 0 ) ( 200 700 ) + FIXED ( 900 900 )
        {orientation} + PORT + LAYER m3 ( -100 0 ) ( 500 300 ) + PLACED ( 5000 900 ) S ;
END PINS"""
    cell = f"- u ODD + PLACED ( 2000 2000 ) {orientation} ;"
    chip = small(tmp_path, r"- a ( u A\[0\] ) ( PIN p ) ;", cell, pin, ODD_CELL)
    assert_read_as_klayout_does(chip.path, chip.lefs)


def test_every_kind_of_wiring(tmp_path):
    chip = small(tmp_path, ROUTES, "", GENERATED + SPECIAL, ODD_CELL)
    assert_read_as_klayout_does(chip.path, chip.lefs)


@pytest.mark.parametrize("name", ["adder", "cnt16", "digital_pll", "ihp", "asap7"])
def test_real_designs(name):
    assert_read_as_klayout_does(design(name).path, design(name).lefs)


@pytest.mark.parametrize(
    ("components", "nets", "line", "cause"),
    [
        ("- u NOR9 + PLACED ( 0 0 ) N ;", "", 9, "macro NOR9 is in no LEF file; give the one"),
        ("- u RAM + FIXED ( 0 0 ) N ;\n- v RAM + PLACED ( 0 0 ) N ;", "", 10, "macro RAM is in no"),
        ("- u INV + PLACED ( 0 0 ) Q ;", "", 9, "Q is no orientation"),
        ("- u INV + PLACED ( 0 0 ) N\n- v INV ;", "", 10, "';' is missing"),
        ("- u INV + UNPLACED ;", "- a ( u A ) ;", 13, "not placed"),
        ("- u INV + PLACED ( 0 0 ) N ;", "- a ( u Z ) ;", 13, "has no pin Z"),
        ("- u INV + PLACED ( 0 0 ) N ;", "- a ( u A ) ;\n- b ( u A ) ;", 14, "in both a and b"),
        ("", "- a ( v A ) ;", 13, "v is not listed under COMPONENTS"),
        ("", "- a + ROUTED m9 ( 0 0 ) ;", 13, "layer m9 is not defined"),
        ("", "- a + ROUTED m1 ( 0 0 ) via99 ;", 13, "via via99 is not defined"),
        ("", "- a + ROUTED m1 STYLE 2 ( 0 0 ) ( 5 0 ) ;", 13, "style 2 is not listed"),
        ("", "- a + NONDEFAULTRULE fat ;", 13, "rule fat is not defined"),
        ("", "- a + USE CLOCK\n- b ;", 14, "';' is missing"),
        ("", "- a + ROUTED m1 ( 0 0 ) via12 DO 2.5 BY 1 STEP 1 1 ;", 13, "whole number"),
        ("", "- a + ROUTED m1 ( 0 nan ) ;", 13, "expected a number"),
        ("", "- a + ROUTED m1 ( 0 1_0 ) ;", 13, "expected a number"),
        ("", "- a + ROUTED m1 ( 0 1e30 ) ;", 13, "past the limit"),
        ("", "- a ;\n- a ;", 14, "twice"),
    ],
)
def test_a_bad_line_is_named(tmp_path, components, nets, line, cause):
    with pytest.raises(switchroute.InputError, match=cause) as caught:
        small(tmp_path, nets, components).read()
    assert (caught.value.file, caught.value.line) == (str(tmp_path / "small.def"), line)


def test_a_fixed_block_without_its_lef_draws_a_warning_and_its_nets_stay(tmp_path):
    layout = small(tmp_path, "- a ( ram Q ) ;", "- ram RAM + FIXED ( 0 0 ) N ;").read()
    assert "small.def:9: macro RAM is in no LEF file" in layout.warnings[0]
    assert layout.unchecked == {"the shapes of the missing macro RAM": {0, 1, 2, 3, 4}}
    assert layout.nets[0].kept_because


def test_files_in_the_wrong_place_get_their_remedy(tmp_path):
    with pytest.raises(switchroute.InputError, match="this is a DEF file"):
        switchroute.read_layout(ADDER, [ADDER])
    (tmp_path / "cells.lef").write_text(ODD_CELL)
    with pytest.raises(switchroute.InputError, match="technology LEF"):
        switchroute.read_layout(ADDER, [tmp_path / "cells.lef", CELLS])
    (tmp_path / "cut.def.gz").write_bytes(gzip.compress(ADDER.read_bytes())[:300])
    with pytest.raises(switchroute.InputError, match="cannot be unpacked"):
        switchroute.read_layout(tmp_path / "cut.def.gz", CELLS)


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_file_is_read_or_refused_by_name(tmp_path, seed):
    chance, refused = random.Random(seed), 0
    pins = io_pins(a1=("m2", 900, 900))
    chip = small(
        tmp_path, ROUTES, "- u ODD + PLACED ( 0 0 ) E ;", GENERATED + pins + SPECIAL, ODD_CELL
    )
    chip.lefs[0] = tmp_path / "cells.lef"
    texts = {
        chip.path: chip.path.read_text(),
        chip.lefs[0]: CELLS.read_text(),
        chip.lefs[1]: RULES + ODD_CELL,
    }
    junk = [
        ";",
        "+",
        "-",
        "(",
        ")",
        "*",
        "END",
        "0",
        "-1",
        "1e99",
        "nan",
        "999999",
        '"',
        "\\",
        "\0",
        "é",
    ]
    for _ in range(150):
        victim = chance.choice([*texts])
        words = texts[victim].split(" ")
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(words))
            words[at : at + chance.choice([0, 1, 1, 3])] = chance.choice(
                [[], [chance.choice(junk)], [chance.choice(words)]]
            )
        for path, text in (texts | {victim: " ".join(words)}).items():
            path.write_text(text)
        try:
            switchroute.drc(chip.read())
        except switchroute.InputError as fault:
            refused += 1
            assert fault.file and (fault.line or "no text file" in fault.cause)
    assert 30 < refused < 150
