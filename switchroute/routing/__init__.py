"""Tree packing: every routing model, from preprocessing to the closing search."""

from switchroute.routing.solver import bounds, solve

__all__ = ["bounds", "solve"]
