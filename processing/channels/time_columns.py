"""Whether a column of numbers is a clock, and in which unit.

Tables in files and lines from a serial rig are judged by these rules. A file's reader can stop and
ask for a unit. A serial rig's reader compares with the rate at which the lines arrive instead.
"""

import re
from functools import cached_property

import numpy as np

from processing.signals import Floats
from processing.units import SECONDS, UNITS, TimeUnit

SECONDS_IN = UNITS["time"]
_FOREIGN_TIME_UNITS = {
    "s": "sek sekund sekunde sekunden sekunder sekundy sekunti seconden seconde secondes secondi "
    "seg segundos sn saniye \N{CYRILLIC SMALL LETTER ES} сек секунд секунды 秒 초",
    "ms": "msek millisekunden millisekunder milisekundy milisaniye мс мсек 毫秒 ミリ秒 밀리초",
    "us": "mikrosekunden mikrosekunder mikrosekundy mikrosaniye мкс мксек "
    "微秒 マイクロ秒 마이크로초",
    "ns": "нс 纳秒 納秒 ナノ秒 나노초",
    "min": "мин 分钟 分鐘",
}
TIME_UNIT_WORDS = {
    **{unit: unit for unit in SECONDS_IN},
    **dict.fromkeys(("sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("msec", "millis", "milliseconds"), "ms"),
    **dict.fromkeys(("\N{GREEK SMALL LETTER MU}s", "usec", "micros", "microseconds"), "us"),
    **{word: unit for unit, words in _FOREIGN_TIME_UNITS.items() for word in words.split()},
}
SURELY_SECONDS = 0.015  # a step under this, in ms, would be faster than any balancing rig

# As they are after casefold(). A word must stand alone, except in scripts without blanks.
_TIME_WORDS = (
    "time|timestamp|datetime|elapsed|zeit|zeitstempel|temps|tiempo|tempo|timp|tijd|tid|tími|aika"
    "|aeg|laiks|laikas|czas|čas|idő|vreme|vrijeme|zaman|süre|waktu|thời gian|время|време|час"
    "|χρόνοσ|זמן|زمان|الزمن|الوقت|समय"
)
_UNSPACED_TIME_WORDS = "时间|時間|时刻|時刻|시간|시각|เวลา"
_LETTER = "[a-z\u00df-\u06ff]"  # of the alphabets that put blanks between words
TIME_WORD = re.compile(rf"(?<!{_LETTER})(?:{_TIME_WORDS})(?!{_LETTER})|{_UNSPACED_TIME_WORDS}")
_TIME_NAME = re.compile(rf"t|x.axis|x.value|.*(?:{TIME_WORD.pattern}).*|t[_ /].{{1,3}}s?")
_INTERVAL_WORD = r"dt|delta.?(?:t|time)?|interval|δt"
_INTERVAL_NAME = re.compile(rf".*(?<![a-z])({_INTERVAL_WORD}|sample.?time)(?![a-z]).*")
_INDEX_NAME = re.compile(r"|#|i|n|x|no\.?|nr\.?|id|idx|index|row|samples?(.(no|number|index))?")

_LONGEST_LIKELY_STEP = 0.03  # s; a rig slower than 33 samples a second could hardly follow 1x
_COUNTER_ENDS = (*(2.0**bits for bits in (8, 15, 16, 24, 31, 32)), 1e6)
_HOUR = 3600.0  # s
_MAX_WRAP_STEPS = 50  # allows for a gap at a wrap; a larger value would take a restart for a wrap
_GAP_STEPS = 1.5  # halfway between a usual step and one with a sample missing
_GAP_JITTERS = 3  # a margin, so that the worst 5 % of the jitter makes no gaps either
_MAX_BACK_SHARE = 0.01  # of the steps; a garbled stamp steps back, but a signal does so often
_MIN_TICK_SHARE = 0.002  # of the steps; a coarse clock may stand still for up to 500 rows
_FEW_STEPS = 20  # up to this many, the first step is too large a part of the evidence to ignore
_MOST = 0.9  # share of the rows that must fit a pattern; gaps may spoil the rest
NEARLY_ALL = 0.97  # the same, for a column whose name gives no hint
_UNNAMED_INTERVAL_SPREAD = 0.1  # of the median; a wider band would take in more quiet sensors


class ColumnClues:
    """What the name and the first numbers of a column show about it.

    Attributes:
        name: The heading, or "".
        unit: The symbol of its unit, or "".
        values: The numbers, in that unit. An empty cell is NaN.
        is_time_of_day: Whether the numbers are seconds, read from text like 12:00:01.
        known: The values without the empty cells.
        steps: The differences of ``known``, corrected where a counter or the day wraps round.
    """

    def __init__(self, name: str, unit: str, values: Floats, is_time_of_day: bool = False) -> None:
        self.name, self.unit, self.values, self.is_time_of_day = name, unit, values, is_time_of_day
        self.known = values[np.isfinite(values)]
        self.steps = np.diff(self.known)
        self.steps += wrap_offsets(self.known, usual_step(values), is_time_of_day)
        self.named_as_time = unit in SECONDS_IN or bool(_TIME_NAME.fullmatch(name.casefold()))
        self.named_as_interval = bool(_INTERVAL_NAME.fullmatch(name.casefold()))
        self.named_as_index = bool(_INDEX_NAME.fullmatch(name.casefold()))

    @cached_property
    def rises(self) -> bool:
        """Whether it rises. One step back is forgiven, as the first line of a log may be cut."""
        return steps_rise(self.steps, forgiven=1 if len(self.steps) > _FEW_STEPS else 0)

    @property
    def counts_rows(self) -> bool:
        """Whether it goes up by 1 in most rows."""
        return len(self.steps) > 0 and bool(np.mean(self.steps == 1) > _MOST)

    @cached_property
    def holds_intervals(self) -> bool:
        """Whether it can be the times from sample to sample: never negative, and much alike."""
        values = self.known[1:]
        if self.rises or self.is_time_of_day or len(values) < 2 or np.any(values < 0):
            return False
        if not (usual := float(np.median(values))):
            return False
        deviations = np.abs(values / usual - 1)
        if self.named_as_interval or self.unit in SECONDS_IN:
            return bool(np.mean(deviations <= 1) > _MOST)
        unnamed = not self.unit and re.fullmatch(r"(.*_\d+)?", self.name)
        return bool(unnamed and np.mean(deviations < _UNNAMED_INTERVAL_SPREAD) > NEARLY_ALL)


def names_an_axis(name: str) -> bool:
    """Whether a heading is that of a time, or of a count of the samples."""
    name = name.casefold()
    return bool(_TIME_NAME.fullmatch(name) or _INDEX_NAME.fullmatch(name))


def steps_rise(steps: Floats, min_ticks: float = _MIN_TICK_SHARE, forgiven: int = 0) -> bool:
    """Whether over ``min_ticks`` of the steps (as a share) go forward, and hardly any go back."""
    count, forward = len(steps), np.sum(steps > 0)
    ticks = forward > min_ticks * count and forward >= min(count, 2)
    return bool(ticks and np.sum(steps < 0) <= max(_MAX_BACK_SHARE * count, forgiven))


def usual_step(values: Floats) -> float:
    """The median of a column's forward steps; 0 if it has none."""
    steps = np.diff(values[np.isfinite(values)])
    return float(np.median(steps[steps > 0])) if np.any(steps > 0) else 0.0


def longest_step(usual: float, jitter: float) -> float:
    """The longest step that is not a gap. ``jitter`` is what 95 % of the steps stay within."""
    return _GAP_STEPS * usual + _GAP_JITTERS * jitter


def mean_step(steps: Floats) -> float:
    """The size of the mean step, without the first, which may come from a line that was cut."""
    steps = steps[np.isfinite(steps)]
    if len(steps) > _FEW_STEPS:
        steps = steps[1:]
    return abs(float(np.mean(steps))) if len(steps) else 0.0


def wrap_offsets(values: Floats, usual: float, is_time_of_day: bool) -> Floats:
    """What to add to each step, where a counter or the time of day began again from its start."""
    steps = np.diff(values)
    ends, longest, overshoot = _COUNTER_ENDS, _MAX_WRAP_STEPS * usual, 0.0
    if is_time_of_day:  # it may tick in whole seconds, and a 12-hour clock runs on to 12:59:59
        ends, longest, overshoot = (_HOUR, 12 * _HOUR, 24 * _HOUR), max(longest, 1.0), _HOUR
    added, back = np.zeros(len(steps)), np.flatnonzero(steps < 0)
    for end in ends:
        forward = steps[back] + end
        is_short = (forward >= 0) & (forward <= min(longest, end / 2))
        added[back[is_short & (values[back] < end + overshoot) & (added[back] == 0)]] = end
    return added


def unit_in_name(name: str) -> str:
    """The unit of time that is the last word of a name; "" if it is none.

    >>> unit_in_name("t (msec)"), unit_in_name("micros"), unit_in_name("counts")
    ('ms', 'us', '')
    """
    words = re.findall(r"[a-z]+", name.casefold().replace("\N{GREEK SMALL LETTER MU}", "u"))
    return TIME_UNIT_WORDS.get(words[-1], "") if words else ""


def interval_unit(name: str) -> str:
    """The unit in a name that can only mean the time from sample to sample; else "".

    >>> interval_unit("dt_us"), interval_unit("delta t (ms)"), interval_unit("delta_s")
    ('us', 'ms', '')
    """
    match = re.fullmatch(rf"(?:{_INTERVAL_WORD})\W*_?(us|ms)\W*", name.casefold())
    return match[1] if match else ""


def unit_for_rate(step: float, rate: float, band: tuple[float, float]) -> TimeUnit | None:
    """The unit in which a step lasts one sample at ``rate`` (Hz), within ``band`` (as ratios).

    >>> unit_for_rate(800, 1250, (0.8, 1.2)), unit_for_rate(80, 1250, (0.8, 1.2))
    ('us', None)
    """
    low, high = band
    return next((unit for unit, size in SECONDS.items() if low < step * size * rate < high), None)


def likeliest_unit(step: float) -> TimeUnit:
    """The largest unit in which a step gives a sample rate that a balancing rig could have."""
    fitting = (unit for unit, size in SECONDS.items() if step * size < _LONGEST_LIKELY_STEP)
    return next(fitting, "us")
