"""The cycles of a periodic motion: from marks, or from the motion itself."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import minimize_scalar
from scipy.signal import correlate

from processing.errors import Caution, InputError
from processing.lab.quantity import Quantity, mean_of, student, widened
from processing.lab.records.harmonics import LEVELLED, waves
from processing.lab.records.traces import Trace
from processing.signals import Floats

_STEADY = 0.05  # how far a cycle's length may lie from the usual one
_FEW = 6  # cycles, under which one period is fitted to the whole record
_CLOSURE = 0.02  # of the period, for a record that is taken as one cycle


class NoCycleError(InputError):
    """A record shows no whole cycle."""


@dataclass(frozen=True, eq=False)
class Cycles:
    """Where each cycle ``starts`` and ``ends``. ``period`` is their mean length."""

    starts: Floats
    ends: Floats
    period: Quantity
    warnings: tuple[Caution, ...] = ()
    whole: bool = True  # if not, the last one may run past the record's end

    @property
    def count(self) -> int:
        return max(len(self.starts) - (not self.whole), 1)

    def phases(self, at: Floats) -> Floats:
        """Each place as its cycle's number and the share of that gone by; NaN if in none."""
        number = np.clip(np.searchsorted(self.starts, at, side="right") - 1, 0, None)
        share = (at - self.starts[number]) / (self.ends - self.starts)[number]
        return np.where((share >= 0) & (share < 1), number + share, np.nan)


def cycles_between(marks: Floats, step: float) -> Cycles:
    """Those of about the usual length, which leaves out spin-up, gaps and false marks."""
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
    period = widened(mean_of(lengths[kept]), 0.7 * step / int(kept.sum()))
    return Cycles(marks[:-1][kept], marks[1:][kept], period, tuple(warnings))


def cycles_in(trace: Trace) -> Cycles:
    """From the trace's likeness to itself. Time at rest, before or after, is left out."""
    values, band = trace.values, 0.06 * np.ptp(trace.values)
    first = int(np.argmax(np.abs(values - values[0]) > band))
    end = len(values) - int(np.argmax(np.abs(values[::-1] - values[-1]) > band))
    if 30 < end - first < 0.9 * len(values):
        with suppress(NoCycleError):
            moving = _cycles_in(replace(trace, at=trace.at[first:end], values=values[first:end]))
            if moving.count >= 3:
                return moving
    return _cycles_in(trace)


def _cycles_in(trace: Trace) -> Cycles:
    count = min(max(len(trace.at), 2048), 1 << 20)
    (grid, even), at = trace.evenly(count), trace.at
    even, step = even - even.mean(), float(grid[1] - grid[0])
    lag = _repeat(even)
    if lag is None:
        return _one_cycle(trace)
    if count < _FEW * lag:
        period = _fitted_period(trace, lag * step)
        marks = np.arange(trace.at[0], trace.at[-1] + period.value, period.value)
        return Cycles(marks[:-1], marks[1:], period, whole=False)
    marks = _by_fundamental(even, lag) * step + grid[0]
    # A mark is found from the cycle around it, so a gap there would shift it.
    for gap in np.flatnonzero(np.diff(at) > max(0.1 * lag * step, 6 * trace.step))[:1000]:
        clear = np.abs(marks - np.clip(marks, at[gap], at[gap + 1])) > lag * step / 2
        marks = marks[clear] if clear.sum() > 2 else marks
    return cycles_between(marks, trace.step / 4)


def _repeat(even: Floats) -> int | None:
    """The shortest shift that lays a signal on itself."""
    count = len(even)
    overlap = count - np.arange(int(0.97 * count))
    lags = count - overlap
    sums, squares = np.append(0, np.cumsum(even)), np.append(0, np.cumsum(even**2))
    power = squares[overlap] + squares[-1] - squares[lags]
    unlike = power - 2 * correlate(even, even, method="fft")[count - 1 :][: len(lags)]
    spread = power - (sums[overlap] ** 2 + (sums[-1] - sums[lags]) ** 2) / overlap
    # Against the spread in the overlap, so that two ends that merely cross are not alike.
    unlike /= np.maximum(spread, 1e-9 * squares[-1] + 1e-300)
    apart = np.flatnonzero(unlike > 1.1)
    if not len(apart):
        return None
    unlike[: apart[0]] = np.inf
    best = float(unlike[: max(count // 2, 1)].min())
    alike = unlike < (1.5 * best + 0.1 if best < 0.4 else 0.15)
    if not alike.any():
        return None
    first = int(alike.argmax())
    return first + int(unlike[first : int(1.3 * first) + 2].argmin())


def _by_fundamental(even: Floats, lag: int) -> Floats:
    """Where the fundamental's phase passes whole turns, wherever the trace moves."""
    index = np.arange(len(even), dtype=np.float64)
    phase: Floats = 2 * np.pi * index / lag
    for _ in range(2):  # the second time with the speed that was found
        mixed = even * np.exp(-1j * phase)
        inner = slice(lag // 2, len(even) - lag // 2)
        vector = (uniform_filter1d(mixed.real, lag) + 1j * uniform_filter1d(mixed.imag, lag))[inner]
        found = phase[inner] + np.unwrap(np.angle(vector))
        strong = np.abs(vector) > 0.5 * np.percentile(np.abs(vector), 95)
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
    stride = len(trace.at) // 4000 + 1
    at, values = trace.at[::stride] - trace.at[0], trace.values[::stride]
    orders = int(np.clip(len(at) * rough / at[-1] // 6, 1, 6))

    def misses(period: float) -> float:
        basis = waves(at / period, orders)
        if at[-1] > LEVELLED * rough:
            basis = np.column_stack((basis, at / at[-1]))
        return float(np.sum((values - basis @ np.linalg.lstsq(basis, values)[0]) ** 2))

    bounds, nudge = (0.96 * rough, 1.04 * rough), 2e-3 * rough
    best = minimize_scalar(misses, bounds=bounds, options={"xatol": 1e-7 * rough})
    bend = (misses(best.x - nudge) + misses(best.x + nudge) - 2 * best.fun) / nudge**2
    freedom = max(len(at) - 2 * orders - 2, 1)
    doubt = student(freedom) * math.sqrt(2 * best.fun / freedom / bend) if bend > 0 else rough
    return Quantity(float(best.x), min(doubt, 0.04 * rough))


def _one_cycle(trace: Trace) -> Cycles:
    """A record of just one cycle cannot repeat, but it ends as it began."""
    at, values, height = trace.at, trace.values, float(np.ptp(trace.values))
    span, count = float(at[-1] - at[0]), max(len(at) // 10, 4)
    head = np.polyfit((at[:count] - at[0]) / span, values[:count], 2)
    tail = np.polyfit((at[-count:] - at[-1]) / span, values[-count:], 2)
    # A table may stop one step short of the point with which it began.
    extra = min(
        (0.0, trace.step / span),
        key=lambda x: (
            (np.polyval(tail, x) - head[2]) ** 2
            + (np.polyval(np.polyder(tail), x) - head[1]) ** 2 / 40
        ),
    )
    jump = abs(np.polyval(tail, extra) - head[2]) / height
    kink = abs(np.polyval(np.polyder(tail), extra) - head[1]) / (np.pi * height)
    period = span * (1 + extra)
    basis = waves((at - at[0]) / period, 1)
    rest = np.var(values - basis @ np.linalg.lstsq(basis, values)[0]) / np.var(values)
    if len(at) < 12 or jump > 0.04 or kink > 0.25 or rest > 0.4:
        raise NoCycleError(
            f"{trace.name} shows less than one cycle, or none that repeats",
            "Check that channel, and record or digitise a whole cycle or more",
        )
    message = "The record ends as it began, and is taken as just one cycle. A longer one is surer."
    whole = Cycles(at[:1], at[:1] + period, Quantity(period, _CLOSURE * period))
    return replace(whole, warnings=(Caution("ambiguous", message),))
