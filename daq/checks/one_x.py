"""The vibration as a witness of the speed.

A rotor shakes once a turn. If the tach gives a pulse only on every second turn, the vibration has
a line at twice the tach's rate, and nothing at once or three times that rate. A well-balanced
rotor can look much the same, so only a very clear case counts as a contradiction.
"""

from collections import deque
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from daq.checks.beat import Beat
from processing.signals import Block, Complexes, Floats, Header, Samples

_TURNS = 16  # in one look
_POINTS = 32  # a turn
_ORDERS = np.arange(1, 5)
_LONGEST_LOOK = 4.0  # seconds; under 240 rpm there is little vibration, and many samples
_LEAST_SAMPLES = 10  # a turn, to show the fourth order
_LOOKS = 8  # that are averaged, to bring a weak line out of the noise
_REST_SECONDS = 0.6
_LINE = 6.0  # times the noise beside it; noise alone reaches that in under one look in 10,000
_STRONG_LINE = 20.0  # the same, for a line that may lie anywhere
_OVER_REST = 3.0  # times what was there before the start, such as hum
_LEAKAGE = 0.003  # of the strongest line: what it can put on other orders
_ABSENT = 0.02  # of the strongest line; a real rotor's 1x is hardly ever balanced that far


class Verdict(Enum):
    SILENT = auto()  # too little vibration to say
    AGREES = auto()
    DOUBTS = auto()  # a line above the tach's rate, and none seen at that rate
    CONTRADICTS = auto()  # the same at a multiple of it, beyond what noise could hide


@dataclass(frozen=True)
class _Look:
    """A row per sensor, and a column per order. A ``stray`` line lies at any higher rate."""

    vectors: Complexes
    noise: Floats
    at_rest: Floats
    stray: bool


class OneXWitness:
    """``multiple`` is the whole factor by which the tach seems to read low, or 1."""

    def __init__(self, header: Header) -> None:
        self.verdict, self.multiple = Verdict.SILENT, 1
        self._rate, self._sensors = header.rate, list(header.sensors)
        self._blocks: deque[tuple[float, Samples]] = deque()  # with the time of each one's end
        self._rest: tuple[Floats, Floats] | None = None
        self._looks: deque[_Look] = deque(maxlen=_LOOKS)
        self._looked_until = 0.0

    @property
    def has_looked(self) -> bool:
        return bool(self._looks)

    def feed(self, block: Block, now: float, beat: Beat) -> None:
        blocks = self._blocks
        if block.lost:
            blocks.clear()
        blocks.append((now, block.samples))
        while blocks[0][0] < now - _LONGEST_LOOK:
            blocks.popleft()
        if self._rest is None or beat.even < _TURNS:
            return
        marks = np.array([beat.times[index] for index in range(-_TURNS - 1, 0)])
        begun = blocks[0][0] - blocks[0][1].shape[1] / self._rate
        per_turn = (marks[-1] - marks[0]) * self._rate / _TURNS
        fresh = marks[0] >= max(self._looked_until, begun) and marks[-1] <= now
        if fresh and per_turn >= _LEAST_SAMPLES:
            self._looked_until = marks[-1]
            self._looks.append(self._look(marks, now))
            self._judge()

    def note_rest(self, now: float) -> None:
        """Take the samples so far as those of the rig before its start."""
        if self._blocks and self._sensors:
            samples = self._since(now - _REST_SECONDS)
            spectrum = np.abs(_spectrum(samples))
            self._rest = np.arange(spectrum.shape[1]) * self._rate / samples.shape[1], spectrum

    def _since(self, time: float) -> Floats:
        parts = [samples[self._sensors] for end, samples in self._blocks if end > time]
        joined = np.concatenate(parts, axis=1).astype(float)
        centred: Floats = joined - joined.mean(axis=1, keepdims=True)
        return centred

    def _look(self, marks: Floats, now: float) -> _Look:
        samples = self._since(marks[0])
        times = now - np.arange(samples.shape[1], -1, -1) / self._rate
        # A smooth curve through the marks: straight lines would themselves add orders.
        curve = np.polynomial.Polynomial.fit(np.arange(_TURNS + 1), marks, 4)
        edges = curve(np.arange(_TURNS * _POINTS + 1) / _POINTS)
        areas = np.pad(np.cumsum(samples, axis=1), ((0, 0), (1, 0))) / self._rate
        by_angle = np.diff([np.interp(edges, times, area) for area in areas]) / np.diff(edges)
        spectrum = _spectrum(by_angle)
        beside = np.r_[-_TURNS // 2 : -2, 3 : _TURNS // 2 + 1]  # the window spreads a line by 2
        between = np.abs(spectrum[:, _TURNS * _ORDERS[:, None] + beside])
        noise = np.maximum(np.median(between, axis=2), np.median(between, axis=(1, 2))[:, None])
        per_bin = 1 / (marks[-1] - marks[0])
        bins = np.arange(_TURNS + 2, _TURNS * _ORDERS[-1])
        least = np.maximum(
            _STRONG_LINE * noise.min(axis=1, keepdims=True),
            _OVER_REST * self._at_rest(bins * per_bin),
        )
        stray = bool(np.any(np.abs(spectrum[:, bins]) > least))
        orders = _TURNS * _ORDERS
        return _Look(spectrum[:, orders], noise, self._at_rest(orders * per_bin), stray)

    def _at_rest(self, hertz: Floats) -> Floats:
        assert self._rest is not None
        frequencies, spectrum = self._rest
        nearest = np.searchsorted(frequencies, hertz)
        around = np.clip(nearest[:, None] + np.arange(-2, 2), 0, len(frequencies) - 1)
        largest: Floats = spectrum[:, around].max(axis=2)
        return largest

    def _judge(self) -> None:
        """The newest look decides if it can; otherwise the average of more of them does."""
        self.verdict = Verdict.DOUBTS if self._looks[-1].stray else Verdict.SILENT
        self.multiple = 1
        for count in range(1, len(self._looks) + 1):
            looks = list(self._looks)[-count:]
            verdict, multiple = _verdict_of(
                np.abs(np.mean([look.vectors for look in looks], axis=0)),
                np.sqrt(np.sum([look.noise**2 for look in looks], axis=0)) / count,
                np.max([look.at_rest for look in looks], axis=0),
            )
            if verdict is not Verdict.SILENT:
                self.verdict, self.multiple = verdict, multiple
            if verdict in (Verdict.AGREES, Verdict.CONTRADICTS):
                return


def _verdict_of(size: Floats, noise: Floats, at_rest: Floats) -> tuple[Verdict, int]:
    leakage = _LEAKAGE * size.max(axis=1, keepdims=True)
    seen = size > np.maximum(np.maximum(_LINE * noise, _OVER_REST * at_rest), leakage)
    orders = _ORDERS[seen.any(axis=0)]
    if not len(orders):
        return Verdict.SILENT, 1
    multiple = int(np.gcd.reduce(orders))
    if multiple == 1:
        return Verdict.AGREES, 1
    others = _ORDERS % multiple != 0
    could_hide = (size + 2 * noise)[:, others].max(axis=1)
    clear = seen[:, multiple - 1] & (could_hide < _ABSENT * size[:, multiple - 1])
    return Verdict.CONTRADICTS if clear.any() else Verdict.DOUBTS, multiple


def _spectrum(rows: Floats) -> Complexes:
    """Each row's, scaled so that a sine shows its amplitude."""
    window = np.hanning(rows.shape[1] + 2)[1:-1]
    spectrum: Complexes = np.fft.rfft(rows * window) * 2 / window.sum()
    return spectrum
