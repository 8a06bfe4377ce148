"""Imports point one way."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "switchroute"
# Each part may import only those after it.
ORDER = [
    *("__main__", "cli", "batch", "__init__", "report", "generate", "formats", "api"),
    *("routing", "steiner", "survivable", "engine", "graphs", "check", "model"),
]


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (f"{prefix}{alias.name}".split(".") for alias in node.names):
                if name[0] == "switchroute":
                    yield name[1] if len(name) > 1 and name[1] in ORDER else "__init__"


def test_no_part_imports_one_above_it():
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        above = set(imported_parts(path)).difference(ORDER[ORDER.index(part) :])
        assert not above, f"{path} imports {above}"
