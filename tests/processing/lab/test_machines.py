"""The worm reducer and uneven running, and the lab's examples."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from processing import InputError, lab
from tests.slider import table

ROOT = Path(__file__).parents[3]
G = 9.80665


def gauges():
    masses = [0, 1, 2, 3]
    return tuple(
        lab.calibrate_gauge(0.5, masses, [7 + m * G * 0.5 / k for m in masses]) for k in (0.02, 0.5)
    )


def test_worm_against_the_manual():
    loads = [(1 / 0.02, 28 * share / 0.5) for share in (0.7437 * 0.985, 0.5)]
    found = lab.worm(3, 84, 16.5, gauges(), loads)
    assert found.lead_angle.value == pytest.approx(10.305, abs=1e-3)
    ends = found.mesh.value + found.mesh.u95, found.mesh.value - found.mesh.u95
    assert ends == pytest.approx((0.7437, 0.5893), abs=1e-4)
    assert found.loads[1].efficiency.value == pytest.approx(0.5)
    assert found.loads[0].friction.value == pytest.approx(0.06, abs=1e-4)
    with pytest.raises(InputError, match=r"load 2: its efficiency is 1\.1,"):
        lab.worm(3, 84, 16.5, gauges(), [loads[0], (50, 61.6)])


def test_churning():
    """At 4 m/s, 5 cm and 100 cSt the formula loses 3 W, of 28 N m at 50 rpm."""
    oil = lab.Oil(
        viscosity=100e-6 * 0.8**2.6,
        at=50,
        temperature=40,
        diameter=4 / (1400 * np.pi / 60),
        width=0.05,
    )
    (load,) = lab.worm(3, 84, 16.5, gauges(), [(80, 56)], rpm=1400, oil=oil).loads
    assert load.churning == pytest.approx(1 - 3 / (28 * 50 * np.pi / 30))


def test_the_flywheel_that_is_asked_for_gives_the_fluctuation(tmp_path, rotorlab):
    def load(angle):
        return 50 + 80 * np.sin(angle) + 40 * np.cos(2 * angle)

    degrees = np.arange(0, 361, 5.0)
    table(
        tmp_path / "m.csv",
        {"angle (deg)": degrees, "load (kgf cm)": load(np.radians(degrees)) / G * 100},
    )
    (tmp_path / "s.toml").write_text('[torque]\nrpm = 600\ntarget = 0.02\ntable = "m.csv"')
    inertia = rotorlab("lab", "flywheel", "s.toml", "--json").json["flywheel"]["inertia"]
    time = np.arange(40_000) / 20_000
    angle, speed = solve_ivp(
        lambda _, y: [y[1], (50 - load(y[0])) / inertia], (0, 2), [0, 63.4], t_eval=time, rtol=1e-10
    ).y
    noise = np.random.default_rng(0).normal(0, 0.05, len(time))
    ways = {
        "n (rad/s)": (speed + noise, ()),
        "speed (V)": (0.05 * (speed + noise), ()),
        "crank (deg)": (np.degrees(-angle).round(1) % 360, ()),
        "count": (np.floor(angle / (2 * np.pi) * 4096), ("--counts-per-turn", 4096)),
        "counter": (np.floor(angle / (2 * np.pi) * 4000) % 65536, ("--counts-per-turn", 4000)),
        "pulses": (np.clip(3 * np.sin(60 * angle), -1, 1), ("--counts-per-turn", 60)),
    }
    for heading, (values, options) in ways.items():
        path = table(tmp_path / "run.csv", {"t (s)": time, heading: values})
        found = rotorlab("lab", "flywheel", path, *options, "--json").json["fluctuation"]
        assert found["delta"] == pytest.approx(0.02, rel=0.02), heading


def test_inertia_from_torque_against_time():
    found = lab.flywheel([0, 1, 1, 4], [30], [120, 120, 0, 0], rpm=300, target=0.1, against="time")
    assert found.inertia.value == pytest.approx(90 / (0.1 * 10 * np.pi))
    unequal = lab.flywheel([0, 180, 360], [50], [0, 60, 0], rpm=300, target=0.1)
    assert [each.code for each in unequal.warnings] == ["inconsistent"]


def test_operating_points_on_a_reading_and_none():
    (point,) = lab.operating_points([0, 500, 1000], [15, 10, 5], [10])
    assert (point.rpm.value, point.stable) == (500, True)
    assert lab.operating_points([0, 500, 1000], [5, 10, 5], [10])[0].stable is False
    assert lab.operating_points([0, 500], [10.1, 9.9], [10], torque_u95=0.5)[0].stable is None
    with pytest.raises(InputError, match="under the load"):
        lab.operating_points([0, 500], [5, 6], [10])


def test_less_than_a_turn(tmp_path, rotorlab):
    time = np.arange(100) / 1000
    path = table(tmp_path / "a.csv", {"t (s)": time, "n (rpm)": 300 + time})
    assert rotorlab("lab", "flywheel", path).refused("less than one cycle")


# The inertias from which the examples' readings were made.
BODIES = {
    "pendulum": 1.884 * (0.6**2 + 0.04**2) / 12,
    "two-pivots": 0.024,
    "torsion": 0.012,
    "bifilar": 0.03,
    "added-pendulum": 0.174,
    "falling-weight": 0.04,
}


@pytest.mark.parametrize("name", BODIES)
def test_example_sheet(name, rotorlab):
    outcome = rotorlab(
        "lab", "inertia", ROOT / f"examples/lab/{name}.toml", "--json", "--plot", "a.png"
    )
    assert outcome.json["inertia"] == pytest.approx(
        BODIES[name], abs=outcome.json["u95"]["inertia"]
    )
    assert not outcome.codes
    assert Path("a.png").stat().st_size > 10_000
