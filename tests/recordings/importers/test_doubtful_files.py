"""Files that can be read in a wrong way that looks right."""

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from processing import polar
from recordings import load_job
from tests.jobs import found

RATE, COUNT = 2000, 3000
TIME = np.arange(COUNT) / RATE
TURN = 2 * np.pi * 24.7 * TIME
SENSOR = np.cos(TURN - np.radians(116))
TACH = np.clip(2.5 + 20 * np.sin(TURN), 0, 5) * (np.cos(TURN) > 0.8)
ROWS = list(zip(TIME, SENSOR, TACH, strict=True))


def written(tmp_path, head, row, rows=ROWS):
    (tmp_path / "run.csv").write_text(head + "".join(row(*each) + "\n" for each in rows))
    return "run.csv"


def plain(_, a, k):
    return f"{a:.4f},{k:.3f}"


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Sample Rate,2,kHz\na,tach\n", plain),
        ("Sample Interval,0.5,ms\na,tach\n", plain),
        ("Sample rate: 2,000 Hz\na,tach\n", plain),
        ("Sample rate: 2 000 Hz\na,tach\n", plain),
        ("Time,a,tach\n", lambda t, *x: f"{45355.5 + t / 86400:.12f},{plain(t, *x)}"),
        ("time,a,tach\n", lambda t, *x: f"{17 * 10**14 + round(1e6 * t)},{plain(t, *x)}"),
        ("", lambda t, *x: f"12:00:{t:06.3f} -> {123456 + round(1e6 * t)},{plain(t, *x)}"),
        ("t (s),a,tach\n", lambda t, a, k: f"{t:.4f},{a:.4f},{bool(k > 2.5)}"),
        (
            '"TraceName","a","b"\n"HResolution",5e-4,5e-4\n"HUnit","s","s"\n',
            lambda *x: "," + plain(*x),
        ),
    ],
)
def test_rate_and_channels(head, row, tmp_path, rotorlab):
    info = rotorlab("info", written(tmp_path, head, row), "--json").json
    assert (info["rate"], info["samples"]) == (pytest.approx(RATE, rel=1e-5), COUNT)
    assert [channel["unit"] for channel in info["channels"]] == ["", ""]


@pytest.mark.parametrize(
    ("head", "row", "words"),
    [
        ("t1 (s),a,t2 (s),tach\n", lambda t, a, k: f"{t},{a},{t + 0.01},{k}", "different times"),
        ("time,channel,value\n", lambda t, a, k: f"{t},a,{a}\n{t + 1},b,{k}", "same sample times"),
        ("Abtastrate: 2.000 Hz\na;tach\n", lambda _, a, k: f"{a};{k}".replace(".", ","), "--rate"),
        ("time,a,tach\n", lambda t, *x: f"12:00:{int(t):02},{plain(t, *x)}", "--rate"),
        ("time (s),a,tach\n", lambda t, *x: f"{999.5 + t:.6g},{plain(t, *x)}", "more digits"),
    ],
)
def test_refused(head, row, words, tmp_path, rotorlab):
    assert rotorlab("info", written(tmp_path, head, row)).refused(words)


def test_a_label_to_a_line_with_one_line_lost(tmp_path, rotorlab):
    def row(t, a, k):
        return f">a:{a:.4f}" + f"\n>tach:{k:.3f}" * bool(t != TIME[1000])

    outcome = rotorlab("analyze", written(tmp_path, "", row), "--rate", RATE, "--json")
    assert outcome.json["channels"][0]["phase"] == pytest.approx(116, abs=0.5)
    assert outcome.codes == {"gap"}


def test_rows_dropped_regularly_are_gaps(tmp_path, rotorlab):
    rows = [each for n, each in enumerate(ROWS) if n % 500 != 250]
    name = written(tmp_path, "time,a,tach\n", lambda t, *x: f"{t:.6f},{plain(t, *x)}", rows)
    info = rotorlab("info", name, "--json").json
    assert (info["rate"], info["lost"]) == (RATE, 6)


@pytest.mark.parametrize("tach", [(), ("--tach", "B")])
def test_a_reversed_sensitivity_leaves_the_tach_alone(tach, tmp_path, rotorlab):
    name = written(tmp_path, "time,A (V),B (V)\n", lambda t, *x: f"{t},{plain(t, *x)}")
    outcome = rotorlab("analyze", name, "--sensitivity", "-8 mV/um", *tach, "--json")
    assert outcome.json["channels"][0]["phase"] == pytest.approx(296, abs=0.5)


def test_each_struct_keeps_its_rate(tmp_path, rotorlab):
    runs = {name: {"a": SENSOR, "rate": 1482, "fs": fs} for name, fs in (("r1", 2000), ("r2", 500))}
    savemat(tmp_path / "runs.mat", runs)
    rates = [rotorlab("info", "runs.mat", "--run", n, "--json").json["rate"] for n in (1, 2)]
    assert rates == [2000, 500]


@pytest.mark.parametrize(("late", "short", "runs"), [(0.01, 0, 2), (0.0, 1, 1)])
def test_tdms_channels_belong_together_if_they_start_together(
    late, short, runs, tmp_path, rotorlab
):
    def channel(name, values, offset):
        return ChannelObject("g", name, values, {"wf_increment": 5e-4, "wf_start_offset": offset})

    with TdmsWriter(tmp_path / "run.tdms") as writer:
        writer.write_segment([channel("a", SENSOR, 0.0), channel("k", TACH[: COUNT - short], late)])
    assert rotorlab("info", "run.tdms", "--json").json["runs"] == runs


@pytest.mark.parametrize("first", ["Test", "Versuch"])
def test_run_numbers_and_temperatures_are_no_readings(first, tmp_path, rotorlab):
    text = (
        f"{first},weight (g),Plane 1 vibration,temperature\n1,,3@0,20\n2,2@0,4@0,21\n3,4@0,5@0,22\n"
    )
    (tmp_path / "runs.csv").write_text(text)
    corrections = rotorlab("solve", "runs.csv", "--json").json["corrections"]
    assert found(corrections) == pytest.approx([polar(6, 180)])


def test_a_mass_unit_in_wide_brackets_is_read(tmp_path):
    text = "run,weight \uff08oz\uff09,A\n0,,3@0\n1,2@0,4@0\n"
    (tmp_path / "runs.csv").write_text(text, encoding="utf-8")
    assert load_job(tmp_path / "runs.csv").conventions.mass_unit == "oz"


@pytest.mark.parametrize("heading", ["radius (mm)", "position", "Speed (Hz)"])
def test_a_column_of_runs_that_cannot_be_used(heading, tmp_path, rotorlab):
    (tmp_path / "runs.csv").write_text(f"run,weight (g),A,{heading}\n0,,3@0,25\n1,2@0,4@0,25\n")
    assert rotorlab("solve", "runs.csv").refused("runs.csv")
