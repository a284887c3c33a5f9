"""When what the rig shows calls for a trip."""

import math

from daq.control.checks.clipping import SUSTAINED, ClippingCheck
from daq.control.checks.speed import SpeedCheck
from daq.control.monitor import LAST_TURN, Monitor
from daq.cycle import DRIVEN, SLOWING, Snapshot, State
from daq.device import Device
from daq.limits import HAND_TURNING_RPM, Fault, Limits
from processing.signals import Block

_MISSED_TURNS = 4.5  # of silence: up to three missing pulses in a row are bridged
_LEAST_SILENCE = 0.1  # seconds: on a fast rotor, a few turns are shorter than one block
_BRAKED_PERIOD = 0.1  # seconds: a brake can stop a rotor under 600 rpm within those few turns


class Trips:
    """All the checks of one stream of samples."""

    def __init__(self, device: Device, monitor: Monitor, limits: Limits, vouched: bool) -> None:
        self._device, self._monitor, self._limits = device, monitor, limits
        self.speed = SpeedCheck(monitor, limits, vouched)
        self._clipping = ClippingCheck(device, limits)

    def fault(self, block: Block, now: Snapshot) -> Fault | None:
        """The first thing that is wrong, once the monitor has been fed this block."""
        monitor = self._monitor
        self._clipping.feed(block)
        spinning = now.state in DRIVEN + SLOWING and not now.listening
        if fault := self._over_limit() or self._clipped(spinning):
            return fault
        if monitor.lost > self._limits.max_lost and not now.listening:
            cause = f"{monitor.lost:.2f} s of samples were lost within a second"
            return Fault("lost-data", cause, "Lower the sample rate, or check the cable")
        if not spinning:
            return self.speed.jumped_down() if now.state is State.MEASURE else None
        if self._device.guard_open and not _may_be_stopping(monitor, now):
            return Fault("guard", "the guard was opened", "Keep it closed until standstill")
        return _lost_tach(monitor, now) or self.speed.fault(now)

    def _over_limit(self) -> Fault | None:
        monitor, limits = self._monitor, self._limits
        if (monitor.rpm or 0) > limits.max_rpm:
            cause = f"{monitor.rpm:.0f} rpm is over the limit of {limits.max_rpm:g}"
            return Fault("overspeed", cause, "Check the drive's scaling and the tach")
        for channel, size, limit in zip(
            self._device.header.channels, monitor.vibration, limits.max_vibration, strict=False
        ):
            if size > limit:
                cause = (
                    f"{channel.name} shakes by {size:.3g} {channel.unit}; its limit is {limit:g}"
                )
                return Fault("vibration", cause, "Look for a loose or misplaced weight")
        return None

    def _clipped(self, spinning: bool) -> Fault | None:
        """A fault for clipping. While only listening, that counts only where it hides a limit."""
        for index, seconds in self._clipping.seconds.items():
            if seconds >= SUSTAINED and (spinning or index in self._clipping.limited):
                name = self._device.header.channels[index].name
                cause = f"{name} is beyond its range, so its true vibration is unknown"
                remedy = (
                    "Look for a loose or misplaced weight. "
                    "Then lower the speed or the gain, or use a less sensitive sensor"
                )
                return Fault("clipping", cause, remedy)
        return None


def _may_be_stopping(monitor: Monitor, now: Snapshot) -> bool:
    """Whether silence on the tach may mean that the rotor has come to rest."""
    if now.state not in SLOWING or not monitor.has_tach or monitor.silence < monitor.period:
        return False
    # A brake can stop a slow rotor before any turn has shown it slowing.
    last_pulse_at = now.elapsed - monitor.silence
    at_once = monitor.period > _BRAKED_PERIOD and last_pulse_at < _MISSED_TURNS * monitor.period
    slow = monitor.period > LAST_TURN or (monitor.timing.rpm or math.inf) < HAND_TURNING_RPM
    return monitor.timing.nearly_stopped or slow or at_once


def _lost_tach(monitor: Monitor, now: Snapshot) -> Fault | None:
    if not monitor.has_tach or (now.manual and now.state in (State.SPIN_UP, State.SETTLE)):
        return None  # the operator may take time, and change their mind
    if math.isinf(monitor.period):
        if now.state is not State.SPIN_UP or now.elapsed <= now.blind_seconds:
            return None
        return Fault(
            "lost-tach",
            f"no pulse came within {now.elapsed:.0f} s of a start at {now.command:.0f} rpm",
            "If the rotor turned, check that the tach sees its mark. "
            "If it did not, give a higher start_rpm under [limits]. "
            "If it starts very slowly, give more spin_up_seconds under [machine]",
        )
    overdue = monitor.silence > max(_MISSED_TURNS * monitor.period, _LEAST_SILENCE)
    if not overdue or _may_be_stopping(monitor, now):
        return None
    remedy = "Check that the rotor turns and the tach sees its mark; it may still be turning"
    return Fault("lost-tach", f"no pulse came for {monitor.silence:.2g} s", remedy)
