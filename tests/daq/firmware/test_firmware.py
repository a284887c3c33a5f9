"""The real firmware, in simavr, against the real driver."""

import signal
import subprocess
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from daq.sources import protocol
from daq.sources.port import Port
from recordings import load_job
from tests.bench import ROOT, ROTORLAB, background, need, run, run_json, wait_for
from tests.signals import degrees_apart

pytestmark = pytest.mark.real_time


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    need("avr-g++", "gcc", "make", "/usr/share/arduino/hardware/arduino/avr", "/usr/include/simavr")
    folder = tmp_path_factory.mktemp("avr")
    subprocess.run(["make", "-s", "-C", ROOT / "daq/firmware", f"OUT={folder}"], check=True)
    source = ROOT / "tests/native/avr_bench.c"
    libraries = ["-lsimavr", "-lelf", "-lm", "-lutil"]
    subprocess.run(["gcc", "-O2", source, "-o", folder / "bench", *libraries], check=True)
    return folder


@contextmanager
def board(built, own_rpm=0):
    """``motor`` collects (duty, seconds since the host's last byte) at each change."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with background(built / "bench", built / "rotorlab_uno.elf", 3000, own_rpm, **pipes) as process:
        port = next(line for line in process.stdout if line.startswith(b"port")).split()[1].decode()
        bench = SimpleNamespace(port=port, motor=[], guard=process.stdin.write, process=process)
        bench.guard(b"c")

        def collect():
            for words in map(bytes.split, process.stdout):
                bench.motor += [(int(words[1]), float(words[2]))] if words[:1] == [b"motor"] else []

        thread = threading.Thread(target=collect)
        thread.start()
        try:
            yield bench
        finally:
            process.kill()
            thread.join()


def rig_file(tmp_path, port):
    """The example rig, on this port. A busy test machine must not pass for a silent rig."""
    text = (ROOT / "examples/rigs/arduino.toml").read_text().replace("/dev/ttyACM0", port)
    text = text.replace("[limits]", "[limits]\nsilence_seconds = 2\nmax_lost_seconds = 1")
    (tmp_path / "rig.toml").write_text(
        text.replace("settle_seconds = 3", "settle_seconds = 0.5\nspin_up_seconds = 3")
    )
    return tmp_path / "rig.toml"


def test_an_injected_vector_comes_back(built, tmp_path):
    with board(built, own_rpm=1776) as bench:
        run("record", "--rig", f"serial:{bench.port}", "--seconds", 3, "-o", tmp_path / "run.h5")
    assert run_json("info", tmp_path / "run.h5")["rate"] == 2000
    result = run_json("analyze", tmp_path / "run.h5")
    assert (result["rpm"], result["warnings"]) == (pytest.approx(1776, rel=1e-4), [])
    for channel, (volts, phase) in zip(result["channels"], ((1, 40), (0.6, 200)), strict=True):
        assert channel["amplitude"] == pytest.approx(volts, rel=0.005)
        assert degrees_apart(channel["phase"], phase) < 0.3
    assert not bench.motor


def test_the_watchdog_and_the_guard_cut_the_motor_and_keep_it_off(built):
    def beat(share, seconds):
        for _ in range(round(seconds / 0.05)):
            port.write(protocol.set_point(share))
            time.sleep(0.05)

    with board(built) as bench, closing(Port(bench.port, protocol.BAUD)) as port:
        beat(0.5, 0.3)
        assert not bench.motor
        beat(0, 0.2)
        beat(0.5, 1)
        assert [duty for duty, _ in bench.motor] == [128]
        wait_for(lambda: len(bench.motor) == 2)
        assert bench.motor[1] == (0, pytest.approx(0.4, abs=0.05))
        beat(0.5, 0.3)
        assert len(bench.motor) == 2
        beat(0, 0.2)
        beat(1, 0.3)
        bench.guard(b"o")
        beat(1, 0.3)
        bench.guard(b"c")
        beat(1, 0.3)
        assert [duty for duty, _ in bench.motor[2:]] == [255, 0]
        assert bench.motor[3][1] < 0.2


def test_a_whole_cycle_on_the_operators_word(built, tmp_path):
    with board(built) as bench:
        arguments = (
            "record",
            "--rig",
            rig_file(tmp_path, bench.port),
            "--seconds",
            1,
            "-o",
            tmp_path / "a.h5",
        )
        assert "not confirmed" in run(*arguments, input="\n", status=2).stderr
        assert "limit" in run(*arguments, "--start", "--rpm", 2900, status=2).stderr
        assert not bench.motor
        result = run_json(*arguments, input="start\n")
        assert bench.motor[-1][0] == 0
    assert result["rpm"] == pytest.approx(1500, rel=0.01)
    assert (result["channels"][0]["amplitude"], result["channels"][0]["unit"]) == (
        pytest.approx(1 / 0.3, rel=0.01),
        "g",
    )


@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGKILL", "guard", "unplug"])
def test_every_ending_stops_the_motor_and_keeps_the_run(ending, built, tmp_path):
    path = tmp_path / "a.h5"
    with board(built) as bench:
        command = (
            *ROTORLAB,
            "record",
            "--rig",
            rig_file(tmp_path, bench.port),
            "--start",
            "-o",
            path,
        )
        with background(*command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
            wait_for(Path(f"{path}.part").exists, 60)
            time.sleep(1)
            if ending == "guard":
                bench.guard(b"o")
            elif ending == "unplug":
                bench.process.kill()
            else:
                process.send_signal(getattr(signal, ending))
            said = process.communicate(timeout=30)[1].decode()
        if ending != "unplug":
            wait_for(lambda: bench.motor[-1][0] == 0)
            assert (bench.motor[-1][1] > 0.3) == (ending == "SIGKILL")  # the watchdog, or an order
    assert process.returncode == {"SIGKILL": -9, "guard": 3, "unplug": 3}.get(ending, 0), said
    (stored,) = load_job(path).runs
    assert ("TRIP" in stored.trip, "TRIP" in said) == (process.returncode == 3,) * 2
    result = run_json("analyze", path)
    assert degrees_apart(result["channels"][0]["phase"], 40) < 0.5
    assert ("recovered" in str(result["warnings"])) == bool(process.returncode)
