"""What a Python program does with ``import rotorlab``."""

import logging
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import balancing
import rotorlab
from balancing import Job, Plane, Run, Weight
from daq import SimulatedRotor
from daq.control.governor import Governor
from daq.control.interlock import Interlock
from daq.simulator.motor import Motor
from processing import InputError, RigError
from rotorlab import load_job, measure, open_recording, open_rig, save_job, solve
from tests.bench import ROOT, sending


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def commands(monkeypatch):
    """Each start and stop that the simulated drive gets."""
    given = []
    start, stop = Interlock.start, Motor.stop
    monkeypatch.setattr(Interlock, "start", lambda *a: (given.append("start"), start(*a)))
    monkeypatch.setattr(Motor, "stop", lambda *a: (given.append("stop"), stop(*a)))
    return given


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)


def test_the_names_are_those_of_the_packages():
    assert rotorlab.solve is balancing.solve
    assert set(rotorlab.__all__) <= set(dir(rotorlab))
    with pytest.raises(AttributeError):
        _ = rotorlab.balance


def test_python_m_is_the_command_and_importing_needs_no_qt():
    assert python("-m", "rotorlab", "--version").stdout == f"rotorlab {rotorlab.__version__}\n"
    code = "import sys; from rotorlab import *; print({'PySide6', 'ui'} & set(sys.modules))"
    assert python("-c", code).stdout == "set()\n"


@pytest.mark.parametrize("name", ["processing.py", "ui.py", "daq/__init__.py"])
def test_a_file_that_hides_one_of_our_packages_is_named(name):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("raise SystemExit('the user\\'s file was run')")
    done = python("-m", "rotorlab", "--version")
    (message,) = done.stderr.splitlines()
    assert (done.returncode, Path(name).parts[0] in message, "Rename it" in message) == (
        2,
        True,
        True,
    )
    imported = python("-c", "import rotorlab; rotorlab.solve")
    if name == "ui.py":  # which a program never needs
        assert imported.returncode == 0
    else:
        assert imported.stderr.splitlines()[-1] == message.replace("Error", "ImportError", 1)


def test_a_folder_of_data_with_one_of_our_names_hides_nothing():
    Path("recordings").mkdir()
    assert python("-m", "rotorlab", "solve", ROOT / "examples/two-plane.toml").returncode == 0


@pytest.mark.parametrize("name", ["verdict", "known-masses", "slider-crank", "first-trial"])
def test_a_saved_job_loads_as_it_was(name):
    job = load_job(ROOT / f"examples/{name}.toml")
    save_job(job, "job.h5")
    assert load_job("job.h5") == job
    with pytest.raises(InputError, match="exists"):
        save_job(job, "job.h5")
    save_job(job, "job.h5", force=True)


def test_a_job_is_saved_with_its_samples_and_they_are_not_overwritten():
    rotor, sources, runs = SimulatedRotor("soft", planes=[200]), [], []
    for mass in (0, 0.003):
        rotor.fit([mass])
        sources.append(rotor.run())
        runs.append(Run(measure(sources[-1], ["B"]).readings, [Weight("1", mass)]))
    job = Job([Plane("1")], runs)
    save_job(job, "job.h5", recordings=sources)
    again = solve(load_job("job.h5")).corrections[0].vector
    assert again == pytest.approx(solve(job).corrections[0].vector, rel=1e-6)
    _, stored = measure(open_recording("job.h5", run=2)).readings
    assert stored.vector == pytest.approx(runs[1].readings[0].vector, rel=1e-6)
    with pytest.raises(InputError, match="raw samples, which would be lost"):
        save_job(load_job("job.h5"), "job.h5", force=True)
    with pytest.raises(InputError, match="raw samples, which would be lost"):
        save_job(job, "job.h5", recordings=[sources[0], None], force=True)
    with pytest.raises(InputError, match="run 1: its recording does not give its readings"):
        save_job(job, "other.h5", recordings=sources[::-1])
    with pytest.raises(InputError, match="1 recordings for 2 runs"):
        save_job(job, "other.h5", recordings=sources[:1])
    with pytest.raises(InputError, match="HDF5 file"):
        save_job(job, "job.toml")
    save_job(replace(job, runs=runs[:1]), "unsolved.h5")


@pytest.mark.parametrize("given", [{}, {"start": False}, {"start": "no"}, {"start": 1}])
def test_no_motor_starts_without_the_argument(given, commands):
    with open_rig("sim:soft") as rig, pytest.raises(InputError, match="start"):
        rig.record("run.h5", seconds=1, **given)
    assert (commands.count("start"), list(Path().iterdir())) == (0, [])


def test_the_argument_is_good_for_one_start(commands):
    with open_rig("sim:soft") as rig:
        found = measure(rig.record("run.h5", seconds=1, rpm=1200, start=True))
        assert commands[-1] == "stop"
        with pytest.raises(InputError, match="start=True"):
            rig.record("again.h5", seconds=1)
    assert (found.rpm, commands.count("start")) == (pytest.approx(1200, rel=0.01), 1)
    with pytest.raises(RigError, match="closed"):
        rig.record("closed.h5", start=True)


def test_a_run_that_cannot_be_saved_or_is_too_fast_is_not_started(commands):
    Path("rig.toml").write_text('source = "sim:soft"\nlimits.max_rpm = 2000')
    with open_rig(Path("rig.toml")) as rig:
        for path, rpm in (("rig.toml", 1000), ("fast.h5", 2500), ("zero.h5", 0)):
            with pytest.raises(InputError):
                rig.record(path, rpm=rpm, start=True)
    assert (commands.count("start"), list(Path().iterdir())) == (0, [Path("rig.toml")])


def test_a_refused_run_leaves_the_file_that_it_would_replace():
    Path("run.h5").write_text("mine")
    with open_rig("sim:soft") as rig, pytest.raises(InputError, match="limit"):
        rig.record("run.h5", rpm=1e6, start=True, force=True)
    assert Path("run.h5").read_text() == "mine"


def test_ctrl_c_stops_the_motor(commands, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Governor, "settle", interrupt)
    with open_rig("sim:soft") as rig, pytest.raises(KeyboardInterrupt):
        rig.record("run.h5", start=True)
    assert (commands.count("start"), commands[-1]) == (1, "stop")


def test_a_trip_stays_latched(commands):
    Path("rig.toml").write_text('source = "sim:soft"\nlimits.max_vibration = 2')
    with open_rig("rig.toml") as rig:
        for words in ("vibration", "still tripped"):
            with pytest.raises(RigError, match=words):
                rig.record("run.h5", start=True, force=True)
    assert commands.count("start") == 1


def test_a_library_writes_no_log_file():
    before = list(logging.getLogger("rotorlab").handlers)
    open_rig("sim:soft").close()
    assert logging.getLogger("rotorlab").handlers == before


@pytest.mark.real_time
def test_a_serial_rig_without_a_drive_is_recorded():
    angle = 2 * np.pi * 25 * np.arange(40_000) / 2000 + 0.04
    x, tach = 500 + 200 * np.cos(angle - np.radians(70)), np.sin(angle) > 0
    lines = [f"time_us:{500 * n},x:{x[n]:.0f},tach:{tach[n]:d}\n" for n in range(len(x))]
    with sending(lines, 2000) as port, open_rig(f"serial:{port}") as rig:
        assert rig.header.rate == pytest.approx(2000)
        found = measure(rig.record("run.h5", seconds=1))
    assert (found.rpm, found.readings[0].amplitude) == pytest.approx((1500, 200), rel=0.01)
    assert found.readings[0].phase == pytest.approx(70, abs=1)
