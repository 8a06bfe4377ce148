"""What a caller can choose about a solve."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, get_args

from switchroute.model.errors import require, require_weight
from switchroute.model.separation import OwnSeparator

MAX_LAYERS = 64
SEARCHES = ("auto", "branch-and-cut", "cp-sat")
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


def require_time_limit(seconds: float | None) -> None:
    require(seconds is None or seconds >= 0, "the time limit must be >= 0")


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    """Raise `InputError` with the choices unless `value` is one of them."""
    require(value in choices, f"the {what} cannot be {value!r} here; use {', '.join(choices)}")
