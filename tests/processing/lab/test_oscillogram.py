"""Oscillograms of known mechanisms, and two real ones (ratnathegod, on GitHub)."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from processing import InputError
from processing.lab import Pickups, oscillogram
from tests.slider import MOTIONS, RPM, SPEED, STROKE, in_volts, motion, peaks, table

SUBSETS = [each for count in (1, 2, 3) for each in combinations(MOTIONS, count)]


def peaks_of(found):
    return [found.peak_velocity.value, found.peak_acceleration.value]


@pytest.mark.parametrize("names", SUBSETS, ids="+".join)
@pytest.mark.parametrize("marker", [(), ("tach",)])
@pytest.mark.parametrize("shape", [(None, 0), (3.2, 0.6)], ids=["yoke", "slider-crank"])
@pytest.mark.slow
def test_any_uncalibrated_traces_give_the_peaks(names, marker, shape):
    source = in_volts(len(names), names + marker, rod=shape[0], offset=shape[1])
    found = oscillogram(source, stroke=STROKE)
    assert peaks_of(found) == pytest.approx(peaks(*shape), rel=0.01)
    assert found.rpm.value == pytest.approx(RPM, rel=2e-3)
    assert (found.theory.mechanism == "yoke") == (shape[0] is None)
    assert not found.warnings


def test_the_manuals_yoke_and_the_zero_line_of_a_slider_crank():
    assert peaks() == pytest.approx([1.8588, 69.10], rel=1e-4)
    source = in_volts(1, rod=3.0, noise=0.001)
    found, acceleration = oscillogram(source, stroke=STROKE), source.samples[2]
    assert found.traces[2].zero_line.value == pytest.approx(acceleration.mean(), abs=0.005)
    assert abs(acceleration.mean() - (acceleration.max() + acceleration.min()) / 2) > 0.1
    assert found.theory.crank_over_rod.value == pytest.approx(1 / 3, rel=0.01)
    assert found.theory.acceleration_misfit < 0.01


@pytest.mark.parametrize("cycles", [1.0, 1.15, 1.6, 2.5, 4.2, 6.2])
def test_short_records(cycles):
    for seed in range(4):
        found = oscillogram(in_volts(seed, cycles=cycles, rod=4.0, noise=0.003), stroke=STROKE)
        assert peaks_of(found) == pytest.approx(peaks(4.0), rel=0.01)


@pytest.mark.parametrize("cycles", [0.3, 0.5, 0.75, 0.9])
def test_less_than_one_cycle_is_refused(cycles):
    for seed in range(12):
        with pytest.raises(InputError, match="less than one cycle"):
            oscillogram(in_volts(seed, cycles=cycles, rod=4.0), stroke=STROKE)


def test_a_reversed_pickup_is_turned_round_and_swapped_ones_are_refused():
    source = in_volts(2, rod=3.0)
    found = oscillogram(replace(source, samples=source.samples * [[1], [-1], [1]]), stroke=STROKE)
    assert (found.traces[1].scale.value < 0, found.warnings) == (True, ())
    with pytest.raises(InputError, match="out of step"):
        oscillogram(source, Pickups(displacement=1, velocity=3), stroke=STROKE)


def test_faults_of_one_pickup_are_warned_of():
    source = in_volts(3)
    late, cut = source.samples.copy(), source.samples.copy()
    late[1] = np.roll(late[1], 25)
    cut[2] = np.minimum(cut[2], np.percentile(cut[2], 80))
    for samples, code in ((late, "inconsistent"), (cut, "clipped")):
        found = oscillogram(replace(source, samples=samples), stroke=STROKE)
        assert code in {each.code for each in found.warnings}


def test_a_time_mark_overrules_a_wrong_rate():
    source = in_volts(4, (*MOTIONS, "time mark"))
    wrong = replace(source, header=replace(source.header, rate=4000))
    found = oscillogram(wrong, Pickups(time_mark="time mark"), stroke=STROKE)
    assert peaks_of(found) == pytest.approx(peaks(), rel=0.003)
    assert [each.code for each in found.warnings] == ["inconsistent"]


def test_calibrated_channels_need_no_stroke_and_check_each_other(tmp_path, rotorlab):
    time = np.arange(4000) / 2000
    x, v, _ = motion(SPEED * time, 3.0)
    path = table(tmp_path / "a.csv", {"t (s)": time, "A (mm)": 1000 * x, "B (m/s)": 1.1 * v})
    outcome = rotorlab("lab", "oscillogram", path, "--json")
    assert outcome.json["stroke"] == pytest.approx(STROKE, rel=1e-3)
    assert outcome.json["checks"][0]["size"] == pytest.approx(1.1, rel=1e-3)
    assert outcome.codes == {"inconsistent"}
    assert rotorlab("lab", "oscillogram", path, "--acceleration", "B").refused("--velocity")


@pytest.mark.parametrize("scale", [("--rpm", RPM), ("--paper-speed", 900)])
def test_paper_with_each_trace_read_at_its_own_places(scale, tmp_path, rotorlab):
    random = np.random.default_rng(5)
    places = np.cumsum(random.uniform(0.3, 2.5, 240))
    x, v, _ = motion(SPEED * places / 900, 3.2, 0.6)
    odd = np.arange(240) % 2 == 1
    columns = {
        "s (mm)": np.where(odd, 400 * x, np.nan),
        "v (mm)": np.where(odd, np.nan, 9 * v + 30),
    }
    path = table(
        tmp_path / "paper.csv", {"x (mm)": places} | {k: c.round(1) for k, c in columns.items()}
    )
    assert rotorlab("lab", "oscillogram", path, *scale).refused("--stroke")
    assert rotorlab("lab", "oscillogram", path, "--stroke", 100).refused("time scale")
    found = rotorlab("lab", "oscillogram", path, "--stroke", 100, *scale, "--json").json
    assert [found["peak_velocity"], found["peak_acceleration"]] == pytest.approx(
        peaks(3.2, 0.6), rel=0.01
    )


@pytest.mark.parametrize("mark", [("--time-mark", "time mark"), ("--time-mark", 500), ()])
def test_paper_that_ran_unevenly_is_timed_by_its_mark(mark, tmp_path, rotorlab):
    source = in_volts(6, (*MOTIONS, "tach", "time mark"), cycles=3)
    time = np.arange(source.samples.shape[1]) / 5000
    columns = {
        f"{c.name} (mm)": 10 * row
        for c, row in zip(source.header.channels, source.samples, strict=True)
    }
    path = table(tmp_path / "paper.csv", columns | {"paper (mm)": 800 * time + 150 * time**2})
    found = rotorlab("lab", "oscillogram", path, "--stroke", 100, *mark, "--json").json
    assert [found["peak_velocity"], found["peak_acceleration"]] == pytest.approx(peaks(), rel=0.005)


@pytest.mark.parametrize(("rod", "offset"), [(None, 0), (160, 30)])
@pytest.mark.slow
def test_the_simulated_rig(rod, offset, tmp_path, rotorlab):
    own = f"[simulator]\nrod = {rod}\noffset = {offset}\n" * bool(rod)
    (tmp_path / "rig.toml").write_text(f'source = "sim:yoke"\n{own}')
    assert not rotorlab(
        "record", "--rig", "rig.toml", "--seconds", 1.5, "-o", "y.h5", "--json"
    ).codes
    found = rotorlab("lab", "oscillogram", "y.h5", "--stroke", 100, "--json").json
    crank = 50 * np.sqrt(1 - offset**2 / (rod**2 - 2500)) if rod else 50
    expected = peaks(rod and rod / crank, offset / crank)
    assert [found["peak_velocity"], found["peak_acceleration"]] == pytest.approx(expected, rel=0.01)
    assert found["work"][0]["work"] == pytest.approx(2 * 60 * STROKE, rel=0.01)  # 60 N, both ways
    if rod:
        assert found["theory"]["offset"] == pytest.approx(0.03, rel=0.03)
    for command in (("demo",), ("balance", "job.h5"), ("prove",)):
        assert rotorlab(*command, "--rig", "rig.toml").refused("no rotor")


def test_work_of_uncalibrated_force_and_torque(tmp_path, rotorlab):
    time = np.arange(3000) / 2000
    x, v, _ = motion(SPEED * time)
    columns = {
        "t (s)": time,
        "x (m)": x,
        "F (V)": 2 + v / 1.8588,
        "M (V)": 3 + np.sin(2 * SPEED * time),
    }
    given = (
        "lab",
        "oscillogram",
        table(tmp_path / "a.csv", columns),
        "--piston-force",
        "F",
        "--torque",
        "M",
    )
    assert rotorlab(*given).refused("--force-scale")
    found = rotorlab(*given, "--force-scale", "10 kgf", "--torque-scale", "2", "--json").json
    expected = [98.0665 * np.pi * 0.05, 6 * 2 * np.pi]  # an ellipse, and a mean torque
    assert [each["work"] for each in found["work"]] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("name", "rpm"), [("Test1_5pt5V", 53.0), ("Test1_10pt5V", 182.9)])
@pytest.mark.parametrize(
    "options", [(), ("--displacement", 2, "--tach", "none"), ("--velocity", 4)]
)
def test_real_slider_crank(name, rpm, options, field_data, rotorlab):
    found = rotorlab(
        "lab", "oscillogram", field_data / "slider-crank" / name, *options, "--json"
    ).json
    assert (found["rpm"], found["stroke"]) == pytest.approx((rpm, 0.2025), rel=0.015)


def test_hum_on_a_harmonic_and_a_soft_clip_are_not_passed_as_motion(tmp_path, rotorlab):
    time, noise = np.arange(9000) / 3000, np.random.default_rng(0).normal(0, 0.01, 9000)
    hummed = np.cos(100 / 3 * np.pi * time) + 0.01 * np.cos(100 * np.pi * time) + noise
    path = table(tmp_path / "a.csv", {"t (s)": time, "displacement": hummed})
    outcome = rotorlab("lab", "oscillogram", path, "--stroke", 100, "--json")
    miss = abs(outcome.json["peak_acceleration"] - 0.05 * (100 / 3 * np.pi) ** 2)
    assert (outcome.codes, miss < outcome.json["u95"]["peak_acceleration"]) == ({"ambiguous"}, True)
    table(path, {"t (s)": time, "velocity": np.clip(np.cos(SPEED * time), -0.85, 0.85) + noise})
    assert "clipped" in rotorlab("lab", "oscillogram", path, "--stroke", 100, "--json").codes


def test_a_drifting_zero_in_a_short_record():
    source = in_volts(7, cycles=2, noise=0.003)
    drift = np.linspace(0, 0.1, source.samples.shape[1])
    found = oscillogram(replace(source, samples=source.samples + drift), stroke=STROKE)
    assert peaks_of(found) == pytest.approx(peaks(), rel=0.005)


@pytest.mark.parametrize("rest", [0.8, 1.2])
def test_rest_before_the_motion_and_a_gap_in_it(rest, tmp_path, rotorlab):
    time = np.arange(12_500) / 5000
    place = motion(SPEED * np.maximum(time - rest, 0), 3.0)[0]
    place[9000:9300] = np.nan
    path = table(tmp_path / "a.csv", {"t (s)": time, "x (m)": place})
    found = rotorlab("lab", "oscillogram", path, "--json").json
    assert found["peak_acceleration"] == pytest.approx(peaks(3.0)[1], rel=0.01)
