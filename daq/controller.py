"""The machine controller: a state machine between a source of samples and a drive.

    idle -> spin up -> settle -> measure -> coast or brake -> standstill -> spin up ...

A trip leads from any state to tripped, which only ``reset`` leaves. None of this replaces a wired
emergency stop.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from typing import NoReturn

from daq.cycle import DRIVEN, Cycle, State, Status
from daq.device import Device
from daq.drives.drive import Drive
from daq.limits import Halted, Limits, Trip, TripCode
from daq.monitor import Monitor
from daq.trips import Moment, fault_of
from processing.errors import InputError, RigError
from processing.signals import Block

_LOOK = 0.2  # seconds of fresh samples before a start
_STILL = 2.0  # seconds without a pulse
_STEADY = 0.015  # range of the speed over the settling time
_NEAR = 0.25  # of the set-point: how far a drive's own idea of speed may be out
BY_HAND = 100  # rpm; a rotor is turned by hand to reach its weights


Events = Generator[tuple[Status, Block | None], None, None]

_WATCH = Cycle("listen")


class Controller:
    """Runs cycles on a rig, and stops the drive on every way out of one.

    ``on_block`` sees every block, measured or not, in the thread that fetches them. It must not
    keep that thread waiting.
    """

    def __init__(self, device: Device, drive: Drive, limits: Limits) -> None:
        if not drive.manual and math.isinf(limits.max_rpm):
            raise InputError(
                "a rig with a drive needs a speed limit", "Give max_rpm under [limits]"
            )
        self.device, self.drive, self.limits = device, drive, limits
        self.state = State.IDLE
        self.trip: Trip | None = None
        self.measured = False  # whether the last cycle got to the end of its measurement
        self.on_block: Callable[[Block], None] | None = None
        self._monitor = Monitor(device.header)
        self._cycle = Cycle("listen")
        self._permitted = False
        self._enough = threading.Event()
        self._halted, self._commanding = False, threading.Lock()
        self._since = self._heard = self._command = 0.0
        self._trim = 1.0
        self._speeds: deque[tuple[float, float]] = deque()

    def permit_start(self) -> None:
        """The operator's word. It is good for one start."""
        self._permitted = True

    def enough(self) -> None:
        """End the measurement, from any thread."""
        self._enough.set()

    def halt(self) -> None:
        """Stop the drive at once, from any thread. Until ``release``, cycles end in ``Halted``."""
        with self._commanding:
            self._halted = True
            self.drive.stop()

    def release(self) -> None:
        """Take back a ``halt``. That alone starts nothing."""
        self._halted = False

    def overwhelmed(self) -> NoReturn:
        """Trip, because the samples pile up faster than they are taken."""
        self._trip("lost-data", "the disk cannot keep up", "Lower the rate, or use a faster disk")

    def reset(self) -> None:
        """Leave the tripped state. A cause that is still there will trip again."""
        if self.trip:
            self.state, self.trip = State.IDLE, None

    def require_allowed(self, rpm: float | None) -> None:
        """Refuse a set-point that the drive cannot be given."""
        if rpm is None and not self.drive.manual:
            raise InputError("the drive needs a speed", "Give --rpm, or rpm in the rig file")
        if rpm is not None and not 0 < rpm <= self.limits.max_rpm:
            raise InputError(
                f"{rpm:g} rpm is not within the rig's limit of {self.limits.max_rpm:g} rpm",
                "Choose a speed above 0 and under that",
            )

    def run(self, cycle: Cycle) -> Events:
        """Each status as it comes, with the block if that belongs to the measurement."""
        permitted, self._permitted = self._permitted, False
        if self.trip:
            raise RigError(f"the rig is still tripped ({self.trip.code})", "Reset it first")
        if cycle.kind != "listen":
            self.require_allowed(cycle.rpm)
            if not permitted:
                raise RigError("the operator has not said to start", "Confirm the start")
        self._cycle, self.measured = cycle, False
        self._enough.clear()
        return self._streaming(self._listen() if cycle.kind == "listen" else self._spin())

    def await_standstill(self) -> Events:
        """Watch, with the drive off, until the tach has been silent for long enough."""

        def events() -> Events:
            while self._monitor.has_tach and not self._is_still():
                yield from self._read(False)
            if not self.trip:
                self._enter(State.STANDSTILL)

        self._cycle = Cycle()
        return self._streaming(events())

    def watch(self) -> Events:
        """Stream with the drive off, until closed, for a display that is always alive.

        The state becomes standstill only if the tach follows the rotor down; a tach that falls
        silent in any other way leaves it idle. A trip that is latched does not end the stream.
        """

        def events() -> Events:
            monitor = self._monitor
            while True:
                yield from self._read(False)
                if self.trip or (self.state is State.STANDSTILL and not self._turning):
                    continue
                if monitor.has_tach and self._is_still():
                    followed = monitor.slowing_sharply or 1 < monitor.period < math.inf
                    self.state = State.STANDSTILL if followed else State.IDLE
                elif self.state is State.STANDSTILL or not monitor.has_tach:
                    self._enter(State.IDLE)

        self._cycle = _WATCH
        return self._streaming(events())

    def close(self) -> None:
        try:
            self.drive.close()
        finally:
            self.device.close()

    def _streaming(self, events: Events) -> Events:
        try:
            self._monitor.restart()
            self._since, self._heard = 0.0, time.monotonic() + 1  # a stream takes time to begin
            self.device.start()
            yield from events
        finally:
            self.drive.stop()
            if self.state in DRIVEN:
                self._enter(State.IDLE if self._cycle.kind == "listen" else State.COAST)
            self.device.stop()

    def _listen(self) -> Events:
        self._enter(State.MEASURE)
        yield from self._measure()

    def _spin(self) -> Events:
        cycle, monitor = self._cycle, self._monitor
        self.drive.check()
        self._heard = max(self._heard, time.monotonic())
        while monitor.now < _LOOK:
            yield from self._read(False)
        if self.device.guard_open:
            raise RigError("the guard is open", "Close it, and start again")
        self._enter(State.SPIN_UP)
        self._set_speed()
        while not self._is_near():
            yield from self._read_patiently()
        self._enter(State.SETTLE)
        self._speeds.clear()
        while not self._has_settled():
            yield from self._read_patiently()
        if cycle.kind == "steady":
            self._enter(State.MEASURE)
            yield from self._measure()
        self.drive.stop()
        coasting = cycle.kind == "rundown" or self.drive.manual
        self._enter(State.COAST if coasting else State.BRAKE)
        while not (self._is_still() if monitor.has_tach else self._elapsed >= cycle.coast_seconds):
            yield from self._read(cycle.kind == "rundown" and not self._enough.is_set())
        self.measured = True
        self._enter(State.STANDSTILL)
        yield self._status(), None

    def _measure(self) -> Events:
        while self._elapsed < self._cycle.seconds - 1e-9 and not self._enough.is_set():
            yield from self._read(True)
        self.measured = True

    @property
    def _elapsed(self) -> float:
        return self._monitor.now - self._since

    def _enter(self, state: State) -> None:
        self.state, self._since = state, self._monitor.now

    def _status(self) -> Status:
        rpm = self._monitor.rpm
        if rpm and (self.state is State.STANDSTILL or self._cycle is _WATCH) and self._is_still():
            rpm = 0.0
        return Status(self.state, self._elapsed, rpm, tuple(self._monitor.vibration.tolist()))

    def _set_speed(self) -> None:
        self._command = min((self._cycle.rpm or 0) * self._trim, self.limits.max_rpm)
        with self._commanding:
            if self._halted:
                raise Halted
            self.drive.run(self._command, coast=self._cycle.kind == "rundown")

    @property
    def _turning(self) -> bool:
        return (self._monitor.rpm or 0) > BY_HAND

    def _is_near(self) -> bool:
        cycle, rpm = self._cycle, self._monitor.rpm
        if rpm is None:
            return self._elapsed >= cycle.spin_up_seconds
        return rpm > 0 and (cycle.rpm is None or abs(rpm / cycle.rpm - 1) < _NEAR)

    def _has_settled(self) -> bool:
        """Steady for the settling time, and at the set-point. A drive that misses it is trimmed."""
        cycle, monitor, speeds = self._cycle, self._monitor, self._speeds
        if monitor.rpm is None:
            return self._elapsed >= cycle.settle_seconds
        span = max(cycle.settle_seconds, 0.5, 4 * monitor.period)
        speeds.append((monitor.now, monitor.rpm))
        while len(speeds) > 1 and speeds[1][0] <= monitor.now - span:
            speeds.popleft()
        values = [rpm for _, rpm in speeds]
        mean = sum(values) / len(values)
        grain = 2 * mean / 60 / self.device.header.rate  # a tach that is known only to a sample
        if (
            speeds[0][0] > monitor.now - span
            or max(values) - min(values) > (_STEADY + grain) * mean
        ):
            return False
        miss = mean / (cycle.rpm or mean) - 1
        if abs(miss) < (0.03 if self.drive.manual else 0.007 + grain / 2):
            return True
        trim = min(max(self._trim / (1 + miss), 1 - _NEAR), 1 + _NEAR)
        if not self.drive.manual:
            if trim == self._trim or (miss < 0 and self._command >= self.limits.max_rpm):
                return True  # as near as it will get; the runs' speeds are compared later
            self._trim = trim
            self._set_speed()
            speeds.clear()
        return False

    def _is_still(self) -> bool:
        period = self._monitor.period
        return self._monitor.silence > max(_STILL, 3 * period if period < math.inf else 0)

    def _read_patiently(self) -> Events:
        if self._elapsed > self.limits.patience:
            raise RigError(
                f"the rotor did not reach a steady speed within {self.limits.patience:g} s "
                f"(it is at {self._monitor.rpm or 0:.0f} rpm)",
                "Check the drive, the belt, the tach and the speed asked for",
            )
        return self._read(False)

    def _read(self, measuring: bool) -> Events:
        """Every block is judged, and any stop commanded, before anybody else sees one."""
        if self._halted and self._cycle is not _WATCH:
            raise Halted
        try:
            blocks = self.device.read()
        except RigError as error:
            self._trip("lost-data", error.cause, error.remedy)
        try:
            self.drive.poll()
        except RigError as error:
            self._trip("drive-link", error.cause, error.remedy)
        if blocks:
            self._heard = time.monotonic()
        elif time.monotonic() - self._heard > self._allowed_silence:
            self._trip("lost-data", "the rig has stopped sending samples", "Check its cable")
        try:
            for block in blocks:
                self._monitor.feed(block)
                # A spanner on a rotor at rest shakes it, and is no fault.
                if self._cycle is not _WATCH or (self._turning and not self.trip):
                    self._judge()
                if self.on_block:
                    self.on_block(block)
        except Trip:  # the samples that caused it are its evidence, so they go out too
            yield from ((self._status(), block if measuring else None) for block in blocks)
            raise
        for block in blocks:
            yield self._status(), block if measuring else None

    @property
    def _allowed_silence(self) -> float:
        """Where nothing is being driven, a pause harms nobody."""
        return max(self.limits.silence, 2.0 * (self._cycle.kind == "listen"))

    def _judge(self) -> None:
        listening = self._cycle.kind == "listen"
        now = Moment(self.state, self._elapsed, listening, self.drive.manual, self._command)
        if fault := fault_of(self.device, self._monitor, self.limits, now):
            self._trip(*fault)

    def _trip(self, code: TripCode, cause: str, remedy: str) -> NoReturn:
        self.drive.stop()
        if self.drive.manual and (self._cycle.kind != "listen" or self._turning):
            remedy = f"STOP THE MOTOR NOW. {remedy}"
        self.trip = self.trip or Trip(code, cause, remedy)
        self._enter(State.TRIPPED)
        raise self.trip
