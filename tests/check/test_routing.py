"""Each model's rules and the certificate reject what they should."""

from dataclasses import replace
from itertools import pairwise

import pytest

import switchroute
from switchroute.check import VerificationError, check_wires
from switchroute.model import Options, Price, RoutedNet
from tests.routing.boxes import parse, small_box


def wires(text):
    """Nets 1, 2, ... separated by bars, each a walk over nodes written as digits x, y, layer."""
    walks = [
        [tuple(map(int, node.ljust(3, "0"))) for node in net.split()] for net in text.split("|")
    ]
    return [RoutedNet(str(n), 0, tuple(pairwise(walk))) for n, walk in enumerate(walks, 1)]


KNEE = parse("size 3 3; top 0 1 0; left 0 1 0; right 0 2 0; bottom 0 2 0")
CROSS = parse("size 3 3; top 0 1 0; left 0 2 0; right 0 2 0; bottom 0 1 0")


@pytest.mark.parametrize(
    ("box", "model", "routing", "cost"),
    [
        (KNEE, "knock-knee", "10 11 01 | 21 11 12", 4),
        (CROSS, "manhattan", "10 11 12 | 01 11 21", 4),
        (CROSS, "aligned", "10 11 12 | 011 111 211", 4),
        (KNEE, "crossed", "10 00 01 011 | 211 221 121 12", 6),
    ],
)
def test_valid_routings_are_added_up(box, model, routing, cost):
    assert check_wires(box, Options(model), wires(routing)).cost == cost


@pytest.mark.parametrize(
    ("box", "model", "routing", "fault"),
    [
        (KNEE, "knock-knee", "10 11 | 21 11 12", "does not join"),
        (KNEE, "knock-knee", "10 11 01", "net 2 does not join"),
        (KNEE, "knock-knee", "10 11 01 | 21 11 01 02 12", "share the edge"),
        (KNEE, "knock-knee", "10 01 | 21 11 12", "no edge"),
        (KNEE, "knock-knee", "10 11 10 11 01 | 21 11 12", "twice"),
        (KNEE, "knock-knee", "10 11 01 | 21 11 12 | 00 10", "no net 3"),
        (KNEE, "manhattan", "10 11 01 | 21 11 12", "without crossing"),
        (KNEE, "aligned", "10 00 01 011 | 211 221 121 12", "no edge"),
        (CROSS, "crossed", "10 11 12 | 011 01 11 21 211", r"meet at \(1, 1\) on layer 0"),
        (parse("size 3 2; top 1 0 1; block 1 0 1 0"), "knock-knee", "00 10 20", "no edge"),
        (parse("size 3 2; top 1 2 1"), "crossed", "00 10 20", "meet at"),
    ],
)
def test_broken_routings_are_rejected(box, model, routing, fault):
    with pytest.raises(VerificationError, match=fault):
        check_wires(box, Options(model), wires(routing))


@pytest.mark.parametrize("model", ["knock-knee", "manhattan", "aligned", "crossed"])
def test_the_recomputed_bound_is_the_solvers_and_cannot_be_raised(model):
    certified = 0
    for seed in range(40):
        box = small_box(seed, largest=5, most_nets=4, plain=True)
        result = replace(switchroute.solve(box, model, threads=1), proof=None)
        if result.certificate:
            verdict, claimed = switchroute.verify(box, result), result.certificate.lower_bound
            assert verdict.certified_bound == claimed <= result.upper_bound
            certified += verdict.optimal and bool(result.certificate.prices)
            raised = replace(result.certificate, lower_bound=claimed + 1)
            with pytest.raises(VerificationError, match="prove only"):
                switchroute.verify(box, replace(result, certificate=raised))
    assert certified > 0


@pytest.mark.parametrize(
    ("price", "fault"),
    [(Price(((0, 0, 0), (1, 0, 0)), -1), "negative"), (Price(((1, 1, 0),), 5), "no resource")],
)
def test_prices_that_prove_nothing_are_rejected(price, fault):
    result = switchroute.solve(CROSS)
    with pytest.raises(VerificationError, match=fault):
        switchroute.verify(
            CROSS, replace(result, certificate=replace(result.certificate, prices=(price,)))
        )
