"""What the commands on LEF/DEF designs share, and `solve` and `draw` for a window of one."""

import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NoReturn

import click

from switchroute.cli import options
from switchroute.cli.files import bundled, naming, require_output, require_outputs
from switchroute.cli.process import STATUS_CODES, leave, say, stop_on_signals
from switchroute.formats.atomic import write_atomically
from switchroute.model import InputError
from switchroute.model.errors import require
from switchroute.report.progress import ProgressPrinter
from switchroute.report.text import number, write

if TYPE_CHECKING:
    from switchroute.layout.outcomes import WindowResult
    from switchroute.model.layout.design import Layout

DEF_SUFFIXES = (".def", ".def.gz")


@dataclass(frozen=True)
class ChipOptions:
    """Those of `options.window`."""

    lefs: tuple[str, ...]
    min_area: dict[str | None, float]
    window: tuple[float, ...] | None
    bottom_layer: str | None
    top_layer: str | None
    keep: tuple[str, ...]

    @classmethod
    def taken_from(cls, settings: dict[str, Any], path: str) -> "ChipOptions | None":
        """Remove them from a command's settings; None if its input is no DEF.

        `keep` then stays, since any routing has nets to keep.
        """
        own = {field.name: settings.pop(field.name) for field in fields(cls)}
        keep = own.pop("keep")
        if any(own.values()) or path.lower().endswith(DEF_SUFFIXES):
            return cls(**own, keep=keep)
        settings["keep"] = keep
        return None


def read_design(
    path: str,
    lefs: Sequence[str],
    quiet: bool,
    output: str | None = None,
    kinds: Sequence[str] = (),
) -> "Layout":
    """Read the files or, if there are none, the bundled ones of those names.

    Warn of the rules that a check for these kinds of fault leaves out.
    """
    from switchroute.check.drc.faults import unchecked_rules
    from switchroute.formats.lefdef import read_layout

    files = [bundled(each, quiet) for each in (path, *lefs)]
    if output:
        require_output(output, *map(str, files))
    with ProgressPrinter(sys.stderr, -quiet, "reading") as progress:
        layout = read_layout(files[0], files[1:], progress=progress)
    names = unchecked_rules(layout, kinds)
    unchecked = [f"not checked: {', '.join(names)}"] * bool(names)
    for warning in () if quiet else (*layout.warnings, *unchecked):
        say(f"warning: {warning}")
    return layout


def read_for_check(
    path: str, lefs: Sequence[str], quiet: bool, output: str | None, settings: dict[str, Any]
) -> "Layout":
    """For a command with `options.faults`. Its `markers` are read, and `report` is taken out."""
    from switchroute.check.drc.faults import chosen_kinds
    from switchroute.formats.markers import read_markers, require_report_name

    files, report = settings["markers"], settings.pop("report")
    kinds = chosen_kinds(settings["rules"], settings["antennas"])
    if report:
        require_report_name(report)
    require_outputs(filter(None, (output, report)), [path, *lefs, *files])
    layout = read_design(path, lefs, quiet, kinds=kinds)
    markers = [marker for file in files for marker in read_markers(file, layout)]
    settings["markers"] = markers if files else None
    return layout


def refuse_options(*names: str) -> None:
    """Raise if one of these options of the running command was given."""
    context = click.get_current_context()
    for option in context.command.params:
        is_given = (
            context.get_parameter_source(option.name or "")
            is not click.core.ParameterSource.DEFAULT
        )
        require(
            option.name not in names or not is_given, f"{option.opts[-1]} does not apply to a DEF"
        )


def solved_window(
    layout: "Layout", chip: ChipOptions, path: str, verbosity: int, **settings: Any
) -> "WindowResult":
    from switchroute.layout.single_window import solve_window

    if chip.window is None:
        raise InputError("give the part to solve with --window X1 Y1 X2 Y2, or use 'repair'", path)
    settings |= {
        name: getattr(chip, name) for name in ("min_area", "bottom_layer", "top_layer", "keep")
    }
    with (
        stop_on_signals() as stop,
        naming(path),
        ProgressPrinter(sys.stderr, verbosity) as progress,
    ):
        return solve_window(layout, chip.window, progress=progress, stop=stop, **settings)


def solve_chip(
    path: str,
    chip: ChipOptions,
    output: str | None,
    as_json: bool,
    picture: bool | None,
    verbosity: int,
    settings: dict[str, Any],
) -> NoReturn:
    """`switchroute solve DEF`."""
    from switchroute.formats.lefdef import write_layout
    from switchroute.report import tables
    from switchroute.report.chip import pictures
    from switchroute.report.chip import tables as chip_tables
    from switchroute.report.console import show

    idle = "model", "layers", "via_cost", "certify", "separators", "relax"
    refuse_options(*idle, "start", "format", "tracks")
    layout = read_design(path, chip.lefs, verbosity < 0, output)
    solved = solved_window(
        layout, chip, path, verbosity, **{k: v for k, v in settings.items() if k not in idle}
    )
    result, text = solved.result, json.dumps(chip_tables.window_json(solved)) + "\n"
    try:
        if output and output.lower().endswith(DEF_SUFFIXES):
            write_layout(solved.layout, output)
        elif output:
            write_atomically(output, text)
    finally:
        if as_json:
            write(sys.stdout, text)
        else:
            panels = pictures.Panel("before", layout), pictures.Panel("after", solved.layout)
            show(
                chip_tables.heading(layout),
                chip_tables.window_table(solved, verbosity > 0),
                pictures.text(panels, solved.window, layout.name) if picture else None,
                tables.separator_table(result),
                tables.stage_table(result),
                chip_tables.window_facts(solved),
                tables.result_summary(result),
            )
    leave(STATUS_CODES[result.status])


def draw_chip(
    path: str,
    other: str | None,
    chip: ChipOptions,
    output: str | None,
    quiet: bool,
    time_limit: float | None,
) -> None:
    """`switchroute draw DEF`: beside another DEF, or else beside the solved window."""
    from switchroute.layout.single_window import window_box
    from switchroute.report import svg
    from switchroute.report.chip import pictures

    refuse_options(
        "prices", "trace", "pitch", "width", "format", "tracks", "model", "layers", "via_cost"
    )
    if output and not output.lower().endswith((".svg", ".txt")):
        raise InputError("a DEF is drawn as .svg or .txt", output)
    if output:
        require_output(output, other)
    layout = read_design(path, chip.lefs, quiet, output).with_min_area(chip.min_area)
    box = window_box(layout, chip.window or layout.die.in_microns())
    after = None
    caption = layout.name
    if other:
        after = read_design(other, chip.lefs, quiet=True).with_min_area(chip.min_area)
    elif chip.window:
        solved = solved_window(
            layout, chip, path, options.verbosity(quiet, False), time_limit=time_limit
        )
        after = solved.layout
        caption = f"{svg.caption(layout.name, solved.result)}; before {number(solved.cost_before)}"
    panels = (
        [pictures.Panel("before", layout), pictures.Panel("after", after)]
        if after
        else [pictures.Panel("as it is", layout)]
    )
    draw = pictures.svg if output and output.lower().endswith(".svg") else pictures.text
    if output:
        write_atomically(output, draw(panels, box, caption))
    else:
        write(sys.stdout, draw(panels, box, caption))
