"""The faults of a workshop, each alone and of the size that its key states."""

import numpy as np
import pytest

from daq import SimulatedRotor
from daq.simulator.rig import SimulatedRig
from processing import measure, polar

QUICK = {"rate": 640, "settle_seconds": 0.5, "measure_seconds": 0.5, "spin_up_seconds": 0.5}
CLEAN = {"noise": 0, "hum": 0, "speed_wander": 0, "tach_jitter": 0, "bits": 16}


def starts(count, **settings):
    rotor = SimulatedRotor("hard", **QUICK, **CLEAN, **settings)
    found = [measure(rotor.run()) for _ in range(count)]
    return np.array([[each.vector for each in run.readings] for run in found]), [
        r.rpm for r in found
    ]


def test_scatter_turns_and_stretches_each_reading():
    errors = starts(20, scatter=0.05)[0] / starts(1)[0] - 1
    assert [errors.real.std(), errors.imag.std()] == pytest.approx([0.05 / 2**0.5] * 2, rel=0.3)


def test_the_speed_differs_from_start_to_start():
    assert np.std(starts(20, speed_scatter=0.002)[1]) == pytest.approx(0.002 * 890, rel=0.4)


def test_nonlinearity_grows_with_the_reading():
    def departure(times):
        rotors = [SimulatedRotor("hard", **QUICK, **CLEAN, nonlinearity=n) for n in (0, 0.04)]
        for rotor in rotors:
            rotor.fit((times - 1) * rotor.true_unbalance() / 0.08)
        plain, bent = (measure(rotor.run()).readings[0].vector for rotor in rotors)
        return abs(bent / plain - 1)

    assert 0.01 < departure(1) < 0.1
    assert departure(0.5) == pytest.approx(departure(1) / 2, rel=0.05)


def test_the_bow_grows_from_run_to_run():
    moved = np.abs(starts(4, thermal_drift=0.25)[0] - starts(1)[0])[:, 0]
    assert np.all(np.diff(moved) > 0.3 * moved[0])


def fitted(rig, *weights):
    rig.fit_each([])
    bare = rig.true_unbalance()
    rig.fit_each(weights)
    return (rig.true_unbalance() - bare) / rig.specimen.radius


def test_a_weight_is_off_and_keeps_its_error_while_it_stays_on():
    rig = SimulatedRig("soft", mass_scatter=0.01, angle_scatter=3)
    told = [polar(0.005, angle) for angle in range(360)]
    errors = np.array([fitted(rig, (0, each))[0] / each for each in told])
    assert np.abs(errors).std() == pytest.approx(0.01, rel=0.15)
    assert np.angle(errors, deg=True).std() == pytest.approx(3, rel=0.15)
    trimmed = fitted(rig, (0, told[0]), (0, 1e-5j))[0]
    assert trimmed == pytest.approx(told[0] * errors[0] + 1e-5j, abs=2e-6)


def test_a_rotor_that_is_handled_seats_differently():
    rig = SimulatedRig("soft", remounting=2)
    shifts = [0.08 * fitted(rig, (0, polar(1e-8 * n, 0))).sum() / 12 for n in range(2, 400)]
    assert np.sqrt(np.mean(np.abs(shifts) ** 2)) == pytest.approx(2e-6, rel=0.15)


def test_the_fan_is_overhung_and_ideal_without_its_defects():
    rig = SimulatedRig("fan", defects=False)
    assert min(rig.specimen.planes) > max(rig.specimen.bearings)
    assert fitted(rig, (1, 0.01j)) == pytest.approx([0, 0.01j])


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.slow
def test_the_demo_brings_the_fan_within_its_tolerance(seed, rotorlab):
    assert rotorlab("demo", "--rig", "sim:fan", "--seed", seed).status == 0
    assert rotorlab("solve", "demo.h5", "--json").json["verdict"]["outcome"] == "pass"
