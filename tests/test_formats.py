"""Files as each format version stored them. They are never written again, and must always open."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from balancing import solve
from processing import polar
from recordings import load_job
from recordings.hdf5.layout import write_job
from recordings.hdf5.stored_jobs import read_stored
from tests.jobs import found, totals
from tests.rigs import validated_rig

VERSION_1 = Path(__file__).parent / "formats" / "version-1"
STORED = sorted(VERSION_1.glob("*.h5"))

# What cancels the unbalance of the simulated rotor in job.h5.
TRUTH = [polar(4.132, 143.85), polar(3.612, 42.18)]


def by_name(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def contents(path):
    """Each dataset, column and attribute of a file, as plain HDF5 shows it."""
    found = {}

    def note(name, node):
        found.update({f"{name}@{key}": value for key, value in node.attrs.items()})
        if isinstance(node, h5py.Dataset):
            for column in node.dtype.names or [()]:
                found[f"{name}:{column}"] = node[column]

    with h5py.File(path) as file:
        file.visititems(note)
    return found


@by_name(STORED)
def test_all_that_a_stored_file_holds_is_read(path, tmp_path):
    write_job(tmp_path / "again.h5", read_stored(path))
    old, new = contents(path), contents(tmp_path / "again.h5")
    assert len(old) > 20
    np.testing.assert_equal({name: new.get(name) for name in old}, old)


@by_name([each for each in STORED if each.with_suffix(".toml").exists()])
def test_a_job_file_means_what_it_meant(path):
    stored = read_stored(path)
    assert load_job(path.with_suffix(".toml")) == stored.job
    then = totals(stored.solutions[0].solution.corrections)
    assert totals(solve(stored.job).corrections) == pytest.approx(then, rel=1e-3, abs=1e-9)


def test_stored_samples_are_measured_again(rotorlab):
    job = shutil.copy(VERSION_1 / "job.h5", "job.h5")
    stored = read_stored(Path(job))
    assert [len(run.readings) for run in stored.runs] == [2] * 4
    assert [len(run.weights) for run in stored.runs] == [0, 1, 1, 2]
    assert len(stored.solutions) == 2
    assert rotorlab("info", job, "--run", 4, "--json").json["samples"] == 1280
    corrections = rotorlab("solve", job, "--json").json["corrections"]
    assert found(corrections) == pytest.approx(TRUTH, rel=0.01)


def test_a_stored_job_can_be_resumed_on_its_rig(typing):
    shutil.copy(VERSION_1 / "job.h5", "job.h5")
    assert typing(["t", "start", "q"], "balance", "job.h5").status == 0
    assert len(read_stored(Path("job.h5")).runs) == 5


def test_an_interrupted_run_is_recovered(rotorlab):
    """It holds 2 g at 40 deg, with marks that the device timed, and 30 lost samples."""
    outcome = rotorlab("analyze", VERSION_1 / "interrupted.h5", "--run", 2, "--json")
    assert outcome.codes == {"recovered", "gap"}
    (channel,) = outcome.json["channels"]
    assert (channel["amplitude"], channel["phase"]) == pytest.approx((2, 40), rel=2e-3)


def test_a_job_file_gives_its_published_answer(rotorlab):
    result = rotorlab("solve", VERSION_1 / "two-plane.toml", "--json").json
    published = [polar(1.9795, 236.17), polar(1.0705, 121.84)]
    assert found(result["corrections"]) == pytest.approx(published, rel=2e-4)


def test_a_rig_file_runs(rotorlab):
    assert rotorlab("record", "--rig", VERSION_1 / "rig.toml", "--seconds", 0.5, "-o", "a.h5").out
    assert rotorlab("info", "a.h5", "--json").json["rate"] == 640


@by_name(sorted(VERSION_1.glob("rigs/*.toml")))
def test_a_rig_file_for_hardware_is_read(path):
    assert validated_rig(path.read_text(encoding="utf-8")).channel


def test_stored_jobs_get_the_whole_uncertainty(rotorlab):
    (then, *_) = read_stored(VERSION_1 / "job.h5").solutions[-1].solution.corrections
    (now, *_) = solve(load_job(VERSION_1 / "job.h5")).corrections
    assert now.u95 > 3 * then.u95
    assert abs(now.vector - then.vector) < 0.1 * then.u95


def test_coefficients_that_were_stored_with_their_noise_alone_are_widened_once(tmp_path):
    path = VERSION_1 / "reused" / "next-rotor.h5"
    stored, table = read_stored(path), contents(path)
    expected = np.hypot(table["job/influence:u95"], 0.1 * np.abs(table["job/influence:vector"]))
    assert [[each.u95 for each in row] for row in stored.job.influence] == pytest.approx(expected)
    then = totals(stored.solutions[0].solution.corrections)
    assert totals(solve(stored.job).corrections) == pytest.approx(then)
    write_job(tmp_path / "again.h5", stored)
    assert read_stored(tmp_path / "again.h5").job == stored.job
