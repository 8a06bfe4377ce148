"""Every class of cuts, by its name."""

from importlib import import_module

from switchroute.model.options import ROUTING_CUT_CLASSES
from switchroute.routing.cutting_planes.separators.interface import CutClass

CLASSES: dict[str, CutClass] = {
    kind: import_module(f"{__package__}.{kind.replace('-', '_')}").CUT_CLASS
    for kind in ROUTING_CUT_CLASSES
}
