"""Imports point one way."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Each part may import only those after it.
ORDER = [
    *(
        "__main__",
        "cli",
        "batch",
        "__init__",
        "precompile",
        "report",
        "generate",
        "flow_mip",
        "layout",
        "api",
        "starting",
        "comparison",
        "plugins",
        "formats",
    ),
    *("routing", "steiner", "survivable", "engine", "check", "graphs", "jit", "model"),
]
ROUTING_ORDER = [
    *(
        "__init__",
        "solver",
        "warm_up",
        "channel",
        "unpriced",
        "conflict",
        "remedies",
        "completion",
        "feasibility",
        "pipeline",
        "root_pricing",
        "via_count",
    ),
    *(
        "search",
        "arc_lp",
        "proof",
        "heuristics",
        "strategy",
        "cp_sat",
        "cutting_planes",
        "column_generation",
        "rerouting",
    ),
    *("problem", "work", "parameters"),
]


def imported_parts(path, package, order):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (f"{prefix}{alias.name}." for alias in node.names):
                if name.startswith(f"{package}."):
                    part = name.removeprefix(f"{package}.").split(".")[0]
                    yield part if part in order else "__init__"


@pytest.mark.parametrize(
    ("package", "order"), [("switchroute", ORDER), ("switchroute.routing", ROUTING_ORDER)]
)
def test_no_part_imports_one_above_it(package, order):
    folder = ROOT.joinpath(*package.split("."))
    for path in folder.rglob("*.py"):
        part = path.relative_to(folder).parts[0].removesuffix(".py")
        above = set(imported_parts(path, package, order)).difference(order[order.index(part) :])
        assert not above, f"{path} imports {above}"


def test_the_checks_of_results_share_no_code_with_the_solvers():
    for path in (ROOT / "switchroute" / "check").rglob("*.py"):
        if "drc" not in path.parts:
            assert {*imported_parts(path, "switchroute", ORDER)} <= {"check", "model"}, path
