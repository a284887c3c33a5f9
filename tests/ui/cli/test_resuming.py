"""What the guided procedure knows of the rotor after a start, an interruption or an undo."""

import pytest

from daq.control.governor import Governor
from recordings import load_job
from recordings.hdf5.stored_jobs import read_stored
from tests.bench import sending

ROTOR = 'rpm = 1500\nrotor.mass = "5 kg"\n[[plane]]\nradius = 80\n'


@pytest.fixture
def silent_rig(tmp_path):
    """The options for a serial rig whose tach never pulses."""
    (tmp_path / "rotor.toml").write_text(ROTOR)
    lines = [f"time_us:{500 * n},x:{500 + n % 7},tach:0\n" for n in range(60_000)]
    with sending(lines, 2000) as port:
        yield "--rig", f"serial:{port}", "--rotor", "rotor.toml"


@pytest.mark.real_time
def test_a_silent_tach_does_not_vouch_for_standstill(silent_rig, typing):
    outcome = typing([], "balance", "job.h5", *silent_rig)
    assert "Look at the rotor" in outcome.err
    assert "Run 1" not in outcome.out
    assert "Run 1" in typing(["", "q"], "balance", "job.h5").out


@pytest.mark.real_time
def test_the_edge_is_stored_with_the_rig(silent_rig, typing, tmp_path):
    assert typing([], "balance", "job.h5", *silent_rig, "--edge", "falling").status == 0
    assert 'edge = "falling"' in read_stored(tmp_path / "job.h5").rig


def test_a_job_keeps_its_edge_and_refuses_another(typing):
    typing(["", "q"], "balance", "job.h5", "--edge", "falling")
    assert typing([""], "balance", "job.h5", "--edge", "rising").refused("falling edge", "--edge")
    assert typing(["", "q"], "balance", "job.h5").status == 0
    assert len(load_job("job.h5").runs) == 2


def test_weights_are_remembered_when_the_spin_up_is_interrupted(typing, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    typing(["", "q"], "balance", "job.h5")
    with monkeypatch.context() as patched:
        patched.setattr(Governor, "spin_up", interrupt)
        typing([""], "balance", "job.h5")
    out = typing(["r", "q"], "balance", "job.h5").out
    assert ": add" not in out
    assert "Take off: 6 g at 0 deg in plane 1" in out


def test_every_hole_that_is_recorded_was_ordered_and_stays(typing, tmp_path):
    (tmp_path / "rotor.toml").write_text(ROTOR + "remove = true\n[[plane]]\nradius = 80\n")
    answers = ["", "", "u", "", "u", "u", "", "q"]
    out = typing(answers, "balance", "job.h5", "--rotor", "rotor.toml").out
    runs = load_job("job.h5").runs
    assert [len(run.weights) for run in runs] == [0, 1, 2, 2]
    orders = [part.split("Run ")[0] for part in out.split("Run 3: trial")[1:]]
    assert "REMOVE" in orders[-1]
    assert "Take off" not in out


def test_a_rotor_without_a_mass_is_accepted_and_warned_of_before_it_turns(typing, tmp_path):
    (tmp_path / "rotor.toml").write_text("[[plane]]\nradius = 80\n" * 2)
    outcome = typing(["", "q"], "balance", "job.h5", "--rotor", "rotor.toml")
    assert (outcome.status, len(load_job("job.h5").runs)) == (0, 1)
    assert "Give the mass" in outcome.out.partition("Run 1")[0]


def test_a_list_of_weights_that_forgets_a_hole_is_warned_of(typing, tmp_path):
    (tmp_path / "rotor.toml").write_text(ROTOR + "remove = true\n[[plane]]\nradius = 80\n")
    typing(["", "", "q"], "balance", "job.h5", "--rotor", "rotor.toml")
    (hole,) = load_job("job.h5").runs[-1].weights
    retyped = f"{-1000 * abs(hole.vector):.4g}@0"
    assert "holes are not" not in typing(["w", retyped, "", "q"], "balance", "job.h5").out
    assert "holes are not" in typing(["w", "0", "", "q"], "balance", "job.h5").out


def test_weights_that_were_declared_before_the_first_run_are_taken_off_again(typing):
    out = typing(["w", "2@10", "0", "u", "q"], "balance", "job.h5").out
    assert "Take off: 2 g at 10 deg in plane 1" in out.partition("no run to undo")[2]


def test_a_cradle_job_makes_up_its_three_runs(typing):
    typing(["", "q"], "balance", "--rig", "sim:cradle", "job.h5")
    assert "Runs 2-3: the bare rotor" in typing(["q"], "balance", "job.h5").out
