"""switchroute: an exact switchbox router that proves its answers.

>>> result = switchroute.solve("difficult.sbx", time_limit=10)
>>> switchroute.verify("difficult.sbx", result)
"""

import importlib
from typing import TYPE_CHECKING, Any

from switchroute.api import bounds, solve, verify
from switchroute.check import Verdict, VerificationError, VerificationStopped
from switchroute.formats import read, read_result, write_result
from switchroute.model import (
    Block,
    Channel,
    FractionalRouting,
    Inequality,
    InputError,
    Net,
    Pin,
    Result,
    Switchbox,
)
from switchroute.model.version import VERSION

if TYPE_CHECKING:
    from switchroute.formats.lefdef import read_layout, write_layout
    from switchroute.formats.markers import read_markers, write_report
    from switchroute.generate import generate
    from switchroute.layout.checking import drc
    from switchroute.layout.repairing import repair
    from switchroute.layout.single_window import solve_window

# These load on first use, so that importing the package stays instant.
_FOR_LAYOUTS = {
    "drc": "layout.checking",
    "read_layout": "formats.lefdef",
    "read_markers": "formats.markers",
    "repair": "layout.repairing",
    "solve_window": "layout.single_window",
    "write_layout": "formats.lefdef",
    "write_report": "formats.markers",
}

__version__ = VERSION
__all__ = [
    "Block",
    "Channel",
    "FractionalRouting",
    "Inequality",
    "InputError",
    "Net",
    "Pin",
    "Result",
    "Switchbox",
    "Verdict",
    "VerificationError",
    "VerificationStopped",
    "bounds",
    "drc",
    "generate",
    "read",
    "read_layout",
    "read_markers",
    "read_result",
    "repair",
    "solve",
    "solve_window",
    "verify",
    "write_layout",
    "write_report",
    "write_result",
]


def __getattr__(name: str) -> Any:
    if name == "generate":  # a module that can be called
        return importlib.import_module("switchroute.generate")
    if name not in _FOR_LAYOUTS:
        raise AttributeError(f"module 'switchroute' has no attribute {name!r}")
    return getattr(importlib.import_module(f"switchroute.{_FOR_LAYOUTS[name]}"), name)
