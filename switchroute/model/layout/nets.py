"""The nets of a design: as they were read, and with the wiring that has changed since."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from switchroute.model.layout.geometry import Box
from switchroute.model.layout.library import NonDefaultRule, Supply
from switchroute.model.layout.shapes import Integers
from switchroute.model.layout.tables import Components, Elements, Table
from switchroute.model.layout.wiring import Element, Wire, Wiring, form_of


class LayoutNet:
    """One net. `wiring` stands under NETS, and `special` under SPECIALNETS.

    If the wiring must stay as it is, `kept_because` says why.
    """

    def __init__(self, nets: "Nets", index: int) -> None:
        self._nets, self._index, self.name = nets, index, nets.names[index]
        self.supply, self.rule = nets.supplies.get(index), nets.rules.get(index)
        self.kept_because = nets.kept.get(index)

    @cached_property
    def pins(self) -> tuple[tuple[int, str], ...]:
        """Each is a component's index and a pin's name."""
        nets, index = self._nets, self._index
        return (*nets.components.named(nets.pins[slice(*nets.first_pin[index : index + 2])]),)

    @cached_property
    def pin_boxes(self) -> list[Box]:
        cells = ((self._nets.components[index], pin) for index, pin in self.pins)
        return [s.placed(*cell[2:]).box for cell, pin in cells for s in cell.macro.pins[pin].shapes]

    @cached_property
    def wiring(self) -> Wiring:
        changed = self._nets.changed.get(self._index)
        return self._nets.regular.of(self._index) if changed is None else changed

    @cached_property
    def special(self) -> Wiring:
        return self._nets.special.of(self._index)

    @property
    def is_supply(self) -> bool:
        return self.supply is not None

    def _fields(self) -> tuple[object, ...]:
        traits = self.name, self.supply, self.rule, self.kept_because
        return *traits, self.pins, self.wiring, self.special

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LayoutNet) and self._fields() == other._fields()

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"LayoutNet({self.name!r})"


@dataclass(frozen=True, eq=False, repr=False)
class Nets(Table[LayoutNet]):
    """Net n has the components' `pins[first_pin[n]:first_pin[n + 1]]`; `pin_net` is the reverse.

    `regular` is the wiring under NETS as it was read, and `changed` what has taken its place. Only
    the nets that have a supply, a rule or a reason to be `kept` are in those mappings.
    """

    names: Sequence[str]
    index_of: Mapping[str, int]
    components: Components
    pins: Integers
    first_pin: Integers
    pin_net: Integers
    regular: Elements
    special: Elements
    supplies: Mapping[int, Supply]
    rules: Mapping[int, NonDefaultRule]
    kept: Mapping[int, str]
    changed: Mapping[int, Wiring] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.names)

    def item(self, index: int) -> LayoutNet:
        return LayoutNet(self, index)

    def distinct_rules(self) -> list[NonDefaultRule]:
        return [*{rule.name: rule for rule in self.rules.values()}.values()]

    def with_wiring(self, wiring: Mapping[int, Wiring]) -> "Nets":
        return replace(self, changed={**self.changed, **wiring})

    def differing(self, other: "Nets") -> list[int]:
        """Those that have other wiring in another version of the same design."""
        nets = sorted({*self.changed, *other.changed})
        suspects = (net for net in nets if self.changed.get(net) is not other.changed.get(net))
        return [net for net in suspects if self[net].wiring != other[net].wiring]

    def amounts(self, of_supplies: bool = True) -> Counter[Element]:
        """For each form of the wiring under NETS, the length of its wires or else its number."""
        left_out = {*(() if of_supplies else self.supplies)}
        table, amounts = self.regular, Counter[Element]()
        gone = [table.rows[:0], *map(table.rows_of, {*self.changed, *left_out})]
        totals = (table.total - table.totals(np.concatenate(gone))).tolist()
        for form, count, length in zip(table.forms, *totals, strict=True):
            amounts[form] = length if isinstance(form, Wire) else count
        for net in self.changed.keys() - left_out:
            for each in self.changed[net]:
                amounts[form_of(each)] += each.length if isinstance(each, Wire) else 1
        return +amounts
