"""Small routings written out, for the tests of pictures and layouts."""

from itertools import pairwise

from switchroute.formats import parse
from switchroute.model import Result, RoutedNet
from switchroute.report.scene import scene


def routed(text, walks, model="knock-knee", layers=None):
    """The box and a result in which each net follows a walk such as "010 110", in x, y, layer."""
    nets = []
    for name, walk in walks.items():
        edges = tuple(pairwise(tuple(map(int, node)) for node in walk.split()))
        nets.append(RoutedNet(name, len(edges), edges))
    return parse(text.encode()), Result("box", model, "feasible", nets=tuple(nets), layers=layers)


def knock_knee(a="a", b="b"):
    text = f"top 0 {a} 0\nbottom 0 {b} 0\nleft 0 {a} 0\nright 0 {b} 0"
    return scene(*routed(text, {a: "010 110 100", b: "210 110 120"}))


def stacked():
    """Net a runs under net b on three crossed layers, and climbs to the top one."""
    text = "size 4 3\npin a 0 1 0\npin a 3 1 2\npin b 0 1 1\npin b 2 0 1\nblock 0 2 1 2 1"
    walks = {"a": "010 110 210 310 311 312", "b": "011 111 211 201"}
    return scene(*routed(text, walks, "crossed", 3))
