"""A batch as the table of a paper, in Markdown or LaTeX. Names stay text in both."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from switchroute.batch.jobs import Outcome
from switchroute.batch.summary import Row
from switchroute.model import InputError
from switchroute.report.text import number, percent, printable

_WORDS = ("instance", "model", "status")
_FIGURES = (
    *("height", "width", "nets", "pins", "variables", "layers", "tracks"),
    *("best", "root bound", "root gap", "lower bound", "gap", "rounds", "nodes", "cuts", "seconds"),
)
_LATEX = {
    **{letter: "\\" + letter for letter in "#$%&_{}"},
    **{letter: f"{{{letter}}}" for letter in "[*-'"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
}

Table = list[list[str]]


def writer(path: str) -> Callable[[Sequence[Row]], str]:
    """For the format that the file's name ends in."""
    formats = {".md": _markdown, ".tex": _latex}
    if (suffix := Path(path).suffix.lower()) not in formats:
        raise InputError("a table's name must end in .md or .tex", path)
    return lambda rows: formats[suffix](_table(rows))


def _table(rows: Sequence[Row]) -> Table:
    """The headings and the rows. A column of figures that no row has is left out."""
    cells = [_cells(row.outcome) for row in rows]
    used = [
        *_WORDS,
        *(name for name in _FIGURES if any(each.get(name, "-") != "-" for each in cells)),
    ]
    return [used, *([printable(each.get(name, "-")) for name in used] for each in cells)]


def _cells(outcome: Outcome) -> dict[str, str]:
    result, size = outcome.result, outcome.size
    if not (result and size):
        return {"instance": outcome.file, "status": outcome.status}
    best, root = result.upper_bound, result.root_bound
    figures = {
        **vars(size),
        "layers": result.layers,
        "tracks": result.tracks,
        "best": best,
        "root bound": root,
        "lower bound": result.lower_bound,
        "rounds": result.lp_rounds,
        "nodes": result.nodes - result.decisions,
        "cuts": sum(result.cuts.values()),
    }
    return {
        **{name: number(value) for name, value in figures.items()},
        "instance": result.instance,
        "model": result.model,
        "status": result.status,
        "root gap": percent((best - root) / best if best and root is not None else None),
        "gap": percent(result.gap),
        "seconds": f"{result.seconds:.2f}",
    }


def _markdown(table: Table) -> str:
    headings, *rows = (
        [re.sub(r"([\\`*_\[\]<>|~&$@:!#])", r"\\\1", c) for c in row] for row in table
    )
    rule = ["---" if name in _WORDS else "---:" for name in headings]
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, rule, *rows))


def _latex(table: Table) -> str:
    """A plain `tabular`, which needs no package."""

    def text(cell: str) -> str:
        # These are special only at a row's start, or as the second letter of a ligature.
        return re.sub(r"[#$%&_{}\\~^<>|`]|^[\[*]|(?<=-)-|(?<=')'", lambda m: _LATEX[m[0]], cell)

    headings, *rows = (" & ".join(map(text, row)) + r" \\" for row in table)
    columns = "".join("l" if name in _WORDS else "r" for name in table[0])
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", headings, r"\hline", *rows, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])
