"""What is exported is read back by its own library, and by rotorlab."""

import csv
from pathlib import Path

import numpy as np
import pytest
import pyuff
import soundfile

from balancing import Job, Run
from processing import Block, Channel, Header, Tach, measure
from processing.signals import ArraySource
from recordings import open_recording
from recordings.hdf5.store import write_whole
from recordings.sourced_job import Recording, SourcedJob
from tests.bench import ROOT
from tests.jobs import found
from tests.signals import VECTOR, error_of, gaps_of, samples_of, shaft_angle, vibration


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def store(source, path="run.h5"):
    job = SourcedJob(Job(runs=(Run(()),)), (Recording(source, source.header.sensors),))
    write_whole(Path(path), job, force=False)


READERS = {
    "csv": lambda path: np.loadtxt(path, delimiter=",", skiprows=1).T[1:],
    "wav": lambda path: soundfile.read(path)[0].T,
    "uff": lambda path: np.array([each["data"] for each in pyuff.UFF(path).read_sets()]),
}


@pytest.mark.parametrize("kind", READERS)
def test_samples_come_back_equal(rotorlab, kind):
    rotorlab("demo", "-o", "job.h5")
    assert "run 2 of 4" in rotorlab("export", "job.h5", "--run", 2, "-o", f"out.{kind}").out
    stored, again = open_recording("job.h5", run=2), open_recording(f"out.{kind}")
    tolerance = 1e-11 * (kind == "uff")  # it has twelve digits
    np.testing.assert_allclose(
        READERS[kind](f"out.{kind}"), samples_of(stored), rtol=tolerance, atol=0
    )
    assert again.header.rate == stored.header.rate
    if kind != "wav":
        assert [(c.name, c.unit) for c in again.header.channels] == [
            ("A", "mm/s"),
            ("B", "mm/s"),
            ("tach", "V"),
        ]
    for new, old in zip(measure(again).readings, measure(stored).readings, strict=True):
        assert new.vector == pytest.approx(old.vector, rel=1e-4)


@pytest.mark.parametrize("kind", READERS)
def test_gaps_never_shift_the_time(rotorlab, kind):
    header = Header(1000, (Channel("x"),), Tach("none"))
    store(ArraySource(header, np.cos(np.arange(900.0))[None], ((100, 7), (500, 1))))
    said = rotorlab("export", "run.h5", "-o", f"out.{kind}").out
    again = open_recording(f"out.{kind}")
    assert gaps_of(again) == ([] if kind == "uff" else [(100, 7), (507, 1)])
    assert ("8 lost samples" in said) == (kind != "csv")
    *_, last = again.blocks()
    assert (last.end, last.samples[0, -1]) == (908, pytest.approx(np.cos(899)))


def test_a_device_s_own_tach_marks_become_a_channel(rotorlab):
    angle = shaft_angle(2000, 3)
    marks = np.interp(2 * np.pi * np.arange(2, 70), angle, np.arange(len(angle)))

    class Timed:
        header = Header(2000, (Channel("x"),), Tach("events"))

        def blocks(self):
            yield Block(vibration(angle)[None], tach_events=marks)

    store(Timed())
    assert "last channel" in rotorlab("export", "run.h5", "-o", "out.csv").out
    assert error_of(measure(open_recording("out.csv")).readings[0], VECTOR) < 1e-3


def test_a_name_like_a_formula_stays_text(rotorlab, solve_text):
    names = ["=1+1", "@SUM(A1)", "-2", "a;+b", 'µ, "q"']
    store(
        ArraySource(
            Header(10, tuple(map(Channel, names)), Tach("none")),
            np.sin(np.arange(150.0)).reshape(5, 30),
        )
    )
    rotorlab("export", "run.h5", "-o", "out.csv")
    assert [*table("out.csv")[0]] == ["time_s", "'=1+1", "'@SUM(A1) ()", "'-2", "a;'+b", 'µ, "q"']
    assert [each.name for each in open_recording("out.csv").header.channels] == names
    solve_text(
        'sensors = ["=A1"]\n[[run]]\nreadings = ["1@0"]\n'
        '[[run]]\nweights = { "=B2" = "1@0" }\nreadings = ["2@0"]'
    )
    for what, column, cell in (("corrections", "plane", "'=B2"), ("readings", "sensor", "'=A1")):
        rotorlab("export", "job.toml", "--what", what, "-o", f"{what}.csv")
        assert table(f"{what}.csv")[0][column] == cell


@pytest.mark.parametrize("name", ["two-plane", "parallelogram", "verdict", "four-run"])
def test_exported_readings_solve_alike(rotorlab, solve_text, name):
    text = (
        'phase = "lead"\nweight_angles = "with-rotation"\n'
        + (ROOT / f"examples/{name}.toml").read_text()
    )
    direct = solve_text(text).json["corrections"]
    rotorlab("export", "job.toml", "--what", "readings", "-o", "runs.csv")
    again = rotorlab("solve", "runs.csv", "--json").json
    assert again["weight_angles"] == "with-rotation"
    for new, old in zip(again["corrections"], direct, strict=True):
        assert (new["mass"], new["angle"]) == pytest.approx((old["mass"], old["angle"]), rel=2e-3)


def test_corrections_say_what_to_do_where(rotorlab):
    rotorlab("export", ROOT / "examples/drilling.toml", "--what", "corrections", "-o", "out.csv")
    whole, piece, *_ = table("out.csv")
    assert (whole["answer"], whole["action"], piece["part"]) == ("bare rotor", "remove", "piece")
    assert float(whole["mass (g)"]) == pytest.approx(2.0117, rel=1e-4)
    assert float(whole["angle against rotation (deg)"]) == pytest.approx(149.21, abs=0.01)
    assert float(piece["depth (mm)"]) > 0


@pytest.mark.slow
def test_bode_tables_and_a_recording_s_readings(rotorlab):
    rotorlab("demo", "--rig", "sim:flexible", "-o", "job.h5")
    rotorlab("export", "job.h5", "--what", "bode", "-o", "bode.csv")
    curve = rotorlab("rundown", "job.h5", "--json").json["sweeps"][0]["channels"][1]
    for heading, key in (
        ("rpm", "rpm"),
        ("B amplitude (um 0-peak)", "amplitude"),
        ("B phase lag (deg)", "phase"),
    ):
        assert [float(row[heading]) for row in table("bode.csv")] == pytest.approx(
            curve[key], rel=1e-4, abs=1e-2
        )
    angle = shaft_angle(2000, 2)
    soundfile.write(
        "a.wav",
        np.column_stack((vibration(angle), np.clip(9 * np.sin(angle), -1, 1))),
        2000,
        "DOUBLE",
    )
    rotorlab("export", "a.wav", "--what", "readings", "-o", "one.csv")
    assert float(table("one.csv")[0]["amplitude (0-peak)"]) == pytest.approx(abs(VECTOR), rel=1e-3)


def test_nothing_is_overwritten_or_left_half_done(rotorlab):
    Path("a.csv").write_text("t,x\n0,1\n0.001,5\n0.002,3\n")
    assert rotorlab("export", "a.csv", "-o", "a.csv").refused("--force")
    assert rotorlab("export", "a.csv", "-o", "a.csv", "--force").refused("being read")
    assert rotorlab("export", "a.csv", "-o", "a.xyz").refused(".csv or .wav")
    assert rotorlab("export", "a.csv", "-o", "b.wav", "--what", "bode").refused(".csv")
    assert rotorlab("export", "a.csv", "-o", "b.csv", "--what", "bode").refused("a.csv", "tach")
    assert [each.name for each in Path().iterdir()] == ["a.csv"]


@pytest.mark.parametrize("made", ["demo", "typed"])
def test_a_saved_job_exports_the_readings_of_all_its_runs(made, rotorlab):
    rotorlab(
        *(["demo"] if made == "demo" else ["solve", ROOT / "examples/verdict.toml"]), "-o", "a.h5"
    )
    rotorlab("export", "a.h5", "--what", "readings", "-o", "runs.csv")
    direct, again = (
        rotorlab("solve", f, "--json").json["corrections"] for f in ("a.h5", "runs.csv")
    )
    assert found(again) == pytest.approx(found(direct), rel=5e-3)
