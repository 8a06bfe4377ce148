"""LEF and DEF 5.8, as the LEF/DEF Language Reference of Cadence and Si2 defines them."""

import os
from collections.abc import Iterable

from switchroute.engine.events import Listener, now_and_then
from switchroute.formats.lefdef.def_reader import read_def
from switchroute.formats.lefdef.def_writer import write_layout
from switchroute.formats.lefdef.lef_reader import read_lef
from switchroute.formats.lefdef.library import Library
from switchroute.formats.lefdef.tokens import Tokens
from switchroute.formats.source import FilePath
from switchroute.model.arguments import checks_arguments
from switchroute.model.errors import require
from switchroute.model.layout.design import Layout

__all__ = ["read_layout", "write_layout"]


@checks_arguments
def read_layout(
    def_path: FilePath,
    lef_paths: Iterable[FilePath] | FilePath,
    *,
    progress: Listener | None = None,
) -> Layout:
    """Read a design with its LEF files, the technology first. Any of them may be gzipped.

    Whatever cannot be read raises `InputError`. `progress` gets a `Notice` every few seconds.
    """
    paths = [lef_paths] if isinstance(lef_paths, str | os.PathLike) else list(lef_paths)
    require(bool(paths), "a DEF needs its LEF files; give each with --lef, the technology first")
    library, tell = Library(), now_and_then(progress)
    for path in paths:
        read_lef(Tokens.open(path), library)
    tokens = Tokens.open(def_path)
    return read_def(tokens, library, lambda share: tell(f"reading {tokens.file}: {share:.0%}"))
