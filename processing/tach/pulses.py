"""From tach pulses, some of them false or missing, to one mark per turn."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from processing.signals import Floats

ON_EVERY_TURN = 0.85  # a false pulse on more of the turns than this cannot be told from the mark
_TOLERANCE = 0.12  # of a period: more follows a faster run-up, but lets more false pulses in
_MOST_TURNS = 4  # from one pulse to the next; over more, the shaft's angle is a guess
_MOST_REPAIRS = 6  # in a row; after more, the period itself must be wrong
_PLAIN_LOCK = 13  # evenly spaced pulses that need no search; more would delay the first mark
_LOOK_AHEAD = 24  # pulses over which possible periods are compared
_NONE_MISSING = 0.25  # quantile of the intervals: a true period, even if most pulses are missed
_STARTS = 4  # pulses tried as the first mark, and as the second: three false ones may come first

# A rotor near standstill changes its period by more than the tolerance, but evenly.
_ROUNDING = 2  # samples by which two periods of a 0/1 tach may differ without any change
_LEAST_TREND = 0.03  # of a period; a smaller change is jitter
_LIKE_ACCELERATION = (0.5, 1.5)  # over that of the turn before; wide, since friction varies
_ONE_TURN = (0.55, 1.8)  # a period over the last: a false pulse gives 0.5, a missing one 2
_SLOWING, _NEARLY_STILL = 1.05, 1.1  # a period over the last: beyond jitter; near the tolerance
_STANDSTILL, _RUN_UP = 1.2, 1.4  # a pause over the next period, and that over the last: no drift
_RUN_UP_TURNS = 4  # after a standstill; fewer show no trend

# A possible period scores a point for each turn that it follows.
_LEAST_SCORE = 5  # or half of the pulses, if they are few; less may be chance
_MISSING_COST = 3  # well over 1, or half the true period would win by the turns that it invents
_KNOWN_PERIOD_BONUS = 6  # a quarter of the look-ahead: the speed seldom jumps at a break


@dataclass
class PulseTally:
    """What had to be done to the pulses."""

    pulses: int = 0
    turns: int = 0
    extra: int = 0
    turns_with_extra: int = 0
    missing: int = 0
    breaks: int = 0
    skipped: int = 0  # while no period could be found
    miscounted: int = 0  # turns on which a toothed wheel gave the wrong number of pulses
    shortest: float = math.inf  # samples from pulse to pulse, where none is missing


@dataclass
class _Chain:
    """The marks that follow from one pulse and one period."""

    marks: list[float]
    period: float
    repairs: int = 0  # pulses in a row that came after a false or a missing one
    used: int = 0
    lost: bool = False
    tally: PulseTally = field(default_factory=PulseTally)


class PulseTracker:
    """Accepts each pulse that comes about a whole number of periods after the last.

    What comes out is a row (before, mark, after) of sample indices for each mark that has a
    trusted turn on both sides.
    """

    def __init__(self, longest_turn: float) -> None:
        self.tally = PulseTally()
        self._longest = longest_turn
        self._pending: list[float] = []
        self._marks: list[float] = []
        self._given = 0  # marks at the start of that list whose row has gone out
        self._period, self._repairs = 0.0, 0

    @property
    def earliest(self) -> float:
        """The first sample that a later row can reach back to."""
        held = self._marks + self._pending
        return held[0] if held else math.inf

    def feed(self, pulses: Floats, now: float) -> Floats:
        """Take pulses, knowing that there are no others before sample ``now``."""
        self.tally.pulses += len(pulses)
        if len(pulses) > 2 and not self.tally.turns:
            self.tally.shortest = float(np.quantile(np.diff(pulses), _NONE_MISSING))
        rows = [np.empty((0, 3))]
        held = self._marks + self._pending
        latest = held[-1] if held else math.inf
        if len(pulses):
            stops = np.flatnonzero(np.diff(pulses, prepend=latest) > self._longest)
            for number, stretch in enumerate(np.split(pulses, stops)):
                if number:
                    rows.append(self.flush())
                self._pending += stretch.tolist()
                rows += self._advance(final=False)
            latest = pulses[-1]
        if now - latest > self._longest:
            rows.append(self.flush())
        return np.concatenate(rows)

    def flush(self) -> Floats:
        """At a gap, a standstill or the end: decide on the pulses in hand, and start afresh."""
        rows = np.concatenate([np.empty((0, 3)), *self._advance(final=True)])
        self._pending, self._marks, self._given = [], [], 0
        return rows

    def _advance(self, final: bool) -> list[Floats]:
        rows = []
        while self._marks or self._lock(final):
            chain = _follow(self._marks, self._period, self._pending, final, self._repairs)
            marks = np.array(chain.marks[self._given :])
            rows.append(np.column_stack((marks[:-2], marks[1:-1], marks[2:])))
            del self._pending[: chain.used]
            chain.tally.breaks = int(chain.lost and not _stopping(chain, self._pending))
            self._period, self._repairs = chain.period, chain.repairs
            self._marks = [] if chain.lost else chain.marks[-3:]
            self._given = max(len(self._marks) - 2, 0)
            for name in ("turns", "extra", "turns_with_extra", "missing", "breaks"):
                setattr(self.tally, name, getattr(self.tally, name) + getattr(chain.tally, name))
            if not chain.lost:
                break
        return rows

    def _lock(self, final: bool) -> bool:
        """Look for a first mark and a period among the pending pulses. Three are the fewest."""
        while len(self._pending) >= (3 if final else _PLAIN_LOCK):
            if _smooth(self._pending[:_PLAIN_LOCK]):
                skip, marks, period = 0, 3, self._pending[2] - self._pending[1]
            elif len(self._pending) < _LOOK_AHEAD and not final:
                return False
            elif _from_rest(self._pending[:_PLAIN_LOCK]):
                del self._pending[0]
                continue
            else:
                trusted = self._period if self._repairs <= _MOST_REPAIRS else 0.0
                if choice := _best_start(self._pending[:_LOOK_AHEAD], trusted):
                    skip, marks, period = choice[0], 1, choice[1]
                else:
                    skip, marks, period = _STARTS, 0, trusted
                if not _near_standstill(self._pending[: skip + 2]):
                    self.tally.skipped += len(self._pending[:skip])
            self._marks, self._period = self._pending[skip : skip + marks], period
            self._repairs = 0
            del self._pending[: skip + marks]
            if marks:
                self.tally.turns += marks - 1
                return True
        return False


def _continues(before: float, period: float, after: float) -> bool:
    """Whether three periods are those of a rotor whose speed changes sharply and evenly."""
    change = period - before
    if abs(change) < _LEAST_TREND * period + _ROUNDING or (after - period) * change <= 0:
        return False
    # Under constant acceleration the square of the speed changes alike on every turn.
    ratio = ((period / after) ** 2 - 1) / (1 - (period / before) ** 2)
    least, most = _LIKE_ACCELERATION
    return least < ratio < most and _ONE_TURN[0] < after / period < _ONE_TURN[1]


def _smooth(pulses: list[float]) -> bool:
    """Whether each period is like the last, or continues a trend."""
    periods = np.diff(pulses).tolist()
    trends = [_continues(*three) for three in zip(periods, periods[1:], periods[2:], strict=False)]
    # A change is explained by the trend that leads to it; the first, by the one that follows.
    return all(
        abs(after - period) <= _slack(period) or trend
        for (period, after), trend in zip(
            itertools.pairwise(periods), [any(trends[:1]), *trends], strict=True
        )
    )


def _from_rest(pulses: list[float]) -> bool:
    """Whether a standstill lies among the first pulses, and a run-up follows it."""
    periods = np.diff(pulses)
    rest = int(periods[:_STARTS].argmax())
    if len(periods) <= _RUN_UP_TURNS + rest:
        return False
    return bool(periods[rest] > _STANDSTILL * periods[rest + 1 :].max() > _RUN_UP * periods[-1])


def _near_standstill(pulses: list[float]) -> bool:
    """Whether the periods only grow or only shrink."""
    changes = np.sign(np.diff(pulses, 2))
    return len(pulses) > 3 and bool(abs(changes.sum()) == len(changes))


def _stopping(chain: _Chain, pending: list[float]) -> bool:
    """Whether the beat was lost because each turn takes much longer than the last."""
    periods = np.diff([*chain.marks[-3:], *pending[:1]])
    return len(periods) == 3 and bool(np.all(periods[1:] > _SLOWING * periods[:-1]))


def _slack(period: float) -> float:
    """Samples by which a pulse may miss its time; a 0/1 tach is out by one without any fault."""
    return _TOLERANCE * period + 1.0


def _follow(
    marks: list[float], period: float, pulses: list[float], final: bool, repairs: int = 0
) -> _Chain:
    """Extend the marks by the pulses that keep the beat, until it is lost or they run out."""
    chain = _Chain(list(marks), period, repairs)
    tally, last, count = chain.tally, marks[-1], len(pulses)
    if count > _LOOK_AHEAD:  # take the faultless start in one step, all but its last pulse
        periods = np.diff([last - period, last, *pulses])
        faults = np.abs(np.diff(periods)) > _TOLERANCE * periods[:-1] + 1  # as in _slack
        if (plain := int(np.argmax(np.append(faults, True))) - 1) > 0:
            chain.marks += pulses[:plain]
            last, period, chain.used = pulses[plain - 1], float(periods[plain]), plain
            chain.repairs = 0
    for index, pulse in enumerate(pulses[chain.used :], chain.used):
        turns = round((pulse - last) / period)
        miss = pulse - last - turns * period
        slack = _slack(period)
        extra = index - chain.used
        if (turns != 1 or not -slack <= miss <= slack) and not extra and len(chain.marks) > 2:
            before = chain.marks[-2] - chain.marks[-3]
            if _continues(before, period, pulse - last):
                turns, miss = 1, 0.0
            elif period > _NEARLY_STILL * before + _ROUNDING and pulse - last > period:
                chain.lost = True  # it is all but standing still
                break
        if turns < 1 or not -slack <= miss <= slack:
            if pulse - last > _MOST_TURNS * period:
                chain.lost = True
                break
            continue
        if miss < 0 or turns > 1:  # the next pulse has a say
            if index + 1 == count and not final:
                break
            step = pulses[index + 1] - pulse if index + 1 < count else math.inf
            if step < -2 * miss:
                continue
            # A rotor that is stopping also gives long periods; only a kept beat shows a miss.
            if turns > 1 and (extra or turns > _MOST_TURNS or not _on_beat(step, period)):
                chain.lost = True
                break
        chain.repairs = chain.repairs + 1 if turns > 1 or extra else 0
        if chain.repairs > _MOST_REPAIRS:
            chain.lost = True
            break
        period = (pulse - last) / turns
        if turns > 1:
            chain.marks += [last + period * turn for turn in range(1, turns)]
            tally.missing += turns - 1
        if extra:
            tally.extra += extra
            tally.turns_with_extra += 1
        chain.marks.append(pulse)
        last, chain.used = pulse, index + 1
    chain.period = period
    tally.turns = len(chain.marks) - len(marks)
    return chain


def _on_beat(step: float, period: float) -> bool:
    return any(abs(step - turns * period) <= _slack(period) for turns in range(1, _MOST_TURNS + 1))


def _best_start(pulses: list[float], last_period: float) -> tuple[int, float] | None:
    """The first pulse and the period that explain these pulses with the fewest repairs."""
    best, most = None, min(_LEAST_SCORE, len(pulses) // 2) - 1
    for first in range(min(_STARTS, len(pulses) - 2)):
        for second in pulses[first + 1 : first + 1 + _STARTS]:
            period = second - pulses[first]
            tally = _follow([pulses[first]], period, pulses[first + 1 :], final=True).tally
            if tally.turns < 2 or tally.turns_with_extra > ON_EVERY_TURN * tally.turns:
                continue
            score = tally.turns - _MISSING_COST * tally.missing - tally.turns_with_extra // 2
            if abs(period - last_period) < _TOLERANCE * period and tally.turns >= _LEAST_SCORE:
                score += _KNOWN_PERIOD_BONUS
            if score > most:
                best, most = (first, period), score
    return best
