"""The closed forms here are in physical coordinates; the simulator integrates modes."""

import numpy as np
import pytest

from daq import SimulatedRotor
from daq.simulator.rig import SimulatedRig
from processing import InputError, RigError, measure, polar
from tests.rigs import spin


def steady(rig, rpm, settle=8):
    result = measure(spin(rig, rpm, settle, 3))
    return np.array([reading.vector for reading in result.readings])


def rigid_rotor(rig, rpm, natural_rpm, damping):
    """The displacements of the two supports as lag vectors, and a support's stiffness."""
    mass, span, speed = 12, 0.4, rpm * np.pi / 30
    bounce, rock = np.array(natural_rpm) * np.pi / 30
    spring = mass * bounce**2 / 2
    inertia = spring * span**2 / 2 / rock**2
    force = rig.true_unbalance() * speed**2
    moment = force @ (np.array([0.08, 0.32]) - span / 2)
    centre = force.sum() / (2 * spring - mass * speed**2 - 2j * damping * mass * bounce * speed)
    tilt = moment / (
        spring * span**2 / 2 - inertia * speed**2 - 2j * damping * inertia * rock * speed
    )
    return centre + tilt * np.array([-span / 2, span / 2]), spring


@pytest.mark.parametrize("rpm", [200, 300, 400, 1490])
def test_soft_rig_follows_the_closed_form(rpm):
    rig = SimulatedRig("soft", defects=False, seed=2)
    motion, _ = rigid_rotor(rig, rpm, [300, 420], 0.08)
    # Velocity peaks a quarter turn before displacement.
    assert steady(rig, rpm) == pytest.approx(-1j * 1e3 * rpm * np.pi / 30 * motion, rel=1e-3)


def test_hard_rig_reads_the_bearing_forces():
    rig = SimulatedRig("hard", defects=False, seed=3)
    motion, spring = rigid_rotor(rig, 890, [7200, 10200], 0.03)
    levers = np.array([[0.8, 0.2], [0.2, 0.8]]) @ rig.true_unbalance() * (890 * np.pi / 30) ** 2
    assert steady(rig, 890) == pytest.approx(spring * motion, rel=1e-3)
    assert spring * motion == pytest.approx(levers, rel=0.04)


@pytest.mark.parametrize("rpm", [600, 1500, 2700, 4200])
def test_flexible_rig_follows_the_modal_sum(rpm):
    rig = SimulatedRig("flexible", defects=False, runout=0, seed=4)
    expected = 0
    for order, natural in ((1, 1500), (2, 4200)):
        ratio = rpm / natural
        eccentricity = np.sin(order * np.pi * np.array([220, 600]) / 800) @ rig.true_unbalance() / 5
        shape = np.sin(order * np.pi * np.array([0.2, 0.8]))
        expected += 1e6 * shape * eccentricity * ratio**2 / (1 - ratio**2 - 0.06j * ratio)
    assert steady(rig, rpm, settle=4) == pytest.approx(expected, rel=1e-3)


def test_runout_is_what_the_probes_see_at_slow_roll():
    rig = SimulatedRig("flexible", defects=False)
    assert abs(steady(rig, 120, settle=1)) == pytest.approx([4, 4], rel=0.01)


@pytest.mark.parametrize("free", [0, 1])
def test_cradle_feels_only_the_free_plane(free):
    rig = SimulatedRig("cradle", defects=False, coast_seconds=200, rpm=520, damping_ratio=0.06)
    rig.mount(free)
    rig.fit(np.roll([0, 0.05], free))
    eccentricity = abs(rig.true_unbalance()[free]) * 0.18 * 0.3 / (5 * 0.3**2 / 3)
    peak = measure(spin(rig, 520, 5, None)).readings[0].amplitude
    assert peak == pytest.approx(1e3 * eccentricity / (2 * 0.06), rel=0.01)


def test_a_fast_coast_down_peaks_lower_and_later():
    slow, fast = (
        measure(spin(SimulatedRig("cradle", defects=False, coast_seconds=seconds), 660, 5, None))
        for seconds in (120, 10)
    )
    assert fast.readings[0].amplitude < 0.85 * slow.readings[0].amplitude
    assert fast.rpm < slow.rpm


def test_weights_cancel_the_unbalance_and_wait_for_standstill():
    rig = SimulatedRig("soft", defects=False)
    rig.fit(-rig.true_unbalance() / rig.specimen.radius)
    rig.fit(np.array([polar(0.001, 30), 0]) - SimulatedRig("soft").true_unbalance() / 0.08)
    assert rig.true_unbalance() == pytest.approx([polar(8e-5, 30), 0])
    rig.drive.run(600)
    rig.advance(100)
    with pytest.raises(RigError, match="still turning"):
        rig.fit([0, 0])


def test_the_seed_chooses_everything_and_the_block_size_nothing():
    def samples(seed, size):
        rig = SimulatedRig("soft", seed=seed)
        rig.drive.run(1490)
        return np.hstack([rig.advance(size).samples for _ in range(30_000 // size)]).astype(int)

    assert np.abs(samples(1, 30_000) - samples(1, 100)).max() <= 1
    assert np.abs(samples(1, 30_000) - samples(2, 30_000)).max() > 50


def test_the_default_rig_has_its_defects():
    rig = SimulatedRig("soft", speed_wander=0, rpm=1320)
    blocks = list(spin(rig, 1320, 3, 4).blocks())
    raw = np.concatenate([block.samples[0] for block in blocks])
    spectrum = np.abs(np.fft.rfft(raw))
    floor = np.median(spectrum)
    assert raw.dtype == np.int16
    assert floor > 0
    assert all(spectrum[4 * hz] > 20 * floor for hz in (0, 22, 44, 50, 66))


def test_an_abandoned_spin_stops_the_motor():
    rig = SimulatedRig("soft")
    blocks = spin(rig, 1490, 0, 60).blocks()
    next(blocks)
    blocks.close()
    rig.advance(10 * 5120)
    assert rig.drive.rpm == 0


def test_the_public_rotor_takes_weights_and_refuses_wrong_settings():
    rotor = SimulatedRotor("cradle", seed=2, defects=False)
    before = measure(rotor.run(cradle_plane=2)).readings[0].amplitude
    rotor.fit([0, -0.5 * rotor.true_unbalance()[1] / 0.06])
    assert measure(rotor.run()).readings[0].amplitude == pytest.approx(before / 2, rel=0.01)
    with pytest.raises(InputError, match="noice"):
        SimulatedRotor(noice=1)
    with pytest.raises(InputError, match="no plane 3"):
        rotor.run(cradle_plane=3)
