"""The timing of the tach's raw pulses, compared with what a rotor can physically do."""

from collections import deque
from enum import Enum, auto
from statistics import fmean, median_high

_TURN_TO_TURN = 0.12  # by how much a turn may differ from the last, away from standstill
_EVEN_TURNS = 6  # alike in a row make an even run; random pulses hardly ever do that
_MOST_SKIPPED = 4  # turns from one pulse to the next; a longer silence is a lost tach
_SUDDEN = 1.6  # no rotor gains this factor in speed within a turn
_RISE = 1.1  # more than a motor's wander or the mains' drift
_MEAN_SECONDS, _MEAN_TURNS = 1.0, 3  # at least: smooths the timing, and gives a median a majority
_LATEST_TURNS = 9  # more than a jump or an overspeed needs, so that those are named first
_SHARPLY = 1.06  # the last turn over the one before: under steady friction, eight turns are left
_NOT_SHORTER = 0.99  # the same for the turn before it, less some error of timing
_RUNNING_OUT = (1.02, 1.85)  # the same for the two turns before it; a missed pulse gives 1 or 2
_NEARLY, _GROUP = 1.15, 5  # the last five turns over the five before: some ten turns are left
_KEPT = 512  # pulses: a whole second of them, up to 30000 rpm
_RECENT_TURNS = 30  # enough that one faulty pulse does not make the tach irregular


class Jump(Enum):
    """The direction of a change in the pulse rate that is too sudden for a rotor."""

    DOWN = auto()
    UP = auto()


class PulseTiming:
    """The intervals between the latest tach pulses.

    Times are in seconds. ``resolution`` is how exactly a pulse is timed: one sample.

    ``jumps`` lists each time that the pulse rate changed faster than a rotor can.
    ``has_risen`` says that the tach has shown a rotor gaining speed, which interference cannot.
    """

    def __init__(self, resolution: float) -> None:
        self.times: deque[float] = deque(maxlen=_KEPT)
        self.jumps: list[Jump] = []
        self.has_risen = False
        self.even = 0  # intervals in a row, each like the one before
        self.rpm: float | None = None  # the mean of the last second; None before the first even run
        self._resolution = resolution
        self._intervals: deque[float] = deque(maxlen=_KEPT)
        self._turns: deque[float] = deque(maxlen=_KEPT)  # the same, with missed pulses made good
        self._slowest: float | None = None
        self._period: float | None = None  # of the rotor, followed through missing pulses
        self._skipping = 0  # intervals in a row that span several turns
        self._stray = 0.0  # seconds of intervals that fit no whole number of turns
        self._alike_before: deque[bool] = deque(maxlen=_RECENT_TURNS)
        self._faulty: deque[bool] = deque(maxlen=_RECENT_TURNS)

    @property
    def faulty_share(self) -> float:
        """The share of the recent intervals with a missing or a false pulse."""
        return sum(self._faulty) / _RECENT_TURNS

    @property
    def is_regular(self) -> bool:
        """Whether most of the recent intervals were like the one before."""
        return 2 * sum(self._alike_before) > len(self._alike_before)

    @property
    def _slowing_sharply(self) -> bool:
        """Whether the last turn was much longer, as it is before a standstill."""
        if len(self._turns) < 3:
            return False
        first, second, last = (self._turns[index] for index in (-3, -2, -1))
        return last > _SHARPLY * second and second > _NOT_SHORTER * first

    @property
    def nearly_stopped(self) -> bool:
        """Whether the rotor is about to stop, even if a pulse of its last turns was missed."""
        turns = list(self._turns)[-2 * _GROUP :]
        older, newer = turns[:_GROUP], turns[_GROUP:]
        grown = len(newer) == _GROUP and median_high(newer) > _NEARLY * median_high(older)
        return self._slowing_sharply or grown

    @property
    def ran_out(self) -> bool:
        """Whether the last turns grew longer in a way that missed pulses cannot imitate."""
        if len(self._intervals) < 4 or not self._slowing_sharply:
            return False
        first, second, third = (self._intervals[index] for index in (-4, -3, -2))
        low, high = _RUNNING_OUT
        return low < second / first < high and low < third / second < high

    def latest(self, within: float) -> tuple[float, float] | None:
        """The rpm of the last few turns, and the share to which it is timed.

        It is None unless they were even, and all lie ``within`` the last so many seconds.
        """
        if self.even < _LATEST_TURNS:
            return None
        seconds = sum(self._turns[index] for index in range(-_LATEST_TURNS, 0))
        return (
            (60 * _LATEST_TURNS / seconds, self._resolution / seconds)
            if seconds <= within
            else None
        )

    def feed(self, times: list[float]) -> None:
        for time in times:
            if self.times and time > self.times[-1]:
                self._add(time - self.times[-1])
            self.times.append(time)
        if times and self._slowest:
            self.rpm = 60 / self._mean_period()

    def _alike(self, interval: float, other: float) -> bool:
        return abs(interval - other) <= _TURN_TO_TURN * other + self._resolution

    def _add(self, interval: float) -> None:
        intervals = self._intervals
        self.even = self.even + 1 if intervals and self._alike(interval, intervals[-1]) else 1
        self._alike_before.append(self.even > 1)
        intervals.append(interval)
        self._turns.append(interval / self._count_turns(interval))
        if self.even >= _EVEN_TURNS:
            self._slowest = max(self._slowest or 0, intervals[-_EVEN_TURNS])
            self.has_risen |= self._slowest > _RISE * interval + 2 * self._resolution

    def _count_turns(self, interval: float) -> int:
        """The turns that an interval spans. This follows the period, and notes its jumps."""
        period = self._period
        turns = round(interval / period) if period else 0
        # A rotor that comes to rest passes through twice its period too, but not in one step.
        most = 1 if self._stray else _MOST_SKIPPED
        if period and 1 <= turns <= most and self._alike(interval / turns, period):
            self._period, self._stray = interval / turns, 0.0
            self._skipping = self._skipping + 1 if turns > 1 else 0
            self._faulty.append(turns > 1)
            if self._skipping == _EVEN_TURNS:
                self.jumps.append(Jump.DOWN)
                self._period, self._skipping = interval, 0
            return turns
        self._skipping = 0
        self._stray += interval
        self._faulty.append(period is not None)
        if self.even >= _EVEN_TURNS:
            even_run = [self._intervals[index] for index in range(-_EVEN_TURNS, 0)]
            changed_within = self._stray - sum(even_run)
            if period and period > _SUDDEN * even_run[0] and changed_within < period:
                self.jumps.append(Jump.UP)
            self._period, self._stray = interval, 0.0
        elif period and self._stray > _EVEN_TURNS * period:
            self._period = None  # the rotor is starting or stopping: its old period says nothing
        return 1

    def _mean_period(self) -> float:
        """Intervals that a false pulse has cut lie far from the median, and are left out."""
        recent, total = list[float](), 0.0
        for interval in reversed(self._turns):
            if total >= _MEAN_SECONDS and len(recent) >= _MEAN_TURNS:
                break
            recent.append(interval)
            total += interval
        middle = median_high(recent)
        return fmean([each for each in recent if self._alike(each, middle)])

    @property
    def rpm_resolution(self) -> float:
        """The share by which two values of ``rpm`` can differ from the pulses' timing alone."""
        span = min(_MEAN_SECONDS, _KEPT * self._turns[-1]) if self._turns else _MEAN_SECONDS
        return 2 * self._resolution / span
