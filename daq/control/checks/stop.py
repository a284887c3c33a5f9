"""Whether a motor that should be off really is: the rotor must lose speed.

The tach shows that, and so does the drive's report. If the tach fails, the vibration is used.
"""

import math
from enum import Enum, auto

from daq.control.checks.history import History
from daq.control.monitor import Monitor
from daq.drives.drive import Report
from daq.limits import HAND_TURNING_RPM

_GRACE = 1.5  # seconds for the stop to arrive, and for the mean speed to show it
_SPAN = 2.0  # seconds within which the speed must fall,
_LEAST_FALL = 0.002  # by this share: a coast of a quarter of an hour does
_SPANS_A_COAST = 200  # for a rig whose coast is longer
_LEAST_TURNS = 3  # in the grace and the span: the mean speed of a slow rotor covers as many
_SURE_FALL = 0.05  # more than a motor that still runs can wander
_SURE_SECONDS = 10.0  # of falling without a pause, for a rotor that coasts for very long
_OVERDUE = 2.5  # turns without a pulse, after which the tach says nothing of the speed
_LINE_SPANS = 2.5  # the vibration gives the speed less exactly, so it is given longer
_LINE_EVERY = 0.25  # seconds between spectra, which are too costly to take for every block
_DYING = 0.7  # of its largest amplitude: a line under this is a frame that rings out


class AfterStop(Enum):
    """What is known of the rotor once its stop has been checked."""

    AT_REST = auto()  # the tach followed it down, or it was never started
    SLOWING = auto()
    DRIVE_OFF = auto()  # the drive says so, but the rotor is not seen
    UNKNOWN = auto()
    RUNS_ON = auto()


class _FallingSpeed:
    """One speed that has to keep falling."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        self.stalled = self.proven = False
        self._history, self._latest = History(), History()
        self._begun: float | None = None
        self._peak = 0.0

    def add(self, now: float, speed: float, grace: float, span: float, least: float) -> None:
        self._begun = now if self._begun is None else self._begun
        self._peak = max(self._peak, speed)
        if now - self._begun < grace:
            return
        self._history.add(now, speed, span)
        self._latest.add(now, speed, span / 2)
        if self._history.covers(span):
            self.stalled = self._history.change > -least
            far = speed < (1 - _SURE_FALL) * self._peak or now - self._begun > _SURE_SECONDS
            # A driver that sticks at a lower speed slows the rotor too, at first.
            self.proven = far and not self.stalled and self._latest.change < -least / 2


class StopCheck:
    """Follows the rotor from the moment that its motor should be off.

    Speeds under ``floor_rpm`` do not count. ``command`` is the rpm that the drive was given last,
    or 0 if it was not started. ``coast_seconds`` is the rig's longest coast.
    """

    def __init__(self, floor_rpm: float, command: float, coast_seconds: float) -> None:
        self._floor, self._command = floor_rpm, command
        self.span = max(_SPAN, coast_seconds / _SPANS_A_COAST)
        self._rotor, self._line, self._drive = _FallingSpeed(), _FallingSpeed(), _FallingSpeed()
        self._jumps = 0
        self._begun: float | None = None
        self._line_at, self._line_size = -math.inf, 0.0
        self.rotor_rpm: float | None = None  # None while the tach shows no turning rotor
        self.line_rpm: float | None = None  # the same of the vibration, if the tach shows none
        self.outcome: AfterStop | None = None  # None while it is too early to say

    def add(self, now: float, monitor: Monitor | None, report: Report | None) -> None:
        """``monitor`` is None when no samples come."""
        self._begun = now if self._begun is None else self._begun
        self._follow_tach(now, monitor)
        self._follow_line(now, monitor)
        driven = self._follow_drive(now, report)
        # Pulses from a rotor that has only just been started take a moment to come.
        waiting = monitor is not None and monitor.has_tach and not monitor.is_still
        if self._rotor.stalled or self._line.stalled or self._drive.stalled:
            self.outcome = AfterStop.RUNS_ON
        elif driven and not self._drive.proven:
            self.outcome = None
        elif self.rotor_rpm:
            slowing = self._rotor.proven or self.rotor_rpm < self._floor
            self.outcome = AfterStop.SLOWING if slowing else None
        elif self.line_rpm:
            self.outcome = AfterStop.SLOWING if self._line.proven else None
        elif waiting and now - self._begun < _GRACE + _SPAN:
            self.outcome = None
        else:
            self.outcome = AfterStop.DRIVE_OFF if report else AfterStop.UNKNOWN

    def _follow_tach(self, now: float, monitor: Monitor | None) -> None:
        self.rotor_rpm = None
        if monitor is None or (rpm := monitor.timing.rpm) is None:
            return
        timing, period = monitor.timing, 60 / rpm
        jumped, self._jumps = len(timing.jumps) > self._jumps, len(timing.jumps)
        if rpm < self._floor or monitor.is_still or jumped:  # a jump is no change of speed
            self._rotor.restart()
        if timing.is_regular and monitor.silence < _OVERDUE * period:
            self.rotor_rpm = rpm
            grace, span = max(_GRACE, _LEAST_TURNS * period), max(self.span, _LEAST_TURNS * period)
            self._rotor.add(now, rpm, grace, span, _LEAST_FALL + timing.rpm_resolution)

    def _follow_line(self, now: float, monitor: Monitor | None) -> None:
        if monitor is None or self.rotor_rpm or not self._command:
            self.line_rpm = None
            return
        if now < self._line_at + _LINE_EVERY:
            return
        self._line_at = now
        self.line_rpm, size = monitor.recent.line_near(self._command) or (None, 0.0)
        self._line_size = max(self._line_size, size)
        if self.line_rpm and size > _DYING * self._line_size:
            self._line.add(now, self.line_rpm, _GRACE, _LINE_SPANS * self.span, _LEAST_FALL)
        else:
            self.line_rpm = None
            self._line.restart()

    def _follow_drive(self, now: float, report: Report | None) -> bool:
        """Whether the drive still puts anything out."""
        level = 0.0
        if report and report.output_rpm is None:
            level = float(report.running)
        elif report and report.output_rpm and (report.running or not self.rotor_rpm):
            # A DC brake holds a small output for some seconds.
            level = report.output_rpm if report.output_rpm > HAND_TURNING_RPM else 0.0
        if level:
            self._drive.add(now, level, _GRACE, self.span, math.ulp(1))
        else:
            self._drive.restart()
        return bool(level)
