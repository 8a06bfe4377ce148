"""`switchroute generate`."""

import re
import sys

import click

from switchroute.cli.process import say
from switchroute.formats.atomic import require_writable, write_atomically
from switchroute.report.text import write


def _pair(_context: click.Context, option: click.Parameter, text: str) -> tuple[int, int]:
    """Two numbers with an x or a dash between them; one alone stands for both."""
    match = re.fullmatch(r"([0-9]{1,9})(?:[xX-]([0-9]{1,9}))?", text)
    if not match:
        raise click.BadParameter(f"write one number, or two as in {option.default}")
    return int(match[1]), int(match[2] or match[1])


@click.command(context_settings={"show_default": True})
@click.option("--size", default="23x15", callback=_pair, metavar="WxH", help="Columns and rows.")
@click.option("--width", type=int, metavar="W", help="The columns alone.")
@click.option("--height", type=int, metavar="H", help="The rows alone.")
@click.option(
    "--density", default=0.8, metavar="D", help="The share of boundary places with a pin."
)
@click.option("--pins", default="2-4", callback=_pair, metavar="N[-M]", help="Pins per net.")
@click.option("--routable", is_flag=True, help="Build the box around a knock-knee routing.")
@click.option("--seed", default=0, metavar="N", help="The same seed gives the same box.")
@click.option("-o", "--output", default="-", metavar="FILE", help="Where to write the .sbx text.")
def generate(
    size: tuple[int, int],
    width: int | None,
    height: int | None,
    density: float,
    pins: tuple[int, int],
    routable: bool,
    seed: int,
    output: str,
) -> None:
    """Write a seeded random switchbox."""
    from switchroute.formats.sbx import dumps
    from switchroute.generate import generate as make

    if output != "-":
        require_writable(output)
    width, height = size[0] if width is None else width, size[1] if height is None else height
    box = make(width, height, density=density, pins=pins, routable=routable, seed=seed)
    placed, asked = sum(len(net.pins) for net in box.nets), round(density * 2 * (width + height))
    if asked - placed >= pins[0]:
        say(f"only {placed} of {asked} pins found room")
    flags = f"--size {width}x{height} --density {density} --pins {pins[0]}-{pins[1]} --seed {seed}"
    text = f"# switchroute generate {flags}{' --routable' if routable else ''}\n{dumps(box)}"
    if output == "-":
        write(sys.stdout, text)
    else:
        write_atomically(output, text)
