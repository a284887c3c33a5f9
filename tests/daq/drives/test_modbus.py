"""The driver against pymodbus' own server, over a pair of ptys."""

import subprocess
import sys
from contextlib import closing, contextmanager

import pytest

from daq.drives.modbus import ModbusDrive
from daq.drives.profile import ModbusSettings, framing_of, profile_of
from processing import InputError, RigError
from tests.bench import background, need, wait_for

pytestmark = pytest.mark.real_time

SERVER = """
import sys
from pymodbus.server import StartSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

async def log(code, start, address, count, registers, values):
    if values:
        print(f"{address:04X}={values[0]}", flush=True)
        if address in (0x2000, 0x091B):
            runs = (address, values[0]) in ((0x2000, 18), (0x091B, 1))
            registers[0x2101 - start] = 0x1503 if runs else 0x0500

blocks = {0x0100: [0], 0x0903: eval(sys.argv[2]), 0x091A: [0, 0], 0x2000: [0, 0]}
blocks[0x2100] = [0, 0x0500, 0, 0]
data = [SimData(at, values=values, datatype=DataType.REGISTERS) for at, values in blocks.items()]
StartSerialServer(SimDevice(1, data, action=log), port=sys.argv[1], baudrate=9600)
"""


@contextmanager
def inverter(folder, link_loss="[1, 1, 5]", **settings):
    """The drive, what the inverter has been told, and the inverter's process."""
    need("socat")
    ends, log = (folder / "ours", folder / "theirs"), folder / "log"
    with (
        background("socat", *(f"pty,raw,echo=0,link={end}" for end in ends)),
        log.open("w") as file,
    ):
        wait_for(ends[1].exists)
        command = (sys.executable, "-c", SERVER, ends[1], link_loss)
        settings = {
            "port": str(ends[0]),
            "rpm_per_hz": 30,
            "profile": "automationdirect-gs4",
        } | settings
        with (
            background(*command, stdout=file, stderr=subprocess.DEVNULL) as server,
            closing(ModbusDrive(ModbusSettings(**settings))) as drive,
        ):
            wait_for(lambda: log.read_text() and drive.report)
            drive.reset()  # a server that starts late counts as a lost link
            yield drive, lambda: log.read_text().split(), server


def polling(drive, until):
    wait_for(lambda: drive.poll() or until())


def test_run_and_stop(tmp_path):
    with inverter(tmp_path) as (drive, told, _):
        drive.check(coast=False)
        drive.run(1500, coast=False)
        polling(drive, lambda: told()[-1] == "2000=18")
        assert told()[-2] == "2001=5000"
        drive.stop()
        polling(drive, lambda: told()[-1] == "2000=1")


def test_a_run_down_sets_the_drive_to_coast_and_closing_stops_it(tmp_path):
    with inverter(tmp_path, profile="automationdirect-gs2", stops_on_link_loss=True) as (
        drive,
        told,
        _,
    ):
        drive.check(coast=True)
        drive.run(1500, coast=True)
        polling(drive, lambda: told()[-3:] == ["0100=1", "091A=500", "091B=1"])
    assert told()[-1] == "091B=0"


def test_factory_settings_that_run_on_are_refused(tmp_path):
    with (
        inverter(tmp_path, "[3, 0, 5]") as (drive, told, _),
        pytest.raises(RigError, match=r"P9\.03"),
    ):
        drive.check(coast=False)
    assert set(told()) == {"2000=1"}


def test_a_profile_that_cannot_check_that_is_refused():
    with pytest.raises(InputError, match="stops_on_link_loss"):
        ModbusDrive(ModbusSettings(port="none", rpm_per_hz=30, profile="delta-vfd-b"))


def test_a_register_that_the_drive_refuses(tmp_path):
    registers = {
        "command": 0x2000,
        "run": 18,
        "stop": 1,
        "frequency": 0x7777,
        "hertz_per_count": 0.01,
    }
    with (
        inverter(tmp_path, profile=None, registers=registers, stops_on_link_loss=True) as (
            drive,
            told,
            _,
        ),
        pytest.raises(RigError, match="0x7777"),
    ):
        drive.check(coast=False)
        drive.run(1500, coast=False)
        polling(drive, bool)
    assert "2000=18" not in told()


def test_a_lost_link_is_noticed(tmp_path):
    with inverter(tmp_path) as (drive, told, server):
        drive.check(coast=False)
        drive.run(1500, coast=False)
        polling(drive, lambda: told()[-1] == "2000=18")
        server.kill()
        with pytest.raises(RigError, match="does not answer"):
            polling(drive, bool)


def test_a_controller_that_stalls_cannot_keep_the_motor_running(tmp_path):
    with inverter(tmp_path) as (drive, told, _):
        drive.check(coast=False)
        drive.run(1500, coast=False)
        wait_for(lambda: told()[-2:] == ["2000=18", "2000=1"])
        with pytest.raises(RigError, match="stalled"):
            drive.poll()


@pytest.mark.parametrize(
    ("profile", "stated", "framing"),
    [
        ("automationdirect-gs4", {}, ("N", 1)),
        ("automationdirect-gs4", {"parity": "E", "stop_bits": 2}, ("E", 2)),
        ("automationdirect-gs2", {}, ("N", 2)),
        ("delta-vfd-b", {}, ("N", 2)),
        ("delta-vfd-b", {"parity": "N"}, ("N", 2)),
        ("delta-vfd-b", {"parity": "O"}, ("O", 1)),
    ],
)
def test_the_framing_is_one_that_the_drive_offers(profile, stated, framing):
    keys = {"port": "a", "rpm_per_hz": 30, "profile": profile, "stops_on_link_loss": True}
    settings = ModbusSettings(**keys, **stated)
    assert framing_of(settings, profile_of(settings)) == framing


def test_a_framing_that_the_drive_lacks_is_refused():
    keys = {"port": "a", "rpm_per_hz": 30, "profile": "delta-vfd-b", "stops_on_link_loss": True}
    with pytest.raises(InputError, match=r"no framing 8N1.*8N2, 8E1, 8O1"):
        ModbusDrive(ModbusSettings(**keys, parity="N", stop_bits=1))
