"""The tables of a result and of an LP bound."""

from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from switchroute.formats.rows import natural_order
from switchroute.model import (
    Bounds,
    Channel,
    GraphPacking,
    Instance,
    Network,
    Remedy,
    Result,
    RoutedNet,
    SteinerProblem,
    Switchbox,
)
from switchroute.report.palette import colour
from switchroute.report.text import counted, number, percent, printable
from switchroute.report.wires import Wire, paths

STATUS_STYLES = {
    "optimal": "green",
    "feasible": "yellow",
    "infeasible": "red",
    "unknown": "magenta",
}

# Longer lists are cut short unless all is asked for, so that the answer never waits for them.
_MOST_NETS = 150
_MOST_ITEMS = 60
_PIECE_EDGES = 5
WIRE_COLUMNS = 72


def table(*headings: str, left: Iterable[str] = ()) -> Table:
    """An empty table in the house style: the first column and those in `left` hold words."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    words = {headings[0], *left}
    for heading in headings:
        made.add_column(heading, justify="left" if heading in words else "right", overflow="fold")
    return made


def heading(instance: Instance, model: str | None = None) -> Text:
    """The instance's name and size."""
    if isinstance(instance, Switchbox):
        sizes = [f"{instance.width} x {instance.height} grid", counted(len(instance.nets), "net")]
    elif isinstance(instance, Channel):
        nets = set(instance.top + instance.bottom) - {"0"}
        sizes = [f"channel of {counted(len(instance.top), 'column')}", counted(len(nets), "net")]
    else:
        graph = instance.graph
        sizes = [counted(len(graph.nodes), "node"), counted(len(graph.edges), "edge")]
        if isinstance(instance, GraphPacking):
            sizes.append(counted(len(instance.nets), "net"))
    details = ", ".join([*sizes, *([model] if model else [])])
    return Text.assemble((printable(instance.name), "bold"), f": {details}")


def net_table(
    instance: Instance, result: Result, complete: bool = False, colours: Sequence[str] = ()
) -> Table | None:
    """One row per net; None without a solution. `colours` are those of a picture beside it."""
    if not result.nets:
        return None
    grid, layered = isinstance(instance, Switchbox | Channel), result.layers is not None
    shape = ["bends", *(["vias"] if layered else []), "segments"] if grid else ["edges", "paths"]
    made = table("net", "pins" if grid else "terminals", "length", *shape, left=shape[-1:])
    made.columns[-1].max_width = WIRE_COLUMNS
    pins = _pin_counts(instance, result)
    order = {name: index for index, name in enumerate(pins)}
    nets = sorted(result.nets, key=lambda net: natural_order(net.name))
    for net in nets if complete else nets[:_MOST_NETS]:
        if grid:
            wire = Wire.of(net.edges)
            counts = [wire.bends(), *([len(wire.vias)] if layered else [])]
            items = _segments(wire, layered)
        else:
            counts = [len(net.edges)]
            items = _paths(net)
        index = order[net.name]
        name = Text(printable(net.name), colours[index] if colours else colour(index))
        cells = [str(pins[net.name]), number(net.length), *map(str, counts)]
        made.add_row(name, *cells, Text(listed(items, complete)))
    if len(result.nets) > made.row_count:
        made.caption = f"and {len(result.nets) - made.row_count} more nets; -v lists all"
    return made


def _pin_counts(instance: Instance, result: Result) -> dict[str, int]:
    if isinstance(instance, SteinerProblem):
        return {net.name: len(set(instance.terminals)) for net in result.nets}
    if isinstance(instance, Network):
        return {net.name: sum(map(bool, instance.types.values())) for net in result.nets}
    if isinstance(instance, GraphPacking):
        return {name: len(terminals) for name, terminals in instance.nets.items()}
    nets = instance.box(0).nets if isinstance(instance, Channel) else instance.nets
    return {net.name: len(net.pins) for net in nets}


def _segments(wire: Wire, layered: bool) -> list[str]:
    return [
        f"{f'L{layer}' if layered else ''}({x1},{y1})-({x2},{y2})"
        for (x1, y1, layer), (x2, y2, _) in wire.segments()
    ]


def _paths(net: RoutedNet) -> list[str]:
    """Long paths come in pieces, so that no line breaks inside a node's id."""
    return [
        "-".join(map(str, path[start : start + _PIECE_EDGES + 1]))
        for path in paths(net.edges)
        for start in range(0, len(path) - 1, _PIECE_EDGES)
    ]


def listed(items: Sequence[str], complete: bool) -> str:
    if complete or len(items) <= _MOST_ITEMS:
        return " ".join(items)
    return f"{' '.join(items[:_MOST_ITEMS])} and {len(items) - _MOST_ITEMS} more (-v lists all)"


def cut_table(cuts: Mapping[str, int]) -> Table | None:
    """The cuts by class; None if there are none."""
    made = table("cut class", "cuts")
    for kind, count in cuts.items():
        made.add_row(kind, str(count))
    return made if cuts else None


def separator_table(result: Result) -> Table | None:
    """Each separator's calls, cuts and time; None if none ran."""
    made = table("separator", "calls", "cuts", "time")
    for kind, record in result.separators.items():
        made.add_row(kind, str(record.calls), str(record.cuts), f"{record.seconds:.2f} s")
    return made if result.separators else None


def stage_table(result: Result) -> Table | None:
    """What proved what: the bound at the end of each stage."""
    made = table("stage", "lower bound", "time", "", left=[""])
    for stage in result.stages:
        bound = "infeasible" if stage.lower_bound is None else _short(stage.lower_bound)
        counts = {"cut": stage.cuts, "node": stage.nodes, "CP-SAT decision": stage.decisions}
        done = ", ".join(counted(count, noun) for noun, count in counts.items() if count)
        made.add_row(stage.stage, bound, f"{stage.seconds:.2f} s", done)
    return made if result.stages else None


def _short(bound: float) -> str:
    """To two decimals, or to five digits where that is more."""
    return number(round(bound, 2) if bound >= 100 else float(f"{bound:.5g}"))


def result_summary(result: Result) -> Table:
    """The status, both bounds, the gap and the time."""
    lines: dict[str, str | Text | None] = {
        "status": Text(result.status, f"bold {STATUS_STYLES[result.status]}"),
        "reason": result.reason,
        "conflict": f"nets {', '.join(result.conflict)}" if result.conflict else None,
        "tracks": None if result.tracks is None else str(result.tracks),
    }
    if result.layers is not None and result.upper_bound is not None:
        lines["wire length"] = f"{number(result.wire_length)} on {counted(result.layers, 'layer')}"
        lines["vias"] = f"{result.vias} at cost {number(result.via_cost)}"
    if result.status != "infeasible":
        lines["lower bound"] = number(result.lower_bound)
        lines["upper bound"] = number(result.upper_bound)
        lines["gap"] = percent(result.gap)
    lines["note"] = trusted_cuts(result)
    if result.kept:
        lines["kept"] = (
            f"{listed(result.kept, False)}; the status and the bounds hold for these wires"
        )
    lines |= _of_remedy(result)
    return facts({**lines, "LP rounds": str(result.lp_rounds), "time": f"{result.seconds:.2f} s"})


def _of_remedy(result: Result) -> dict[str, str]:
    if not (result.remedy and (after := result.remedy.result)):
        was_sought = result.reason and (result.options or {}).get("relax")
        return {"remedy": "none was found"} if was_sought else {}
    state = "optimal" if after.status == "optimal" else f"lower bound {number(after.lower_bound)}"
    return {
        "remedy": remedy_in_words(result.remedy),
        "its routing": f"cost {number(after.upper_bound)}, {state}",
    }


def remedy_in_words(remedy: Remedy) -> str:
    return f"{remedy}; {'fewer are proven too few' if remedy.minimal else 'fewer may do'}"


def trusted_cuts(result: Result) -> str | None:
    """What a result owes to a user's own separators."""
    if not result.rests_on:
        return None
    claim = "the infeasibility" if result.status == "infeasible" else "the lower bound"
    return f"{claim} rests on the cuts of {' and '.join(result.rests_on)}, which have no proof"


def bounds_summary(bounds: Bounds) -> Table:
    """The LP's value and the bound that follows from it."""
    value = "infeasible" if bounds.lp_value is None else number(bounds.lp_value)
    return facts(
        {
            "formulation": bounds.formulation,
            "LP value": value if bounds.converged else f"at least {value} (stopped early)",
            "lower bound": number(bounds.lower_bound),
            "LP rounds": str(bounds.lp_rounds),
            "time": f"{bounds.seconds:.2f} s",
        }
    )


def facts(lines: Mapping[str, str | Text | None]) -> Table:
    """Labels with their values, but for those that are None."""
    made = Table.grid(padding=(0, 2))
    made.add_column(style="bold", no_wrap=True)
    made.add_column(overflow="fold")
    for label, value in lines.items():
        if value is not None:
            made.add_row(label, Text(printable(value)) if isinstance(value, str) else value)
    return made
