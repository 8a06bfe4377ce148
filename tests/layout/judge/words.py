"""LEF and DEF as words, and the unit of length."""

import re

NM = 40
MICRON = 1000 * NM
WORD = re.compile(r'#[^\n]*|HISTORY\s[^;]*;|("(?:\\.|[^"\\])*"|[^\s;]+|;)')
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.I)


def words_of(text):
    """Without comments and history. A string is one word."""
    return [word for word in WORD.findall(text) if word]


def split(words, *separators):
    parts = [[]]
    for word in words:
        if word in separators:
            parts.append([])
        else:
            parts[-1].append(word)
    return parts


def after(words, keyword, default=None):
    return words[words.index(keyword) + 1] if keyword in words else default


def length(microns):
    return round(float(microns) * MICRON)


class Statement(list):
    def numbers(self, keyword=None):
        """Those that follow the keyword, by default the first word, without a break."""
        found = []
        if keyword is None or keyword in self:
            for word in self[self.index(keyword or self[0]) + 1 :]:
                if not NUMBER.fullmatch(word):
                    break
                found.append(float(word))
        return found

    def lengths(self, keyword=None):
        return [length(number) for number in self.numbers(keyword)]

    def length(self, keyword=None, default=None):
        return next(iter(self.lengths(keyword)), default)

    def every_length(self):
        return [length(word) for word in self if NUMBER.fullmatch(word)]

    def keywords(self):
        names = {after(self, "CUTCLASS")}
        return {word for word in self if not NUMBER.fullmatch(word)} - names
