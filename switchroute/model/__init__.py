"""Instances, options and results as frozen dataclasses. Depends on nothing else in the package."""

from switchroute.model.errors import InputError
from switchroute.model.graph import GraphPacking, Network, SteinerProblem, WeightedGraph
from switchroute.model.options import Options
from switchroute.model.result import (
    Bounds,
    Certificate,
    Edge,
    Node,
    Price,
    Remedy,
    Result,
    RoutedNet,
    SeparatorRecord,
    Solution,
    Stage,
    Status,
    StrategyRecord,
    TraceEntry,
)
from switchroute.model.separation import FractionalRouting, Inequality
from switchroute.model.switchbox import Block, Channel, EdgeRule, Maze, Net, Pin, Switchbox

Instance = Switchbox | Channel | GraphPacking | SteinerProblem | Network
MODELS = (*Switchbox.MODELS, *Network.MODELS, *SteinerProblem.MODELS, *GraphPacking.MODELS)

__all__ = [
    "MODELS",
    "Block",
    "Bounds",
    "Certificate",
    "Channel",
    "Edge",
    "EdgeRule",
    "FractionalRouting",
    "GraphPacking",
    "Inequality",
    "InputError",
    "Instance",
    "Maze",
    "Net",
    "Network",
    "Node",
    "Options",
    "Pin",
    "Price",
    "Remedy",
    "Result",
    "RoutedNet",
    "SeparatorRecord",
    "Solution",
    "Stage",
    "Status",
    "SteinerProblem",
    "StrategyRecord",
    "Switchbox",
    "TraceEntry",
    "WeightedGraph",
]
