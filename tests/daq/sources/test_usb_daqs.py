"""Real PortAudio, and the vendors' real Python packages over stand-ins for their libraries."""

import ctypes.util
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from recordings import open_recording
from tests.bench import ROOT, ROTORLAB, background, need, run, run_json, wait_for
from tests.signals import degrees_apart, shaft_angle, sloped_tach, vibration

pytestmark = pytest.mark.real_time

ANGLE = shaft_angle(48_000, 20)
SOUND = np.round(16_384 * np.column_stack((vibration(ANGLE), sloped_tach(ANGLE)))).astype("<i2")


def example(name, folder, *changes):
    text = (ROOT / f"examples/rigs/{name}.toml").read_text()
    for change in changes:
        text = text.replace(*change)
    (folder / "rig.toml").write_text(text)
    return folder / "rig.toml"


@pytest.fixture
def sound():
    """A private sound system, in a folder with a short name, since it holds a socket."""
    if not ctypes.util.find_library("portaudio") or not Path("/usr/share/alsa").exists():
        pytest.skip("system packages are missing for: PortAudio on ALSA")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        SOUND.tofile(folder / "signal.raw")
        (folder / "alsa.conf").write_text(
            f'pcm.rig {{ type file; slave.pcm {{ type null }}; file "/dev/null"; '
            f'infile "{name}/signal.raw"; format "raw" }}\n'
            f"pcm.paced {{ type asym; capture.pcm {{ type pulse; "
            f'server "unix:{name}/pa.sock"; device "rig.monitor" }} }}\n'
            "pcm.unopenable { type asym }\n"
        )
        private = {"ALSA_CONFIG_PATH": f"{name}/alsa.conf", "HOME": name, "XDG_RUNTIME_DIR": name}
        private |= {"JACK_NO_START_SERVER": "1", "PULSE_SERVER": f"unix:{name}/pa.sock"}
        private |= {
            f"DBUS_{bus}_BUS_ADDRESS": f"unix:path={name}/none" for bus in ("SESSION", "SYSTEM")
        }
        yield folder, private


def test_a_sound_interface_is_recorded_bit_for_bit(sound):
    folder, env = sound
    assert "audio:rig" in run("devices", env=env).stdout
    rig = example("sound-interface", folder, ("USB Audio", "rig"))
    (channel,) = run_json("record", "--rig", rig, "--seconds", 3, "-o", folder / "a.h5", env=env)[
        "channels"
    ]
    assert (channel["amplitude"], channel["phase"]) == pytest.approx((0.5 / 0.05, 116), rel=1e-3)
    stored = np.hstack([block.samples for block in open_recording(folder / "a.h5").blocks()])
    assert np.array_equal(stored.T, SOUND[:144_000])
    assert (
        "rotorlab devices"
        in run("record", "--rig", "audio:absent", "-o", folder / "b.h5", env=env, status=3).stderr
    )


def test_a_sound_interface_that_goes_away(sound):
    need("pulseaudio", "pacat")
    folder, env = sound
    options = {"env": os.environ | env, "stderr": subprocess.DEVNULL}
    server = [
        "pulseaudio",
        "-n",
        "--daemonize=no",
        "--exit-idle-time=-1",
        "--use-pid-file=no",
        "--disable-shm=yes",
    ]
    server += ["-L", f"module-native-protocol-unix socket={folder}/pa.sock auth-anonymous=1"]
    server += [
        "-L",
        "module-null-sink sink_name=rig rate=48000 channels=2 format=s16le norewinds=1",
    ]
    with background(*server, **options) as pulse:
        wait_for((folder / "pa.sock").exists)
        play = (
            "pacat",
            "--raw",
            "--rate=48000",
            "--channels=2",
            "--format=s16le",
            folder / "signal.raw",
        )
        record = (
            *ROTORLAB,
            "record",
            "--rig",
            "audio:paced",
            "--rate",
            48_000,
            "-o",
            folder / "a.h5",
        )
        with background(*play, **options), background(*record, **options) as recorder:
            wait_for((folder / "a.h5.part").exists)
            time.sleep(2)
            pulse.kill()
            assert recorder.wait(30) == 3
    result = run_json("analyze", folder / "a.h5")
    assert degrees_apart(result["channels"][0]["phase"], 116) < 0.2
    assert "recovered" in str(result["warnings"])


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    need("gcc", "/proc/self")
    folder = tmp_path_factory.mktemp("libraries")
    for source, name in (("ljm", "libLabJackM.so"), ("nidaqmx", "libnidaqmx.so")):
        command = [
            "gcc",
            "-shared",
            "-fPIC",
            ROOT / f"tests/native/{source}.c",
            "-lm",
            f"-Wl,-soname,{name}",
        ]
        subprocess.run([*command, "-o", folder / name], check=True)
    return {"LD_LIBRARY_PATH": folder, "LIBRARY_PATH": folder}


def record(name, folder, libraries, fault="", status=0):
    rig = example(name, folder, ("max_vibration = 2", ""))
    head, drive, rest = rig.read_text().partition("[drive]")
    rig.write_text(head + rest[rest.index("[limits]") :] if drive else head)
    env = libraries | {"FAULT": fault}
    said = run(
        "record", "--rig", rig, "--seconds", 1.5, "-o", folder / "a.h5", env=env, status=status
    ).stderr
    assert "closed, streaming 0" in said
    return said, run_json("info", folder / "a.h5"), run_json("analyze", folder / "a.h5")


@pytest.mark.parametrize("fault", ["", "multiplexed"])
def test_ni_with_iepe(fault, libraries, tmp_path):
    said, info, result = record("ni-inverter", tmp_path, libraries, fault)
    assert "IEPE cDAQ1Mod1/ai1 1000 mV/g 0.002 A" in said
    assert (info["rate"], result["rpm"]) == pytest.approx((10_240, 1500))
    for channel in result["channels"]:
        assert (channel["amplitude"], channel["phase"]) == pytest.approx((10, 40), rel=1e-3)


@pytest.mark.parametrize(("fault", "lost"), [("", 0), ("skip", 37)])
def test_labjack(fault, lost, libraries, tmp_path):
    said, info, result = record("labjack", tmp_path, libraries, fault)
    assert "AIN_ALL_RANGE=10" in said
    assert (info["rate"], info["lost"], result["rpm"]) == pytest.approx((1e6 / 167, lost, 1500))
    assert (result["channels"][0]["amplitude"], result["channels"][0]["phase"]) == pytest.approx(
        (1000 / 7.87, 40), rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "fault"), [("ni-inverter", "full"), ("ni-inverter", "silent"), ("labjack", "full")]
)
def test_an_overrun_or_a_dead_device_trips_and_keeps_the_samples(name, fault, libraries, tmp_path):
    said, info, _ = record(name, tmp_path, libraries, fault, status=3)
    assert "TRIP (lost-data)" in said
    assert info["duration"] >= 1


@pytest.mark.parametrize(
    ("name", "change", "most"),
    [
        ("ni-inverter", ("iepe_milliamps = 2", "volts = 1"), "50 g"),
        ("labjack", ("AIN_ALL_RANGE = 10", "AIN_ALL_RANGE = 1"), "127 um"),
    ],
)
def test_a_limit_is_held_against_the_range_that_the_device_has(
    name, change, most, libraries, tmp_path
):
    rig = example(name, tmp_path, change)
    rig.write_text(rig.read_text().partition("[drive]")[0] + "[limits]\nmax_vibration = 200")
    said = run("record", "--rig", rig, "-o", tmp_path / "a.h5", env=libraries, status=2).stderr
    assert f"only up to {most}" in said


def test_devices_lists_them_or_says_what_to_install(libraries):
    found = run_json("devices", env=libraries)["devices"]
    assert {"rig": "ni:cDAQ1Mod1", "description": "NI 9234"} in found
    assert {"rig": "labjack:470012345", "description": "T7"} in found
    if not (ctypes.util.find_library("nidaqmx") or ctypes.util.find_library("LabJackM")):
        remedies = {each["source"]: each["remedy"] for each in run_json("devices")["unavailable"]}
        assert "installdriver" in remedies["ni"]
        assert "Install" in remedies["labjack"]
