"""Recorded jobs. The bare rotor reads 2@70, and a gram adds 0.2@30. The answer is 10 g at 220."""

import h5py
import numpy as np
import pytest
import soundfile

from processing import polar
from rotorlab import load_job, measure, open_recording
from tests.signals import (
    degrees_apart,
    noise_like,
    pickup,
    shaft_angle,
    sloped_tach,
    square_tach,
    vibration,
    write_table,
)

RATE = 5000
ANGLE = shaft_angle(RATE, 3, drift=0.002)


def shaking(mass=0, degrees=0, seed=0, angle=ANGLE):
    one_x = vibration(angle, polar(2, 70) + polar(0.2 * mass, 30 + degrees))
    return (
        one_x
        + 0.5 * np.cos(2 * angle - 1)
        + 0.3 * np.cos(3 * angle)
        + noise_like(angle, 0.05, seed)
    )


def job(*weights, top="", each=""):
    runs = [f'weights = {{ 1 = "{weight}" }}' if weight else "" for weight in weights]
    return top + "".join(
        f'\n[[run]]\nrecording = "{number}.csv"\n{run}\n{each}' for number, run in enumerate(runs)
    )


def is_right(outcome, warnings=frozenset()):
    (found,) = outcome.json["corrections"]
    assert (found["mass"], outcome.codes) == (pytest.approx(10, rel=0.02), warnings)
    return degrees_apart(found["angle"], 220) < 1


def write_pair(bare_tach, trial_tach):
    write_table("0.csv", RATE, x=shaking(), tach=bare_tach)
    write_table("1.csv", RATE, x=shaking(8, seed=1), tach=trial_tach)


@pytest.mark.parametrize("edge", ["", 'edge = "rising"', 'edge = "falling"'])
@pytest.mark.parametrize(
    "pulses",
    [
        [(0.3, 0.01), (0.25, 0.01)],
        [(0.3, 0.01), (0.3, 0.1)],
        [(0.9, 0.01), (0.8, 0.01)],
        [(0.9, 0.01), (0.0, 0.01)],
        [(0.0, 0.01), (0.6, 0.01)],
    ],
)
def test_every_run_has_the_same_zero(pulses, edge, solve_text, rotorlab):
    write_pair(*(pickup(ANGLE, up) + noise_like(ANGLE, noise) for up, noise in pulses))
    assert is_right(solve_text(job("", "8@0", each=edge), "-o", "job.h5", "--json"))
    assert is_right(rotorlab("solve", "job.h5", "--json"))
    replayed = measure(open_recording("job.h5", run=2)).readings[0]
    assert replayed.vector == pytest.approx(load_job("job.h5").runs[1].readings[0].vector)


def test_saved_coefficients_keep_their_zero(solve_text):
    write_pair(pickup(ANGLE, 0.6), pickup(ANGLE, 0.6))
    solve_text(job("", "8@0"), "-o", "type.h5", "--json")
    write_table("0.csv", RATE, x=shaking(), tach=3 * pickup(ANGLE, 1.0))
    assert is_right(solve_text(job("", top='influence_from = "type.h5"')))
    write_table("0.csv", RATE, x=shaking(), tach=square_tach(ANGLE))
    assert solve_text(job("", top='influence_from = "type.h5"')).refused("edge that marks zero")


def test_a_job_that_was_stored_without_a_lobe_keeps_its_first_zero(solve_text, rotorlab):
    """Such a job counts from the positive lobe at 0.3, and from midway between the peaks at 0.2."""
    write_pair(pickup(ANGLE, 0.3), pickup(ANGLE, 0.2))
    solve_text(job("", "8@0", each='edge = "rising"'), "-o", "job.h5", "--json")
    with h5py.File("job.h5", "r+") as file:
        for number in "12":
            del file[f"runs/{number}/recording/tach"].attrs["lobe"]
    assert is_right(rotorlab("solve", "job.h5", "--json"))
    # The positive lobe is at half its height 8.1 degrees before its peak.
    assert degrees_apart(load_job("job.h5").runs[0].readings[0].phase, 70 + 8.1) < 0.3


def test_one_run_gives_the_level_and_two_lobes_are_refused(solve_text):
    write_pair(pickup(ANGLE), pickup(ANGLE))
    text = job("", "8@0").replace('"0.csv"', '"0.csv"\nlevel = 0.15')
    assert is_right(solve_text(text))
    assert solve_text(text + "level = -0.5").refused("run 2", "same level")


@pytest.mark.parametrize("degrees", [15, 40, -100, 180])
def test_a_tach_that_was_moved_is_noticed(degrees, solve_text):
    write_pair(sloped_tach(ANGLE), sloped_tach(ANGLE - np.radians(degrees)))
    warnings = solve_text(job("", "8@0")).json["warnings"]
    (message,) = [each["message"] for each in warnings if each["code"] == "reference-differs"]
    assert f"by {abs(degrees)} deg since run 1" in message


@pytest.mark.parametrize("pulse", [sloped_tach(ANGLE), pickup(ANGLE, 1.0)])
def test_a_pulse_that_is_upside_down_is_noticed_in_a_later_job(pulse, solve_text):
    write_pair(pulse, pulse)
    solve_text(job("", "8@0"), "-o", "type.h5", "--json")
    later = job("", top='influence_from = "type.h5"')
    assert is_right(solve_text(later))
    write_table("0.csv", RATE, x=shaking(), tach=-pulse)
    assert solve_text(later).codes == {"reference-differs"}


def test_blade_passing_that_differs_between_starts_does_not_prove_the_tach(solve_text):
    for number, (mass, blades) in enumerate([(0, 0.8), (8, 0.5)]):
        signal = shaking(mass, seed=number) + blades * np.cos(5 * ANGLE)
        write_table(f"{number}.csv", RATE, x=signal, tach=square_tach(5 * ANGLE, 0.3))
    assert "tach-ratio" in solve_text(job("", "8@0")).codes


def test_a_moved_tach_allows_no_pass(solve_text):
    write_pair(sloped_tach(ANGLE), sloped_tach(ANGLE))
    write_table("2.csv", RATE, x=shaking(10, 220, 2), tach=sloped_tach(ANGLE))
    text = job("", "8@0", "10@220", top="[tolerance]\nvibration = 0.5")
    assert solve_text(text).json["verdict"]["outcome"] == "pass"
    write_table("2.csv", RATE, x=shaking(10, 220, 2), tach=sloped_tach(ANGLE - 1))
    assert solve_text(text).json["verdict"]["outcome"] == "cannot-tell"


def test_orders_that_the_unbalance_itself_causes_are_no_moved_tach(solve_text):
    for number, lag in enumerate((0, 1)):
        one_x = np.cos(ANGLE - lag)
        write_table(
            f"{number}.csv",
            RATE,
            x=one_x + 0.2 * one_x**2 + 0.1 * one_x**3,
            tach=sloped_tach(ANGLE),
        )
    assert not solve_text(job("", "8@0")).codes


def test_a_tach_on_the_blades_does_not_ask_for_a_heavier_trial(solve_text):
    for number, (mass, degrees) in enumerate([(0, 0), (8, 0), (8, 120), (8, 240)]):
        signal = shaking(mass, degrees, number)
        write_table(f"{number}.csv", RATE, x=signal, tach=square_tach(3 * ANGLE + number, 0.3))
    write_table("1.csv", RATE, x=shaking(8, seed=1), tach=square_tach(3 * ANGLE, 0.3))
    outcome = solve_text(job("", "8@0"))
    assert "tach-ratio" in outcome.codes
    assert "weak-trial" not in outcome.codes
    assert not outcome.json["trials"]
    assert is_right(solve_text(job("", "8@0", "8@120", "8@240", each="pulses_per_turn = 3")))


def test_a_half_order_is_forgiven_once_the_trial_has_acted(solve_text, rotorlab):
    for number, mass in enumerate((0, 8)):
        signal = shaking(mass, seed=number) + 6 * np.cos(ANGLE / 2)
        write_table(f"{number}.csv", RATE, x=signal, tach=sloped_tach(ANGLE))
    assert "tach-ratio" in rotorlab("analyze", "0.csv", "--json").codes
    assert "tach-ratio" not in solve_text(job("", "8@0")).codes


def test_a_belts_line_that_stands_out_only_after_balancing_is_no_wrong_tach(solve_text, rotorlab):
    # The machine nearby makes u95 too wide to prove that the weight has acted.
    others = 1.5 * np.cos(0.37 * ANGLE) + 1.2 * np.cos(1.02 * ANGLE)
    for number, mass in enumerate((0, 9)):
        signal = shaking(mass, 220, number) + others
        write_table(f"{number}.csv", RATE, x=signal, tach=sloped_tach(ANGLE))
    assert "tach-ratio" in rotorlab("analyze", "1.csv", "--json").codes
    assert "tach-ratio" not in solve_text(job("", "9@220")).codes


@pytest.fixture
def four_runs(rotorlab):
    for number, (mass, degrees) in enumerate([(0, 0), (8, 0), (8, 120), (8, 240)]):
        signal = shaking(mass, degrees, number) + 6 * np.cos(7 * ANGLE)
        write_table(f"{number}.csv", RATE, x=signal, n__rpm=np.full(len(ANGLE), 1500))
    return "", "8@0", "8@120", "8@240"


@pytest.mark.parametrize(
    ("top", "each"),
    [
        ("rpm = 1450", 'tach = "none"\nchannels = ["x"]'),
        ("", 'rpm = 1550\nchannels = ["x"]'),
        ("", 'rpm = "n"'),
        ('rpm = "n"', ""),
        ("", ""),
    ],
)
def test_four_runs_without_a_tach(top, each, four_runs, solve_text, rotorlab):
    assert is_right(solve_text(job(*four_runs, top=top, each=each), "-o", "job.h5", "--json"))
    assert is_right(rotorlab("solve", "job.h5", "--json"))


def test_steady_runs_without_any_speed_are_refused(four_runs, solve_text):
    outcome = solve_text(job(*four_runs, each='tach = "none"\nchannels = ["x"]'))
    assert outcome.refused("run 1", "rpm", "likely speeds are 150")


def test_channels_are_matched_by_name_and_converted(solve_text, rotorlab):
    tach = sloped_tach(ANGLE)
    write_table("0.csv", RATE, a__mm_per_s=shaking(), b__mm_per_s=3 * shaking(), tach=tach)
    trial = shaking(8) / 25.4
    write_table("1.csv", RATE, tach=tach, b__in_per_s=3 * trial, a__in_per_s=trial)
    assert is_right(solve_text(job("", "8@0"), "-o", "job.h5", "--json"))
    assert is_right(rotorlab("solve", "job.h5", "--json"))


MARKS = np.interp(2 * np.pi * np.arange(1, 75), ANGLE, np.arange(len(ANGLE)) / RATE)


def reads_2_at_70(outcome):
    (channel,) = outcome.json["channels"]
    return (channel["amplitude"], channel["phase"]) == pytest.approx((2, 70), rel=0.003)


@pytest.mark.parametrize(("heading", "factor"), [("t", 1), ("tach (ms)", 1e3), ("sample", RATE)])
def test_tach_times_in_a_second_file(heading, factor, rotorlab):
    soundfile.write("x.wav", shaking() / 4, RATE, "PCM_16")
    np.savetxt("marks.txt", factor * MARKS, header=heading, comments="")
    assert reads_2_at_70(
        rotorlab("analyze", "x.wav", "--tach", "marks.txt", "--sensitivity", "0.25 FS/g", "--json")
    )
    assert (
        degrees_apart(
            measure(open_recording("x.wav", tach_times="marks.txt")).readings[0].phase, 70
        )
        < 0.2
    )


def test_tach_times_share_the_clock_of_the_recording(rotorlab, solve_text):
    for number, mass in enumerate((0, 8)):
        table = np.column_stack((100.3 + np.arange(len(ANGLE)) / RATE, shaking(mass)))
        np.savetxt(f"{number}.csv", table, "%.6f", ",", header="time (s),x", comments="")
    np.savetxt("marks.csv", 100.3 + MARKS)
    assert reads_2_at_70(rotorlab("analyze", "0.csv", "--tach", "marks.csv", "--json"))
    assert is_right(solve_text(job("", "8@0", each='tach = "marks.csv"')))
    np.savetxt("marks.csv", MARKS)
    assert rotorlab("analyze", "0.csv", "--tach", "marks.csv").refused("100.3", "clock")


def test_tach_times_in_a_second_array(rotorlab):
    np.savez("named.npz", x=shaking(), fs=RATE, tach_times=MARKS)
    np.savez("other.npz", x=shaking(), fs=RATE, zeit=MARKS)
    assert reads_2_at_70(rotorlab("analyze", "named.npz", "--json"))
    assert reads_2_at_70(rotorlab("analyze", "other.npz", "--tach", "zeit", "--json"))
