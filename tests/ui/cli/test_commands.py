import json
import subprocess
import sys

import numpy as np
import pytest

from recordings.hdf5.layout import read_job
from tests.jobs import BASE, found
from tests.signals import write_csv


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 50))]
)
def test_demo_removes_97_percent(seed, rotorlab):
    outcome = rotorlab("demo", "--seed", seed, "--json")
    assert outcome.json["reduction"] >= 0.97
    assert not outcome.codes


@pytest.mark.parametrize(
    ("rig", "seed", "least"),
    [("hard", 1, 0.97), ("flexible", 2, 0.97), ("cradle", 3, 0.9), ("cradle", 4, 0.9)],
)
@pytest.mark.slow
def test_demo_on_the_other_rigs_and_solving_it_again(rig, seed, least, rotorlab, tmp_path):
    demo = rotorlab("demo", "--rig", f"sim:{rig}", "--seed", seed, "-o", "job.h5", "--json").json
    assert demo["reduction"] >= least
    again = found(rotorlab("solve", demo["job"], "--json").json["corrections"])
    stored = read_job(tmp_path / "job.h5").solutions[-1].solution.corrections
    assert again == pytest.approx([1000 * each.vector for each in stored], rel=1e-6)
    assert again == pytest.approx(found(demo["corrections"]), rel=1e-6)


def test_demo_speaks_plainly_and_overwrites_nothing(rotorlab):
    out = rotorlab("demo").out
    assert out.count("g at radius 80 mm") == 4
    assert "Plane 2: add" in out
    assert "deg from the tach mark against rotation" in out
    assert rotorlab("demo", "--json").json["job"] == "demo-2.h5"
    assert rotorlab("demo", "-o", "demo.h5").refused("--force")
    assert rotorlab("demo", "-o", "demo.h5", "--force").status == 0


def test_a_rig_file_changes_the_simulator_and_is_stored(rotorlab, tmp_path):
    (tmp_path / "rig.toml").write_text('source = "sim:soft"\n[simulator]\nrpm = 1200\nrate = 4000')
    first = rotorlab("demo", "--rig", "rig.toml", "--seed", 7, "--json").json
    assert rotorlab("analyze", "demo.h5", "--json").json["rpm"] == pytest.approx(1200, rel=0.005)
    (tmp_path / "again.toml").write_text(read_job(tmp_path / "demo.h5").rig)
    assert (
        rotorlab("demo", "--rig", "again.toml", "--json").json["corrections"]
        == first["corrections"]
    )


def test_a_wrong_rig_is_refused(rotorlab, tmp_path):
    (tmp_path / "rig.toml").write_text('source = "sim:soft"\n[simulator]\nnoize = 1')
    assert rotorlab("demo", "--rig", "rig.toml").refused("rig.toml", 'mean "noise"')
    assert rotorlab("demo", "--rig", "sim:sotf").refused('mean "sim:soft"')


def test_info(rotorlab, tmp_path):
    result = rotorlab("info", write_csv(tmp_path / "a.csv"), "--json").json
    assert (result["rate"], result["samples"], result["duration"]) == (2000, 3000, 1.5)
    assert [(each["name"], each["unit"]) for each in result["channels"]] == [
        ("x_g", "g"),
        ("tach", ""),
    ]
    limits = [[each["min"], each["max"]] for each in result["channels"]]
    assert np.array(limits) == pytest.approx(np.array([[-1, 1], [0, 1]]), abs=1e-4)
    assert "3000 samples at 2000 Hz" in rotorlab("info", "a.csv").out


def test_analyze_goes_on_after_a_bad_file(rotorlab, tmp_path):
    write_csv(tmp_path / "a.csv")
    outcome = rotorlab("analyze", "a.csv", "absent.csv", "a.csv", "--json")
    first, second = map(json.loads, outcome.out.splitlines())
    assert (outcome.status, first) == (2, second)
    assert "absent.csv" in outcome.err
    assert first["rpm"] == pytest.approx(1482, abs=0.01)
    (channel,) = first["channels"]
    assert (channel["amplitude"], channel["phase"]) == pytest.approx((1, 116), rel=1e-3)
    assert "116.0" in rotorlab("analyze", "a.csv").out


def test_a_typed_job_is_saved_and_solved_again(solve_text, rotorlab):
    first = solve_text('phase = "lead"\n[units]\nmass = "oz"' + BASE, "-o", "a.h5", "--json").json
    assert rotorlab("solve", "a.h5", "--json").json == first | {"file": "a.h5"}
    assert rotorlab("solve", "a.h5", "-o", "a.h5").refused("--force")
    assert rotorlab("solve", "job.toml", "-o", "job.toml", "--force").refused("job file itself")
    assert rotorlab("analyze", "a.h5").refused("no recorded samples")


def test_names_stay_text(solve_text):
    out = solve_text(BASE.replace("{ 1 =", '{ "[bold]x[/i] :smile:\\u001b[2J" ='), "--force").out
    assert out.count("[bold]x[/i] :smile:") == 5
    assert "\x1b" not in out


def test_solving_imports_neither_qt_nor_scipy(tmp_path):
    (tmp_path / "job.toml").write_text(BASE)
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-c",
        "import ui.cli; ui.cli.main()",
        "solve",
        "job.toml",
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "numpy" in done.stderr
    assert "PySide6" not in done.stderr
    assert "scipy" not in done.stderr
