"""What instances and results do in a notebook.

This is the one place where the model calls the parts above it. It loads them only when it must.
"""

from importlib import import_module
from typing import Any


def pictures() -> Any:
    return import_module("switchroute.report.notebook")


def formats() -> Any:
    return import_module("switchroute.formats")


class Drawable:
    """An instance shows as its picture."""

    def _repr_svg_(self) -> str | None:
        return pictures().preview(self, None)
