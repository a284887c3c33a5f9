"""The tach's speed, compared with the set-point, the drive's output and the vibration."""

from daq.control.checks.history import History
from daq.control.checks.one_x import OneXCheck, OneXResult
from daq.control.checks.pulse_timing import Jump
from daq.control.monitor import Monitor
from daq.cycle import DRIVEN, Snapshot, State
from daq.limits import SET_POINT_TOLERANCE, Fault, Limits

_OUTRUNS = 1.3  # times the drive's output: more than a trim would mend
_OVER_SET_POINT = 1.15  # times the highest command, for the drive's own output
_OUTPUT_SECONDS = 1.0  # for which the drive's output must be wrong
_LEVELLED = 0.01  # the gain in speed, under which a rotor has stopped rising
_LEVELLING_PARTS = 36  # of Limits.patience: a rotor that needs all of it gains nearly 3 % in one
_LEAST_LEVELLING = 3.0  # seconds: several times the span over which the speed is averaged
_SAG = 0.7  # of the highest speed so far; a trim takes less off
_DRIFT, _DRIFT_SECONDS = 0.04, 10.0  # in a measurement; settling allowed only 1.5 %
_COASTING = 0.018  # the fall that is allowed there, if only the tach can show that a drive stopped
_FAR_UNDER = 0.85  # of the command: more than a motor's slip
_FAULTY_PULSES = 0.1  # share of the recent turns: more than a chance miss or two
_PULSES_TO_RISE, _SECONDS_TO_RISE = 24, 3.0  # within which a tach that follows has shown it

_CHECK_TACH = "Check the tach's mark, distance and cable"
_CHECK_BOTH = "Check that the tach gives one pulse a turn, and check rpm_per_hz or full_rpm"


class SpeedCheck:
    """The checks of the speed in one cycle.

    ``vouched`` says that an earlier run's 1x has shown this tach to be right.
    """

    def __init__(self, monitor: Monitor, limits: Limits, vouched: bool) -> None:
        self.one_x = OneXCheck()
        self._monitor, self._vouched = monitor, vouched
        self._levelling_seconds = max(limits.patience / _LEVELLING_PARTS, _LEAST_LEVELLING)
        self._rising, self._measured = History(), History()
        self._fastest = self._highest_command = 0.0
        self._output_right_at = 0.0
        self._jumps = 0

    @property
    def tach_problem(self) -> str:
        """Why the rotor may be faster than the tach says; empty if there is no such reason."""
        if self._monitor.timing.faulty_share > _FAULTY_PULSES:
            return "the tach's pulses are irregular"
        if self._vibration_says(OneXResult.DOUBTS):
            return "the vibration has a line above the tach's rate, and none at it"
        return ""

    @property
    def undecided(self) -> bool:
        """Whether the vibration has yet to say if the tach misses every second pulse."""
        return not self._vouched and (not self.one_x.has_data or bool(self.tach_problem))

    def fault(self, now: Snapshot) -> Fault | None:
        fault = self.jumped_down() or self._jumped_up(now)
        if fault or now.state not in DRIVEN:
            return fault
        self.one_x.update(self._monitor.recent, self._monitor.timing)
        if self._vibration_says(OneXResult.CONTRADICTS):
            return self._too_few_pulses()
        if now.manual:
            return None
        self._highest_command = max(self._highest_command, now.command)
        return self._drive_runs_away(now) or self._not_following(now) or self._off_command(now)

    def _vibration_says(self, result: OneXResult) -> bool:
        return self.one_x.result is result and not self._vouched

    def _too_few_pulses(self) -> Fault:
        rpm = self._monitor.timing.rpm or 0
        cause = (
            f"the tach shows {rpm:.0f} rpm, but the vibration shows "
            f"{self.one_x.multiple * rpm:.0f} rpm"
        )
        return Fault("speed", cause, f"The tach seems to miss pulses. {_CHECK_TACH}")

    def jumped_down(self) -> Fault | None:
        """A fault if the pulse rate has halved. That spoils any recording, whose 1x is then 0."""
        if Jump.DOWN not in self._monitor.timing.jumps:
            return None
        cause = "the tach's speed fell to half or less within a turn, which no rotor can do"
        return Fault("speed", cause, f"The tach misses pulses. {_CHECK_TACH}")

    def _jumped_up(self, now: Snapshot) -> Fault | None:
        jumps = self._monitor.timing.jumps
        fresh, self._jumps = jumps[self._jumps :], len(jumps)
        # An operator can open the throttle of a light rotor that fast.
        by_hand = now.manual and now.state in (State.SPIN_UP, State.SETTLE)
        if Jump.UP in fresh and not by_hand:
            cause = "the tach's speed jumped up within a turn, which no rotor can do"
            remedy = f"It missed pulses before, or gives false ones now. {_CHECK_TACH}"
            return Fault("speed", cause, remedy, spoils_reading=True)
        return None

    def _drive_runs_away(self, now: Snapshot) -> Fault | None:
        asked = max(self._highest_command, now.set_point)
        if (now.output_rpm or 0) <= _OVER_SET_POINT * asked:
            self._output_right_at = self._monitor.now
        elif self._monitor.now - self._output_right_at > _OUTPUT_SECONDS:
            cause = f"the drive puts out {now.output_rpm:.0f} rpm, but was asked for {asked:.0f}"
            return Fault("drive", cause, "Set it to take its frequency from the serial link")
        return None

    def _not_following(self, now: Snapshot) -> Fault | None:
        timing = self._monitor.timing
        overdue = now.gentle and now.elapsed > now.blind_seconds + _SECONDS_TO_RISE
        if overdue and len(timing.times) > _PULSES_TO_RISE:
            cause = (
                f"the tach shows {self._monitor.rpm or 0:.0f} rpm, "
                "but its pulses did not follow the start"
            )
            return Fault("speed", cause, f"It may pick up interference. {_CHECK_TACH}")
        return None

    def _off_command(self, now: Snapshot) -> Fault | None:
        monitor = self._monitor
        if (rpm := monitor.timing.rpm) is None:
            return None
        shows = f"the tach shows {rpm:.0f} rpm"
        if rpm > (1 + SET_POINT_TOLERANCE) * now.set_point:
            return Fault("speed", f"{shows}, but the set-point is {now.set_point:.0f}", _CHECK_BOTH)
        # A motor never outruns its drive. The command counts too, since the report comes late.
        output = max(now.output_rpm or 0, self._highest_command)
        if now.output_rpm is not None and rpm > _OUTRUNS * output:
            return Fault("speed", f"{shows}, but the drive puts out {output:.0f}", _CHECK_BOTH)
        if now.gentle:
            return None
        far_under = now.state is State.MEASURE and rpm < _FAR_UNDER * now.command
        if far_under and self._vibration_says(OneXResult.DOUBTS) and self.one_x.multiple > 1:
            return self._too_few_pulses()  # both the drive and the vibration contradict the tach
        return self._changed(now, rpm) or self._levelled_off(now, rpm)

    def _changed(self, now: Snapshot, rpm: float) -> Fault | None:
        remedy = "Check whether the drive has stopped or faulted, and check the belt and the tach"
        self._fastest = max(self._fastest, rpm)
        if rpm < _SAG * self._fastest:
            cause = f"the speed fell from {self._fastest:.0f} to {rpm:.0f} rpm without a command"
            return Fault("speed", cause, remedy)
        if now.state is State.MEASURE and (latest := self._monitor.timing.latest(now.elapsed)):
            rpm, resolution = latest  # the mean would come half a second late
            self._measured.add(self._monitor.now, rpm, _DRIFT_SECONDS)
            most_fall = _DRIFT if now.reports_status else _COASTING
            if not -most_fall - 2 * resolution < self._measured.change < _DRIFT + 2 * resolution:
                before = self._measured.values[0]
                cause = f"the speed went from {before:.0f} to {rpm:.0f} rpm in the measurement"
                return Fault("speed", cause, remedy)
        return None

    def _levelled_off(self, now: Snapshot, rpm: float) -> Fault | None:
        if now.ramping or rpm >= (1 - SET_POINT_TOLERANCE) * now.set_point:
            self._rising.clear()
            return None
        self._rising.add(self._monitor.now, rpm, self._levelling_seconds)
        if not self._rising.covers(self._levelling_seconds) or self._rising.change > _LEVELLED:
            return None
        cause = f"the rotor did not reach {now.set_point:.0f} rpm: the tach stays at {rpm:.0f}"
        if now.output_rpm is not None:
            cause += f", and the drive puts out {now.output_rpm:.0f}"
        return Fault("speed", cause, f"{_CHECK_BOTH}. Check the belt too")
