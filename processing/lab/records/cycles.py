"""The cycles of a periodic motion: from marks, or from the motion itself."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import minimize_scalar
from scipy.signal import correlate

from processing.errors import Caution, InputError
from processing.lab.quantity import Quantity, mean_of, propagated, student, widened
from processing.lab.records.harmonics import LEVELLED, fourier_basis
from processing.lab.records.marks import edges, whole_turns
from processing.lab.records.traces import Trace
from processing.rounding import ROUNDING, TINY
from processing.signals import Edge, Floats

SURE_CYCLES = 3  # from so many, a trace surely repeats
FEW_CYCLES = 6  # under so many, marks are too few, and one period is fitted to the whole record
PERIOD_RANGE = 0.04  # how far such a fit may move the rough period; more could slip a cycle
_STEADY = 0.05  # how far a cycle's length may lie from the usual one; more would blur the mean
_SPAN_U95 = 0.7  # steps: about the u95 of the span of two marks that are each rounded to a step
# Marks that are interpolated from an angle, or from the phase of 1x, are finer than a sample.
_ANGLE_STEPS, _PHASE_STEPS = 10, 4

_AT_REST = 0.06  # of the height: above usual noise, and soon passed by a motion
_SPIKE = 30  # samples; a motion that is no longer is not cut out of its record
_MOSTLY_MOVING = 0.9  # of a record; then there is too little rest to cut off
_GRID = (2048, 1 << 20)  # points: enough to resolve a period, and few enough for a fast FFT
_GAP_CYCLES, _GAP_STEPS = 0.1, 6  # a gap that is shorter than either hardly shifts a mark
_MOST_GAPS = 1000  # each costs a pass over all marks
_MOVING_1X = 0.5  # of the 95th percentile of 1x; under it, the machine starts or rests

# A signal's difference from its shifted self is 0 if they are alike, and 1 if they are unrelated.
_LONGEST_SHIFT = 0.97  # of the record, which leaves an overlap to compare
_OPPOSED = 1.1  # a wave passes this on its way to half a period, and noise does not
_REPEATS = 0.4  # if the best shift is under this, the signal repeats, and the rest is noise
_NEAR_BEST = (1.5, 0.1)  # factor and margin on the best, so that the first period counts as well
_ALIKE = 0.15  # without a best to go by; strict, since a short overlap may match by chance
_DIP = 1.3  # times the first shift that is alike: past its minimum, and short of the next

_FIT_POINTS, _FIT_ORDERS, _POINTS_A_WAVE = 4000, 6, 6  # they keep the period's fit fast and stable
_END_PARTS, _END_POINTS = 10, 4  # a parabola fits a tenth of a cycle, and needs more than 3 points
_CLOSURE = 0.02  # of the period: the u95 for a record that is taken as one cycle
# One cycle has enough points, ends near its first value and slope, and is mostly 1x. Looser limits
# could pass nine tenths of a cycle, and tighter ones could refuse a noisy whole one.
_CYCLE_POINTS, _MOST_JUMP, _MOST_KINK, _MOST_BEYOND_1X = 12, 0.04, 0.25, 0.4


class NoCycleError(InputError):
    """A record shows no whole cycle."""


@dataclass(frozen=True, eq=False)
class Cycles:
    """The cycles of a record: where each ``starts`` and ``ends``, and their mean ``period``."""

    starts: Floats
    ends: Floats
    period: Quantity
    warnings: tuple[Caution, ...] = ()
    whole: bool = True  # if not, the last one may run past the record's end

    @property
    def count(self) -> int:
        return len(self.starts) if self.whole else max(len(self.starts) - 1, 1)

    def phases(self, at: Floats) -> Floats:
        """Each place as its cycle's number and the share of that gone by; NaN if in none."""
        number = np.clip(np.searchsorted(self.starts, at, side="right") - 1, 0, None)
        share = (at - self.starts[number]) / (self.ends - self.starts)[number]
        return np.where((share >= 0) & (share < 1), number + share, np.nan)


def rpm_of(period: Quantity, turns: int = 1) -> Quantity:
    """The speed of a shaft that makes so many turns in a period, which is in s."""
    return propagated(lambda seconds: 60 * turns / seconds, "rpm", period)


def marked_cycles(
    marker: Trace, angle: Trace | None, edge: Edge = "rising", turns: int = 1
) -> Cycles | None:
    """Cycles of so many turns: by the marker's ``angle`` if it holds one, and else by its edges.

    It is None if there is no whole cycle.
    """
    if angle:
        marks, step = whole_turns(angle, turns), marker.step / _ANGLE_STEPS
    else:
        marks, step = edges(marker, edge)[::turns], marker.step
    return _cycles_between(marks, step) if len(marks) >= 2 else None


def _cycles_between(marks: Floats, step: float) -> Cycles:
    """The cycles of about the usual length, without spin-up, gaps and false marks."""
    lengths = np.diff(marks)
    usual = np.sort(lengths)[np.searchsorted(np.cumsum(np.sort(lengths)), lengths.sum() / 2)]
    kept = np.abs(lengths - usual) <= _STEADY * usual + step
    warnings, spread = [], float(np.ptp(lengths[kept]) - 2 * step) / usual
    if not kept.all():
        message = (
            f"{np.sum(~kept)} of {len(kept)} cycles are left out, as over {_STEADY:.0%} longer or "
            "shorter than the rest. Record at a steady speed, and check the marker."
        )
        warnings.append(Caution("speed-varies", message))
    elif spread > _STEADY:
        message = f"The cycles differ by {spread:.0%} in length. Record at a steady speed."
        warnings.append(Caution("speed-varies", message))
    period = widened(mean_of(lengths[kept]), _SPAN_U95 * step / int(kept.sum()))
    return Cycles(marks[:-1][kept], marks[1:][kept], period, tuple(warnings))


def cycles_in(trace: Trace) -> Cycles:
    """The cycles of a trace, from its likeness to itself. Time at rest is left out."""
    values, band = trace.values, _AT_REST * np.ptp(trace.values)
    first = int(np.argmax(np.abs(values - values[0]) > band))
    end = len(values) - int(np.argmax(np.abs(values[::-1] - values[-1]) > band))
    if _SPIKE < end - first < _MOSTLY_MOVING * len(values):
        with suppress(NoCycleError):
            moving = _cycles_in(replace(trace, at=trace.at[first:end], values=values[first:end]))
            if moving.count >= SURE_CYCLES:
                return moving
    return _cycles_in(trace)


def _cycles_in(trace: Trace) -> Cycles:
    count = int(np.clip(len(trace.at), *_GRID))
    (grid, even), at = trace.evenly(count), trace.at
    even, step = even - even.mean(), float(grid[1] - grid[0])
    lag = _repeat(even)
    if lag is None:
        return _one_cycle(trace)
    if count < FEW_CYCLES * lag:
        period = _fitted_period(trace, lag * step)
        marks = np.arange(trace.at[0], trace.at[-1] + period.value, period.value)
        return Cycles(marks[:-1], marks[1:], period, whole=False)
    marks = _by_fundamental(even, lag) * step + grid[0]
    # A mark is found from the cycle around it, so a gap there would shift it.
    gaps = np.flatnonzero(np.diff(at) > max(_GAP_CYCLES * lag * step, _GAP_STEPS * trace.step))
    for gap in gaps[:_MOST_GAPS]:
        clear = np.abs(marks - np.clip(marks, at[gap], at[gap + 1])) > lag * step / 2
        marks = marks[clear] if clear.sum() > 2 else marks  # two cycles must be left
    return _cycles_between(marks, trace.step / _PHASE_STEPS)


def _repeat(even: Floats) -> int | None:
    """The shortest shift that lays a signal on itself."""
    count = len(even)
    overlap = count - np.arange(int(_LONGEST_SHIFT * count))
    lags = count - overlap
    sums, squares = np.append(0, np.cumsum(even)), np.append(0, np.cumsum(even**2))
    power = squares[overlap] + squares[-1] - squares[lags]
    unlike = power - 2 * correlate(even, even, method="fft")[count - 1 :][: len(lags)]
    spread = power - (sums[overlap] ** 2 + (sums[-1] - sums[lags]) ** 2) / overlap
    # Against the spread in the overlap, so that two ends that merely cross are not alike.
    unlike /= np.maximum(spread, ROUNDING * squares[-1] + TINY)
    apart = np.flatnonzero(unlike > _OPPOSED)
    if not len(apart):
        return None
    unlike[: apart[0]] = np.inf
    best = float(unlike[: max(count // 2, 1)].min())
    alike = unlike < (_NEAR_BEST[0] * best + _NEAR_BEST[1] if best < _REPEATS else _ALIKE)
    if not alike.any():
        return None
    first = int(alike.argmax())
    return first + int(unlike[first : int(_DIP * first) + 2].argmin())


def _by_fundamental(even: Floats, lag: int) -> Floats:
    """Where the fundamental's phase passes whole turns, wherever the trace moves."""
    index = np.arange(len(even), dtype=np.float64)
    phase: Floats = 2 * np.pi * index / lag
    for _ in range(2):  # the second time with the speed that was found
        mixed = even * np.exp(-1j * phase)
        inner = slice(lag // 2, len(even) - lag // 2)
        vector = (uniform_filter1d(mixed.real, lag) + 1j * uniform_filter1d(mixed.imag, lag))[inner]
        found = phase[inner] + np.unwrap(np.angle(vector))
        strong = np.abs(vector) > _MOVING_1X * np.percentile(np.abs(vector), 95)
        rates = (found[lag:] - found[:-lag])[strong[lag:] & strong[:-lag]]
        if not len(rates) or not np.median(rates) > np.pi:
            raise NoCycleError("the motion does not repeat", "Record at a steady speed")
        exact = 2 * np.pi * lag / float(np.median(rates))
        phase, lag = 2 * np.pi * index / exact, min(round(exact), len(even) // 3)
    rising = np.maximum.accumulate(found)
    marks = np.interp(np.arange(rising[0], rising[-1], 2 * np.pi), rising, index[inner])
    marks = marks[strong[np.round(marks).astype(int) - inner.start]]
    if len(marks) < 2:
        raise NoCycleError("the motion does not repeat", "Record at a steady speed")
    return np.asarray(marks)


def _fitted_period(trace: Trace, rough: float) -> Quantity:
    stride = len(trace.at) // _FIT_POINTS + 1
    at, values = trace.at[::stride] - trace.at[0], trace.values[::stride]
    orders = int(np.clip(len(at) * rough / at[-1] // _POINTS_A_WAVE, 1, _FIT_ORDERS))

    def residuals(period: float) -> float:
        basis = fourier_basis(at / period, orders)
        if at[-1] > LEVELLED * rough:
            basis = np.column_stack((basis, at / at[-1]))
        return float(np.sum((values - basis @ np.linalg.lstsq(basis, values)[0]) ** 2))

    bounds, nudge = ((1 - PERIOD_RANGE) * rough, (1 + PERIOD_RANGE) * rough), 2e-3 * rough
    best = minimize_scalar(residuals, bounds=bounds, options={"xatol": 1e-7 * rough})
    bend = (residuals(best.x - nudge) + residuals(best.x + nudge) - 2 * best.fun) / nudge**2
    freedom = max(len(at) - 2 * orders - 2, 1)
    u95 = student(freedom) * math.sqrt(2 * best.fun / freedom / bend) if bend > 0 else rough
    return Quantity(float(best.x), min(u95, PERIOD_RANGE * rough))


def _one_cycle(trace: Trace) -> Cycles:
    """A record of just one cycle cannot repeat, but it ends as it began."""
    at, values, height = trace.at, trace.values, float(np.ptp(trace.values))
    span, count = float(at[-1] - at[0]), max(len(at) // _END_PARTS, _END_POINTS)
    head = np.polyfit((at[:count] - at[0]) / span, values[:count], 2)
    tail = np.polyfit((at[-count:] - at[-1]) / span, values[-count:], 2)

    def mismatch(beyond: float) -> tuple[float, float]:
        """Of value and of slope, between the start and a place so far beyond the end."""
        return np.polyval(tail, beyond) - head[2], np.polyval(np.polyder(tail), beyond) - head[1]

    # A table may stop one step short of the point with which it began. 40 is about (2 pi)^2.
    extra = min(
        (0.0, trace.step / span), key=lambda x: mismatch(x)[0] ** 2 + mismatch(x)[1] ** 2 / 40
    )
    jump, kink = np.abs(mismatch(extra)) / (height, np.pi * height)
    period = span * (1 + extra)
    basis = fourier_basis((at - at[0]) / period, 1)
    rest = np.var(values - basis @ np.linalg.lstsq(basis, values)[0]) / np.var(values)
    if len(at) < _CYCLE_POINTS or jump > _MOST_JUMP or kink > _MOST_KINK or rest > _MOST_BEYOND_1X:
        raise NoCycleError(
            f"{trace.name} shows less than one cycle, or none that repeats",
            "Check that channel, and record or digitise a whole cycle or more",
        )
    message = "The record ends as it began, and is taken as just one cycle. A longer one is surer."
    warnings = (Caution("ambiguous", message),)
    return Cycles(at[:1], at[:1] + period, Quantity(period, _CLOSURE * period), warnings)
