"""The speed that the drive is given: a gentle start, a ramp, and a trim onto the set-point."""

import logging

from daq.control.checks.history import History
from daq.control.monitor import Monitor
from daq.cycle import Cycle
from daq.limits import SET_POINT_TOLERANCE, Limits

_GENTLE = 0.4  # of the set-point: a sixth of its unbalance force
_HARMLESS_RPM, _HARMLESS = 300.0, 0.2  # and share of max_rpm; no start need be slower than both
_CREEP_FROM, _CREEP_SECONDS = 0.6, 3.0  # of the gentle speed; the rise is what the tach must show
_PROBE = 1.25  # times the gentle speed, once there are pulses, to see whether they rise with it
_PLAUSIBLE = 2.0  # times the command; an unloaded DC motor is far from linear
_HOLD_SECONDS = 3.0  # at most, for the vibration to vouch for the tach
_HOLD_AT = 0.35  # of max_rpm on the tach: if it shows half the speed, there is still room to stop
# Factors a second and a turn: slow enough to see it, if the tach begins to miss pulses.
_RAMP, _RAMP_A_TURN = 1.5, 1.07
_MOST_TURNS = 100  # a second, in that power: more would overflow it
_STEP = 1.04  # the least change that is worth a command
_BLIND_SECONDS, _BLIND_TURNS = 4.0, 12  # to wait for the tach, at the gentle speed
_BLIND_SHARE = 0.4  # of spin_up_seconds, if that is longer
_LAGGING, _LONGEST_LAG = 0.9, 30.0  # of the command; seconds more, for a drive with a slow ramp
_STEADY = 0.015  # range of the speed over the settling time
_LEAST_SETTLE_SECONDS, _LEAST_SETTLE_TURNS = 0.5, 4  # a range needs several values of the speed
_STEEPEST = 0.005  # a second; a slow ramp would pass for steady in a short settling time
_STILL_COMING, _COMING_SECONDS = 0.004, 2.0  # a heavy rotor that gains this is not to be trimmed
_MOST_TRIMS = 5  # a drive with coarse steps would hunt round the set-point for ever
_SWITCHED_OFF = 0.85  # of the highest speed in a measurement: no hand holds a speed so badly
_ON_SPEED, _ON_SPEED_BY_HAND = 0.007, 0.03  # of the set-point; a hand sets it less finely

_log = logging.getLogger("rotorlab.controller")


class Governor:
    """The speed command for one cycle.

    ``command`` is in the drive's rpm, and ``trim`` is that over the set-point. While ``gentle``,
    the tach has not yet been seen to follow the motor.
    """

    def __init__(
        self, cycle: Cycle, monitor: Monitor, limits: Limits, trim: float, manual: bool
    ) -> None:
        self.trim = trim
        self._cycle, self._monitor, self._limits, self._manual = cycle, monitor, limits, manual
        self._speeds, self._slope, self._means = History(), History(), History()
        self._changed_at, self._trims = 0.0, 0
        self._drive_lag = self._top_rpm = 0.0
        self._held_at: float | None = None
        self._gentle_rpm = self.command = self._target
        if monitor.has_tach and not manual:
            harmless = min(_HARMLESS_RPM, _HARMLESS * limits.max_rpm)
            gentle = limits.start_rpm or max(_GENTLE * self._target, harmless)
            self._gentle_rpm = min(gentle, self._target)
            self.command = _CREEP_FROM * self._gentle_rpm
        self.gentle = self._gentle_rpm < self._target

    @property
    def ramping(self) -> bool:
        return self.command < self._target

    @property
    def blind_seconds(self) -> float:
        """How long after the start the tach must have shown the rotor turning."""
        turning = 60 * _BLIND_TURNS / self._gentle_rpm if self._gentle_rpm else 0
        starting = max(_BLIND_SECONDS, _BLIND_SHARE * self._cycle.spin_up_seconds)
        return starting + turning + self._drive_lag

    @property
    def _target(self) -> float:
        return min((self._cycle.rpm or 0) * self.trim, self._limits.max_rpm)

    def spin_up(self, elapsed: float, undecided: bool, output_rpm: float | None) -> bool:
        """Raise the command as far as is safe. The result says whether the speed is near.

        While the vibration is ``undecided`` about the tach, the ramp may pause.
        ``output_rpm`` is the drive's own report, if it gives one.
        """
        monitor, set_point = self._monitor, self._cycle.rpm
        if monitor.rpm is None:
            return elapsed >= self._cycle.spin_up_seconds
        if output_rpm is not None and output_rpm < _LAGGING * self.command:
            self._drive_lag = min(max(elapsed - _CREEP_SECONDS, 0), _LONGEST_LAG)
        if self.gentle and monitor.timing.has_risen:
            _log.info("the tach follows the start, at %.0f rpm", monitor.rpm)
            self.gentle, self._changed_at = False, elapsed
        if self.gentle or self._gentle_rpm == self._target:
            self._creep(elapsed)
        elif undecided and self._holds(elapsed):
            self._changed_at = elapsed
        else:
            turns = min(self.command / 60, _MOST_TURNS)
            per_second = min(_RAMP, _RAMP_A_TURN**turns)
            wanted = self.command * per_second ** (elapsed - self._changed_at)
            self._raise_to(wanted, self._target, elapsed)
        if self.ramping or not monitor.rpm:
            return False
        self.gentle = False
        return set_point is None or abs(monitor.rpm / set_point - 1) < SET_POINT_TOLERANCE

    def is_switched_off(self) -> bool:
        """In a measurement: whether the operator has switched a manual motor off."""
        timing = self._monitor.timing
        if not self._manual or self._cycle.kind != "steady" or timing.rpm is None:
            return False
        self._top_rpm = max(self._top_rpm, timing.rpm)
        return timing.rpm < _SWITCHED_OFF * self._top_rpm

    def _creep(self, elapsed: float) -> None:
        rpm, most = self._monitor.timing.rpm, self._gentle_rpm
        if rpm and rpm < _PLAUSIBLE * self.command:
            most = min(_PROBE * most, self._target)
        per_second = (1 - _CREEP_FROM) * self._gentle_rpm / _CREEP_SECONDS
        wanted = self.command + per_second * (elapsed - self._changed_at)
        self._raise_to(wanted, max(most, self.command), elapsed)

    def _holds(self, elapsed: float) -> bool:
        if (self._monitor.rpm or 0) < _HOLD_AT * self._limits.max_rpm:
            return False
        if self._held_at is None:
            self._held_at = elapsed
        return elapsed - self._held_at < _HOLD_SECONDS

    def _raise_to(self, wanted: float, most: float, elapsed: float) -> None:
        if wanted >= min(_STEP * self.command, most):
            self.command, self._changed_at = min(wanted, most), elapsed

    def settle(self, elapsed: float, tach_problem: str) -> bool:
        """Whether the speed has been steady for long enough, and is as near as it will get.

        A drive that misses the set-point is trimmed; upwards only without any ``tach_problem``.
        """
        cycle, monitor, speeds = self._cycle, self._monitor, self._speeds
        if monitor.rpm is None:
            return elapsed >= cycle.settle_seconds
        span = max(
            cycle.settle_seconds, _LEAST_SETTLE_SECONDS, _LEAST_SETTLE_TURNS * monitor.period
        )
        speeds.add(monitor.now, monitor.rpm, span)
        smooth = monitor.timing.rpm or monitor.rpm or 1
        self._slope.add(monitor.now, smooth, span)
        self._means.add(monitor.now, smooth, max(span, _COMING_SECONDS))
        values = speeds.values
        mean = sum(values) / len(values)
        resolution = 2 * mean / 60 / monitor.rate  # a tach that is known only to a sample
        if not speeds.covers(span) or max(values) - min(values) > (_STEADY + resolution) * mean:
            return False
        miss = mean / (cycle.rpm or mean) - 1
        if self._manual:
            return abs(miss) < _ON_SPEED_BY_HAND
        too_soon = self._trims > 0 and elapsed < self._changed_at + _COMING_SECONDS
        if too_soon or abs(self._slope.change) > _STEEPEST * span + monitor.timing.rpm_resolution:
            return False
        if abs(miss) < _ON_SPEED + resolution / 2:
            return True
        if abs(miss) >= SET_POINT_TOLERANCE:
            return False  # no trim is for this; it comes back, or it trips
        toward = self._means.change if miss < 0 else -self._means.change
        if toward > _STILL_COMING + monitor.timing.rpm_resolution:
            return False
        if miss < 0 and tach_problem:
            _log.warning("no trim upwards from %.0f rpm: %s", mean, tach_problem)
            return True
        trim = min(max(self.trim / (1 + miss), 1 - SET_POINT_TOLERANCE), 1 + SET_POINT_TOLERANCE)
        at_limit = miss < 0 and self.command >= self._limits.max_rpm
        if trim == self.trim or at_limit or self._trims == _MOST_TRIMS:
            return True  # the runs' speeds are compared later
        self.trim, self._trims = trim, self._trims + 1
        self.command, self._changed_at = self._target, elapsed
        speeds.clear()
        return False
