"""The rules of a LEF, kept as its statements. Each check reads its own."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from tests.layout.judge.words import Statement, length, split, words_of

NAMED = ("LAYER", "VIA", "VIARULE", "SITE", "MACRO", "NONDEFAULTRULE", "ARRAY")
UNNAMED = ("UNITS", "PROPERTYDEFINITIONS", "SPACING")
MARKED_OBSTRUCTION = re.compile(r"LAYER (\S+) ((?:EXCEPTPGNET|SPACING|DESIGNRULEWIDTH) [^;]*);")


@dataclass
class Layer:
    """`below` and `above` name the nearest routing layers."""

    name: str
    statements: list
    below: str | None = None
    above: str | None = None

    def every(self, keyword):
        return [rule for rule in self.statements if rule[0] == keyword]

    def stated(self, keyword, required="", optional=""):
        """The statements with all the required keywords, and no others but the optional ones."""
        least = {keyword, *required.split()}
        most = least | {*optional.split()}
        return [rule for rule in self.every(keyword) if least <= rule.keywords() <= most]

    def says(self, *words):
        return [*words] in self.statements

    @property
    def is_cut(self):
        return self.says("TYPE", "CUT")

    @property
    def width(self):
        return next((rule.length() for rule in self.stated("WIDTH")), 0)

    @property
    def reach(self):
        """No rule relates shapes that are further apart."""
        keywords = ("SPACING", "SPACINGTABLE", "EOLKEEPOUT", "CORNERSPACING")
        rules = [Statement(split(rule, "RANGE")[0]) for k in keywords for rule in self.every(k)]
        return 2 * max((each for rule in rules for each in rule.every_length()), default=0)


@dataclass
class Technology:
    """`text` is the LEFs for KLayout, with an obstruction's options made part of its layer name."""

    text: str = ""
    layers: dict = field(default_factory=dict)
    grid: int = 0
    thin_obstructions: bool = True
    rule_spacings: dict = field(default_factory=dict)
    supply_pins: dict = field(default_factory=dict)


@lru_cache(maxsize=8)
def technology(*texts):
    found, kept = Technology(), []
    for words in (words for text in texts for words in _parts(words_of(text))):
        keyword, text = words[0].upper(), " ".join(words)
        if keyword == "LAYER":
            layer = Layer(words[1], [*_statements(words[2:-2])])
            if layer.is_cut or layer.says("TYPE", "ROUTING"):
                found.layers[layer.name] = layer
        elif keyword == "MANUFACTURINGGRID":
            found.grid = length(words[1])
        elif keyword == "USEMINSPACING" and words[1] == "OBS":
            found.thin_obstructions = words[2] == "ON"
        elif keyword == "NONDEFAULTRULE":
            spacings = re.findall(r"LAYER (\S+) (?:(?!END ).)*?\bSPACING (\S+) ;.*?END \1 ", text)
            found.rule_spacings[words[1]] = {layer: length(each) for layer, each in spacings}
        elif keyword == "MACRO":
            for pin, body in re.findall(r" PIN (\S+) (.*?) END \1(?= )", text):
                if use := re.search(r"USE (POWER|GROUND) ;", body, re.I):
                    found.supply_pins[words[1], pin] = use[1].upper()
            text = MARKED_OBSTRUCTION.sub(lambda m: f"LAYER {marked(m[1], m[2].split())} ;", text)
        kept.append(text)
    found.text, names = "\n".join([*kept, "END LIBRARY\n"]), [*found.layers]
    metals = [n for n, layer in enumerate(found.layers.values()) if not layer.is_cut]
    for n, layer in enumerate(found.layers.values()):
        layer.below = next((names[m] for m in reversed(metals) if m < n), None)
        layer.above = next((names[m] for m in metals if m > n), None)
    return found


def marked(layer, options):
    return "@".join([layer, *options, ""])


def _parts(words):
    """The blocks and statements of the top level."""
    at = 0
    while at < len(words) and words[at] != "END":
        keyword, end = words[at].upper(), at + 1
        if keyword in NAMED or keyword in UNNAMED:
            name = words[at + (keyword in NAMED)]
            # A macro may have a pin of its own name.
            depth = 1
            while depth:
                end = words.index(name, end + 1)
                depth += (keyword == "MACRO" and words[end - 1] == "PIN") - (
                    words[end - 1] == "END"
                )
        else:
            end = words.index("ENDEXT" if keyword == "BEGINEXT" else ";", at)
        yield words[at : end + 1]
        at = end + 1


def _statements(words):
    """With those inside LEF58 strings."""
    for statement in filter(None, split(words, ";")):
        if statement[0] == "PROPERTY":
            for name, value in zip(statement[1::2], statement[2::2], strict=False):
                if name.startswith(("LEF57_", "LEF58_")):
                    yield from _statements(words_of(value.strip('"')))
        else:
            yield Statement(word.upper() for word in statement)
