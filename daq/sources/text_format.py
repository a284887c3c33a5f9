"""The lines that home-built balancers send, and a guess at what their numbers are."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from processing.channels import time_columns
from processing.channels.names import named_like_a_tach
from processing.channels.time_columns import SECONDS_IN, ColumnClues
from processing.errors import InputError

# A number, and a word before it or none. Digits that end a word, as in A0, belong to the word.
_NUMBER = r"(?<![A-Za-z_]\d)(?<![\d.])[+-]?\d+(?:{mark}\d+)?(?:[eE][+-]?\d+)?"
_LABEL = re.compile(r"[A-Za-z_]+\d+(?=\s*[:=])")
_SKIPPED = "-"  # in place of a column's name
_LABEL_LETTERS = 4  # for each number and for a tag: enough for "tach", too few for a sentence
_LONGEST_LINE = 1000  # bytes that are kept, so that noise without line ends fills no memory
_MIN_TICK_SHARE = 0.05  # of the lines; a drifting sensor ticks less often, as does a useless clock
_LINE_RATE_BAND = (0.7, 1.4)  # wide, because lines arrive in bursts and are timed for a second
_MAX_LINE_RATE = 1e6  # per second; no port is so fast, so such lines had piled up in a buffer


@dataclass(frozen=True)
class Clock:
    """The column that times the lines.

    Attributes:
        column: Its place among a line's numbers, from 0.
        seconds: The seconds in its unit.
        is_interval: Whether it holds the time since the line before, and not a running time.
    """

    column: int
    seconds: float
    is_interval: bool


@dataclass(frozen=True)
class Line:
    """One line from a rig. ``shape`` is its text with a # for each number, and without blanks."""

    shape: str
    numbers: list[float]
    text: str

    def has_tag(self, tag: str) -> bool:
        return self.shape.startswith(tag.replace(" ", ""))

    @property
    def is_prose(self) -> bool:
        letters = sum(map(str.isalpha, self.shape))
        return not self.numbers or letters > _LABEL_LETTERS * (len(self.numbers) + 1)


class LineSplitter:
    """Splits bytes into lines. The first is dropped, since a fragment can look whole."""

    def __init__(self, decimal_comma: bool) -> None:
        number = _NUMBER.format(mark="," if decimal_comma else r"\.")
        self._token = re.compile(rf"{_LABEL.pattern}|({number})")
        self.restart()

    def restart(self) -> None:
        self._rest, self._whole = b"", False

    def feed(self, data: bytes) -> list[Line]:
        *texts, rest = re.split(rb"[\r\n]+", self._rest + data)
        self._rest = rest[-_LONGEST_LINE:]
        if texts and not self._whole:
            self._whole = True
            # A row of names is the one first line that cannot be a fragment of numbers.
            if re.search(rb"(?<![A-Za-z_\d])\d", texts[0]):
                del texts[0]
        return [self._parsed(text.decode("utf-8", "replace")) for text in texts if text]

    def _parsed(self, text: str) -> Line:
        numbers = []

        def blanked(match: re.Match[str]) -> str:
            if match[1] is None:
                return match[0]
            numbers.append(float(match[1].replace(",", ".")))
            return "#"

        return Line("".join(self._token.sub(blanked, text).split()), numbers, text)


def usual_shape(lines: list[Line], tag: str, count: int | None) -> tuple[str, int]:
    """The commonest shape of the lines that could be samples, and how often it came."""
    shapes = Counter(
        line.shape
        for line in lines
        if line.numbers and line.has_tag(tag) and count in (None, len(line.numbers))
    )
    return shapes.most_common(1)[0] if shapes else ("", 0)


def clock_in(columns: list[str]) -> Clock | None:
    """The first column with a name like ``time_ms`` or ``interval_us``."""
    for column, name in enumerate(columns):
        kind, _, unit = name.partition("_")
        if kind in ("time", "interval") and unit in SECONDS_IN:
            return Clock(column, SECONDS_IN[unit], kind == "interval")
    return None


def signal_columns(columns: list[str]) -> list[int]:
    """The places of the columns that are neither skipped nor clocks."""
    return [n for n, name in enumerate(columns) if name != _SKIPPED and not clock_in([name])]


def guess_columns(lines: list[Line], shape: str, line_rate: float) -> list[str]:
    """Name the columns from their labels, a heading, or how their numbers behave.

    ``line_rate`` is how many lines of this ``shape`` arrive in a second.
    """
    table = np.array([line.numbers for line in lines if line.shape == shape])
    columns: list[str] = []
    for name, values in zip(_given_names(lines, shape, table.shape[1]), table.T, strict=True):
        column = ColumnClues(name, time_columns.TIME_UNIT_WORDS.get(name.casefold(), ""), values)
        if (name or not columns) and _keeps_counting(column):
            columns.append(_SKIPPED if clock_in(columns) else _clock_name(column, line_rate))
        elif unit := time_columns.interval_unit(name):
            columns.append(f"interval_{unit}")
        else:
            columns.append(name)
    signals = signal_columns(columns)
    if not signals:
        raise InputError("the lines hold nothing but a clock", "Name their columns in a rig file")
    bits = [n for n in signals if not columns[n] and set(table[:, n]) <= {0, 1}]
    for number, index in enumerate(signals, 1):
        if not columns[index]:
            columns[index] = "tach" if bits == [index] else f"ch{number}"
    return columns


def _given_names(lines: list[Line], shape: str, count: int) -> list[str]:
    """The labels in the lines, or else the names in a heading, or else empty names."""
    labels = [re.sub(r"\W", "", part) for part in shape.split("#")[:count]]
    if all(labels):
        return labels
    for line in lines:
        if not line.numbers or line.shape != shape:
            names = re.split(r"\s*[,;\t]\s*|\s+(?![(\[])", line.text.strip("#% "))
            # Between blanks, any few words of prose would pass for a heading.
            is_heading = "," in shape or ";" in shape or any(map(named_like_a_tach, names))
            if is_heading and len(names) == count and all(name[:1].isalpha() for name in names):
                return names
    return [""] * count


def _keeps_counting(column: ColumnClues) -> bool:
    """Whether a column is a clock or a counter of lines, and not a signal or a shaft angle."""
    # Only its name can tell a clock that has just wrapped from an encoder's count.
    steps = column.steps if column.named_as_time else np.diff(column.values)
    if not (time_columns.steps_rise(steps, _MIN_TICK_SHARE) and steps.sum() > 0):
        return False
    # An angle rises too, but loses more than half of what it has gained when it falls back.
    gained = np.sum(steps > 0) * time_columns.usual_step(column.values)
    return column.steps.sum() > gained / 2 and not re.search("angle|enc", column.name.casefold())


def _clock_name(column: ColumnClues, line_rate: float) -> str:
    """A name like ``time_ms``, with the column's unit. A mere counter of lines is skipped."""
    step = float(column.steps.mean())
    if unit := time_columns.unit_in_name(column.name):
        return f"time_{unit}"
    fitting = time_columns.unit_for_rate(step, line_rate, _LINE_RATE_BAND)
    if fitting and line_rate < _MAX_LINE_RATE:
        return f"time_{fitting}"
    if np.all(column.steps == 1) and not column.name.casefold().startswith("t"):
        return _SKIPPED
    return f"time_{time_columns.likeliest_unit(step)}"  # the lines came in a burst
