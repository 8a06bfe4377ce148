"""What KLayout does not keep of a DEF: who owns what, the tracks and the rules."""

from collections import defaultdict
from typing import NamedTuple

from tests.layout.judge.technology import marked
from tests.layout.judge.words import MICRON, after, split, words_of

SECTIONS = ("NETS", "SPECIALNETS", "PINS", "BLOCKAGES", "NONDEFAULTRULES")
WIRING = ("ROUTED", "FIXED", "COVER", "NOSHIELD", "NEW")


class Group(NamedTuple):
    """The paths of one net that follow one rule."""

    net: str
    rule: str | None
    is_special: bool


class Netlist:
    """`text` is the DEF for KLayout. Each group is a net there, named by its index, and a
    blockage's options are part of its layer name."""

    def __init__(self, text):
        self.scale, self.die = MICRON / 100, []
        self.groups, self.vias, self.tracks = [], defaultdict(list), defaultdict(list)
        self.net_of, self.uses, self.rule_spacings = {}, {}, {}
        kept, section = [], None
        for words in split(words_of(text), ";"):
            while words[:1] == ["END"]:
                kept.append(" ".join(words[:2]))
                words, section = words[2:], None
            if not words:
                continue
            if words[0] in SECTIONS:
                section = words[0]
            read = section if words[0] == "-" else words[0] * (words[0] not in SECTIONS)
            replaced = getattr(self, f"_{read}".lower(), lambda _: None)(words)
            kept += [" ".join([*each, ";"]) for each in ([words] if replaced is None else replaced)]
        self.text = "\n".join(kept)

    def _length(self, word):
        return round(float(word) * self.scale)

    def _units(self, words):
        self.scale = MICRON / float(words[-1])

    def _diearea(self, words):
        numbers = [self._length(word) for word in words[1:] if word not in "()"]
        self.die = [*zip(numbers[::2], numbers[1::2], strict=True)]

    def _tracks(self, words):
        start, step = self._length(words[2]), self._length(after(words, "STEP"))
        for layer in split(words, "LAYER")[-1]:
            places = range(start, start + int(after(words, "DO")) * (step or 1), step or 1)
            self.tracks[layer, words[1]].append(places)

    def _nondefaultrules(self, words):
        self.rule_spacings[words[1]] = {
            clause[1]: self._length(after(clause, "SPACING"))
            for clause in split(words, "+")
            if clause[0] == "LAYER" and "SPACING" in clause
        }

    def _pins(self, words):
        self.net_of["PIN", plain(words[1])] = after(words[2:], "NET")

    def _blockages(self, words):
        if words[1] != "LAYER" or "SLOTS" in words or "FILLS" in words:
            return []
        options = [
            word
            for option in ("SPACING", "DESIGNRULEWIDTH")
            if option in words
            for word in (option, str(self._length(after(words, option)) / MICRON))
        ]
        shapes = next(n for n, word in enumerate(words) if word in ("RECT", "POLYGON"))
        return [["-", "LAYER", marked(words[2], options), *words[shapes:]]]

    def _specialnets(self, words):
        name = self._connect(words)
        rest = words[words.index("+") :] if "+" in words else []
        return [["-", self._group(Group(name, None, True), rest), *rest]]

    def _nets(self, words):
        name, paths = self._connect(words), defaultdict(list)
        starts = [n for n, word in enumerate(words) if word in WIRING or word == "+"]
        for begin, end in zip(starts, [*starts[1:], None], strict=False):
            path, rule = words[begin + 1 : end], after(words[2:], "NONDEFAULTRULE")
            if words[begin] == "+" or path[0] == "(":
                continue
            if path[1] == "TAPER":
                path, rule = [path[0], *path[2:]], None
            elif path[1] == "TAPERRULE":
                path, rule = [path[0], *path[3:]], path[2]
            paths[rule] += ["+", "ROUTED", *path]
        return [
            ["-", self._group(Group(name, rule, False), own)]
            + ["+", "NONDEFAULTRULE", rule] * (rule not in (None, "DEFAULT"))
            + own
            for rule, own in paths.items()
        ] or [["-", self._group(Group(name, None, False), [])]]

    def _connect(self, words):
        name = " ".join(words[1:2] + words[3:5]) if words[1] == "MUSTJOIN" else words[1]
        for n in range(2, len(words)):
            if words[n] == "(":
                self.net_of[plain(words[n + 1]), plain(words[n + 2])] = name
            elif words[n] == "+" and words[n + 1] != "SYNTHESIZED":
                self.uses[name] = after(words[n:], "USE", self.uses.get(name))
                break
        return name

    def _group(self, group, wiring):
        """Notes each word with the point before it, and so each via with its place."""
        self.groups.append(group)
        x = y = listed = None
        words = enumerate(wiring)
        for n, word in words:
            if word == "(":
                inside = [next(words)[1] for _ in range(wiring.index(")", n) - n)]
                if len(inside) in (3, 4):
                    x = x if inside[0] == "*" else self._length(inside[0])
                    y = y if inside[1] == "*" else self._length(inside[1])
                    if listed:
                        self.vias[x, y].append((listed, group))
            elif word == "+":
                if wiring[n + 1] != "MASK":
                    listed = wiring[n + 2] if wiring[n + 1] == "VIA" else None
            elif word not in WIRING:
                self.vias[x, y].append((word, group))
        return str(len(self.groups) - 1)


def plain(name):
    return name.replace("\\", "")
