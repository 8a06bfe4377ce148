"""Channels: routings by construction, and the fewest tracks."""

import threading
import weakref
from dataclasses import replace

import pytest

import switchroute
from switchroute.engine.limits import Stopped
from switchroute.engine.run import Run
from switchroute.model import Channel, Options
from switchroute.routing import solver
from switchroute.routing.channel import attempt, wires
from switchroute.routing.channel.attempt import TrackAssignment, TrackAttempt
from switchroute.routing.channel.tracks import _density
from switchroute.routing.parameters import Parameters
from switchroute.routing.problem.encoding import encode
from tests.cli.running import CASES
from tests.routing.boxes import random_channel


def until_routed(channel, tracks, *model, **options):
    stop = threading.Event()

    def listen(event):
        if getattr(event, "text", "") == f"routed in {tracks} tracks":
            stop.set()

    result = switchroute.solve(
        channel, *model, progress=listen, stop=stop, time_limit=60, **options
    )
    switchroute.verify(channel, result)
    return result


@pytest.mark.parametrize("layers", [2, 3])
def test_a_long_channel_is_routed_in_its_density(layers):
    result = until_routed(
        switchroute.read(CASES / "long-channel.txt"), 80, "aligned", layers=layers
    )
    assert result.tracks == 80 and 0 < result.lower_bound < result.upper_bound


@pytest.mark.parametrize(
    ("model", "layers"),
    [
        ("knock-knee", 2),
        ("manhattan", 2),
        ("aligned", 2),
        ("aligned", 3),
        ("crossed", 2),
        ("crossed", 4),
    ],
)
def test_an_assignment_to_tracks_is_a_routing_in_every_model(model, layers):
    """The attempt's run checks each routing."""
    for seed in range(12):
        channel, run = random_channel(40, 18, 8, seed), Run("", Options(model, layers), None)
        density = _density(channel)
        assert TrackAttempt(channel, density + 1, density, run, Parameters()).construct(2), seed


def test_a_routing_is_squeezed_below_the_density():
    parameters = Parameters(small_channel_bytes=0, max_probe_bytes=0)
    channel = random_channel(60, 28, 12, seed=1)
    assert until_routed(
        channel, _density(channel) - 1, "crossed", parameters=parameters
    ).tracks < _density(channel)


def test_a_channel_of_2000_columns_with_its_tracks_given():
    channel, stop = random_channel(2000, 1200, 8), threading.Event()
    channel = replace(channel, tracks=_density(channel) + 3)

    def listen(event):
        if getattr(event, "upper_bound", None):
            stop.set()

    result = switchroute.solve(channel, "aligned", layers=3, progress=listen, stop=stop)
    assert result.status == "feasible" and result.lower_bound > result.upper_bound / 2


@pytest.mark.parametrize("model", ["knock-knee", "aligned", "crossed"])
def test_a_wide_channel_is_routed_without_a_graph(model, monkeypatch):
    for module in (attempt, solver):
        monkeypatch.delattr(module, "encode")
    channel, said = random_channel(60, 28, 12, seed=1), []
    density = _density(channel)
    parameters = Parameters(max_channel_area=100, spare_tracks_if_wide=(2,))
    options = {"via_cost": 1 if model == "knock-knee" else 2.5, "parameters": parameters}
    result = switchroute.solve(channel, model, progress=said.append, **options)
    assert any(getattr(event, "text", "") == f"routed in {density + 2} tracks" for event in said)
    fixed = replace(channel, tracks=density)
    again = switchroute.solve(channel, model, start=result, **options)
    given = (switchroute.solve(fixed, model, start=each, **options) for each in (None, result))
    for each in (result, again, *given):
        switchroute.verify(channel, each)
        assert (each.status, each.tracks) == ("feasible", density)
        assert each.upper_bound / 3 < each.lower_bound < each.upper_bound
    assert again.upper_bound == result.upper_bound


def test_a_wide_channel_holds_only_its_best_routing_while_it_builds_the_next(monkeypatch):
    built, held, solution_of = [], [], wires.solution_of

    def build(*arguments):
        held.append(sum(each() is not None for each in built))
        built.append(weakref.ref(solution := solution_of(*arguments)))
        return solution

    monkeypatch.setattr(wires, "solution_of", build)
    parameters = Parameters(max_channel_area=100, spare_tracks_if_wide=(5,))
    switchroute.solve(random_channel(60, 28, 12, seed=1), parameters=parameters)
    assert len(held) > 5 and max(held) == 1


@pytest.mark.parametrize(("model", "via_cost"), [("knock-knee", 1), ("aligned", 1), ("aligned", 9)])
def test_annealing_shortens_an_assignment(model, via_cost):
    channel, run = random_channel(60, 36, 20), Run("", Options(model, 2, via_cost), None)
    tracks = _density(channel) + 1
    assignment = TrackAssignment(channel, tracks, tracks - 1, run, Parameters())
    assert assignment.construct(2)
    first = assignment.run.solution.cost
    assert assignment.anneal(0.01) <= 0 and assignment.run.solution.cost == first
    assert assignment.anneal(100) > 0 and assignment.run.solution.cost < 0.97 * first


def test_the_bound_before_any_routing_is_in_real_costs():
    """Two nets that change places in two columns have no assignment, and each spans 1 + 3."""
    channel, stop = Channel("swap", ("a", "b"), ("b", "a"), tracks=2), threading.Event()
    parameters = Parameters(max_channel_area=0, first_track_work=1e-3)
    result = switchroute.solve(
        channel,
        "aligned",
        via_cost=0.25,
        parameters=parameters,
        stop=stop,
        progress=lambda event: getattr(event, "lower_bound", 0) and stop.set(),
    )
    assert (result.status, result.lower_bound) == ("unknown", 8)


def test_the_bound_of_a_first_routing_survives_a_stop_while_the_graph_is_built(monkeypatch):
    def encode_and_stop(*arguments):
        encode(*arguments)
        raise Stopped

    monkeypatch.setattr(solver, "encode", encode_and_stop)
    channel = random_channel(40, 18, 8)
    result = switchroute.solve(replace(channel, tracks=_density(channel) + 1), "aligned")
    assert result.upper_bound / 2 < result.lower_bound < result.upper_bound
