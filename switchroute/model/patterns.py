"""The patterns by which `--keep` names nets."""

import re
from collections.abc import Callable
from fnmatch import translate


def matcher(pattern: str) -> Callable[[str], bool]:
    """Only * and ? are special, since brackets and backslashes are common in names."""
    fits = re.compile(translate(pattern.replace("\\", "").replace("[", "[[]"))).match
    return lambda name: bool(fits(name.replace("\\", "")))
