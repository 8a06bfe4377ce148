"""The fixed cases on which `compare` runs two versions of the solver, by family."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from switchroute.formats import sbx
from switchroute.generate import generate
from switchroute.model import EdgeRule
from tests.benchmarks.tables import DATA, PUBLISHED
from tests.cli.running import CASES
from tests.layout.designs import LAYOUTS, design, windows_around_vias
from tests.routing.boxes import INSTANCES, generated_boxes


@dataclass(frozen=True)
class Case:
    """One input, solved with the seeds from 0: in a warm process, or else as a whole `process`."""

    path: Path
    limit: float
    seeds: int = 1
    options: dict = field(default_factory=dict)
    process: bool = False
    lefs: tuple = ()  # with these, it is a window of a design

    @property
    def name(self):
        settings = (f"{key} {value}" for key, value in self.options.items() if key != "model")
        return ", ".join((self.path.stem, *settings))


def written(box, folder):
    path = folder / f"{box.name}.sbx"
    path.write_text(sbx.dumps(box))
    return path


def _layered(name, model, limit, seeds=1, **options):
    places = [folder / f"{name}.sbx" for folder in (INSTANCES / "layered", INSTANCES)]
    path = next(filter(Path.exists, places), DATA / "layered" / f"{name}.sbx")
    layers = {"layers": 3} if name in ("dense", "modified-dense") else {}
    return Case(path, limit, seeds, {"model": model, **layers, **options})


def knock_knee(_):
    return [Case(path, 10, seeds=5) for path in sorted(INSTANCES.glob("*.sbx"))]


def processes(_):
    return [Case(INSTANCES / f"{name}.sbx", 10, seeds=5, process=True) for name in PUBLISHED]


def manhattan(_):
    return [Case(INSTANCES / f"{name}.sbx", 10, 2, {"model": "manhattan"}) for name in PUBLISHED]


def aligned(_):
    return [
        *(_layered(name, "aligned", 10, seeds=3) for name in (*PUBLISHED, "sb3-30-26d")),
        _layered("sb40-56", "aligned", 10),
        _layered("difficult", "aligned", 10, via_cost=1000),
    ]


def crossed(_):
    return [
        *(_layered(name, "crossed", 20, seeds=5) for name in ("dense", "modified-dense")),
        *(_layered(name, "crossed", 8) for name in ("difficult", "pedagogical", "sb3-30-26d")),
    ]


def generated(folder):
    return [Case(written(box, folder), 12) for box in generated_boxes()]


def fewest_vias(folder):
    """Wires cost nothing, or next to nothing."""
    boxes = (generate(8, 7, density=0.7, seed=seed) for seed in range(8))
    places = [(x, y, x + dx, y + 1 - dx) for x in range(8) for y in range(7) for dx in (0, 1)]
    free = tuple(EdgeRule(*ends, 0, 1) for ends in places if ends[2] < 8 and ends[3] < 7)
    paths = (written(replace(box, edges=free), folder) for box in boxes)
    costly = Case(CASES / "costly-vias.sbx", 20, options={"model": "crossed", "via_cost": 1000})
    return [*(Case(path, 4, options={"model": "crossed"}) for path in paths), costly]


def branch_and_cut(folder):
    paths = [written(generate(12, 10, density=0.9, seed=seed), folder) for seed in range(12)]
    return [Case(path, 10, options={"search": "branch-and-cut"}) for path in paths]


def qoblib(_):
    names = (
        *("s004_l1_t3_h3_rs24098", "s020_l2_t4_h3_rs37235", "s020_l4_t4_h3_rs37235"),
        *("s020_l5_t4_h3_rs97531", "s020_l2_t3_h2_rs24098", "s030_l3_t4_h0_rs24098"),
        "s050_l2_t3_h1_rs97531",
    )
    return [Case(DATA / "qoblib" / f"stp_{name}", 6) for name in names]


def unproven(_):
    """Too hard for their limit, so that the routing and the bound at the end are what counts."""
    crossed = {"difficult": 2, "more-difficult": 2, "sb11-20-7": 1, "sb40-56": 1}
    qoblib = "s030_l2_t5_h1_rs24098", "s030_l3_t5_h1_rs24098", "s030_l4_t4_h2_rs97531"
    return [
        *(_layered(name, "crossed", 8, seeds) for name, seeds in crossed.items()),
        *(Case(DATA / "qoblib" / f"stp_{name}", 8) for name in qoblib),
        _layered("sb11-20-7", "aligned", 8),
        Case(DATA / "maze" / "stdcell.infile", 8),
    ]


def mazes(_):
    names = "impossible2", "kuma", "misty", "oswald", "rusty", "stanley", "sydney", "temp", "wavy"
    seeds = dict.fromkeys(names, 10) | {"misty": 1}  # the others take a few milliseconds
    return [Case(DATA / "maze" / f"{name}.infile", 5, seeds[name]) for name in names]


def channel(_):
    return [
        Case(DATA / "channel" / f"{name}.txt", limit, seeds, options={"model": "crossed"})
        for name, limit, seeds in (("burstein", 5, 20), ("joo6_16", 5, 1), ("deutsch", 20, 1))
    ]


def large(folder):
    boxes = (generate(*size, routable=True, seed=0) for size in ((53, 35), (75, 50)))
    return [Case(written(box, folder), 20, options={"gap": 0.01}) for box in boxes]


def windows(_):
    chip = design("gcd") if LAYOUTS.exists() else design("adder")
    return [
        Case(chip.path, 10, options={"window": corners}, lefs=tuple(chip.lefs))
        for corners in windows_around_vias(chip.read(), 12)
    ]


def steiner(_):
    names = "c18", "d19", "e19", "alue5345", "diw0801", "taq0903", "es1000fst01", "lin24"
    files = {path.stem: path for path in DATA.glob("steiner/*/*")}
    return [Case(files.get(name, DATA / name), 10) for name in names]


def networks(_):
    names = "network/germany50.gml", "network/generated-46.stp", "tsplib/kroA100.tsp"
    return [Case(DATA / name, 10, 2, {"model": m}) for name in names for m in ("2econ", "2ncon")]


FAMILIES = {
    family.__name__.replace("_", "-"): family
    for family in (
        *(knock_knee, processes, manhattan, aligned, crossed, generated),
        *(fewest_vias, branch_and_cut),
        *(qoblib, unproven, mazes, channel, large, windows, steiner, networks),
    )
}
