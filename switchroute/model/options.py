"""What a caller can choose about a solve."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, get_args

from switchroute.model.errors import require, require_weight
from switchroute.model.separation import OwnSeparator

MAX_LAYERS = 64
SEARCHES = ("auto", "branch-and-cut", "cp-sat")
RELAXATIONS = ("nets", "grid")
FORMULATIONS = ("ucb", "dcb", "nmc", "emc", "cf", "se", "dcbn")
# Each has a module of its name in `routing.cutting_planes.separators`.
ROUTING_CUT_CLASSES = (
    "steiner-cut",
    "flow-balance",
    "critical-cut",
    "partition",
    "alternating-cycle",
    "grid",
    "parity",
    "blossom",
    "crossing",
    "ladder",
    "clash",
)
CUT_CLASSES = (*ROUTING_CUT_CLASSES, "vertex-splitting", "local", "node-partition", "two-cover")
# What the check of a LEF/DEF design can find.
FaultKind = Literal[
    "open",
    "short",
    "spacing",
    "area",
    "end-of-line",
    "corner",
    "width",
    "step",
    "hole",
    "enclosure",
    "direction",
    "shape",
    "grid",
    "antenna",
]
FAULT_KINDS: tuple[FaultKind, ...] = get_args(FaultKind)
DEFAULT_KINDS = tuple(kind for kind in FAULT_KINDS if kind != "antenna")


@dataclass(frozen=True)
class Options:
    """The settings of one solve. `cuts=None` leaves the classes to the solver."""

    model: str
    layers: int = 2
    via_cost: float = 1
    time_limit: float | None = None
    gap: float = 0.0
    search: str = "auto"
    cuts: tuple[str, ...] | None = None
    threads: int = 1
    seed: int = 0
    certify: bool = False
    separators: tuple[OwnSeparator, ...] = ()
    relax: str | None = None

    def __post_init__(self) -> None:
        require(1 <= self.layers <= MAX_LAYERS, f"layers must be from 1 to {MAX_LAYERS}")
        require_weight(self.via_cost, "the via cost")
        require_time_limit(self.time_limit)
        require(self.gap >= 0, "the gap must be >= 0")
        require(self.threads >= 1, "threads must be at least 1")
        require(self.seed >= 0, "the seed must be >= 0")
        require_choice("search", self.search, SEARCHES)
        require(
            self.search == "auto" or not self.certify,
            f"the search {self.search} leaves no proof; certify with the search auto",
        )
        require(
            not (self.separators and self.certify),
            "your own cuts leave no proof; certify without them",
        )
        for kind in self.cuts or ():
            require_choice("cut class", kind, CUT_CLASSES)
        if self.relax is not None:
            require_choice("relax option", self.relax, RELAXATIONS)

    @property
    def keywords(self) -> dict[str, Any]:
        """As plain data that `solve` takes."""
        is_limited = self.time_limit is not None and self.time_limit < math.inf
        return {
            "model": self.model,
            "layers": int(self.layers),
            "via_cost": _plain(self.via_cost),
            "time_limit": _plain(self.time_limit or 0) if is_limited else None,
            "gap": _plain(min(self.gap, 1)),
            "search": self.search,
            "cuts": None if self.cuts is None else list(self.cuts),
            "threads": int(self.threads),
            "seed": int(self.seed),
            "certify": bool(self.certify),
            "separators": [own.name for own in self.separators],
            "relax": self.relax,
        }


def _plain(number: float) -> float:
    return number if type(number) is int else float(number)


def require_time_limit(seconds: float | None) -> None:
    require(seconds is None or seconds >= 0, "the time limit must be >= 0")


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    """Raise `InputError` with the choices unless `value` is one of them."""
    require(value in choices, f"the {what} cannot be {value!r} here; use {', '.join(choices)}")
