"""The settings under which a stored result is checked: its own, a marker's, or the defaults."""

from dataclasses import replace

from switchroute.check.verdict import VerificationError, counted, expect, show
from switchroute.model import Channel, InputError, Instance, Options, Result
from switchroute.model.settings import chosen_layers, chosen_model
from switchroute.model.switchbox import LAYERED_MODELS


def options_of(instance: Instance, result: Result) -> Options:
    expect(result.model in instance.MODELS, f"model {result.model} does not fit this instance")
    layers = 2 if result.layers is None else result.layers
    try:
        return Options(result.model, layers, 1 if result.via_cost is None else result.via_cost)
    except InputError as fault:
        raise VerificationError(str(fault)) from None


def under_settings(
    instance: Instance,
    result: Result,
    model: str | None = None,
    layers: int | None = None,
    via_cost: float | None = None,
) -> tuple[Result, str | None]:
    """The result with these settings and the instance's tracks, and a warning if it had others.

    Its figures and its proof were for those, so it then keeps only its wires and its status.
    """
    named = chosen_model(instance, model) if model else result.model or None
    layers = chosen_layers(instance, named, result.layers if layers is None else layers)
    via_cost = next(cost for cost in (via_cost, result.via_cost, 1) if cost is not None)
    given = replace(
        result,
        instance=result.instance or instance.name,
        model=named or instance.MODELS[0],
        layers=layers,
        via_cost=via_cost,
        tracks=_tracks(instance, result),
    )
    if given.model not in LAYERED_MODELS:
        given = replace(given, layers=result.layers, via_cost=result.via_cost)
    if result.is_short or in_words(given) == in_words(result):
        return given, None
    wires = Result(given.instance, given.model, result.status, nets=result.nets, is_short=True)
    warning = f"the result was made for {in_words(result)}; only its wires and its status count"
    return replace(wires, layers=layers, via_cost=via_cost, tracks=given.tracks), warning


def in_words(result: Result, with_tracks: bool = True) -> str:
    """`aligned, with 2 layers and via cost 1, in 3 tracks`."""
    words = result.model
    if result.model in LAYERED_MODELS:
        layers = counted(2 if result.layers is None else result.layers, "layer")
        via_cost = show(1 if result.via_cost is None else result.via_cost)
        words += f", with {layers} and via cost {via_cost}"
    has_tracks = with_tracks and result.tracks is not None
    return f"{words}, in {counted(result.tracks or 0, 'track')}" if has_tracks else words


def _tracks(instance: Instance, result: Result) -> int | None:
    """Where neither names them, the short form's wires end at the bottom row of pins."""
    if not isinstance(instance, Channel) or not (result.is_short or result.nets):
        return result.tracks
    if instance.tracks is not None and (result.is_short or result.tracks is not None):
        return instance.tracks
    if result.tracks is not None or not result.is_short:
        return result.tracks
    below = set(instance.bottom)
    ends = (end for net in result.nets if net.name in below for edge in net.edges for end in edge)
    last_row = max((end[1] for end in ends if isinstance(end, tuple)), default=0)
    return last_row - 1 if last_row > 0 else None
