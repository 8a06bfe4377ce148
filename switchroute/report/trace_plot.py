"""Both bounds of a solve against time, as SVG."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from switchroute.model import Result, TraceEntry
from switchroute.model.errors import require
from switchroute.report import svg
from switchroute.report.svg import FAINT, INK, LETTER_WIDTH, Document, at, element, words
from switchroute.report.text import number

_WIDTH, _HEIGHT, _TOP, _RIGHT, _BOTTOM = 640, 340, 26, 24, 44
_UPPER, _LOWER, _BAND = "#d1495b", "#00798c", "#f1f3f5"
_TICKS = 6


@dataclass(frozen=True)
class _Axis:
    """From `low` to `high`, which lie at `start` and `end` in the picture."""

    low: float
    high: float
    start: float
    end: float

    def place(self, value: float) -> float:
        return self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low)


def render(result: Result) -> str:
    """A lower bound of 0 is left out, since it would squeeze the rest into a corner."""
    require(bool(result.trace), "the result holds no trace; store one with 'solve -o'")
    trace = result.trace
    values = [bound for entry in trace for bound in (entry.lower_bound, entry.upper_bound) if bound]
    low, high = min(values, default=0), max(values, default=1)
    room = max(high - low, abs(high) / 100, 1e-9) / 16
    costs = _ticks(low - room, high + room)
    left = 30 + LETTER_WIDTH * max(map(len, map(number, costs)))
    x = _Axis(0, max(1e-6, *(entry.seconds for entry in trace)), left, left + _WIDTH)
    y = _Axis(low - room, high + room, _TOP + _HEIGHT, _TOP)
    document = Document(x.end + _RIGHT, y.start + _BOTTOM, [svg.caption(result.instance, result)])
    document.captions.append("red, dashed: the upper bound; blue: the lower bound, not rounded")
    document.parts += _stages(trace, x, y)
    document.parts += _axes(x, y, costs)
    lower = [(entry.seconds, entry.lower_bound or None) for entry in trace]
    upper = [(entry.seconds, entry.upper_bound) for entry in trace]
    document.parts += _steps(lower, x, y, _LOWER, "none")
    document.parts += _steps(upper, x, y, _UPPER, "6 3")
    return document.text()


def _stages(trace: Sequence[TraceEntry], x: _Axis, y: _Axis) -> Iterator[str]:
    """Bands by turns, each named if it is wide enough."""
    firsts = [next(entries) for _, entries in groupby(trace, key=lambda entry: entry.stage)]
    edges = [x.start, *(x.place(entry.seconds) for entry in firsts[1:]), x.end]
    for index, (entry, left, right) in enumerate(zip(firsts, edges, edges[1:], strict=False)):
        if index % 2:
            yield element(
                "rect", x=left, y=y.end, width=max(0, right - left), height=_HEIGHT, fill=_BAND
            )
        if right - left > LETTER_WIDTH * len(entry.stage):
            middle = (left + right) / 2
            yield words("text", entry.stage, x=middle, y=y.end - 8, fill=INK, text_anchor="middle")


def _axes(x: _Axis, y: _Axis, costs: list[float]) -> Iterator[str]:
    for cost in costs:
        level = y.place(cost)
        yield element("path", d=f"M{at((x.start, level))}H{x.end}", stroke=FAINT)
        yield words("text", number(cost), x=x.start - 6, y=level + 4, fill=INK, text_anchor="end")
    for second in _ticks(x.low, x.high):
        place = x.place(second)
        yield element("path", d=f"M{at((place, y.start))}v5", stroke=INK)
        yield words("text", number(second), x=place, y=y.start + 18, fill=INK, text_anchor="middle")
    yield element("path", d=f"M{at((x.start, y.end))}V{y.start}H{x.end}", stroke=INK, fill="none")
    middle = (x.start + x.end) / 2
    yield words("text", "seconds", x=middle, y=y.start + 34, fill=INK, text_anchor="middle")
    turn = f"translate({at((14, (y.start + y.end) / 2))}) rotate(-90)"
    yield words("text", "cost", transform=turn, fill=INK, text_anchor="middle")


def _steps(
    points: list[tuple[float, float | None]], x: _Axis, y: _Axis, colour: str, dashes: str
) -> Iterator[str]:
    """A bound holds until the next one, and its last has a dot."""
    places = [(x.place(time), y.place(value)) for time, value in points if value is not None]
    if places:
        data = f"M{at(places[0])}" + "".join(f"H{px:.1f}V{py:.1f}" for px, py in places[1:])
        yield element(
            "path", d=data, stroke=colour, stroke_width=2, stroke_dasharray=dashes, fill="none"
        )
        yield element("circle", cx=places[-1][0], cy=places[-1][1], r=3, fill=colour)


def _ticks(low: float, high: float) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10((high - low) / _TICKS))
    step = next(power * n for n in (1, 2, 5, 10) if (high - low) / (power * n) <= _TICKS + 1)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
