"""Opens and shorts."""

from collections import defaultdict

import klayout.db as db

from tests.layout.judge.chip import FILL, PIN, SIGNAL, SUPPLY
from tests.layout.judge.words import MICRON


def opens_and_shorts(scenes):
    chip, islands, shorts = scenes.chip, defaultdict(set), set()
    for n, island in enumerate(_islands(scenes)):
        for net, pin in island:
            if net and pin:
                islands[net].add(n)
        if len(nets := {net for net, _ in island if net}) > 1:
            shorts.add(frozenset(nets))
    shorts |= {frozenset([net]) for layer in chip.layers for net in _trespassers(chip, layer)}
    return {net for net, own in islands.items() if len(own) > 1}, shorts


def _islands(scenes):
    """The nets and pins of each connected piece. The ports of a pin are joined inside its cell."""
    chip, labels, regions = scenes.chip, {}, {}
    extractor = db.LayoutToNetlist("top", 1 / MICRON)
    for name in chip.layers:
        pieces = [piece for piece in chip.pieces[name] if piece.net or piece.pin]
        texts = db.Texts()
        for piece in pieces:
            label = labels.setdefault((piece.net, piece.pin), len(labels))
            at = piece.polygon.point_hull(0)
            texts.insert(db.Text(str(label), at.x, at.y))
        has_fill = any(piece.role == FILL for piece in chip.pieces[name])
        region = chip.region(name, PIN, SUPPLY, SIGNAL) if has_fill else scenes[name].whole.dup()
        extractor.register(region, name)
        extractor.register(texts, f"{name} labels")
        extractor.connect(region)
        extractor.connect(region, texts)
        regions[name] = region, texts
    for name, layer in chip.layers.items():
        for metal in (layer.below, layer.above) if layer.is_cut else ():
            if metal:
                extractor.connect(regions[name][0], regions[metal][0])
    extractor.extract_netlist()
    keys, circuit = [*labels], extractor.netlist().circuit_by_name("top")
    names = [net.name for net in circuit.each_net()] if circuit else []
    return _joined([{keys[int(label)] for label in name.split(",")} for name in names if name])


def _joined(islands):
    """Those that share a pin become one."""
    parent, first = {}, {}

    def root(n):
        while n in parent:
            n = parent[n]
        return n

    for n, island in enumerate(islands):
        for _, pin in island:
            if pin and (other := root(first.setdefault(pin, n))) != root(n):
                parent[root(n)] = other
    joined = defaultdict(set)
    for n, island in enumerate(islands):
        joined[root(n)] |= island
    return joined.values()


def _trespassers(chip, layer):
    """The nets whose wiring touches what is no net's. Wiring inside its own pin adds no metal."""
    pieces = chip.pieces[layer]
    loose = defaultdict(db.Region)
    for piece in pieces:
        if piece.role == FILL or (piece.pin and not piece.net):
            loose[chip.loose_supply_pins.get(piece.pin)].insert(piece.polygon)
    wiring = defaultdict(lambda: defaultdict(list))
    for piece in pieces:
        if piece.role in (SUPPLY, SIGNAL):
            wiring[chip.supplies.get(piece.net, SIGNAL)][piece.net].append(piece.polygon)
    for use, nets in wiring.items():
        foreign = db.Region()
        for kind, region in chip.obstacles[layer].items():
            if use == SIGNAL or not kind.spares_supplies:
                foreign += region
        for pin_use, region in loose.items():
            # A supply may feed the supply pins that no net lists, if they are of its kind.
            if pin_use is None or use not in (pin_use, None):
                foreign += region
        if foreign.is_empty():
            continue
        foreign.merged_semantics = False
        every = db.Region([polygon for own in nets.values() for polygon in own])
        every.merged_semantics = False
        if (touched := foreign.interacting(every)).is_empty():
            continue
        touched.merged_semantics = False
        suspects = {*(polygon.dup() for polygon in every.interacting(touched).each())}
        for net, own in nets.items():
            if found := [polygon for polygon in own if polygon in suspects]:
                pins = [p.polygon for p in pieces if p.role == PIN and p.net == net]
                if not (db.Region(found) - db.Region(pins)).interacting(touched).is_empty():
                    yield net
