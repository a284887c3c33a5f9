"""When what the rig shows calls for a trip."""

import math
from dataclasses import dataclass

from daq.cycle import DRIVEN, SLOWING, State
from daq.device import Device
from daq.limits import Limits, TripCode
from daq.monitor import Monitor

_MISSED_TURNS = 4.5

Fault = tuple[TripCode, str, str]  # with its cause and remedy


@dataclass(frozen=True)
class Moment:
    """``elapsed`` is the time in this ``state``, and ``command`` the drive's set-point in rpm."""

    state: State
    elapsed: float
    listening: bool
    manual: bool
    command: float


def fault_of(device: Device, monitor: Monitor, limits: Limits, now: Moment) -> Fault | None:
    spinning = now.state in DRIVEN + SLOWING and not now.listening
    if (monitor.rpm or 0) > limits.max_rpm:
        cause = f"{monitor.rpm:.0f} rpm is over the limit of {limits.max_rpm:g}"
        return ("overspeed", cause, "Check the drive's scaling and the tach")
    for channel, size, limit in zip(
        device.header.channels, monitor.vibration, limits.max_vibration, strict=False
    ):
        if size > limit:
            cause = f"{channel.name} shakes by {size:.3g} {channel.unit}; its limit is {limit:g}"
            return ("vibration", cause, "Look for a loose or misplaced weight")
    if monitor.lost > limits.max_lost and not now.listening:
        cause = f"{monitor.lost:.2f} s of samples were lost within a second"
        return ("lost-data", cause, "Lower the sample rate, or check the cable")
    if spinning and device.guard_open and not _may_be_stopping(monitor, now):
        return ("guard", "the guard was opened", "Keep it closed until standstill")
    if spinning and monitor.has_tach and _tach_is_lost(monitor, now):
        remedy = "Check that the rotor turns and the tach sees its mark; it may still be turning"
        return ("lost-tach", f"no pulse came for {monitor.silence:.2g} s", remedy)
    return None


def _may_be_stopping(monitor: Monitor, now: Moment) -> bool:
    """Whether silence on the tach may mean that the rotor has come to rest."""
    if now.state not in SLOWING or not monitor.has_tach or monitor.silence < monitor.period:
        return False
    # A brake can stop a slow rotor before any turn has shown it slowing.
    at_once = monitor.period > 0.1 and now.elapsed - monitor.silence < 2.5 * monitor.period
    return monitor.slowing_sharply or monitor.period > 1 or at_once


def _tach_is_lost(monitor: Monitor, now: Moment) -> bool:
    if now.manual and now.state in (State.SPIN_UP, State.SETTLE):
        return False  # the operator may take time, and change their mind
    if math.isinf(monitor.period):
        return now.state is State.SPIN_UP and now.elapsed > 4 + 720 / now.command
    overdue = monitor.silence > max(_MISSED_TURNS * monitor.period, 0.1)
    return overdue and not _may_be_stopping(monitor, now)
