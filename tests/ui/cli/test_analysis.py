import json
import os
import subprocess
import sys

import h5py
import numpy as np
import pytest
import soundfile

from daq.simulator.rig import SimulatedRig
from processing import measure, polar
from recordings import load_job
from tests.jobs import found
from tests.rigs import spin
from tests.signals import degrees_apart, shaft_angle, sloped_tach, vibration
from tests.sweeps import sweep

RATE = 4000
ANGLE = shaft_angle(RATE, 6, hz=24.7)
SPEED = 2 * np.pi * 24.7


def write(path, angle=ANGLE, **signals):
    columns = [np.arange(len(angle)) / RATE, *signals.values(), sloped_tach(angle, edge=0.3)]
    headings = [
        "t (s)",
        *(f"{name.split('__')[0]} ({name.split('__')[1]})" for name in signals),
        "tach",
    ]
    np.savetxt(path, np.column_stack(columns), "%.7g", ",", header=",".join(headings), comments="")
    return path


def test_higher_orders(rotorlab):
    signal = vibration(ANGLE) + sum(np.cos(n * ANGLE - np.radians(10 * n)) / n for n in range(2, 9))
    (channel,) = rotorlab("analyze", write("a.csv", x__g=signal), "--orders", 8, "--json").json[
        "channels"
    ]
    vectors = [polar(each["amplitude"], each["phase"]) for each in channel["orders"]]
    assert vectors == pytest.approx([polar(1 / n, 10 * n) for n in range(2, 9)], rel=2e-3)


@pytest.mark.parametrize("unit", ["um", "mm/s", "g"])
def test_three_sensors_on_one_motion_agree_in_any_unit(unit, rotorlab):
    signals = {
        "d__mil": 1e-4 / 25.4e-6 * np.cos(ANGLE - 1),
        "v__in/s": -1e-4 / 0.0254 * SPEED * np.sin(ANGLE - 1),
        "a__m/s²": -1e-4 * SPEED**2 * np.cos(ANGLE - 1),
    }
    result = rotorlab("analyze", write("a.csv", **signals), "--unit", unit, "--json").json
    size, sooner = {
        "um": (100, 0),
        "mm/s": (0.1 * SPEED, 90),
        "g": (1e-4 * SPEED**2 / 9.80665, 180),
    }[unit]
    for channel in result["channels"]:
        assert (channel["unit"], channel["amplitude"]) == (unit, pytest.approx(size, rel=1e-3))
        assert degrees_apart(channel["phase"], np.degrees(1) - sooner) < 0.1
        assert channel["velocity_rms"] == pytest.approx(0.1 * SPEED / 2**0.5, rel=5e-3)
        assert channel["zone"] == "D"
    assert result["hints"] == []


def test_volts_cannot_be_converted(rotorlab):
    assert rotorlab("analyze", write("a.csv", x__V=vibration(ANGLE)), "--unit", "g").refused("in V")


def test_the_zone_counts_only_10_to_1000_hz(rotorlab):
    signal = (
        3 * np.cos(ANGLE)
        + 1.5 * np.cos(7.3 * ANGLE)
        + 9 * np.cos(0.15 * ANGLE)
        + 9 * np.cos(55.5 * ANGLE)
    )
    path = write("a.csv", **{"x__mm/s": signal})
    for machine, zone in (("medium-rigid", "B"), ("large-flexible", "A")):
        (channel,) = rotorlab("analyze", path, "--machine", machine, "--json").json["channels"]
        assert (channel["velocity_rms"], channel["zone"]) == (
            pytest.approx(np.hypot(3, 1.5) / 2**0.5, rel=5e-3),
            zone,
        )


def test_a_hint_when_weights_will_not_help(rotorlab):
    outcome = rotorlab(
        "analyze", write("a.csv", x__V=np.cos(ANGLE) + 3 * np.cos(2 * ANGLE)), "--json"
    )
    assert outcome.json["channels"][0]["one_x_share"] == pytest.approx(0.1, rel=0.01)
    assert "misalignment" in outcome.json["hints"][0]
    assert not outcome.codes


@pytest.mark.parametrize(("sense", "whirl"), [(1, "forward"), (-1, "backward")])
def test_the_orbit_of_a_tilted_ellipse(sense, whirl, rotorlab):
    path = polar(1, 30) * (5 * np.cos(ANGLE) + 2j * sense * np.sin(ANGLE))
    arguments = ("analyze", write("a.csv", x__um=path.real, y__um=path.imag), "--orbit", "x,y")
    orbit = rotorlab(*arguments, "--json").json["orbit"]
    assert (orbit["major"], orbit["minor"], orbit["tilt"]) == pytest.approx((5, 2, 30), rel=1e-3)
    assert complex(orbit["x"][30], orbit["y"][30]) == pytest.approx(polar(2 * sense, 120), rel=1e-3)
    assert f"{whirl} whirl" in rotorlab(*arguments).out


def test_spectra_tell_orders_from_fixed_tones(rotorlab):
    time = np.arange(20 * RATE) / RATE
    angle = 2 * np.pi * (20 * time + time**2 / 2)
    signal = 2 * np.cos(angle) + 0.5 * np.cos(7.3 * angle) + np.cos(2 * np.pi * 433.3 * time)
    result = rotorlab("spectrum", write("a.csv", angle, x__g=signal), "--json").json
    tone = result["spectrum"]["channels"][0]["peaks"][0]
    assert (tone["frequency"], tone["amplitude"]) == pytest.approx((433.3, 1), rel=2e-3)
    orders = [tuple(peak.values()) for peak in result["order_spectrum"]["channels"][0]["peaks"][:2]]
    assert np.array(orders) == pytest.approx(np.array([(1, 2), (7.3, 0.5)]), rel=0.01)
    waterfall = result["waterfall"]
    tops = np.array(waterfall["frequency"])[
        np.argmax(waterfall["channels"][0]["amplitude"], axis=1)
    ]
    assert tops == pytest.approx(20 + np.array(waterfall["time"]), abs=1.1)
    assert waterfall["rpm"] == pytest.approx(60 * (20 + np.array(waterfall["time"])), rel=2e-3)
    assert "@" in rotorlab("spectrum", "a.csv", "--waterfall", "--unit", "mm/s").out


def wav(path, source):
    samples = np.hstack([block.samples for block in source.blocks()])
    soundfile.write(path, samples.T.astype(np.float32), int(source.header.rate), "FLOAT")
    return path


def test_rundown_has_the_promised_fields_with_and_without_a_tach(rotorlab):
    source = sweep([3000, 300], 20, [(1200, 0.03, 1)], noise=0.02)
    (channel,) = rotorlab("rundown", wav("a.wav", source), "--json").json["sweeps"][0]["channels"]
    assert len(channel["rpm"]) == len(channel["amplitude"]) == len(channel["phase"]) > 100
    (resonance,) = channel["resonances"]
    assert (resonance["natural_rpm"], resonance["damping_ratio"]) == pytest.approx(
        (1200, 0.03), rel=0.02
    )
    assert resonance["amplitude"] == pytest.approx(max(channel["amplitude"]), rel=0.02)
    assert "Balance at about" in rotorlab("rundown", "a.wav").out

    soundfile.write("b.wav", source.samples[0], 2000, "FLOAT")
    (bare,) = rotorlab("rundown", "b.wav", "--json").json["sweeps"][0]["channels"][0]["resonances"]
    assert (bare["amplitude"], bare["phase"]) == (
        pytest.approx(resonance["amplitude"], rel=0.02),
        None,
    )
    assert "No tach" in rotorlab("rundown", "b.wav").out
    assert rotorlab("spectrum", "b.wav", "--json").json["order_spectrum"] is None


@pytest.mark.slow
def test_one_coast_down_per_trial_balances_both_modes(solve_text):
    rig, text = SimulatedRig("flexible", seed=5), "speeds = [1460, 4170]\n"

    def at_the_modes():
        runs = [measure(spin(rig, rpm, 2, 1)).readings for rpm in (120 * 2, 1500, 4200)]
        vectors = np.array([[each.vector for each in run] for run in runs])
        return np.abs(vectors[1:] - vectors[0]).max(axis=1)

    before = at_the_modes()
    for number, weights in enumerate(([0, 0], [0.4, 0], [0, 0.4])):
        rig.fit(np.array(weights) / 1000)
        wav(f"{number}.wav", spin(rig, 5200, 1, None))
        text += f'[[run]]\nrecording = "{number}.wav"\nsweep = "down"\n'
        text += f'weights = {{ 1 = "{weights[0]}@0", 2 = "{weights[1]}@0" }}\n'
    outcome = solve_text(text, "--json", "-o", "job.h5")
    rig.fit(found(outcome.json["corrections"]) / 1000)
    assert np.all(at_the_modes() < 0.1 * before)
    assert not outcome.codes
    assert load_job("job.h5") == load_job("job.toml")
    assert solve_text(text.replace("4170", "9000")).refused("run 1", "misses 9000 rpm")


def test_sweeps_of_different_rates_are_flagged(solve_text):
    text = "speeds = 1150\n"
    for seconds, gain in ((20, 1), (10, 2)):
        wav(f"{gain}.wav", sweep([2000, 600], seconds, [(1200, 0.03, gain)]))
        text += f'[[run]]\nrecording = "{gain}.wav"\nsweep = "down"\n'
        text += f'weights = {{ 1 = "{gain - 1}@0" }}\n'
    assert solve_text(text).codes == {"speed-differs"}


def test_delays_from_options_and_job_keys_are_stored(rotorlab, solve_text):
    write("a.csv", x__g=vibration(ANGLE - SPEED * 1.1e-3))
    options = ("--delay", "x=1ms", "--skew", "100us", "--json")
    assert rotorlab("analyze", "a.csv", *options).json["channels"][0]["phase"] == pytest.approx(
        116, abs=0.05
    )
    text = 'influence = ["1@0"]\n[[run]]\nrecording = "a.csv"\ndelay = "1 ms"\nskew = "0.1ms"'
    assert solve_text(text, "-o", "a.h5", "--json").json["corrections"][0][
        "angle"
    ] == pytest.approx(296, abs=0.05)
    assert rotorlab("analyze", "a.h5", "--json").json["channels"][0]["phase"] == pytest.approx(
        116, abs=0.05
    )
    with h5py.File("a.h5") as file:
        assert file["runs/1/recording/channels"]["delay"] == pytest.approx([1e-3, -1e-4])
    assert rotorlab("analyze", "a.csv", "--delay", "1").refused("with its unit")


def test_many_files_keep_their_order_past_a_bad_one(rotorlab):
    names = [
        write(f"{n}.csv", ANGLE[:2000], x__g=(n + 1) * np.cos(ANGLE[:2000])) for n in range(24)
    ]
    outcome = rotorlab("analyze", *names[:5], "absent.csv", *names[5:], "--json")
    sizes = [json.loads(line)["channels"][0]["amplitude"] for line in outcome.out.splitlines()]
    assert (outcome.status, sizes) == (2, pytest.approx(range(1, 25), rel=1e-3))
    assert "absent.csv" in outcome.err


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pty")
def test_the_progress_bar_stays_on_the_terminal(tmp_path):
    ours, theirs = os.openpty()
    command = [sys.executable, "-c", "import ui.cli; ui.cli.main()", "analyze", "--json"]
    path = write(tmp_path / "a.csv", x__g=vibration(ANGLE))
    environment = os.environ | {"TERM": "xterm"}
    done = subprocess.run(
        [*command, path], stdout=subprocess.PIPE, stderr=theirs, env=environment, check=True
    )
    os.close(theirs)
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours)
    assert "a.csv" in shown
    assert "%" in shown
    assert json.loads(done.stdout)["revolutions"] > 100
