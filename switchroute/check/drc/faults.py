"""What a design rule check finds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from switchroute.model.errors import require
from switchroute.model.layout.geometry import Box
from switchroute.model.options import FAULT_KINDS, FaultKind, require_choice


@dataclass(frozen=True)
class Fault:
    """An open has no layer, lies around its net's pins, and leaves them in so many `pieces`.

    Any other fault with one net is with itself, or with metal that has no net. `rule` is the
    keyword of what it breaks; an open and a short have none.
    """

    kind: FaultKind
    nets: tuple[str, ...]
    layer: str | None
    place: Box
    pieces: int = 0
    rule: str | None = None

    @property
    def box(self) -> list[float]:
        """The place in microns."""
        return self.place.in_microns()

    def as_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "rule": self.rule,
            "nets": list(self.nets),
            "layer": self.layer,
            "box": self.box,
        }


@dataclass(frozen=True)
class DrcReport:
    """`wire_length`, in microns, and `vias` are those of the wiring under NETS.

    `kinds` are those of the faults that were looked for.
    """

    design: str
    faults: tuple[Fault, ...]
    wire_length: float
    vias: int
    unchecked_rules: tuple[str, ...]
    kinds: tuple[FaultKind, ...] = FAULT_KINDS

    def as_json(self) -> dict[str, Any]:
        return {
            "design": self.design,
            "faults": [fault.as_json() for fault in self.faults],
            "wire_length": self.wire_length,
            "vias": self.vias,
            "unchecked_rules": list(self.unchecked_rules),
            "rules": list(self.kinds),
        }


def chosen_kinds(rules: Iterable[str] | None) -> tuple[FaultKind, ...]:
    """From a list, or from words with commas between; all of them for None."""
    if rules is None:
        return FAULT_KINDS
    names = (
        [*filter(None, map(str.strip, rules.split(",")))] if isinstance(rules, str) else [*rules]
    )
    require(bool(names), f"name at least one kind of fault: {', '.join(FAULT_KINDS)}")
    for name in names:
        require_choice("kind of fault", name, FAULT_KINDS)
    return tuple(kind for kind in FAULT_KINDS if kind in names)


def new_faults(before: Iterable[Fault], after: Iterable[Fault]) -> list[Fault]:
    """Those that are not an earlier one, or a part of it."""
    known: dict[object, list[Fault]] = {}
    for fault in before:
        known.setdefault((fault.kind, fault.rule, fault.nets, fault.layer), []).append(fault)
    return [
        fault
        for fault in after
        if not any(
            old.place.contains(fault.place) and fault.pieces <= old.pieces
            for old in known.get((fault.kind, fault.rule, fault.nets, fault.layer), ())
        )
    ]
