"""Lists of violations, as OpenROAD's detailed router and KLayout write and read them."""

import os
from collections.abc import Iterable

from switchroute.check.drc.faults import Fault
from switchroute.formats.atomic import write_atomically
from switchroute.formats.markers import lyrdb, rpt
from switchroute.formats.markers.names import Names
from switchroute.formats.source import FilePath, Source, shown_name
from switchroute.model import InputError
from switchroute.model.arguments import checks_arguments
from switchroute.model.layout.design import Layout
from switchroute.model.layout.markers import Marker

_WRITERS = {".rpt": rpt, ".lyrdb": lyrdb}


@checks_arguments
def read_markers(path: FilePath, layout: Layout) -> list[Marker]:
    """Those of a design, from a file of either format. Its content tells which."""
    source = Source.open(path)
    start = next(filter(None, map(str.strip, source.lines)), "")
    # An empty report of OpenROAD is a clean one, but an empty database is a failed export.
    is_xml = start.startswith("<") or (not start and source.file.lower().endswith(".lyrdb"))
    return (lyrdb if is_xml else rpt).parse(source, Names(layout))


@checks_arguments
def write_report(faults: Iterable[Fault | Marker], design: str, path: FilePath) -> None:
    """Write these faults of the design of this name, in the format that the file's name ends in."""
    markers = [each if isinstance(each, Marker) else each.as_marker() for each in faults]
    write_atomically(path, _WRITERS[require_report_name(path)].dumps(markers, design))


def require_report_name(path: FilePath) -> str:
    """Its suffix, if that is one of a report."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in _WRITERS:
        raise InputError("a report's name must end in .rpt or .lyrdb", shown_name(path))
    return suffix
