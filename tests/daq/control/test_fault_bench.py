"""The command, in a process of its own, on the fault bench's ptys and in real time.

``ROTORLAB_SOUND_RUNS=100 pytest tests/daq/control/test_fault_bench.py -k sound_runs`` makes that
many runs of a sound machine, with every core kept busy.
"""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest

from recordings import load_job
from tests.bench import ROTORLAB, background, run, wait_for
from tests.fault_bench.model import GS2, GS4, MAX_RPM, OWN_REGISTERS, SET_POINT, VFD_B, Machine
from tests.fault_bench.on_ptys import on_ptys

pytestmark = pytest.mark.real_time


@contextmanager
def command(machine, folder, *arguments, **keys):
    """``end()`` waits for the command, and gives its exit status and all that it said."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    environment = os.environ | dict.fromkeys(("XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(folder))
    with (
        on_ptys(machine, folder, **keys) as rig,
        background(
            *ROTORLAB, *arguments, "--rig", rig, cwd=folder, env=environment, text=True, **pipes
        ) as process,
    ):

        def end():
            process.wait(timeout=90)
            said = process.stdout.read()
            assert "Traceback" not in said
            return process.returncode, said

        def measuring():
            wait_for(lambda: (folder / "a.h5.part").exists() or process.poll() is not None, 90)

        yield SimpleNamespace(process=process, end=end, measuring=measuring)


def recording(machine, folder, *options, **keys):
    return command(machine, folder, "record", "--start", "-o", "a.h5", *options, **keys)


def only_run(folder):
    (stored,) = load_job(folder / "a.h5").runs
    return stored


def log_of(folder):
    return (folder / "rotorlab" / "rotorlab.log").read_text(encoding="utf-8")


def test_a_keypad_stop_and_a_lost_frame_do_not_restart_the_motor(tmp_path):
    machine = Machine(GS4, acceleration=1000)
    with recording(machine, tmp_path) as rotorlab:
        rotorlab.measuring()
        machine.keypad_stop()
        machine.lose.append(("any", "answer"))
        status, said = rotorlab.end()
    assert (status, "TRIP (drive)" in said, machine.frames.count("RUN")) == (3, True, 1)
    assert only_run(tmp_path).excluded
    assert str(tmp_path / "rotorlab" / "rotorlab.log") in said
    log = log_of(tmp_path)
    lines = ("state: idle -> spin up", "RUN: 0x2000", "set-point: ", "TRIP (drive)", "STOP: 0x2000")
    places = [log.rindex(each) for each in lines[:3]] + [log.index(lines[3])]
    assert (places == sorted(places), lines[4] in log[places[2] :]) == (True, True)


@pytest.mark.parametrize(("drive", "ending"), [("firmware", "Ctrl-C"), (GS4, "time")])
def test_a_motor_that_does_not_stop_raises_the_alarm(drive, ending, tmp_path):
    machine = Machine(drive, ignores_stop=True)
    options = ("--seconds", 1) if ending == "time" else ()
    with recording(machine, tmp_path, *options) as rotorlab:
        rotorlab.measuring()
        if ending == "Ctrl-C":
            machine.jam()
            rotorlab.process.send_signal(signal.SIGINT)
        status, said = rotorlab.end()
        if drive == GS4:  # its own time-out
            wait_for(lambda: not machine.running, 2)
    assert (status, "ALARM" in said, "EMERGENCY STOP" in said) == (3, True, True)
    assert ("stopped" in said.casefold(), "standstill" in said) == (False, False)
    assert "no-stop" in only_run(tmp_path).trip


def test_ctrl_c_says_that_the_rotor_still_turns(tmp_path):
    machine = Machine(OWN_REGISTERS, coast_seconds=30, acceleration=1000)
    with recording(machine, tmp_path) as rotorlab:
        rotorlab.measuring()
        machine.registers[0x0100] = 1  # coast
        time.sleep(0.5)
        rotorlab.process.send_signal(signal.SIGINT)
        status, said = rotorlab.end()
        assert 0 < machine.rpm < 0.96 * SET_POINT
    assert (status, "IT STILL TURNS" in said, "stopped" in said.casefold()) == (0, True, False)
    assert "cannot verify this about the drive: whether it runs" in said


def test_a_drive_fault_is_named_and_gives_no_reading(tmp_path):
    machine = Machine(VFD_B, coast_seconds=30)
    with recording(machine, tmp_path, "--seconds", 5) as rotorlab:
        import termios

        rotorlab.measuring()
        assert termios.tcgetattr(machine.inverter_end)[2] & termios.CSTOPB
        time.sleep(1)
        machine.fault = 21
        status, said = rotorlab.end()
    assert (status, "fault code 21" in said, only_run(tmp_path).readings) == (3, True, ())
    assert "fault code 21" in run("analyze", tmp_path / "a.h5").stdout


def test_a_tach_that_halves_on_the_way_up_trips_before_the_limit(tmp_path):
    machine = Machine(scale=1.5, halved_above=1200)
    with recording(machine, tmp_path) as rotorlab:
        status, said = rotorlab.end()
    assert (status, "TRIP (speed)" in said, machine.top_rpm < MAX_RPM) == (3, True, True)


def test_a_tach_that_halves_in_a_measurement_gives_no_reading(tmp_path):
    machine = Machine()
    with recording(machine, tmp_path, "--seconds", 5) as rotorlab:
        rotorlab.measuring()
        machine.tach = "halved"
        status, said = rotorlab.end()
    assert (status, "TRIP (speed)" in said, only_run(tmp_path).readings) == (3, True, ())


def test_a_dead_tach_that_picks_up_hum_ends_the_start(tmp_path):
    machine = Machine(tach="dead")
    with recording(machine, tmp_path) as rotorlab:
        wait_for(lambda: machine.rpm > 300)
        machine.tach = "hum"
        status, said = rotorlab.end()
    assert (status, "interference" in said, machine.top_rpm < 0.4 * SET_POINT) == (3, True, True)


def test_a_limit_that_cannot_fire_is_refused_and_clipping_trips(tmp_path):
    machine = Machine(one_x=73)
    with recording(machine, tmp_path, limits="max_vibration = 12") as rotorlab:
        status, said = rotorlab.end()
    assert (status, "could never trip" in said, machine.starts) == (2, True, [])
    with recording(machine, tmp_path) as rotorlab:
        status, said = rotorlab.end()
    assert (status, "TRIP (clipping)" in said) == (3, True)


def test_a_gs2_gets_its_silence_and_its_coast_setting_despite_a_lost_frame(tmp_path):
    machine = Machine(GS2, lose=[("setting", "request")])
    with recording(machine, tmp_path, "--rundown") as rotorlab:
        status, said = rotorlab.end()
    assert (status, machine.hurried, machine.registers[0x0100]) == (0, 0, 1), said
    assert (machine.frames.count("setting"), machine.frames.count("RUN")) == (2, 1)


@pytest.mark.parametrize("drive", ["firmware", GS4])
def test_short_stalls_of_the_host_are_no_trip(drive, tmp_path):
    machine, chance = Machine(drive), random.Random(0)
    with recording(machine, tmp_path, "--seconds", 1) as rotorlab:
        wait_for(lambda: machine.starts)
        while rotorlab.process.poll() is None:
            rotorlab.process.send_signal(signal.SIGSTOP)
            time.sleep(chance.uniform(0.05, 0.08))
            rotorlab.process.send_signal(signal.SIGCONT)
            time.sleep(chance.uniform(0.1, 0.3))
        status, said = rotorlab.end()
    assert status == 0, said
    assert only_run(tmp_path).rpm == pytest.approx(SET_POINT, rel=0.01)


def test_a_motor_that_starts_during_a_question_is_stopped_and_ends_the_question(tmp_path):
    machine = Machine(GS4)
    (tmp_path / "rotor.toml").write_text('rotor.mass = "10 kg"\n[[plane]]\nradius = 80\n')
    with command(machine, tmp_path, "balance", "a.h5", "--rotor", "rotor.toml") as rotorlab:
        heard = ""
        while "stands still:" not in heard:
            heard += rotorlab.process.stdout.read(1)
        time.sleep(0.3)
        machine.keypad_run()
        status, said = rotorlab.end()
    assert (status, "no start was given" in said, machine.running) == (3, True, False)
    assert "RUN" not in machine.frames


def test_a_window_that_is_closed_during_the_alarm_ends_with_status_3(tmp_path):
    machine = Machine(stuck=True)
    machine._held = 1200
    with command(machine, tmp_path, "window") as rotorlab:
        log = tmp_path / "rotorlab" / "rotorlab.log"
        wait_for(lambda: log.exists() and "no-stop" in log_of(tmp_path), 60)
        rotorlab.process.terminate()
        status, said = rotorlab.end()
    assert (status, "ALARM" in said, str(log) in said) == (3, True, True)


@pytest.fixture(scope="module")
def busy_cores():
    count = os.cpu_count() if "ROTORLAB_SOUND_RUNS" in os.environ else 0
    with ExitStack() as stack:
        for _ in range(count):
            stack.enter_context(background(sys.executable, "-c", "while True: pass"))
        yield


@pytest.mark.parametrize("seed", range(int(os.environ.get("ROTORLAB_SOUND_RUNS", 1))))
def test_sound_runs_never_trip(seed, busy_cores, tmp_path):
    chance = random.Random(seed)
    machine = Machine(
        [GS4, "firmware", GS2, "firmware", VFD_B, OWN_REGISTERS][seed % 6],
        seed,
        scale=chance.uniform(0.92, 1.1),
        acceleration=chance.uniform(400, 2500),
        coast_seconds=chance.uniform(1.5, 5),
        breakaway=chance.uniform(0, 500),
        wander=chance.uniform(0, 0.003),
        one_x=10 ** chance.uniform(-1.3, 0.6),
        two_x=chance.uniform(0, 0.6),
        noise=chance.uniform(0.02, 0.3),
        hum=chance.uniform(0, 0.3),
        dropouts=chance.choice([0, 0.005]),
        lost_share=chance.choice([0, 0.01]),
    )
    with recording(machine, tmp_path, "--seconds", 2, limits="max_vibration = 7") as rotorlab:
        status, said = rotorlab.end()
    assert status == 0, said + log_of(tmp_path)
    stored = only_run(tmp_path)
    assert (stored.excluded, stored.rpm) == (False, pytest.approx(SET_POINT, rel=0.025))
    assert (len(machine.starts), machine.rpm) == (1, 0)
