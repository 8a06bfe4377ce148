"""The NETS and SPECIALNETS of a DEF file."""

from dataclasses import dataclass, field

from switchroute.formats.lefdef.def_cells import Cells, Pin
from switchroute.formats.lefdef.def_geometry import DefGeometry
from switchroute.formats.lefdef.def_wiring import PathReader, Routes
from switchroute.formats.lefdef.library import SUPPLIES, Library, NonDefaultRule
from switchroute.formats.lefdef.tokens import Tokens
from switchroute.model.layout.design import LayoutNet, NetText
from switchroute.model.layout.library import Supply
from switchroute.model.layout.wiring import Patch

_ROUTES = ("ROUTED", "FIXED", "COVER", "NOSHIELD")
# Why an option keeps a net as it is.
_KEPT = {"FIXED": "fixed wires", "COVER": "fixed wires"} | {
    keyword: keyword for keyword in ("NOSHIELD", "SHIELDNET", "SUBNET", "VPIN")
}


@dataclass
class _Draft:
    """`text` is that of its statement under NETS, but for the wiring."""

    pins: list[Pin] = field(default_factory=list)
    regular: Routes = field(default_factory=Routes)
    special: Routes = field(default_factory=Routes)
    use: str = ""
    kept_because: str | None = None
    text: NetText | None = None


class NetReader:
    """Collects each net from all the statements that name it."""

    def __init__(
        self, tokens: Tokens, library: Library, geometry: DefGeometry, cells: Cells
    ) -> None:
        self._tokens, self._library, self._geometry, self._cells = tokens, library, geometry, cells
        self.paths = PathReader(tokens, library, geometry)
        self._drafts: dict[str, _Draft] = {}
        self._owners: dict[Pin, str] = {}
        self._patterns: dict[tuple[str, str], str] = {}
        self._must_joins: list[tuple[str, Pin | None, _Draft]] = []

    def read_regular(self) -> None:
        tokens = self._tokens
        if (name := tokens.name("a net")) == "MUSTJOIN":
            component, pin = self._pin_names()
            draft = _Draft(kept_because=name)
            found = self._cells.find(component, pin, may_lack=False)
            self._must_joins.append((f"{name}({component}/{pin})", found, draft))
        elif (draft := self._drafts.setdefault(name, _Draft())).text:
            raise tokens.error(f"net {name} stands twice under NETS; merge the two statements")
        self._read_pins(name, draft)
        start = tokens.start
        if (rule := self._read_options(name, draft, None)) is not None:
            tokens.seek(start)
            self._read_options(name, draft, rule)

    def _read_options(
        self, name: str, draft: _Draft, rule: NonDefaultRule | None
    ) -> NonDefaultRule | None:
        """Stops at a non-default rule that follows wires which it widens, and returns that."""
        tokens, paths, routes, has_wires = self._tokens, self.paths, [], False
        draft.regular, paths.oddity, is_known = Routes(), None, bool(rule)
        for keyword in self._geometry.plus_options():
            if keyword in _ROUTES:
                paths.read_regular(draft.regular, rule)
                routes.append((self._geometry.option_start, tokens.end))
            elif keyword == "SUBNET":
                self._read_subnet(name, draft, rule)
            elif keyword == "NONDEFAULTRULE":
                if (rule := self._library.rule(tokens)) and has_wires and not is_known:
                    return rule
            elif keyword == "USE":
                self._read_use(draft)
            elif keyword == "SHIELDNET":
                self._library.unchecked.add(keyword)
            has_wires |= keyword in (*_ROUTES, "SUBNET")
            draft.kept_because = _KEPT.get(keyword, draft.kept_because)
        draft.kept_because = draft.kept_because or ("a non-default rule" if rule else paths.oddity)
        draft.text = NetText(tuple(routes), tokens.end, ())
        return None

    def _read_subnet(self, name: str, draft: _Draft, rule: NonDefaultRule | None) -> None:
        tokens = self._tokens
        tokens.name("a subnet")
        self._read_pins(name, draft)
        while tokens.ahead not in ("+", ";"):
            if tokens.choice("NONDEFAULTRULE", *_ROUTES) in _ROUTES:
                self.paths.read_regular(draft.regular, rule)
            else:
                rule = self._library.rule(tokens)

    def read_special(self) -> None:
        """It often lists well pins that the LEF leaves out."""
        tokens, geometry = self._tokens, self._geometry
        draft = self._drafts.setdefault(name := tokens.name("a net"), _Draft())
        self._read_pins(name, draft, may_lack=True)
        for keyword in geometry.plus_options():
            if keyword == "SHIELD":
                tokens.name("a net")
            if keyword in (*_ROUTES, "SHIELD") and tokens.ahead not in ("+", ";"):
                self.paths.read_special(draft.special)
            elif keyword in ("RECT", "POLYGON"):
                shapes = geometry.shapes(keyword)
                draft.special.elements += [Patch(layer, 0, 0, box) for layer, box, _ in shapes]
            elif keyword == "VIA":
                draft.special.elements += geometry.vias()
            elif keyword == "USE":
                self._read_use(draft)
            elif keyword == "SPACING":
                layer = self._library.layer(tokens)
                self._library.unchecked.add("SPACING of a special net", [layer])

    def _read_use(self, draft: _Draft) -> None:
        use = self._tokens.name("a use").upper()
        draft.use = draft.use if draft.use in SUPPLIES else use

    def _pin_names(self) -> tuple[str, str]:
        tokens = self._tokens
        names = tokens.expect("(").name("a component"), tokens.name("a pin")
        if tokens.accept("+"):
            tokens.expect("SYNTHESIZED")
        tokens.expect(")")
        return names

    def _read_pins(self, name: str, draft: _Draft, may_lack: bool = False) -> None:
        cells = self._cells
        while self._tokens.ahead == "(":
            component, pin = self._pin_names()
            if component in cells.unknown:
                draft.kept_because = f"a pin of {component}, whose macro is missing"
            elif cells.is_pattern(component):
                self._patterns.setdefault((component, pin), name)
            elif found := cells.find(component, pin, may_lack):
                owner = self._claim(found, name, draft)
                if owner != name:
                    cause = f"pin {pin} of {component} is in both {owner} and {name}"
                    raise self._tokens.error(cause)

    def _claim(self, pin: Pin, name: str, draft: _Draft | None = None) -> str:
        """Give a pin to this net unless it has one, and return the name of its net."""
        if pin not in self._owners:
            self._owners[pin] = name
            (draft or self._drafts.setdefault(name, _Draft())).pins.append(pin)
        return self._owners[pin]

    def finish(self) -> tuple[tuple[LayoutNet, ...], dict[str, NetText]]:
        """The nets, and the texts of those under NETS. A pin's name goes before any pattern."""
        cells = self._cells
        for (pattern, pin_name), name in sorted(self._patterns.items(), key=_is_for_all):
            for pin in cells.matching(pattern, pin_name):
                self._claim(pin, name)
        for pin, name in cells.io_nets.items():
            self._claim(pin, name)
        self._connect_must_joins()
        self._connect_supplies()
        named: dict[str, set[Supply]] = {}
        for macro in {component.macro for component in cells.placed}:
            for own in macro.pins.values():
                if own.supply:
                    named.setdefault(own.name, set()).add(own.supply)
        nets, texts = [], {}
        for name, draft in self._drafts.items():
            nets.append(net := self._finished(name, draft, named.get(name, set())))
            if draft.text:
                texts[name] = draft.text._replace(wiring=net.wiring)
        return tuple(nets), texts

    def _connect_must_joins(self) -> None:
        """Each is a net of its own, unless its pin or the one that this must join has a net."""
        for name, pin, draft in self._must_joins:
            owner = None
            if pin:
                notes = self._library.notes.get(self._cells.placed[pin[0]].macro.name)
                partner = pin[0], notes.must_join.get(pin[1], "") if notes else ""
                owner = self._owners.get(pin) or self._owners.get(partner)
            if (owner := owner or name) in self._drafts:
                self._drafts[owner].special.elements += draft.regular.wiring()
            else:
                self._drafts[owner] = draft
            if pin:
                self._claim(pin, owner)

    def _connect_supplies(self) -> None:
        """A supply pin that no net lists belongs to the special wires of its name, as in qflow."""
        wired = {name for name, draft in self._drafts.items() if draft.special.wiring()}
        for index, component in enumerate(self._cells.placed):
            for name, pin in component.macro.pins.items():
                if pin.supply and name in wired:
                    self._claim((index, name), name)

    def _finished(self, name: str, draft: _Draft, of_its_name: set[Supply]) -> LayoutNet:
        """Its USE says which supply it is, or else its pins, or else the pins of its name."""
        pins = [self._cells.macro_pin(pin) for pin in draft.pins]
        of_pins = {pin.supply for pin in pins if pin.supply}
        supply = SUPPLIES.get(draft.use) or next(
            (min(kinds) for kinds in (of_pins, of_its_name) if len(kinds) == 1), None
        )
        if not supply and (of_pins or of_its_name or not (pins or draft.text or draft.use)):
            supply = "unknown"
        if len(pins) > 1 and not supply and not all(pin.shapes for pin in pins):
            self._library.unchecked.add("the connections of pins that have no shapes")
        kept_because = draft.kept_because if draft.text else "only special wires"
        wiring = draft.regular.wiring(), draft.special.wiring()
        return LayoutNet(name, tuple(draft.pins), *wiring, supply, kept_because)


def _is_for_all(item: tuple[tuple[str, str], str]) -> bool:
    return item[0][0] == "*"
