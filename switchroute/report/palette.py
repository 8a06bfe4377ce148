"""A colour for each net, readable on both dark and light backgrounds."""

import colorsys

_GOLDEN_SECTION = 0.381966
# Hues come close again after 8, 13, 21 and 34 steps; a cycle of five lightnesses parts those.
_LIGHTNESS = (0.46, 0.62, 0.4, 0.54, 0.35)


def colour(index: int) -> str:
    """Hues step by the golden section, so that nets with near numbers look far apart."""
    hue = (0.6 + index * _GOLDEN_SECTION) % 1
    glare = 0.8 if 0.11 < hue < 0.52 else 1  # yellow to cyan look lighter than they are
    channels = colorsys.hls_to_rgb(hue, _LIGHTNESS[index % 5] * glare, 0.75)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
