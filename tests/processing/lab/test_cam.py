"""Cams: a follower rolled over the profile moves by its law."""

from pathlib import Path

import numpy as np
import pytest

from processing import ArraySource, Channel, Header, InputError, lab
from tests.slider import table

LAWS = {
    "cycloidal": lambda u: u - np.sin(2 * np.pi * u) / (2 * np.pi),
    "harmonic": lambda u: (1 - np.cos(np.pi * u)) / 2,
    "parabolic": lambda u: np.where(u < 0.5, 2 * u**2, 1 - 2 * (1 - u) ** 2),
    "cubic": lambda u: np.where(u < 0.5, 4 * u**3, 1 - 4 * (1 - u) ** 3),
    "polynomial-2-3": lambda u: 3 * u**2 - 2 * u**3,
}
PHASES = (120, 40, 140, 60)
SLIDING = lab.SlidingFollower(start=0.025, offset=0.015, stroke=0.04)
ROCKING = lab.RockingFollower(distance=0.08, arm=0.045, start=30, swing=34)
SHEET = """law = "{}"
phases = [120, 40, 140, 60]
roller_radius = "8 mm"
[sliding]
stroke = "40 mm"
start = "65 mm"
[trace]
"""


def share(law, degrees, phases=PHASES):
    up, top, down, _ = phases
    rising, falling = degrees % 360 / up, (degrees % 360 - up - top) / down
    return LAWS[law](np.clip(rising, 0, 1)) - LAWS[law](np.clip(falling, 0, 1))


def rolled(cam, degrees):
    """The share of its stroke at which the follower, let down from above, meets the profile."""
    follower, sense = cam.follower, 1 if cam.rotation == "anticlockwise" else -1
    turned = np.exp(1j * sense * np.radians(degrees))
    points = np.outer(turned, cam.curves.profile_x + 1j * cam.curves.profile_y)
    starts, sides = points[:, :-1], np.diff(points)
    lift = np.full(len(degrees), 1.1)
    for _ in range(40):  # a step as long as the gap cannot overshoot
        if follower is SLIDING:
            centre, path = 0.015 + 1j * (0.025 + 0.04 * lift), 0.04
        else:
            centre = 0.08 - 0.045 * np.exp(-1j * np.radians(30 + 34 * lift))
            path = 0.045 * np.radians(34)
        to = centre[:, None] - starts
        along = np.clip((to * sides.conj()).real / (np.abs(sides) ** 2 + 1e-30), 0, 1)
        lift -= (np.abs(to - along * sides).min(axis=1) - cam.roller_radius.value) / path
    return lift


@pytest.mark.parametrize("rotation", ["anticlockwise", "clockwise"])
@pytest.mark.parametrize("follower", [SLIDING, ROCKING], ids=["sliding", "rocking"])
@pytest.mark.parametrize("law", LAWS)
def test_a_follower_rolled_over_the_profile_keeps_its_law(law, follower, rotation):
    cam = lab.cam(follower, law, PHASES, 0.008, rotation=rotation, step=0.5)
    degrees = np.arange(0.2, 360, 9.1)
    assert not cam.undercut
    assert rolled(cam, degrees) == pytest.approx(share(law, degrees), abs=1e-4)


def test_the_polar_table_and_the_pressure_angle_are_the_textbooks():
    sliding, rocking = (lab.cam(f, "harmonic", PHASES, 0.008).curves for f in (SLIDING, ROCKING))
    angle = sliding.angle
    s, psi = 0.025 + 0.04 * share("harmonic", angle), np.radians(30 + 34 * share("harmonic", angle))
    r = np.hypot(0.015, s), np.sqrt(0.08**2 + 0.045**2 - 2 * 0.08 * 0.045 * np.cos(psi))
    d = np.arccos(0.015 / r[0]), np.arccos((0.08**2 + r[1] ** 2 - 0.045**2) / (2 * 0.08 * r[1]))
    for n, curves in enumerate((sliding, rocking)):
        assert curves.pitch_radius == pytest.approx(r[n])
        assert curves.profile_angle == pytest.approx(angle - np.degrees(d[n] - d[n][0]))
    slope = 0.04 * 0.75 * np.sin(np.radians(1.5 * angle[:120]))
    assert np.tan(np.radians(sliding.pressure_angle[:120])) == pytest.approx(
        (slope - 0.015) / s[:120]
    )


@pytest.mark.parametrize(
    ("law", "velocity", "acceleration"),
    [
        ("cycloidal", 2, 2 * np.pi),
        ("harmonic", np.pi / 2, np.pi**2 / 2),
        ("parabolic", 2, 4),
        ("cubic", 3, 12),
        ("polynomial-2-3", 1.5, 6),
    ],
)
def test_each_laws_peaks(law, velocity, acceleration):
    rise = lab.cam(SLIDING, law, PHASES, 0, rpm=200).motions["rise"]  # it takes 0.1 s
    assert rise.peak_velocity.value == pytest.approx(velocity * 0.04 / 0.1, rel=1e-5)
    assert rise.peak_acceleration.value == pytest.approx(acceleration * 0.04 / 0.01, rel=1e-5)


def test_undercut_is_warned_of_just_where_the_follower_leaves_its_law():
    phases, degrees = (60, 0, 60, 240), np.arange(40.0, 80)
    limit = lab.cam(SLIDING, "harmonic", phases, 0).largest_roller.value
    for factor in (0.98, 1.5):
        cam = lab.cam(SLIDING, "harmonic", phases, factor * limit, step=0.1)
        short = share("harmonic", degrees, phases) - rolled(cam, degrees)
        warned = "undercut" in [each.code for each in cam.warnings]
        assert (warned, cam.undercut, short.max() > 1e-3) == (factor > 1,) * 3
        assert short.min() > -1e-4


def test_the_sharpest_bend_of_a_centric_cam():
    """At the nose r' is 0, so the radius of curvature is r^2 / (r - r'')."""
    cam = lab.cam(lab.SlidingFollower(start=0.04, stroke=0.02), "harmonic", (60, 0, 60, 240), 0)
    assert cam.largest_roller.value == pytest.approx(0.06**2 / (0.06 + 0.01 * 3**2))
    assert [each.code for each in cam.warnings] == ["pressure-angle"]


@pytest.mark.parametrize(
    ("phases", "roller", "words"),
    [((120, 60, 120, 50), 0.005, "350"), ((180, 180), 0.005, "2 phases"), (PHASES, 0.03, "no cam")],
)
def test_impossible_cams(phases, roller, words):
    with pytest.raises(InputError, match=words):
        lab.cam(SLIDING, "cubic", phases, roller)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("turns", [1.6, 12])
def test_a_recorded_trace_names_its_law(law, turns, tmp_path, rotorlab):
    time = np.arange(int(turns * 800)) / 2000
    noise = np.random.default_rng(1).normal(0, 0.004, len(time))
    table(tmp_path / "a.csv", {"t (s)": time, "x (V)": 3 - share(law, 900 * time + 77) + noise})
    Path("s.toml").write_text(SHEET.format("harmonic") + 'recording = "a.csv"')
    outcome = rotorlab("lab", "cam", "s.toml", "--json")
    trace = outcome.json["trace"]
    assert (trace["best_law"], trace["best_return_law"], trace["stroke"]) == (law, law, None)
    assert trace["rpm"] == pytest.approx(150, rel=2e-3)
    assert outcome.codes == (set() if law == "harmonic" else {"inconsistent"})


def test_a_dial_table_shows_a_worn_flank(tmp_path, rotorlab):
    angle = np.arange(359.0, -1, -1)
    worn = 1.5 * np.exp(-(((angle - 100) / 6) ** 2))
    table(tmp_path / "a.csv", {"angle": angle, "s (mm)": 40 * share("cubic", angle - 20) - worn})
    Path("s.toml").write_text(SHEET.format("cubic") + 'recording = "a.csv"')
    outcome = rotorlab("lab", "cam", "s.toml", "--json")
    trace = outcome.json["trace"]
    assert (trace["rise_begins"], trace["at_cam_angle"]) == pytest.approx((20, 80), abs=0.6)
    assert trace["largest_deviation"] == pytest.approx(0.0015, rel=0.15)
    assert ([each["code"] for each in trace["warnings"]], trace["rpm"]) == (["inconsistent"], None)
    assert outcome.codes == {"inconsistent", "pressure-angle"}  # the cam itself is steep


def dial(cam, angle, lift):
    header = Header(1, (Channel("cam", "deg"), Channel("dial", "mm")))
    return lab.follower_trace(ArraySource(header, np.array([angle, lift])), cam)


def test_rise_and_return_each_have_their_law_and_dwells_need_no_readings():
    angle = np.r_[0:121:10, 160:301:10].astype(float)
    lift = 40 * np.where(angle < 140, share("harmonic", angle), share("cycloidal", angle))
    found = dial(lab.cam(SLIDING, "harmonic", PHASES, 0, return_law="cycloidal"), angle, lift)
    assert (found.best_law, found.best_return_law, found.warnings) == ("harmonic", "cycloidal", ())


def test_one_wild_reading_in_a_coarse_table_is_no_noise():
    angle = np.arange(0, 360, 30.0)
    lift = 40 * share("cubic", angle) - 10 * (angle == 150)
    found = dial(lab.cam(SLIDING, "cubic", PHASES, 0), angle, lift)
    assert any("near 150 deg" in each.message for each in found.warnings)


def test_a_short_record_of_a_long_dwell_gives_its_speed():
    phases, time = (40, 10, 40, 270), np.arange(600) / 2000
    lift = share("cycloidal", 1800 * time + 77 * 4, phases)
    source = ArraySource(Header(2000, (Channel("x", "V"),)), lift[None])
    found = lab.follower_trace(source, lab.cam(SLIDING, "cycloidal", phases, 0))
    assert (found.rpm.value, found.warnings) == (pytest.approx(300, rel=1e-4), ())


def test_a_traces_uncertainty_holds_the_truth():
    cam, angle = lab.cam(ROCKING, "cubic", PHASES, 0.008), np.arange(0, 360, 10.0)
    header, held = Header(1, (Channel("arm", "deg"), Channel("cam", "deg"))), []
    for seed in range(50):
        arm = 34 * share("cubic", angle - 50) + np.random.default_rng(seed).normal(0, 0.2, 36)
        found = lab.follower_trace(ArraySource(header, np.array([arm, angle])), cam)
        held += [
            abs(q.value - t) <= q.u95 for q, t in ((found.stroke, 34), (found.rise_begins, 50))
        ]
        assert not found.warnings
    assert 0.88 <= np.mean(held) < 1


def test_the_table_is_in_millimetres_and_overwrites_nothing(rotorlab):
    lifts = (40 * share("cubic", np.arange(0, 360, 20.0))).round(3)
    typed = f'angle = {list(range(0, 360, 20))}\nlift = "{" ".join(map(str, lifts))} mm"'
    Path("s.toml").write_text(SHEET.format("cubic") + typed)
    found = rotorlab("lab", "cam", "s.toml", "-o", "c.csv", "--json").json
    assert found["trace"]["stroke"] == pytest.approx(0.04, rel=1e-4)
    rows = np.genfromtxt("c.csv", delimiter=",", names=True)
    assert np.hypot(rows["profile_x_mm"], rows["profile_y_mm"])[[0, 130]] == pytest.approx([57, 97])
    assert rotorlab("lab", "cam", "s.toml", "-o", "c.csv").refused("--force")


def test_a_bad_first_reading_is_no_heading_and_wide_brackets_hold_a_unit(rotorlab):
    rows = "".join(f"{a},{40 * share('cubic', a):.3f}\n" for a in range(10, 360, 10))
    Path("s.toml").write_text(SHEET.format("cubic") + 'recording = "a.csv"')
    Path("a.csv").write_text("angle (deg),dial (mm)\n0,about 0\n" + rows)
    assert rotorlab("lab", "cam", "s.toml").refused("line 2")
    Path("a.csv").write_text("angle（deg）,dial（mm）\n0,0\n" + rows, encoding="utf-8")
    stroke = rotorlab("lab", "cam", "s.toml", "--json").json["trace"]["stroke"]
    assert stroke == pytest.approx(0.04, rel=1e-4)
