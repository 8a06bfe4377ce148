"""DEF 5.8 with a matching technology LEF. Metal k is `M{k+1}`, and the via above it `V{k+1}`."""

import re

from switchroute.model.options import MAX_LAYERS
from switchroute.report.artwork import UNITS_PER_MICRON, Artwork, NetShapes

_HEADER = ["VERSION 5.8 ;", 'DIVIDERCHAR "/" ;', 'BUSBITCHARS "[]" ;']


def identifier(name: str) -> str:
    """The name with `_` for every character that a layout tool might read as syntax."""
    bus = re.fullmatch(r"\w+\[[0-9]+\]", name, re.ASCII)
    return name if bus else re.sub(r"\W", "_", name, flags=re.ASCII) or "_"


def dumps_lef(artwork: Artwork) -> str:
    """The layers and vias that the DEF names."""
    pitch, width = artwork.pitch / UNITS_PER_MICRON, artwork.width / UNITS_PER_MICRON
    square = f"RECT {-width / 2} {-width / 2} {width / 2} {width / 2} ;"
    lines = [*_HEADER, "UNITS", f"  DATABASE MICRONS {UNITS_PER_MICRON} ;", "END UNITS"]
    for k in range(1, artwork.metals + 1):
        direction = "VERTICAL" if k % 2 else "HORIZONTAL"
        lines += [f"LAYER M{k}", "  TYPE ROUTING ;", f"  DIRECTION {direction} ;"]
        lines += [f"  PITCH {pitch} ;", f"  WIDTH {width} ;", f"END M{k}"]
        if k < artwork.metals:
            lines += [f"LAYER V{k}", "  TYPE CUT ;", f"END V{k}"]
    for k in range(1, artwork.metals):
        shapes = [f"  LAYER {layer} ; {square}" for layer in (f"M{k}", f"V{k}", f"M{k + 1}")]
        lines += [f"VIA VIA{k} DEFAULT", *shapes, f"END VIA{k}"]
    return "\n".join([*lines, "END LIBRARY", ""])


def is_own_lef(content: bytes) -> bool:
    """Whether `dumps_lef` gives just this, for some pitch, width and number of metals."""
    sizes = re.search(rb"PITCH ([0-9]{1,7}\.[0-9]+) ;\n  WIDTH ([0-9]{1,7}\.[0-9]+) ;", content)
    if not sizes:
        return False
    pitch, width = (round(float(size) * UNITS_PER_MICRON) for size in sizes.groups())
    metals = min(content.count(b"TYPE ROUTING"), MAX_LAYERS)
    return dumps_lef(Artwork("", pitch, width, metals, (0, 0), [], [])).encode() == content


def dumps_def(artwork: Artwork) -> str:
    """The pins, blockages and routed nets."""
    half = artwork.width // 2
    pins, nets = [], []
    for name, net in zip(_net_names(artwork), artwork.nets, strict=True):
        stem = name.replace("[", ".").replace("]", "")
        for index, (x, y, metal) in enumerate(net.pins):
            shape = f"LAYER M{metal + 1} ( {-half} {-half} ) ( {half} {half} )"
            pins.append(f"- {stem}.p{index} + NET {name} + {shape} + FIXED ( {x} {y} ) N ;")
        joined = "".join(f" ( PIN {stem}.p{index} )" for index in range(len(net.pins)))
        nets.append(f"- {name}{joined}{_wiring(net)} ;")
    blocks = [
        f"- LAYER M{metal + 1} RECT ( {x1} {y1} ) ( {x2} {y2} ) ;"
        for (x1, y1, metal), (x2, y2, _) in artwork.blocks
    ]
    lines = [
        *_HEADER,
        f"DESIGN {identifier(artwork.name)} ;",
        f"UNITS DISTANCE MICRONS {UNITS_PER_MICRON} ;",
        f"DIEAREA ( 0 0 ) ( {artwork.size[0]} {artwork.size[1]} ) ;",
    ]
    for section, items in (("PINS", pins), ("BLOCKAGES", blocks), ("NETS", nets)):
        if items:
            lines += [f"{section} {len(items)} ;", *items, f"END {section}"]
    return "\n".join([*lines, "END DESIGN", ""])


def _net_names(artwork: Artwork) -> list[str]:
    """Identifiers that stay distinct; a name that needs no change keeps its own."""
    taken = {net.name for net in artwork.nets} | {"MUSTJOIN"}
    names = []
    for net in artwork.nets:
        name = identifier(net.name)
        while name in taken and (name != net.name or name == "MUSTJOIN"):
            name += "_"
        taken.add(name)
        names.append(name)
    return names


def _wiring(net: NetShapes) -> str:
    pieces = [f"M{k + 1} ( {x1} {y1} ) ( {x2} {y2} )" for (x1, y1, k), (x2, y2, _) in net.paths]
    pieces += [f"M{k + 1} ( {x} {y} ) VIA{k + 1}" for x, y, k in net.vias]
    return "\n  + ROUTED " + "\n    NEW ".join(pieces) if pieces else ""
