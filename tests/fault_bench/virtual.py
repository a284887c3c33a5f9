"""The machine on a clock that never waits. Only the two ports are stood in for."""

from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from unittest.mock import patch

from balancing import Job, Run
from daq.control.spin import Spin
from daq.drives.inverter import Inverter
from daq.drives.modbus_link import NoAnswer, Refused
from daq.drives.profile import profile_of
from daq.sources.firmware_rig import FirmwareRig
from processing import InputError, RigError
from recordings.hdf5.store import create_job
from rotorlab.rigs.opening import Overrides, connect_rig
from tests.fault_bench.model import GREETING

_CLOCKED = ("control.controller", "drives.inverter", "drives.firmware", "sources.firmware_rig")
_BUFFER = 4096  # bytes, as a serial port has


class Host:
    """The clock and both ports, as the product sees them."""

    def __init__(self, machine):
        self.machine, self.waiting, self.inverter = machine, b"", None
        self.stall = 0.0  # seconds for which the whole program is to freeze next

    def monotonic(self):
        return self.machine.time

    def pass_time(self, seconds):
        until = self.machine.time + seconds
        while self.machine.time < until:
            self.waiting = (self.waiting + self.machine.step())[:_BUFFER]

    def sleep(self, seconds):
        """The drive's thread has its turn while the controller's sleeps."""
        stall, self.stall = self.stall, 0.0
        self.pass_time(seconds + stall)
        if self.inverter:
            self.inverter.exchange()


class _Port:
    def __init__(self, host):
        self.host = host

    def read(self):
        data, self.host.waiting = self.host.waiting, b""
        return data

    def write(self, data):
        self.host.machine.from_host(data)

    discard_input = read

    def close(self):
        pass


class _Link:
    def __init__(self, host):
        self.host = host

    def await_silence(self):
        pass

    def read(self, register, count=1):
        return self._exchange(3, register, count)

    def write(self, register, value):
        self._exchange(6, register, value)

    def _exchange(self, *request):
        answer = self.host.machine.modbus(*request)
        self.host.pass_time(0.11 if answer is None else 0.02)
        if answer is None:
            raise NoAnswer("the drive does not answer", "Check its cable")
        if answer == "refused":
            raise Refused(f"the drive refuses register 0x{request[1]:04X}", "Check the profile")
        return answer


class VirtualRig:
    def __init__(self, rig, host, folder):
        self.rig, self.controller, self.host, self.folder = rig, rig.controller, host, folder
        self.error = None

    def run(self, seconds=3.0, kind="steady", rpm=1500, on_status=None):
        """One permitted start, stored as a job stores it: the run, or None. See ``error``."""
        controller, self.error = self.controller, None
        cycle = replace(self.rig.machine.cycle(rpm), kind=kind, seconds=seconds)
        spin = Spin(controller, cycle, on_status=on_status)
        controller.permit_start()
        with create_job(self.folder / "job.h5", Job(), force=True) as writer:
            try:
                writer.record(Run(()), spin, spin.meter, lambda: controller.measured)
            except (RigError, InputError) as error:
                self.error = error
        return next(iter(writer.job.runs), None)

    def watch(self, seconds):
        until, self.error = self.host.machine.time + seconds, None
        try:
            with closing(self.controller.watch()) as events:
                while self.host.machine.time < until:
                    next(events)
        except RigError as error:
            self.error = error


@contextmanager
def virtual(machine, folder, text=None, /, **keys):
    host = Host(machine)

    def open_board(*_):
        board = FirmwareRig(_Port(host), GREETING)
        board.real_time = False
        return board

    def open_inverter(settings):
        host.inverter = Inverter(_Link(host), profile_of(settings), settings.rpm_per_hz)
        return host.inverter

    with ExitStack() as stack:
        for name in _CLOCKED:
            stack.enter_context(patch(f"daq.{name}.time", host))
        stack.enter_context(patch("daq.sources.serial_port.Port"))
        stack.enter_context(patch("daq.sources.serial_port._listen", open_board))
        stack.enter_context(patch("rotorlab.rigs.opening.ModbusDrive", open_inverter))
        text = text or machine.rig_file("board", "inverter", **keys)
        yield VirtualRig(stack.enter_context(connect_rig(text, "rig", Overrides())), host, folder)
