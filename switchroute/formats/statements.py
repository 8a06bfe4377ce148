"""Splits an .sbx file into statements, telling titles and wrapped sides from typing errors."""

import re
from collections import Counter
from dataclasses import dataclass, field

from switchroute.formats.rows import Row, is_numeric_entry, is_whole, quoted, rows
from switchroute.formats.source import Source
from switchroute.model import InputError
from switchroute.model.switchbox import Side

SIDES: tuple[Side, ...] = ("top", "bottom", "left", "right")
KEYWORDS = ("name", "size", *SIDES, "pin", "block", "edge")
# In a stored file this word may begin a title or name a net, so it is a keyword only where it
# stands before one number and is no net.
CAPACITY = "capacity"

_LABEL = re.compile(r"([^:=]*)[:=]?(.*)")


@dataclass(slots=True)
class Statement:
    """A keyword with the words after it. `wrapped` holds the further rows of a long side.

    `doubt` is raised unless the side's length is confirmed: one of those rows begins with a word
    that may be an unknown keyword as well as a net.
    """

    keyword: str
    row: Row
    words: list[str]
    wrapped: list[Row] = field(default_factory=list)
    doubt: InputError | None = None


def statement(row: Row) -> Statement | None:
    """The row as a statement, if it begins with a keyword in any case, with or without a colon."""
    first, *words = row.words
    if first not in KEYWORDS:
        label = _LABEL.fullmatch(first)
        if not label or label[1].lower() not in (*KEYWORDS, CAPACITY):
            return None
        first, words = label[1].lower(), [label[2], *words] if label[2] else words
    words = words[1:] if words[:1] in ([":"], ["="]) else words
    if first == CAPACITY and not (len(words) == 1 and is_whole(words[0])):
        return None
    return Statement(first, row, words)


def statements(source: Source) -> list[Statement]:
    """All statements in order. Any other row is a title, a side's continuation or an error."""
    parsed = [(row, statement(row)) for row in rows(source)]
    uses: Counter[str] = Counter()
    if not all(found and found.keyword != CAPACITY for _, found in parsed):
        uses = _net_uses(parsed)
    result: list[Statement] = []
    for row, found in parsed:
        if found and not (found.keyword == CAPACITY and row.words[0] in uses):
            result.append(found)
        elif not result and _is_title(row, uses):
            continue
        elif result and result[-1].keyword in SIDES:
            _continue_side(source, result[-1], row, uses)
        else:
            raise _unknown(source, row)
    return result


def _net_uses(parsed: list[tuple[Row, Statement | None]]) -> Counter[str]:
    """How often each word stands where only a net can."""
    uses: Counter[str] = Counter()
    begun = False
    for row, found in parsed:
        begun = begun or found is not None
        if found is None:
            uses.update(row.words[1:] if begun else ())
        elif found.keyword in SIDES:
            uses.update(found.words)
        elif found.keyword == "pin":
            uses.update(found.words[:1])
    return uses


def _is_title(row: Row, uses: Counter[str]) -> bool:
    """Prose, and nothing that could be a statement with a wrong or missing keyword."""
    data = [is_numeric_entry(word) or word in uses for word in row.words]
    meant = _meant(row.words[0])
    if meant in ("name", *SIDES) or (meant and any(data)):
        return False
    numbers_follow = len(data) > 2 and all(data[1:])
    return not (all(data) or numbers_follow or (len(data) > 3 and all(data[2:])))


def _continue_side(source: Source, side: Statement, row: Row, uses: Counter[str]) -> None:
    first = row.words[0]
    if not is_numeric_entry(first) and first not in uses:
        if _meant(first) or first.endswith(":"):
            raise _unknown(source, row)
        side.doubt = side.doubt or _unknown(source, row)
    side.wrapped.append(row)


def _unknown(source: Source, row: Row) -> InputError:
    if row.words[0].lower() == CAPACITY:
        return source.error(row.line, "capacity takes one whole number, as in 'capacity 2'")
    meant = _meant(row.words[0])
    remedy = f"did you mean '{meant}'?" if meant else f"use {', '.join(KEYWORDS)}, {CAPACITY}."
    cause = f"{quoted(row.words[0])} is no keyword; {remedy} Begin a comment or title with #"
    return source.error(row.line, cause)


def _meant(word: str) -> str | None:
    """The keyword that is one slip of the keyboard away, or two for `bottom`."""
    word = re.split("[:=]", word.lower())[0]
    for keyword in KEYWORDS:
        if _within(word, keyword, 2 if keyword == "bottom" else 1):
            return keyword
    return None


def _within(word: str, keyword: str, slips: int) -> bool:
    """Whether so many letters dropped, added, changed or swapped turn one into the other."""
    while word and keyword and word[0] == keyword[0]:
        word, keyword = word[1:], keyword[1:]
    if word == keyword or slips == 0:
        return word == keyword
    mended = (word[1:], keyword[:1] + word, keyword[:1] + word[1:], word[1::-1] + word[2:])
    return any(_within(option, keyword, slips - 1) for option in mended)
