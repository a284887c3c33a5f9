"""Bodies of known inertia, swung and spun by their equations of motion."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from processing import ArraySource, Channel, Header, InputError, lab
from processing.lab.measures import parse_reading
from tests.slider import table

G = 9.80665
MASS, OWN = 2.4, 0.024  # of a connecting rod


def swung(torque, inertia, degrees, damping=0.01, seconds=20, unit="rad", gain=1.0):
    """``torque`` is the restoring one, by angle."""
    drag = 2 * damping * math.sqrt(torque(1e-6) / 1e-6 * inertia)
    time = np.arange(200 * seconds) / 200
    angle, rate = solve_ivp(
        lambda _, y: [y[1], -(torque(y[0]) + drag * y[1]) / inertia],
        (0, seconds),
        [math.radians(degrees), 0],
        t_eval=time,
        rtol=1e-8,
        atol=1e-10,
    ).y
    trace = gain * (rate if unit == "rad/s" else angle)
    trace = trace + np.random.default_rng(0).normal(0.1, 0.002 * trace.max(), len(time))
    return ArraySource(Header(200, (Channel("swing", unit),)), trace[None])


def hung(below, degrees=15, **more):
    return swung(lambda a: MASS * G * below * math.sin(a), OWN + MASS * below**2, degrees, **more)


def holds(found, truth, rel):
    return abs(found.value - truth) <= min(found.u95, rel * truth)


@pytest.mark.parametrize(
    ("unit", "gain"), [("rad", 1), ("deg", 180 / np.pi), ("rad/s", 1), ("V", 3)]
)
def test_a_wide_swing_in_any_unit(unit, gain):
    swing = lab.recorded_swing(hung(0.1, 70, unit=unit, gain=gain))
    assert swing.period.value > 1.01 * swing.free_period.value
    assert holds(lab.physical_pendulum(MASS, 0.1, swing).inertia, OWN, 0.005)
    assert (swing.damping_ratio.value, swing.friction) == (pytest.approx(0.01, rel=0.05), "viscous")


def test_centre_from_two_pivots_or_by_weighing():
    about_a, about_b = (lab.recorded_swing(hung(below)) for below in (0.22, 0.08))
    found = lab.two_pivots(MASS, 0.3, about_a, about_b)
    assert holds(found.centre, 0.08, 0.003)
    assert holds(found.inertia, OWN, 0.003)
    assert holds(lab.weighed_pendulum(MASS, 0.3, MASS * 0.08 / 0.3, about_b).inertia, OWN, 0.003)


def test_torsion_wire_by_its_size_or_by_a_known_body():
    stiffness = 81e9 * math.pi * 0.003**4 / 32
    empty, known, loaded = (
        lab.recorded_swing(swung(lambda a: stiffness * a, 0.004 + more, 90), pendulum=False)
        for more in (0, 0.01, OWN)
    )
    for spring in (lab.wire_stiffness(0.003, 1, 81e9), (0.01, known)):
        assert lab.torsion_wire(loaded, empty, spring).inertia.value == pytest.approx(
            OWN, rel=0.002
        )


def test_bifilar():
    def swing(mass, inertia):
        def torque(angle):  # from the height by which the wires lift it
            return (
                mass
                * G
                * 0.01
                * math.sin(angle)
                / math.sqrt(1.44 - 0.04 * math.sin(angle / 2) ** 2)
            )

        return lab.recorded_swing(swung(torque, inertia, 5), pendulum=False)

    found = lab.bifilar(MASS, 1.2, 0.2, swing(MASS + 0.5, OWN + 0.002), (0.5, swing(0.5, 0.002)))
    assert holds(found.inertia, OWN, 0.003)


def test_added_pendulum():
    source = swung(lambda a: 0.3 * G * 0.2 * math.sin(a), OWN + 1e-4 + 0.3 * 0.2**2, 30)
    assert holds(lab.added_pendulum(0.3, 0.2, lab.recorded_swing(source), 1e-4).inertia, OWN, 0.003)


def test_falling_weight():
    def fall(mass, inertia):
        def lands(_, y):
            return 0.025 * y[0] - 1

        lands.terminal = True
        gain = (mass * G * 0.025 - 0.01) / (inertia + mass * 0.025**2)
        path = solve_ivp(lambda _, y: [y[1], gain], (0, 60), [0, 0], events=lands, rtol=1e-9)
        return mass, [path.t[-1] - 0.01, path.t[-1] + 0.01]

    loaded, empty = ([fall(m, drum) for m in (0.2, 0.4, 0.9)] for drum in (OWN + 0.005, 0.005))
    found = lab.falling_weight(0.025, 1, loaded, empty)
    assert (found.inertia.value, found.friction_torque.value) == pytest.approx(
        (OWN, 0.01), rel=1e-5
    )
    with pytest.raises(InputError, match="no body has"):
        lab.falling_weight(0.025, 1, empty, loaded)
    with pytest.raises(InputError, match="faster than a free"):
        lab.falling_weight(0.025, 1, [(0.2, [0.4]), *loaded])


def test_u95_of_stopwatch_readings_holds_the_truth():
    random, period = (
        np.random.default_rng(1),
        2 * math.pi * math.sqrt((OWN / MASS + 0.01) / G / 0.1),
    )
    swings = (lab.timed_swing(random.normal(10 * period, 0.05, 3).tolist()) for _ in range(600))
    found = [lab.physical_pendulum(MASS, 0.1, swing, gravity=G).inertia for swing in swings]
    assert np.mean([abs(each.value - OWN) <= each.u95 for each in found]) == pytest.approx(
        0.95, abs=0.025
    )


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [("2 kgf", "mass", 2), ("10 kgf cm", "torque", 0.980665), ("1,5 kgf·m·s²", "inertia", 1.5 * G)],
)
def test_technical_units(text, kind, value):
    assert parse_reading(text, kind).value == pytest.approx(value)


SWING = "timings = [{0}, {0}]\nswings = 10\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('"pendulum"\nmass = "2 kg"\ncentre = "0.3 m"\n[swing]\n' + SWING.format(9), "the period"),
        (
            '"pendulum"\nmass = 2\ncentre = "0.3 m"\n[swing]\n' + SWING.format(12),
            "mass: 2 has no unit",
        ),
        ('"pendulum"\nmass = "2 kg"\ncentre = "0.3 m"\n[swing]\ntimings = [12]', "how many swings"),
        (
            '"torsion"\nstiffness = "1 N m/rad"\n'
            f"[loaded]\n{SWING.format(9)}[empty]\n{SWING.format(12)}",
            "swapped",
        ),
        (
            '"two-pivots"\nmass = "2 kg"\ndistance = "0.2484 m"\n'
            f"[about_a]\n{SWING.format(10)}[about_b]\n{SWING.format(10)}",
            "weighing",
        ),
    ],
)
def test_impossible_readings(text, words, tmp_path, rotorlab):
    (tmp_path / "sheet.toml").write_text("method = " + text)
    assert rotorlab("lab", "inertia", "sheet.toml").refused("sheet.toml", words)


def test_a_sheet_that_names_a_recording(tmp_path, rotorlab):
    angle = hung(0.1, 40).samples[0]
    table(tmp_path / "swing.csv", {"t (s)": np.arange(len(angle)) / 200, "angle": angle})
    table(tmp_path / "short.csv", {"t (s)": np.arange(300) / 200, "angle": angle[:300]})
    head = 'method = "Pendulum"\nmass = "2.4 kgf"\ncentre = "10 cm"\n'
    (tmp_path / "s.toml").write_text(head + '[swing]\nrecording = "swing.csv"\nunit = "rad"')
    found = rotorlab("lab", "inertia", "s.toml", "--json", "--plot", "s.png").json
    assert found["inertia"] == pytest.approx(OWN, rel=0.003)
    assert rotorlab("lab", "inertia", "short.csv").refused("fewer than three")


def test_real_swings(field_data, rotorlab):
    """From IvanKenevich/furuta-pendulum and Coffee4MePlz/Notebooks_NN_Physics."""
    folder = field_data / "pendulum"
    wide = rotorlab("lab", "inertia", folder / "dataset4.txt", "--time-unit", "us", "--json").json
    periods = wide["decay"]["period"]
    assert (periods[0], periods[-1], wide["free_period"]) == pytest.approx(
        (0.832, 0.691, 0.69), rel=0.005
    )
    phone = rotorlab("lab", "inertia", folder / "gyro_Raw Data.csv", "--channel", 2, "--json").json
    assert phone["period"] == pytest.approx(1.655, rel=0.01)


def test_a_strongly_damped_swing():
    source = swung(lambda angle: 16 * angle, 1, 20, damping=0.08)
    swing = lab.recorded_swing(source, pendulum=False)
    assert swing.free_period.value == pytest.approx(math.pi / 2, rel=0.002)
    assert swing.damping_ratio.value == pytest.approx(0.08, rel=0.03)
