"""Lines of words as people type them and spreadsheets save them; shared by the grid formats."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from switchroute.formats.source import Source
from switchroute.model import InputError

NO_PIN = "0"

_QUOTES = '"\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}'
_BLANKS = {"-", ".", "\N{EN DASH}", "\N{EM DASH}", "\N{MINUS SIGN}"}
_PLAIN = re.compile(f"[^,;\t{_QUOTES}\\\\]*")
_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(?:[.,]0{1,2})?")
REAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]+(?:[eE][+-]?[0-9]+)?")
_ERROR_CELL = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE)!)")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2}")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


@dataclass(frozen=True, slots=True)
class Row:
    """A line without its comment. An empty cell between two full ones is an empty word.

    `mixed` says that both spaces and a delimiter part the words after the first.
    """

    line: int
    text: str
    words: list[str]
    mixed: bool = False


def rows(source: Source) -> Iterator[Row]:
    """The lines that hold any word."""
    tabbed = _is_tabbed_sheet(source)
    for number, line in enumerate(source.lines, 1):
        text, mark, _ = line.partition("#")
        if mark and text.strip() and (broken := _ERROR_CELL.match(line, len(text))):
            raise source.error(number, f"a cell holds the error {broken[0]}; mend it in the sheet")
        if _PLAIN.fullmatch(text):
            row = Row(number, text, text.split())
        else:
            row = _delimited(number, text, tabbed)
        if row.words and not (number == 1 and text.startswith("sep=")):
            yield row


def _is_tabbed_sheet(source: Source) -> bool:
    """Spreadsheets give every row as many tabs; elsewhere tabs only align."""
    counts = {line.count("\t") for line in source.lines[:100] if line.partition("#")[0].strip()}
    return len(counts) == 1 and 0 not in counts


def _delimited(number: int, text: str, tabbed: bool) -> Row:
    bare = text.strip().strip(",;")
    delimiter = ";" if ";" in bare else "\t" if tabbed else ","
    parts = text.split(delimiter)
    if delimiter == "\t" and ", " in bare.replace("\t", " "):
        parts = text.split(",")
    cells = [[word.strip(_QUOTES + ",;") for word in part.split()] for part in parts]
    cells = [[word for word in cell if word not in ("", "\\")] for cell in cells]
    full = [index for index, cell in enumerate(cells) if cell]
    if not full:
        return Row(number, text, [])
    cells = cells[full[0] : full[-1] + 1]
    head = [word for word in cells[0] if word not in (":", "=")]
    mixed = len(cells) > 1 and (len(head) > 2 or any(len(cell) > 1 for cell in cells[1:]))
    words = [word for cell in cells for word in cell or [""]]
    # Among plain numbers, tabs only set groups apart.
    grouped = delimiter == "\t" and all(map(is_numeric_entry, words[1:]))
    return Row(number, text, words, mixed and not grouped)


@contextmanager
def located(source: Source, line: int | None) -> Iterator[None]:
    """Give this file and line to an `InputError` that has none."""
    try:
        yield
    except InputError as fault:
        raise (fault if fault.file else source.error(line, fault.cause)) from None


def quoted(word: str) -> str:
    """A word as a message shows it."""
    return repr(word if len(word) <= 40 else word[:40] + "...")


def is_whole(word: str) -> bool:
    return _WHOLE.fullmatch(word) is not None


def is_numeric_entry(word: str) -> bool:
    """Whether the word is a net number or a mark for no pin."""
    return word in _BLANKS or is_whole(word)


def whole(word: str, what: str) -> int:
    """A whole number, also as `3.0`."""
    match = _WHOLE.fullmatch(word)
    if not match:
        raise InputError(f"{what} must be a whole number of at most 18 digits, not {quoted(word)}")
    return int(match[1])


def real(word: str, what: str) -> float:
    """A number with a decimal point or comma; whole ones come back as `int`."""
    if _THOUSANDS.fullmatch(word):
        readings = f"{word.replace(',', '.')} or {word.replace(',', '')}"
        raise InputError(f"{what} {word} is ambiguous; write {readings}")
    if _DECIMAL_COMMA.fullmatch(word):
        word = word.replace(",", ".")
    if not REAL.fullmatch(word):
        raise InputError(f"{what} must be a number such as 2 or 1.5, not {quoted(word)}")
    value = float(word)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def net_name(word: str) -> str:
    """The net that an entry names, or `NO_PIN`. A spreadsheet's `7.0` is net 7."""
    if word in _BLANKS:
        return NO_PIN
    if not word:
        raise InputError("a cell is empty; write 0 for no pin")
    if _SCIENTIFIC.fullmatch(word):
        raise InputError(f"{word} may be a rounded net number; write its digits out")
    match = _WHOLE.fullmatch(word)
    name = match[1] if match else word
    if len(name) > 1 and not name.strip("0"):
        raise InputError(f"{quoted(word)} may be a net or no pin; write 0, or rename the net")
    return name


def entries(row: Row, words: list[str]) -> list[str]:
    """The nets that these words of a row name along a side."""
    if row.mixed:
        raise InputError(
            "the entries are parted both by spaces and by commas, semicolons or tabs; "
            "use one of them, and none inside a net's name"
        )
    return [net_name(word) for word in words]


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """A sort key that puts net 2 before net 10."""
    parts = re.split(r"([0-9]+)", name)
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)], name
