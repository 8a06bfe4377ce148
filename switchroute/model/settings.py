"""An instance's default settings and those that it cannot have, for a solve and a check alike."""

from switchroute.model import Instance
from switchroute.model.errors import InputError, require
from switchroute.model.options import Options, require_choice
from switchroute.model.switchbox import LAYERED_MODELS, Channel, Maze, Switchbox


def chosen_model(instance: Instance, model: str | None) -> str:
    chosen = instance.MODELS[0] if model is None else model
    require_choice("model", chosen, instance.MODELS)
    return chosen


def chosen_layers(instance: Instance, model: str | None, layers: int | None) -> int:
    if layers is None:
        return 1 if isinstance(instance, Maze) and model is None else 2
    return layers


def require_settings(instance: object, options: Options, tracks: int | None = None) -> None:
    """Raise `InputError` unless the instance has a graph under these options and tracks."""
    if tracks is not None:
        if not isinstance(instance, Channel):
            raise InputError("the instance is no channel, so it has no tracks to set")
        require(tracks >= 0, "the tracks cannot be fewer than 0")
        Switchbox(instance.name, len(instance.top), tracks + 2, ())
    if isinstance(instance, Switchbox) and options.model in LAYERED_MODELS:
        for net in instance.nets:
            if (layer := max(pin.layer for pin in net.pins)) >= options.layers:
                raise InputError(
                    f"net {net.name} has a pin on layer {layer}; "
                    f"that needs at least {layer + 1} layers, not {options.layers}"
                )
