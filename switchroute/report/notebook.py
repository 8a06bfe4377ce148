"""Pictures for `Result.draw`, and those that a notebook shows by itself."""

import os
from collections.abc import Callable
from functools import partial

from switchroute import formats
from switchroute.formats.atomic import write_atomically
from switchroute.formats.source import FilePath
from switchroute.model import Channel, Instance, Result, Switchbox
from switchroute.model.arguments import checks_arguments
from switchroute.model.errors import require
from switchroute.report import pictures, trace_plot
from switchroute.report.subject import checked

# Of a larger instance, a notebook gets a picture only from `draw`.
_MOST_PREVIEWED = 40_000


class Picture(str):
    """Text for a terminal, and SVG for a notebook."""

    svg: Callable[[], str]

    def __repr__(self) -> str:
        return str(self)

    def _repr_svg_(self) -> str:
        return self.svg()


@checks_arguments
def draw(
    result: Result,
    path: FilePath | None = None,
    instance: Instance | FilePath | None = None,
    prices: bool = False,
    trace: bool = False,
) -> Picture | None:
    output = None if path is None else os.fsdecode(path)
    if trace:
        plot = trace_plot.render(result)
        if output is None:
            return _picture(plot, lambda: plot)
        require(pictures.kind_of(output) == ".svg", "a trace is drawn as .svg")
        write_atomically(output, plot)
        return None
    instance = result.problem if instance is None else instance
    require(instance is not None, "a stored result does not hold its instance; pass instance=")
    subject = checked(
        instance if isinstance(instance, Instance) else formats.read(instance), result
    )
    if output is None:
        return _picture(
            pictures.plain_picture(subject), partial(pictures.svg_picture, subject, prices)
        )
    for name, content in pictures.files(subject, output, prices).items():
        write_atomically(name, content)
    return None


def preview(instance: Instance, result: Result | None) -> str | None:
    if isinstance(instance, Switchbox):
        size = instance.width * instance.height
    elif isinstance(instance, Channel):
        size = len(instance.top) * ((result and result.tracks) or instance.tracks or 1)
    else:
        size = len(instance.graph.edges)
    return pictures.svg_picture(checked(instance, result)) if size <= _MOST_PREVIEWED else None


def _picture(text: str, svg: Callable[[], str]) -> Picture:
    picture = Picture(text)
    picture.svg = svg
    return picture
