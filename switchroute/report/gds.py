"""GDSII. Metal k is layer 2k + 1 and the via above it layer 2k + 2; blocks have datatype 1."""

import tempfile
from datetime import datetime
from pathlib import Path

from switchroute.model import InputError
from switchroute.report.artwork import UNITS_PER_MICRON, Artwork, Place
from switchroute.report.lefdef import identifier
from switchroute.report.text import printable

# A fixed stamp makes equal routings equal files.
_STAMP = datetime(2000, 1, 1)


def dumps(artwork: Artwork) -> bytes:
    """One cell, with each net's name as a label on its pins."""
    try:
        import gdstk
    except ImportError:
        raise InputError("GDSII needs an extra: pip install 'switchroute[gds]'") from None

    library = gdstk.Library("switchroute", unit=1e-6, precision=1e-6 / UNITS_PER_MICRON)
    cell = library.new_cell(identifier(artwork.name))

    def add(u: Place, v: Place, layer: int, reach: int = artwork.width // 2, kind: int = 0) -> None:
        low = [(min(u[axis], v[axis]) - reach) / UNITS_PER_MICRON for axis in (0, 1)]
        high = [(max(u[axis], v[axis]) + reach) / UNITS_PER_MICRON for axis in (0, 1)]
        cell.add(gdstk.rectangle(low, high, layer=layer, datatype=kind))

    for net in artwork.nets:
        for u, v in net.paths:
            add(u, v, 2 * u[2] + 1)
        for via in net.vias:
            for above in (1, 2, 3):
                add(via, via, 2 * via[2] + above)
        for pin in net.pins:
            add(pin, pin, 2 * pin[2] + 1)
            origin = pin[0] / UNITS_PER_MICRON, pin[1] / UNITS_PER_MICRON
            cell.add(gdstk.Label(printable(net.name), origin, layer=2 * pin[2] + 1))
    for u, v in artwork.blocks:
        add(u, v, 2 * u[2] + 1, reach=0, kind=1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layout.gds")
        library.write_gds(path, timestamp=_STAMP)
        return path.read_bytes()
