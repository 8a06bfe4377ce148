"""A small SVG document. Every string is escaped, so names stay text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape

from switchroute.model import Result
from switchroute.report.text import counted, number, printable

INK, FAINT, PAPER = "#24292f", "#d5dae0", "#ffffff"
_ALARM = "#d00000"
CAPTION_HEIGHT = 18
LETTER_WIDTH = 7.2

Point = tuple[float, float]


def element(tag: str, content: str = "", **attributes: float | str) -> str:
    """One element around markup; `stroke_width` becomes `stroke-width`."""
    shown = {k: v if isinstance(v, str) else number(round(v, 2)) for k, v in attributes.items()}
    pairs = "".join(f' {k.replace("_", "-")}="{escape(v)}"' for k, v in shown.items())
    return f"<{tag}{pairs}>{content}</{tag}>" if content else f"<{tag}{pairs}/>"


def words(tag: str, text: str, **attributes: float | str) -> str:
    """One element around plain text."""
    return element(tag, escape(printable(text)), **attributes)


def at(point: Point) -> str:
    """A point in path data."""
    return f"{number(round(point[0], 1))} {number(round(point[1], 1))}"


def fault_mark(number: int, points: Sequence[Point]) -> str:
    """A ring around each point, and the fault's number at the first."""
    rings = "".join(element("circle", cx=x, cy=y, r=10) for x, y in points)
    parts = [element("g", rings, fill=_ALARM, fill_opacity=0.15, stroke=_ALARM, stroke_width=2)]
    x, y = points[0][0] - 13, points[0][1] - 13
    parts.append(element("circle", cx=x, cy=y, r=8, fill=_ALARM))
    style = {"fill": PAPER, "font_weight": "bold", "text_anchor": "middle"}
    parts.append(words("text", str(number), x=x, y=y + 4, font_size=11, **style))
    return element("g", words("title", f"fault {number}") + "".join(parts))


def caption(name: str, result: Result | None) -> str:
    """What the picture shows, and how good it is."""
    if result is None:
        return name
    subject = f"{name}, {result.model}"
    if result.tracks is not None:
        subject += f", {counted(result.tracks, 'track')}"
    if result.upper_bound is None:
        return f"{subject}: {result.status}"
    cost = f"{subject}: cost {number(result.upper_bound)}"
    if result.status == "optimal":
        return f"{cost}, optimal"
    return cost if result.lower_bound is None else f"{cost}, bound {number(result.lower_bound)}"


@dataclass
class Document:
    """A drawing on white, with lines of caption below it; the first is also its title."""

    width: float
    height: float
    captions: list[str]
    parts: list[str] = field(default_factory=list)

    def text(self) -> str:
        width = max(self.width, *(24 + LETTER_WIDTH * len(line) for line in self.captions))
        height = self.height + CAPTION_HEIGHT * len(self.captions) + 4
        parts = [
            words("title", self.captions[0]),
            element("rect", width=width, height=height, fill=PAPER),
            *self.parts,
        ]
        for index, line in enumerate(self.captions):
            y = self.height + CAPTION_HEIGHT * index + 10
            parts.append(words("text", line, x=12, y=y, fill=INK))
        root = element(
            "svg",
            "\n" + "\n".join(parts) + "\n",
            xmlns="http://www.w3.org/2000/svg",
            width=width,
            height=height,
            viewBox=f"0 0 {at((width, height))}",
            font_family="Helvetica, Arial, sans-serif",
            font_size=12,
        )
        return root + "\n"
