import os
import random
import signal
import subprocess
import time

import numpy as np
import pytest

from balancing.model.job import sum_per_plane
from daq.simulator.rig import SimulatedRig
from recordings import load_job
from recordings.hdf5.part import PartWriter
from recordings.hdf5.stored_jobs import read_stored
from tests.bench import ROOT, ROTORLAB, background, need, run, run_json, wait_for
from tests.jobs import totals


def left_of(path, kind="soft", **settings):
    """The share of the true unbalance that the last run's weights left, in the worst plane."""
    rig, job = SimulatedRig(kind, **settings), load_job(path)
    before = rig.true_unbalance()
    rig.fit(sum_per_plane(job, job.runs[-1].weights))
    return np.max(np.abs(rig.true_unbalance() / before))


def rig_file(tmp_path, kind, text):
    (tmp_path / "rig.toml").write_text(f'source = "sim:{kind}"\n{text}')
    return "rig.toml"


@pytest.mark.parametrize(
    ("kind", "planes"), [("soft", [200]), ("soft", [80, 320]), ("cradle", [0, 180])]
)
@pytest.mark.slow
def test_balance_from_start_to_check(kind, planes, typing, tmp_path):
    rig = rig_file(tmp_path, kind, f"simulator.planes = {planes}")
    outcome = typing([""] * 40, "balance", "--rig", rig, "job.h5")
    assert outcome.status == 0, outcome.err
    assert " g at 0 deg in plane 1\n" in outcome.out.partition("Take off: ")[2]
    assert left_of("job.h5", kind, planes=planes) < 0.05


def test_three_planes_on_a_rigid_rotor_use_two(typing, tmp_path):
    rig = rig_file(tmp_path, "soft", "simulator.planes = [80, 200, 320]")
    assert "dependent-planes" in typing([""] * 20, "balance", "--rig", rig, "job.h5").out
    first, *_, last = load_job("job.h5").runs
    assert max(each.amplitude for each in last.readings) < 0.02 * max(
        each.amplitude for each in first.readings
    )


def test_own_weights_repeat_undo_resume_and_trim(typing):
    typing(
        ["", "r", "", "w", "2@30 + 1@90", "", "", "", "u", "q"], "balance", "job.h5", "--seed", 4
    )
    runs = load_job("job.h5").runs
    assert [(run.purpose, run.excluded) for run in runs] == [
        ("initial", False),
        ("initial", False),
        ("trial", False),
        ("trial", True),
    ]
    assert [abs(weight.vector) for weight in runs[2].weights] == pytest.approx([0.002, 0.001])
    outcome = typing(["", "", "t", "", "q"], "balance", "job.h5")
    assert "Resuming job.h5 on sim:soft, seed 4" in outcome.out
    assert [run.purpose for run in load_job("job.h5").runs[4:]] == ["trial", "check", "check"]
    assert left_of("job.h5", seed=4) < 0.01


def test_nothing_turns_without_an_answer(typing):
    assert typing([], "balance", "job.h5").status == 0
    assert load_job("job.h5").runs == ()


def test_a_rotor_file_gives_blades_holes_and_a_verdict(typing, tmp_path):
    planes = "[[plane]]\nradius = 80\npositions = 12\n[[plane]]\nradius = 80\nremove = true\n"
    (tmp_path / "rotor.toml").write_text('rotor.mass = "12 kg"\ntolerance.grade = 1\n' + planes)
    out = typing([""] * 9, "balance", "job.h5", "--rotor", "rotor.toml").out
    assert "Plane 2: REMOVE" in out
    assert ": PASS" in out
    assert left_of("job.h5") < 0.03


def test_a_trip_is_recorded_and_latches_across_a_restart(typing, tmp_path):
    rig = rig_file(tmp_path, "soft", "limits.max_vibration = 5")
    outcome = typing([""], "balance", "--rig", rig, "job.h5")
    assert (outcome.status, "TRIP (vibration)" in outcome.err) == (3, True)
    (tripped,) = load_job("job.h5").runs
    assert (tripped.excluded, "vibration" in tripped.trip) == (True, True)
    typing(["", ""], "balance", "--rig", "sim:soft", "job.h5")
    assert len(load_job("job.h5").runs) == 1
    typing(["reset", "", "q"], "balance", "--rig", "sim:soft", "job.h5")
    assert len(load_job("job.h5").runs) == 2


def test_a_calibrated_hard_machine_needs_only_a_new_rotors_dimensions(typing, tmp_path):
    typing([""] * 9, "balance", "--rig", "sim:hard", "calibration.h5")
    other = {
        "seed": 9,
        "rotor_mass": 20,
        "span": 600,
        "planes": [150, 700],
        "radius": 120,
        "rpm": 700,
    }
    rig = rig_file(
        tmp_path, "hard", "[simulator]\n" + "".join(f"{k} = {v}\n" for k, v in other.items())
    )
    typing([""] * 9, "balance", "--rig", rig, "--calibration", "calibration.h5", "job.h5")
    assert [run.purpose for run in load_job("job.h5").runs] == ["initial", "check"]
    assert left_of("job.h5", "hard", **other) < 0.03
    assert len(totals(read_stored(tmp_path / "job.h5").solutions[0].solution.corrections)) == 2


@pytest.mark.slow
def test_prove_passes_a_fair_claim_and_fails_a_bold_one(rotorlab):
    fair = rotorlab("prove", "--rig", "sim:hard", "--json").json
    assert (fair["positions_passed"], fair["reduction_passed"]) == (True, True)
    assert fair["planes"][0]["indicated"] == pytest.approx(
        [10 * fair["smallest_residual"] / 80] * 12, rel=0.04
    )
    bold = rotorlab("prove", "--rig", "sim:hard", "--smallest", 0.2).out
    assert "12 positions: FAIL" in bold
    assert "Reduction ratio: FAIL" in bold


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('source = "serail:COM3"', 'mean "serial:"'),
        ('source = "sim:soft"\n[limits]\nmax_rmp = 3', 'mean "max_rpm"'),
        ('source = "sim:soft"\n[[channel]]\ninput = "C"', "1 (A)"),
        ('source = "sim:soft"\n[[channel]]\ninput = "A"\nsensitivity = 100', "100 mV/g"),
        (
            'source = "sim:soft"\n[[channel]]\ninput = "A"\nsensitivity = "100 mV/g"',
            "input gives mm/s",
        ),
        ('source = "sim:soft"\n[[channel]]\ninput = "A"\nkind = "force"', "no unit of force"),
        ('source = "sim:soft"\nlimits.max_rpm = 1000', "limit of 1000"),
        ('source = "serial:x"\n[serial]\nbuad = 3', 'mean "baud"'),
    ],
)
def test_a_wrong_rig_file_is_refused(text, words, rotorlab, tmp_path):
    (tmp_path / "rig.toml").write_text(text)
    assert rotorlab("record", "--rig", "rig.toml", "-o", "a.h5").refused(words)
    assert not (tmp_path / "a.h5").exists()


@pytest.mark.real_time
def test_another_package_adds_a_source(tmp_path):
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    (tmp_path / "my_rig.py").write_text(text.split("```python\n")[1].split("```")[0])
    (tmp_path / "my_rig-1.dist-info").mkdir()
    (tmp_path / "my_rig-1.dist-info/METADATA").write_text("Name: my-rig\nVersion: 1\n")
    (tmp_path / "my_rig-1.dist-info/entry_points.txt").write_text(
        "[rotorlab.sources]\nmine = my_rig:DRIVER\n"
    )
    env = {"PYTHONPATH": tmp_path}
    assert "mine:1" in run("devices", env=env).stdout
    result = run_json("record", "--rig", "mine:1", "--seconds", 1, "-o", tmp_path / "a.h5", env=env)
    assert (result["rpm"], result["channels"][0]["phase"]) == pytest.approx((1500, 40), rel=1e-3)


@pytest.mark.real_time
def test_a_ctrl_c_that_lands_in_a_finalizer_still_ends_the_run(rotorlab, monkeypatch):
    class Finalized:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    append = PartWriter.append
    monkeypatch.setattr(PartWriter, "append", lambda *given: (append(*given), Finalized()))
    outcome = rotorlab("record", "--seconds", 20, "-o", "a.h5")
    assert (outcome.status, "Exception" in outcome.err) == (0, False)
    assert rotorlab("info", "a.h5", "--json").json["duration"] < 5


@pytest.mark.real_time
def test_record_is_as_long_as_asked(rotorlab):
    assert rotorlab("record", "--seconds", 1.23, "-o", "a.h5", "--json").json[
        "rpm"
    ] == pytest.approx(1490, rel=0.01)
    assert rotorlab("info", "a.h5", "--json").json["samples"] == round(1.23 * 5120)
    assert rotorlab("record", "--seconds", 1, "-o", "a.h5").refused("--force")


@pytest.mark.parametrize("seed", range(int(os.environ.get("ROTORLAB_KILLS", 2))))
@pytest.mark.real_time
def test_a_killed_recording_opens_with_all_but_half_a_second(seed, rotorlab, tmp_path):
    with background(
        *ROTORLAB, "record", "-o", "a.h5", cwd=tmp_path, stderr=subprocess.DEVNULL
    ) as process:
        wait_for((tmp_path / "a.h5.part").exists)
        began = time.monotonic()
        assert rotorlab("record", "-o", "a.h5", "--force").refused("another rotorlab")
        time.sleep(random.Random(seed).uniform(0.3, 1.5))
        process.kill()
        seconds = time.monotonic() - began
    outcome = rotorlab("info", "a.h5", "--json")
    assert outcome.codes == {"recovered"}
    assert outcome.json["duration"] > seconds - 0.5


@pytest.mark.parametrize("kilobytes", [150, 233, 400])
@pytest.mark.real_time
def test_a_write_that_fails_loses_nothing_written(kilobytes, tmp_path):
    need("/proc/self")
    import resource

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000 * kilobytes,) * 2)

    rig = tmp_path / rig_file(tmp_path, "soft", "simulator.rate = 25600")
    said = run("record", "--rig", rig, "-o", tmp_path / "a.h5", preexec_fn=limit, status=2).stderr
    assert "Free some space" in said
    result = run_json("analyze", tmp_path / "a.h5")
    assert result["warnings"][0]["code"] == "recovered"
    # It stops before the limit, by the space that it claims ahead.
    assert 6 * run_json("info", tmp_path / "a.h5")["samples"] > 1000 * kilobytes - 110_000


@pytest.mark.real_time
def test_the_status_line_is_live_on_a_terminal(tmp_path):
    need("/dev/ptmx")
    ours, theirs = os.openpty()
    command = (*ROTORLAB, "record", "--seconds", 1.5, "-o", tmp_path / "a.h5")
    with background(*command, stderr=theirs, stdout=subprocess.DEVNULL):
        shown = ""
        while "standstill" not in shown:
            shown += os.read(ours, 9999).decode()
    os.close(ours)
    os.close(theirs)
    assert "\n" not in shown
    assert shown.count("\rmeasure") > 10
    assert "A: 13." in shown
