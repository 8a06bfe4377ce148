"""GML graphs as survivable networks.

A node has type 2 unless its `type` is a number. An edge costs its `cost`, else its `weight`, else
its `dist`; where no edge has any, the great circle between its ends. `forced 1` forces it. Keys are
read in any case, and unknown ones are skipped.
"""

import html
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from switchroute.formats.rows import located, quoted, real, whole
from switchroute.formats.source import Source
from switchroute.model import InputError, Network, WeightedGraph
from switchroute.model.errors import require, require_weight

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"#]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_OPENING = re.compile(r"^[^\n#]{0,200}?\bgraph\s*\[", re.IGNORECASE | re.MULTILINE)
_COSTS = ("cost", "weight", "dist")
_DEGREES = (("lon", "lat"), ("longitude", "latitude"))
_LONGEST_VALUE = 2000
_EARTH_RADIUS = 6371.0088  # the mean, in km


@dataclass(frozen=True)
class _Entry:
    """A key with a value, or, if that is None, with a list of entries."""

    key: str
    line: int
    value: str | None = None
    entries: list["_Entry"] = field(default_factory=list)

    def lists(self, key: str) -> list["_Entry"]:
        return [entry for entry in self.entries if entry.key == key and entry.value is None]

    def text(self, key: str) -> str | None:
        """The first value of a key that only describes."""
        return next((entry.value for entry in self.entries if entry.key == key), None)

    def only(self, key: str) -> str | None:
        """The value of a key that defines the problem, and so cannot be given twice."""
        values = {entry.value for entry in self.entries if entry.key == key}
        require(len(values) < 2, f"this {self.key} has more than one {key}; keep one")
        require(None not in values, f"the {key} of this {self.key} is a list; give one value")
        return values.pop() if values else None

    def node(self, key: str) -> int:
        value = self.only(key)
        if value is None:
            raise InputError(f"this {self.key} has no {key}; add one")
        return whole(value, f"the {key}")

    def flag(self, key: str) -> bool:
        value = (self.only(key) or "0").lower()
        require(value in ("0", "1", "false", "true"), f"{key} must be 0 or 1, not {quoted(value)}")
        return value in ("1", "true")


def recognises(source: Source) -> bool:
    """Whether a list named `graph` opens near the top."""
    return _OPENING.search("\n".join(source.lines[:200])) is not None


def parse(source: Source) -> Network:
    """The network in the file."""
    graphs = _document(source).lists("graph")
    if len(graphs) != 1:
        line = graphs[1].line if graphs else None
        raise source.error(line, f"the file has {len(graphs)} lists `graph [ ... ]`; give one")
    (graph,) = graphs
    with located(source, graph.line):
        require(not graph.flag("directed"), "links have no direction; write `directed 0`")
    types, labels, coordinates, on_earth = {}, {}, {}, {}
    # The Topology Zoo's `type` describes a site in words. A slip among numbers is still refused.
    is_typed = any(
        re.match(r"[+-]?[\d.]+$", node.text("type") or "") for node in graph.lists("node")
    )
    for entry in graph.lists("node"):
        with located(source, entry.line):
            node, word = entry.node("id"), entry.only("type") if is_typed else None
            kind = 2 if word is None else whole(word, "a node's type")
            require(node not in types, f"a second node with id {node}; give each its own")
            require(kind in (0, 1, 2), f"a node's type must be 0, 1 or 2, not {kind}")
        types[node] = kind
        if label := entry.text("label"):
            labels[node] = label
        if place := _place(entry, _DEGREES):
            on_earth[node] = place
        if place := place or _place(entry, (("x", "y"),)):
            coordinates[node] = place
    edges: list[tuple[int, int, float]] = []
    forced = []
    has_costs = any(each.key in _COSTS for edge in graph.lists("edge") for each in edge.entries)
    for entry in graph.lists("edge"):
        with located(source, entry.line):
            u, v = entry.node("source"), entry.node("target")
            for end in (u, v):
                require(end in types, f"there is no node with id {end}; add it")
            if entry.flag("forced"):
                forced.append(len(edges))
            edges.append((u, v, _cost(entry) if has_costs else _great_circle(u, v, on_earth)))
    name = graph.text("name") or graph.text("label") or source.stem
    network = WeightedGraph(
        tuple(types), tuple(edges), coordinates, labels, len(on_earth) == len(types)
    )
    return Network(name, network, types, tuple(forced))


def _cost(edge: _Entry) -> float:
    for key in _COSTS:
        if (value := edge.only(key)) is not None:
            cost = real(value, f"the {key}")
            require_weight(cost, f"the {key}")
            return cost
    raise InputError("this edge has no cost; give it a `cost`, `weight` or `dist`")


def _great_circle(u: int, v: int, on_earth: dict[int, tuple[float, ...]]) -> float:
    """In km, to the metre."""
    for end in (u, v):
        require(
            end in on_earth and abs(on_earth[end][0]) <= 360 and abs(on_earth[end][1]) <= 90,
            "this edge has no cost; give the edges a `cost`, `weight` or `dist`, "
            f"or node {end} a `Latitude` and `Longitude` in degrees",
        )
    (x1, y1), (x2, y2) = (map(math.radians, on_earth[end]) for end in (u, v))
    haversine = (
        math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    )
    return round(2 * _EARTH_RADIUS * math.asin(min(1, math.sqrt(haversine))), 3)


def _place(node: _Entry, names: tuple[tuple[str, str], ...]) -> tuple[float, ...] | None:
    """A node's coordinates under any of these names; faulty ones count as none."""
    for holder in (node, *node.lists("graphics")):
        for axes in names:
            try:
                place = tuple(real(holder.text(axis) or "", axis) for axis in axes)
            except InputError:
                continue
            if all(map(math.isfinite, place)):
                return place
    return None


def _document(source: Source) -> _Entry:
    unclosed = [_Entry("file", 1)]
    tokens = _tokens(source)
    for line, key in tokens:
        if key == "]" and len(unclosed) > 1:
            unclosed.pop()
            continue
        if not _KEY.fullmatch(key):
            raise source.error(line, f"expected a key such as `node` or `id`, not {quoted(key)}")
        _, value = next(tokens, (line, "]"))
        if value == "]":
            raise source.error(line, f"the key {quoted(key)} has no value; add one")
        text = None if value == "[" else _text(value)
        unclosed[-1].entries.append(entry := _Entry(key.lower(), line, text))
        if text is None:
            unclosed.append(entry)
    if len(unclosed) > 1:
        raise source.error(unclosed[-1].line, "this list has no `]`; is the file cut short?")
    return unclosed[0]


def _text(value: str) -> str:
    """A long value is cut short, and then is no number."""
    rest = "..." if len(value) > _LONGEST_VALUE else ""
    return html.unescape(value[:_LONGEST_VALUE].strip('"')).strip() + rest


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer("\n".join(source.lines)):
        token = match[0]
        if token[0] == '"' and token.count('"') < 2:
            raise source.error(line, 'this text has no closing `"`; add one')
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")
