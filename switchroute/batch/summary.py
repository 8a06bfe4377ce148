"""A batch's outcomes for people and for programs: table, CSV, JSON lines and JUnit XML."""

import csv
import io
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from rich.table import Table
from rich.text import Text

from switchroute.batch.expect import Comparison
from switchroute.batch.jobs import Outcome, is_open
from switchroute.formats.result import FORMAT, to_json
from switchroute.report.tables import STATUS_STYLES, remedy_in_words, table, trusted_cuts
from switchroute.report.text import counted, number, percent, printable

_RESULT_COLUMNS = (
    "lower_bound",
    "upper_bound",
    "gap",
    "wire_length",
    "vias",
    "seconds",
    "lp_rounds",
)
_SIZE_COLUMNS = ("width", "height", "nets", "pins")
_SEARCH_COLUMNS = ("layers", "tracks", "root_bound", "nodes")
_COLUMNS = (
    *("file", "instance", "model", "status", *_RESULT_COLUMNS, "expected", "check", "message"),
    *(*_SIZE_COLUMNS, *_SEARCH_COLUMNS, "cuts", "decisions"),
)
_VERDICT_STYLES = {"ok": "green", "differs": "bold red", "open": "yellow", "unlisted": "dim"}


@dataclass(frozen=True)
class Row:
    """An outcome and, under `--expect`, its comparison."""

    outcome: Outcome
    comparison: Comparison | None = None

    @property
    def verdict(self) -> str | None:
        return self.comparison.verdict if self.comparison else None

    @property
    def expected(self) -> str:
        return str(self.comparison.expected or "") if self.comparison else ""

    @property
    def problem(self) -> str | None:
        """What went wrong, naming the file."""
        difference = self.comparison.message if self.comparison else None
        return self.outcome.error or (difference and f"{self.outcome.file}: {difference}")

    @property
    def caveat(self) -> str | None:
        result = self.outcome.result
        if result and result.remedy:
            return f"{result.reason}; a remedy: {remedy_in_words(result.remedy)}"
        return trusted_cuts(result) if result else None

    @property
    def is_open(self) -> bool:
        """Whether a limit or an interrupt came before the proof."""
        result = self.outcome.result
        return self.verdict == "open" or (is_open(result) if result else self.outcome.interrupted)


def json_lines(rows: Sequence[Row]) -> str:
    """Each result with its file, or the error in its place."""
    return "".join(map(_json_line, rows))


def _json_line(row: Row) -> str:
    outcome = row.outcome
    data: dict[str, Any] = {"format": FORMAT, "file": outcome.file, "status": outcome.status}
    if outcome.result:
        data |= to_json(outcome.result) | {"reused": outcome.reused}
    if outcome.error:
        data["error"] = outcome.error
    if row.comparison:
        data["check"] = row.verdict
    return json.dumps(data) + "\n"


def summary_table(rows: Sequence[Row]) -> Table:
    checked = ["expected", "check"] if any(row.comparison for row in rows) else []
    made = table(
        "file", "status", "lower", "upper", "gap", "time", *checked, left=("status", "check")
    )
    for column in made.columns[1:]:
        column.no_wrap = True
    for row in rows:
        outcome, result = row.outcome, row.outcome.result
        status = Text(outcome.status, STATUS_STYLES.get(outcome.status, "bold red"))
        figures = ["-"] * 4
        if result:
            time = "stored" if outcome.reused else f"{result.seconds:.2f} s"
            figures = [
                number(result.lower_bound),
                number(result.upper_bound),
                percent(result.gap),
                time,
            ]
        check = (
            [Text(row.expected), Text(row.verdict, _VERDICT_STYLES[row.verdict])]
            if row.verdict
            else []
        )
        made.add_row(Text(printable(outcome.file)), status, *figures, *check)
    return made


def totals(rows: Sequence[Row]) -> Text:
    """The problems, one a line, and the counts by status."""
    statuses = Counter(row.outcome.status for row in rows)
    verdicts = Counter(row.verdict for row in rows if row.verdict)
    lines = [printable(row.problem) for row in rows if row.problem]
    lines += [printable(f"{row.outcome.file}: {row.caveat}") for row in rows if row.caveat]
    for subject, counts in (
        (counted(len(rows), "instance"), statuses),
        ("expected values", verdicts),
    ):
        if counts:
            lines.append(f"{subject}: {', '.join(f'{n} {word}' for word, n in counts.items())}")
    return Text("\n".join(lines))


def csv_text(rows: Sequence[Row]) -> str:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        outcome, result = row.outcome, row.outcome.result
        texts = {
            "file": outcome.file,
            "message": row.problem or row.caveat or (result and result.reason) or "",
        }
        cells = {"status": outcome.status, "expected": row.expected, "check": row.verdict}
        if result:
            texts |= {"instance": result.instance, "model": result.model}
            figures = (*_RESULT_COLUMNS, *_SEARCH_COLUMNS, "decisions")
            cells |= {column: getattr(result, column) for column in figures}
            cells |= {column: getattr(outcome.size, column, None) for column in _SIZE_COLUMNS}
            cells["cuts"] = str(sum(result.cuts.values()))
        writer.writerow(cells | {column: _inert(text) for column, text in texts.items()})
    return stream.getvalue()


def _inert(text: str) -> str:
    """The text, with an apostrophe first if a spreadsheet would run it as a formula."""
    return ("'" if text.lstrip().startswith(("=", "+", "-", "@")) else "") + printable(text)


def junit_text(rows: Sequence[Row], strict: bool = False) -> str:
    """One test case per instance. One that a limit left open is skipped, or if `strict` fails."""
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="switchroute", tests=str(len(rows)))
    counts, total = Counter[str](), 0.0
    for row in rows:
        outcome = row.outcome
        seconds = outcome.result.seconds if outcome.result else 0
        total += seconds
        name, time = printable(outcome.file), f"{seconds:.3f}"
        case = ElementTree.SubElement(
            suite, "testcase", classname="switchroute", name=name, time=time
        )
        if row.problem:
            kind, message = "error" if outcome.error else "failure", row.problem
        elif row.is_open:
            kind = "failure" if strict else "skipped"
            message = "stopped before the optimum was proven"
        else:
            continue
        counts[kind] += 1
        ElementTree.SubElement(case, kind, message=printable(message))
    for attribute, kind in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(attribute, str(counts[kind]))
    suite.set("time", f"{total:.3f}")
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
