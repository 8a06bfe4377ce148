"""The generator is seeded, meets its parameters, and its routable boxes are routable and full."""

import pytest

from switchroute.check import check_wires
from switchroute.generate import generate, generate_routed
from switchroute.model import InputError, Options


@pytest.mark.parametrize("routable", [False, True])
def test_the_seed_decides_the_box(routable):
    first, again, other = (generate(12, 9, routable=routable, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.nets != other.nets


def test_density_and_pins_per_net_are_met():
    assert [len(net.pins) for net in generate(10, 5, density=0.5, pins=3).nets] == [3] * 5
    sizes = [len(net.pins) for net in generate(30, 20, density=1, pins=(2, 4)).nets]
    assert (sum(sizes), set(sizes)) == (100, {2, 3, 4})


@pytest.mark.parametrize("size", [(1, 1), (1, 6), (2, 2), (7, 3), (23, 15)])
def test_a_routable_box_comes_with_a_valid_routing(size):
    for seed in range(8):
        box, nets = generate_routed(*size, density=1, seed=seed)
        tally = check_wires(box, Options("knock-knee"), nets)
        assert tally.cost == sum(net.length for net in nets)
        assert all(2 <= len(net.pins) <= 4 for net in box.nets)


def test_a_large_routable_box_is_as_congested_as_the_classic_ones():
    """Half perimeters bound any routing from below; the difficult box uses 71% of its edges."""
    box = generate(75, 50, routable=True)
    spans = [[(pin.x, pin.y)[axis] for pin in net.pins] for net in box.nets for axis in (0, 1)]
    assert sum(max(span) - min(span) for span in spans) > 0.65 * (75 * 49 + 74 * 50)
    assert sum(len(net.pins) for net in box.nets) > 190


@pytest.mark.parametrize(
    "wrong", [{"density": 0}, {"density": 0.01}, {"pins": 1}, {"pins": (4, 2)}]
)
def test_impossible_parameters_are_refused(wrong):
    with pytest.raises(InputError):
        generate(5, 5, **wrong)
