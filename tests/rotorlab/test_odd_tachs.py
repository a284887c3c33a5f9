"""Whole jobs on the simulator, with a tach that is not one clean pulse a turn, or with none."""

import numpy as np
import pytest

from daq.simulator.rig import SimulatedRig
from daq.simulator.sensors import Sensors
from rotorlab import load_job
from tests.signals import pickup


def demo(rotorlab, tmp_path, rig='source = "sim:soft"\n'):
    (tmp_path / "rig.toml").write_text(rig + "[simulator]\nplanes = [200]\nmeasure_seconds = 4\n")
    found = rotorlab("demo", "--rig", "rig.toml", "-o", "job.h5", "--json")
    assert (found.json["reduction"] > 0.95, found.codes) == (True, set())
    return load_job("job.h5")


def test_the_four_run_method_without_a_tach(rotorlab, tmp_path):
    job = demo(rotorlab, tmp_path, 'source = "sim:soft"\n[tach]\ninput = "none"\n')
    angles = [np.degrees(np.angle(run.weights[0].vector)) % 360 for run in job.runs[1:4]]
    assert angles == pytest.approx([0, 120, 240])
    assert [run.purpose for run in job.runs] == ["initial", *["trial"] * 3, "check"]
    assert rotorlab("solve", "job.h5", "--json").json["verdict"]["outcome"] == "pass"


@pytest.mark.slow
def test_two_planes_of_a_fan_without_a_tach(rotorlab):
    assert rotorlab("demo", "--rig", "sim:fan", "--tach", "none", "--json").json["reduction"] > 0.9


def test_the_terminal_guides_and_resumes_without_a_tach(typing):
    assert "120 deg" in typing(["", "", "q"], "balance", "job.h5", "--tach", "none").out
    assert "240 deg" in typing(["", "q"], "balance", "job.h5").out
    assert [run.readings[0].phase for run in load_job("job.h5").runs] == [None] * 3


def test_a_pickup_whose_lobes_change_from_run_to_run(rotorlab, tmp_path, monkeypatch):
    starts, start = [], SimulatedRig.fit_each

    def tach(_, angle, speed):
        return speed / 40 * pickup(angle, 0.95 if len(starts) % 2 else 0.6)

    monkeypatch.setattr(SimulatedRig, "fit_each", lambda *a: (starts.append(1), start(*a))[1])
    monkeypatch.setattr(Sensors, "tach", tach)
    assert len(demo(rotorlab, tmp_path).runs) == len(starts) == 3


@pytest.mark.parametrize("ratio", [3, 1.37, 0.5])
def test_a_geared_tach_controls_the_speed(ratio, rotorlab, tmp_path, monkeypatch):
    plain = Sensors.tach
    monkeypatch.setattr(Sensors, "tach", lambda own, a, speed: plain(own, ratio * a, ratio * speed))
    job = demo(rotorlab, tmp_path, f'source = "sim:soft"\n[tach]\npulses_per_turn = {ratio}\n')
    assert [run.rpm for run in job.runs] == pytest.approx([1490] * len(job.runs), rel=0.01)
    assert len(job.runs) == (3 if ratio == 0.5 else 5)


def test_a_job_refuses_another_level(typing):
    typing(["", "q"], "balance", "job.h5", "--level", "2")
    assert typing([""], "balance", "job.h5", "--level", "4").refused("level 2", "level 4")


def test_a_tach_that_turns_upside_down_in_a_job_is_noticed(rotorlab, monkeypatch, tmp_path):
    starts, start, plain = [], SimulatedRig.fit_each, Sensors.tach
    monkeypatch.setattr(SimulatedRig, "fit_each", lambda *a: (starts.append(1), start(*a))[1])
    monkeypatch.setattr(Sensors, "tach", lambda *a: plain(*a) if len(starts) < 3 else 5 - plain(*a))
    (tmp_path / "rig.toml").write_text('source = "sim:soft"\n[simulator]\nplanes = [200]\n')
    assert "negative in this run" in rotorlab("demo", "--rig", "rig.toml", "-o", "job.h5").out
    assert "reference-differs" in rotorlab("solve", "job.h5", "--json").codes
