"""A programmer's ordinary slips are taken as meant or refused, and never misread."""

import numpy as np
import pytest

from balancing import Conventions, Drill, Job, Plane, PointMass, Rotor, Run, Weight, solve
from daq import SimulatedRotor
from processing import (
    ArraySource,
    Channel,
    Header,
    InputError,
    Reading,
    Tach,
    lab,
    measure,
    polar,
    with_delays,
    with_tach,
)
from recordings import open_recording
from tests.bench import ROOT

ANGLE = 2 * np.pi * 25.3 * np.arange(10_000) / 5000
ROWS = [3 * np.cos(ANGLE - np.radians(70)), np.clip(9 * np.sin(ANGLE), -1, 1)]
HEADER = Header(5000, [Channel("x"), Channel("tach")])
SOURCE = ArraySource(HEADER, ROWS)
SWING = lab.timed_swing(np.array([12.5, 12.5, 12.52]))

SLIPS = {
    'mean "rising"': lambda: with_tach(SOURCE, "tach", "Rising"),
    'mean "lag"': lambda: Conventions(phase="Lag"),
    'mean "against-rotation"': lambda: Conventions(weight_angles="against_rotation"),
    'mean "min-max"': lambda: Job(objective="minmax"),
    'mean "radial"': lambda: Drill(0.006, 7850, direction="Radial"),
    'mean "slow-roll"': lambda: Run([], purpose="slow_roll"),
    "Tach cannot take 1": lambda: Tach(1),
    "no phase at all": lambda: Run([3.4]),
    "Give a Run": lambda: Job([Plane("1")], [[Reading(1j)]]),
    "Give a list": lambda: Plane("1", positions=12),
    "Give a Source": lambda: measure("file.csv"),
    "for channels": lambda: measure(SOURCE, "x"),
    "for job": lambda: solve("job.toml"),
    "transpose": lambda: ArraySource(HEADER, np.transpose(ROWS)),
    'given in "g"': lambda: lab.bifilar(lab.Quantity(2000, 1, "g"), 1, 0.2, SWING),
    "a plain number": lambda: lab.cut_gear(20, lab.Quantity(0.002)),
    'mean "angle"': lambda: lab.flywheel(
        [0, 360], None, [1, 1], rpm=9, target=0.1, against="Angle"
    ),
    'mean "soft"': lambda: SimulatedRotor("Soft"),
}


@pytest.mark.parametrize("words", SLIPS)
def test_refused(words):
    with pytest.raises(InputError, match=words):
        SLIPS[words]()


@pytest.mark.parametrize(
    "make", [lambda: Weight("1", 0.002, 90), lambda: Reading(3.4, 116), lambda: PointMass(0.1, 215)]
)
def test_an_angle_cannot_pass_for_the_next_field(make):
    with pytest.raises(TypeError, match="positional"):
        make()


def test_lists_arrays_numbers_and_bare_vectors_are_taken_as_meant():
    plane = Plane(1, positions=np.arange(0, 360, 90), stock=[0.001])
    runs = [Run([polar(4, 90)]), Run(np.array([polar(8, 90)]), [Weight(1, 0.002)])]
    solution = solve(Job([plane], runs, rotor=Rotor(bearings=np.array([0, 0.4]))))
    assert solution.corrections[0].vector == pytest.approx(-0.002)
    assert solution.pieces[0].plane == "1"
    assert solve(Job([Plane("1")], runs[:1], influence=np.array([[2000j]]))).corrections[
        0
    ].vector == pytest.approx(-0.002)


def test_a_delay_counts_before_the_tach_is_named():
    found = measure(with_delays(SOURCE, delay=0.001)).readings[0]
    assert found.phase == pytest.approx(70 - 360 * 25.3 * 0.001, abs=0.1)


def test_one_sensitivity_serves_all_sensors():
    source = open_recording(ROOT / "examples/recording.csv", sensitivity="100 mV/g")
    assert [each.unit for each in measure(source).readings] == ["g", "g"]
