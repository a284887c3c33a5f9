from dataclasses import replace

import numpy as np
import pytest

from daq.simulator.rig import SimulatedRig
from processing import InputError, measure_rundown, polar, with_tach
from tests.rigs import spin
from tests.signals import codes, degrees_apart, shaft_angle, source_of, square_tach, vibration
from tests.sweeps import sweep

TWO = [(900, 0.02, 1), (1800, 0.03, 0.7j)]


def modes_match(curve, modes):
    assert [each.natural_rpm for each in curve.resonances] == pytest.approx(
        [m[0] for m in modes], rel=0.005
    )
    assert [each.damping_ratio for each in curve.resonances] == pytest.approx(
        [m[1] for m in modes], rel=0.15
    )


@pytest.mark.parametrize("senses", [0, 1, 2])
def test_fast_sweeps_up_and_down_give_the_same_modes(senses):
    result = measure_rundown(
        sweep([200, 3000, 3000, 200], 24, TWO, senses=senses, noise=0.02, square=True)
    )
    up, down = result.sweeps
    assert (up.direction, down.direction, result.warnings) == ("up", "down", ())
    assert (up.end, down.start) == pytest.approx((8, 16), abs=0.3)
    for each in result.sweeps:
        modes_match(each.channels[0], TWO)
    assert up.channels[0].resonances[0].rpm > 1.08 * 900 > 1.18 * down.channels[0].resonances[0].rpm
    assert all(abs(result.balancing_rpm / natural - 1) > 0.2 for natural in (900, 1800))


@pytest.mark.parametrize(
    ("seconds", "modes", "options"),
    [
        (3, [(1500, 0.02, 1)], {}),
        (10, [(1200, 0.004, 1)], {}),
        (20, [(1200, 0.15, 1)], {}),
        (20, [(1200, 0.03, 1)], {"noise": 0}),
        (20, [(1200, 0.03, 1)], {"noise": 0.3}),
        (20, [(1200, 0.02, 1), (1300, 0.02, 1j)], {}),
        (20, [(800, 0.02, 1), (2000, 0.02, 0.1)], {}),
        (20, [(700, 0.02, 1), (1500, 0.03, -1), (3300, 0.015, 1j)], {}),
        (20, [(2700, 0.03, 1)], {"hum": 0.3}),
    ],
)
@pytest.mark.slow
def test_the_number_of_modes_is_found(seconds, modes, options):
    result = measure_rundown(sweep([4000, 300], seconds, modes, **{"noise": 0.02} | options))
    modes_match(result.sweeps[0].channels[0], modes)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("modes", [[], [(3700, 0.03, 1)], [(400, 0.03, 1)]])
@pytest.mark.slow
def test_no_resonance_is_invented(seed, modes):
    result = measure_rundown(sweep([3000, 600], 10, modes, noise=0.3, seed=seed))
    assert result.sweeps[0].channels[0].resonances == ()


@pytest.mark.slow
def test_a_slow_sweep_follows_the_steady_response():
    (curve,) = (
        measure_rundown(sweep([1500, 900], 120, [(1200, 0.05, polar(1, 30))], rate=1000))
        .sweeps[0]
        .channels
    )
    ratio = curve.rpm[100:] / 1200
    assert curve.vectors[100:] == pytest.approx(
        polar(1, 30) * ratio**2 / (1 - ratio**2 - 0.1j * ratio), rel=0.02
    )
    (peak,) = curve.resonances
    assert (peak.peak.amplitude, peak.amplification) == pytest.approx((10, 10), rel=0.04)
    assert degrees_apart(peak.peak.phase, 120) < 6


def test_runout_is_measured_at_slow_roll_and_taken_off():
    source = sweep([3000, 0], 40, [(1200, 0.03, 1)], noise=0.01, runout=0.2j)
    size = np.abs(sweep([3000, 0], 40, [(1200, 0.03, 1)]).samples[0]).max()
    result = measure_rundown(source)
    (curve,) = result.sweeps[0].channels
    assert curve.slow_roll.vector == pytest.approx(0.2j * size, rel=0.01)
    (raw,) = measure_rundown(source, slow_roll_rpm=0).sweeps[0].channels
    assert raw.vectors - curve.vectors == pytest.approx(
        np.full(len(raw.rpm), curve.slow_roll.vector)
    )
    assert not result.warnings


def test_a_gap_and_knocks_leave_the_modes():
    source = sweep([3000, 300], 20, TWO, noise=0.02)
    source.samples[0, [5000, 19_000, 33_000]] += 3000
    source = replace(
        source, samples=np.delete(source.samples, slice(24_000, 24_400), 1), gaps=((24_000, 400),)
    )
    result = measure_rundown(source)
    modes_match(result.sweeps[0].channels[0], TWO)
    assert codes(result) == {"gap"}


def test_the_simulated_rotor_shows_its_two_modes():
    result = measure_rundown(spin(SimulatedRig("flexible", seed=1), 5200, 1, None))
    for curve in result.sweeps[0].channels:
        modes_match(curve, [(1500, 0.03), (4200, 0.03)])
        assert curve.slow_roll.amplitude == pytest.approx(4, rel=0.03)


@pytest.mark.parametrize(("speeds", "direction"), [([2000, 300], "down"), ([300, 2000], "up")])
def test_without_a_tach_the_peak_and_its_frequency(speeds, direction):
    source = sweep(speeds, 60, [(1200, 0.04, 1)], noise=0.01)
    (found,) = measure_rundown(with_tach(source, "none")).sweeps
    (peak,) = found.channels[0].resonances
    assert (peak.rpm, peak.peak.amplitude) == pytest.approx((1200, 12.5), rel=0.03)
    assert (found.direction, peak.natural_rpm) == (direction, None)


def test_a_steady_run_is_refused():
    angle = shaft_angle(drift=0.02)
    with pytest.raises(InputError, match="no sweep"):
        measure_rundown(source_of(vibration(angle), square_tach(angle)))


@pytest.mark.parametrize(
    ("speeds", "seconds", "natural"), [([3600, 3600, 300], 30, 3500), ([0, 3000], 1, 1500)]
)
def test_a_resonance_at_the_edge_or_in_a_few_turns_is_never_called_clear(speeds, seconds, natural):
    result = measure_rundown(sweep(speeds, seconds, [(natural, 0.03, 1)], noise=0.005, rate=5000))
    assert not any(low < natural < high for low, high in result.clear)
    assert result.warnings or result.sweeps[0].channels[0].resonances


def test_a_neighbours_tone_is_no_mode():
    source = sweep([3000, 300], 20, [], noise=0.02, runout=1)
    source.samples[0] += np.cos(2 * np.pi * 24.6 * np.arange(40_000) / 2000)
    assert measure_rundown(source).sweeps[0].channels[0].resonances == ()


def test_two_starts_and_stops_are_four_clean_sweeps():
    result = measure_rundown(
        sweep([0, 1500, 3000, 1500, 0, 0, 1500, 3000, 1500, 0], 36, TWO[:1], noise=0.01)
    )
    assert ([each.direction for each in result.sweeps], result.warnings) == (["up", "down"] * 2, ())


def test_runout_alone_is_no_peak_without_a_tach():
    result = measure_rundown(with_tach(sweep([3000, 100], 20, [], noise=0.02, runout=1), "none"))
    assert (result.sweeps[0].channels[0].resonances, codes(result)) == ((), {"weak-signal"})
