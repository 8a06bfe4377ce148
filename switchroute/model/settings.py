"""The settings that an instance cannot have, for a solve and for the check of its result alike."""

from switchroute.model.errors import InputError, require
from switchroute.model.options import Options
from switchroute.model.switchbox import LAYERED_MODELS, Channel, Switchbox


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
