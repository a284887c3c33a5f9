"""Every example gives the answer of its publication or closed form."""

from pathlib import Path

import pytest

from balancing import solve
from processing import polar
from recordings import load_job
from recordings.hdf5.stored_jobs import read_stored
from tests.jobs import found
from tests.rigs import validated_rig

ROOT = Path(__file__).parents[1]
RIGS = sorted(path for path in ROOT.glob("examples/rigs/*.toml") if path.stem != "recorded")

# Each job's corrections, from the publication or the closed form that the job names.
ANSWERS = {
    "single-plane": [(2.0117, 329.21)],
    "two-plane": [(1.9795, 236.17), (1.0705, 121.84)],
    "parallelogram": [(0.88465, 257.22)],
    "bearing-forces": [(47.501173, 260.547), (34.894813, 113.458)],
    "blades": [(2.0117, 329.21)],
    "drilling": [(2.0117, 149.21)],
    "first-trial": [],
    "four-run": [(59, 42)],
    "index-and-key": [(10 - 8 * 15 / 60, 210)],
    "known-masses": [(1.627, 234.17), (1.5906, 52.09)],
    "linkage-table": [(5, 180), (15, 180)],
    "mass-limit": [(33 / 59, 0), (1, 0)],
    "mass-properties": [(2**0.5 / 50, 135), (0.02, 225)],
    "min-max": [(1, 0), (1.8, 0)],
    "reuse": [(1.9795, 236.17), (1.0705, 121.84)],
    "runout": [(1.9518, 239.47), (0.89367, 139.10)],
    # Second order: the reciprocating 1050 g x 25 mm x (1/8 + 1/8^3/4), over 2 shafts x 2^2.
    "slider-crank": [(387.5, 180), (387.5, 180), (525, 180), (41.18, 180), (41.18, 180)],
    "stock-weights": [(639.89, 73.8), (1122.8, 165.19)],
    "verdict": [(40, 220), (30, 20)],
    "weighted-speeds": [(4, 220), (3, 20)],
}


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.stem)
def test_example_job(path, rotorlab):
    outcome = rotorlab("solve", path, "--json", "-o", "saved.h5")
    expected = [polar(*each) for each in ANSWERS[path.stem]]
    assert found(outcome.json["corrections"]) == pytest.approx(
        expected, rel=0.01 if path.stem == "four-run" else 3e-3
    )
    assert not outcome.codes
    stored = read_stored(Path("saved.h5"))
    assert (stored.job, stored.solutions[0].solution) == (load_job(path), solve(load_job(path)))
    assert rotorlab("solve", "saved.h5").out == rotorlab("solve", path).out


@pytest.mark.parametrize("path", RIGS, ids=lambda p: p.stem)
def test_example_rig_has_valid_keys(path):
    text = path.read_text(encoding="utf-8")
    assert f'source = "{validated_rig(text).source}"' in text


def test_example_simulator(rotorlab):
    path = ROOT / "examples/rigs/simulator.toml"
    assert rotorlab("demo", "--rig", path, "--json").json["reduction"] > 0.9


def test_example_recording_holds_what_its_comment_says(rotorlab):
    options = "--rig", ROOT / "examples/rigs/recorded.toml", "--json"
    result = rotorlab("analyze", ROOT / "examples/recording.csv", *options).json
    for each, truth in zip(result["channels"], (polar(0.12, 112), polar(5 / 98, 78)), strict=True):
        assert abs(polar(each["amplitude"], each["phase"]) - truth) < each["u95"] < 0.003


def test_example_table_of_runs(rotorlab):
    table = ROOT / "examples/two-plane.csv"
    assert table.read_text() in (ROOT / "docs/job-files.md").read_text(encoding="utf-8")
    corrections = rotorlab("solve", table, "--json").json["corrections"]
    assert found(corrections) == pytest.approx([polar(*e) for e in ANSWERS["two-plane"]], rel=3e-3)
