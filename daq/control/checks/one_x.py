"""The check of the tach's speed against the orders of the vibration.

A rotor shakes once a turn. If the tach gives a pulse only on every second turn, the vibration has
a line at twice the tach's rate, and nothing at once or three times that rate. A well-balanced
rotor can look much the same, so only a very clear case counts as a contradiction.
"""

from collections import deque
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from daq.control.checks.pulse_timing import PulseTiming
from daq.control.checks.vibration import OVER_REST, STRONG_LINE, RecentVibration, spectrum_of
from processing.signals import Complexes, Floats

_TURNS = 16  # in one segment: leaves enough bins between two orders to measure the noise
_POINTS = 32  # a turn: eight to a cycle of the fourth order
_ORDERS = np.arange(1, 5)
_CURVE_DEGREE = 4  # follows a run-up, but not the jitter of single marks
_LEAST_SAMPLES = 10  # a turn, to show the fourth order
_SEGMENTS = 8  # that are averaged, to bring a weak line out of the noise
_LINE = 6.0  # times the noise beside it; noise alone hardly ever reaches that
_HIDDEN = 2  # times the noise: the largest line that it could have cancelled
_LEAKAGE = 0.003  # of the strongest line: what it can put on other orders
_ABSENT = 0.02  # of the strongest line; a real rotor's 1x is hardly ever balanced that far


class OneXResult(Enum):
    """What the vibration says of the tach's speed."""

    SILENT = auto()  # too little vibration to say
    AGREES = auto()
    DOUBTS = auto()  # a line above the tach's rate, and none seen at that rate
    CONTRADICTS = auto()  # the same at a multiple of it, beyond what noise could hide


@dataclass(frozen=True)
class _Segment:
    """The orders of a few turns, with a row per sensor and a column per order.

    ``stray`` says that there is a strong line at any rate above 1x.
    """

    vectors: Complexes
    noise: Floats
    at_rest: Floats
    stray: bool


class OneXCheck:
    """The check for a 1x line at the tach's rate.

    ``multiple`` is the whole factor by which the tach seems to read low, or 1.
    """

    def __init__(self) -> None:
        self.result, self.multiple = OneXResult.SILENT, 1
        self._segments: deque[_Segment] = deque(maxlen=_SEGMENTS)
        self._analysed_until = 0.0

    @property
    def has_data(self) -> bool:
        return bool(self._segments)

    def update(self, recent: RecentVibration, timing: PulseTiming) -> None:
        """Analyse a new segment, if the tach has given enough even turns since the last."""
        if not recent.knows_rest or timing.even < _TURNS:
            return
        marks = np.array([timing.times[index] for index in range(-_TURNS - 1, 0)])
        per_turn = (marks[-1] - marks[0]) * recent.rate / _TURNS
        fresh = marks[0] >= max(self._analysed_until, recent.begins) and marks[-1] <= recent.ends
        if fresh and per_turn >= _LEAST_SAMPLES:
            self._analysed_until = marks[-1]
            self._segments.append(self._analyse(marks, recent))
            self._judge()

    @staticmethod
    def _analyse(marks: Floats, recent: RecentVibration) -> _Segment:
        samples = recent.since(marks[0])
        times = recent.ends - np.arange(samples.shape[1], -1, -1) / recent.rate
        # A smooth curve through the marks: straight lines would themselves add orders.
        curve = np.polynomial.Polynomial.fit(np.arange(_TURNS + 1), marks, _CURVE_DEGREE)
        edges = curve(np.arange(_TURNS * _POINTS + 1) / _POINTS)
        areas = np.pad(np.cumsum(samples, axis=1), ((0, 0), (1, 0))) / recent.rate
        by_angle = np.diff([np.interp(edges, times, area) for area in areas]) / np.diff(edges)
        spectrum = spectrum_of(by_angle)
        beside = np.r_[-_TURNS // 2 : -2, 3 : _TURNS // 2 + 1]  # the window spreads a line by 2
        between = np.abs(spectrum[:, _TURNS * _ORDERS[:, None] + beside])
        noise = np.maximum(np.median(between, axis=2), np.median(between, axis=(1, 2))[:, None])
        per_bin = 1 / (marks[-1] - marks[0])
        bins = np.arange(_TURNS + 2, _TURNS * _ORDERS[-1])
        least = np.maximum(
            STRONG_LINE * noise.min(axis=1, keepdims=True),
            OVER_REST * recent.at_rest(bins * per_bin),
        )
        stray = bool(np.any(np.abs(spectrum[:, bins]) > least))
        orders = _TURNS * _ORDERS
        return _Segment(spectrum[:, orders], noise, recent.at_rest(orders * per_bin), stray)

    def _judge(self) -> None:
        """The newest segment decides if it can; otherwise the average of more of them does."""
        self.result = OneXResult.DOUBTS if self._segments[-1].stray else OneXResult.SILENT
        self.multiple = 1
        for count in range(1, len(self._segments) + 1):
            segments = list(self._segments)[-count:]
            result, multiple = _result_of(
                np.abs(np.mean([segment.vectors for segment in segments], axis=0)),
                np.sqrt(np.sum([segment.noise**2 for segment in segments], axis=0)) / count,
                np.max([segment.at_rest for segment in segments], axis=0),
            )
            if result is not OneXResult.SILENT:
                self.result, self.multiple = result, multiple
            if result in (OneXResult.AGREES, OneXResult.CONTRADICTS):
                return


def _result_of(size: Floats, noise: Floats, at_rest: Floats) -> tuple[OneXResult, int]:
    leakage = _LEAKAGE * size.max(axis=1, keepdims=True)
    visible = size > np.maximum(np.maximum(_LINE * noise, OVER_REST * at_rest), leakage)
    orders = _ORDERS[visible.any(axis=0)]
    if not len(orders):
        return OneXResult.SILENT, 1
    multiple = int(np.gcd.reduce(orders))
    if multiple == 1:
        return OneXResult.AGREES, 1
    others = _ORDERS % multiple != 0
    could_hide = (size + _HIDDEN * noise)[:, others].max(axis=1)
    clear = visible[:, multiple - 1] & (could_hide < _ABSENT * size[:, multiple - 1])
    return OneXResult.CONTRADICTS if clear.any() else OneXResult.DOUBTS, multiple
