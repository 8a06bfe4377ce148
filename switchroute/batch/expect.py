"""Expected optima from a CSV file, and how an outcome compares with them."""

import csv
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import takewhile
from operator import eq
from pathlib import PurePath, PureWindowsPath
from typing import Literal

from switchroute.batch.jobs import Outcome
from switchroute.formats.rows import located, quoted, real, whole
from switchroute.formats.source import Source
from switchroute.model import MODELS, Result
from switchroute.model.errors import require
from switchroute.model.options import require_choice
from switchroute.report.text import number

_FILE_COLUMNS = ("file", "instance", "name")
_VALUE_COLUMNS = ("optimum", "cost")
_SETTING_COLUMNS = {"layers": whole, "via_cost": real, "tracks": whole}
_TOLERANCE, _FLOAT_NOISE = 1e-9, 1e-6


@dataclass(frozen=True)
class Expected:
    """One optimum, infinite for an infeasible instance. An unproven one may be beaten."""

    parts: tuple[str, ...]
    value: float
    model: str | None
    settings: Mapping[str, float]
    proven: bool

    @property
    def stem(self) -> str:
        return PurePath(*self.parts).stem

    @property
    def case(self) -> tuple[object, ...]:
        return self.parts, self.model, self.settings

    @property
    def slack(self) -> float:
        """A table may round, but by no more than half its last digit: 1 is never slack."""
        if self.value == math.inf:
            return 0
        last_place = min(0, int(Decimal(repr(self.value)).as_tuple().exponent))
        return min(_TOLERANCE * abs(self.value), max(10.0**last_place / 2, _FLOAT_NOISE))

    def __str__(self) -> str:
        return "infeasible" if self.value == math.inf else number(self.value)


@dataclass(frozen=True)
class Comparison:
    """`open` means that a limit left bounds which neither prove nor contradict the value."""

    verdict: Literal["ok", "differs", "open", "unlisted"]
    expected: Expected | None = None
    message: str | None = None


class Expectations:
    """A table with a `file` column and either `optimum` or one column for each model."""

    def __init__(self, path: str) -> None:
        self.folder = os.path.dirname(os.path.abspath(path))
        self._by_stem: dict[str, list[Expected]] = {}
        self.lines: list[Expected] = []
        source = Source.open(path)
        for line, cells in _records(source):
            with located(source, line):
                for new in _expected(cells):
                    known = self._by_stem.setdefault(new.stem, [])
                    for old in known:
                        if old.case == new.case and old.value != new.value:
                            raise source.error(line, f"an earlier line expects {old}; keep one")
                    known.append(new)
                    self.lines.append(new)

    def compare(self, path: str, outcome: Outcome) -> Comparison:
        """Judge the outcome of the instance at this path."""
        result = outcome.result
        listed = self._find(path, result)
        if len({each.value for each in listed}) > 1 and result:
            return Comparison("differs", None, "several lines fit, with different values")
        if not listed:
            return Comparison("unlisted")
        return judge(listed[0], outcome)

    def absent(self, folders: Iterable[str], found: Iterable[str]) -> list[str]:
        """The listed files that should lie in one of these folders, but were not found."""
        stems = {PurePath(path).stem for path in found}
        roots = [os.path.abspath(folder) for folder in folders]
        listed = (e for stem, lines in self._by_stem.items() if stem not in stems for e in lines)
        return [
            os.path.join(*parts)
            for parts in dict.fromkeys(each.parts for each in listed)
            if any(PurePath(self.folder, *parts).is_relative_to(root) for root in roots)
        ]

    def _find(self, path: str, result: Result | None) -> list[Expected]:
        """The lines for these settings whose file agrees best with the path, from its end."""
        full = PurePath(os.path.abspath(path))

        def agreement(each: Expected) -> tuple[bool, int]:
            exact = os.path.normpath(os.path.join(self.folder, *each.parts)) == str(full)
            return exact, sum(takewhile(bool, map(eq, each.parts[::-1], full.parts[::-1])))

        named = self._by_stem.get(full.stem, []) + self._by_stem.get(PurePath(full.stem).stem, [])
        named = [each for each in named if each.parts[-1] in (full.name, full.stem)]
        # A file that the table lists itself is not judged by the lines of its namesakes.
        own = [each for each in named if agreement(each)[0]]
        fitting = [each for each in own or named if not result or _applies(each, result)]
        best = max(map(agreement, fitting), default=None)
        return [each for each in fitting if agreement(each) == best]


def judge(expected: Expected, outcome: Outcome) -> Comparison:
    """Compare an outcome with one line."""
    result = outcome.result
    if result is None:
        if outcome.interrupted:
            return Comparison("open", expected)
        return Comparison("differs", expected, f"expected {expected}, but there is no result")
    lower = math.inf if result.status == "infeasible" else result.lower_bound or 0
    upper = math.inf if result.upper_bound is None else result.upper_bound
    value, slack = expected.value, expected.slack
    if _exceeds(lower, value, slack) or (_exceeds(value, upper, slack) and expected.proven):
        return Comparison("differs", expected, f"expected {expected}, but {_finding(result)}")
    settled = result.status in ("optimal", "infeasible")
    reached = not (expected.proven or _exceeds(upper, value, slack))
    return Comparison("ok" if settled or reached else "open", expected)


def _exceeds(one: float, other: float, slack: float) -> bool:
    return one > other and one - other > slack


def _applies(each: Expected, result: Result) -> bool:
    settings = (getattr(result, name) in (None, value) for name, value in each.settings.items())
    return each.model in (None, result.model) and all(settings)


def _finding(result: Result) -> str:
    if result.status == "infeasible":
        return "it is infeasible"
    if result.status == "optimal":
        return f"the optimum is {number(result.upper_bound)}"
    return f"the bounds are {number(result.lower_bound)} and {number(result.upper_bound)}"


def _records(source: Source) -> list[tuple[int, dict[str, str]]]:
    """The rows under the header, which may follow a title and use any of three delimiters."""
    for start, line in enumerate(source.lines):
        delimiter = max(",;\t", key=line.count)
        header = [cell.strip(' "').lower().replace(" ", "_") for cell in line.split(delimiter)]
        if set(header) & set(_FILE_COLUMNS) and set(header) & {*_VALUE_COLUMNS, *MODELS}:
            reader = csv.reader(
                source.lines[start + 1 :], delimiter=delimiter, skipinitialspace=True
            )
            records = []
            try:
                for row in reader:
                    cells = [cell.strip() for cell in row]
                    if any(cells[len(header) :]):
                        raise csv.Error("more cells than the header has; put quotes around commas")
                    if any(cells) and not cells[0].startswith("#"):
                        cells += [""] * len(header)
                        records.append(
                            (start + 1 + reader.line_num, dict(zip(header, cells, strict=False)))
                        )
            except csv.Error as fault:
                raise source.error(start + 1 + reader.line_num, str(fault)) from None
            return records
    raise source.error(None, "no header names the columns; begin with 'file,optimum'")


def _expected(cells: Mapping[str, str]) -> list[Expected]:
    file = next(cells[column] for column in _FILE_COLUMNS if column in cells)
    parts = PureWindowsPath(file).parts if "\\" in file else PurePath(file).parts
    require(bool(parts), "the line names no file")
    values: dict[str | None, str] = {model: cells[model] for model in MODELS if model in cells}
    if not values:
        model = cells.get("model", "").lower() or None
        if model:
            require_choice("model", model, MODELS)
        values[model] = next(cells[column] for column in _VALUE_COLUMNS if column in cells)
    settings = {
        name: read(cells[name], name) for name, read in _SETTING_COLUMNS.items() if cells.get(name)
    }
    proven = cells.get("published_as", "").lower() != "best known"
    return [
        Expected(parts, _value(text), model, settings, proven)
        for model, text in values.items()
        if text
    ]


def _value(text: str) -> float:
    if text.lower() == "infeasible":
        return math.inf
    value = real(text, "the optimum")
    require(math.isfinite(value), f"the optimum {quoted(text)} is too large to be a cost")
    return value
