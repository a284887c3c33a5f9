"""The mean cycle of a trace as a Fourier series, which integrates and differentiates exactly."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from processing.errors import InputError
from processing.lab.quantity import Quantity, student
from processing.rounding import ROUNDING
from processing.signals import Complexes, Flags, Floats

POINTS = 720  # in a drawn cycle
LEVELLED = 1.5  # cycles, from which a drifting zero can be told from the motion
_GROUPS = 8  # of the jackknife; each costs a fit, and fewer would widen Student's factor
_FEWEST_GROUPS = 4  # of whole cycles; with 3, Student's factor would be 4.3
_BINS = 512  # of a cycle, in which points are averaged; the highest order still has 12 to a wave
_TABLE = 4096  # points of a cycle, between which a series is as good as straight
_MOST_ORDERS = 40  # more would follow sharper jumps, but slow every fit
_WIDEST_GAP = 0.45  # of the highest order's wave: a little under the half that Nyquist allows
_POINTS_AN_ORDER = 3  # two for its unknowns, and one to show the scatter
_CLEAR = 3.0  # times its noise, for a harmonic to count
_FLOOR_ORDERS = 16  # from so many orders, the upper half is taken to hold only noise
_MEDIAN_TO_RMS = 1.2  # for the sizes of complex noise: 1 / sqrt(ln 2)
_DRIFT_ORDERS, _DRIFT_POINTS = 8, 20_000  # enough for one slope, and they keep its fit fast
# From one kept harmonic to the next. The first step may be longer if there is no 1x at all, as in
# the speed of an engine with many cylinders.
_LONGEST_STEP, _LONGEST_FIRST_STEP = 3, 12


def fourier_basis(phases: Floats, orders: int) -> Floats:
    """A column of ones, the cosines and the sines, of phases in cycles."""
    angles = 2 * np.pi * np.outer(phases, np.arange(1, orders + 1))
    return np.column_stack((np.ones(len(phases)), np.cos(angles), np.sin(angles)))


def waveform(series: Complexes, points: int = POINTS) -> Floats:
    """One cycle of a series: the real part of the sum of ``series[n] exp(i n angle)``."""
    return np.fft.irfft(np.append(2 * series[0].real, series[1:]), points) * points / 2


def derived(series: Complexes, times: int) -> Complexes:
    """A series differentiated by the cycle's angle; or integrated, for negative ``times``.

    Its mean is 0.
    """
    return np.append(0, series[1:] * (1j * np.arange(1, len(series))) ** times)


def turned(series: Complexes, angle: float) -> Complexes:
    """A series with its angle counted from this one, in radians."""
    return np.asarray(series * np.exp(1j * angle * np.arange(len(series))))


@dataclass(frozen=True, eq=False)
class MeanCycle:
    """The mean cycle of a trace, as Fourier series.

    Attributes:
        series: The harmonics that stand out of the noise.
        replicas: The same, with each group of the data left out in turn.
        fuller: The same, with the next two harmonics as well.
        raw: All harmonics that were fitted.
        orders: The highest order in ``series``.
        unexplained: The share of the trace's variance that does not repeat with the cycle.
    """

    series: Complexes
    replicas: tuple[Complexes, ...]
    fuller: Complexes
    raw: Complexes
    orders: int
    unexplained: float

    def outline(self) -> Complexes:
        """All harmonics, for drawing a trace with jumps. Lanczos' factors stop it ringing."""
        return np.asarray(self.raw * np.sinc(np.arange(len(self.raw)) / len(self.raw)))


def mean_cycle(name: str, phases: Floats, values: Floats, level: bool = False) -> MeanCycle:
    """Fit the mean cycle of a trace.

    ``phases`` count cycles, and are NaN outside them. ``level`` takes a drifting zero out.
    """
    known = np.isfinite(phases)
    phases, values = phases[known], values[known]
    number, share = phases.astype(int), phases % 1
    ordered = np.unique(share)
    widest = float(np.diff(ordered, append=ordered[:1] + 1).max(initial=0)) or 1.0
    orders = int(min(_MOST_ORDERS, _WIDEST_GAP / widest, (len(values) - 2) / _POINTS_AN_ORDER))
    if orders < 1:
        raise InputError(f"{name} has too few points in a cycle", "Give 12 or more, all round it")
    cycles = np.unique(number)
    # Whole cycles make the groups where there are enough, so that their differences count.
    by_cycle = len(cycles) >= _FEWEST_GROUPS and len(values) > 2 * _POINTS_AN_ORDER * orders
    if by_cycle:
        groups = min(_GROUPS, len(cycles))
        group = np.searchsorted(cycles, number) * groups // len(cycles)
    else:
        groups, group = _GROUPS, np.arange(len(values)) % _GROUPS
    if level and np.ptp(phases) > LEVELLED:
        values = values - _drift(phases, values, min(orders, _DRIFT_ORDERS))
    cell = group * _BINS + (share * _BINS).astype(int)
    counts = np.bincount(cell)
    filled = np.flatnonzero(counts)
    at, means = (np.bincount(cell, each)[filled] / counts[filled] for each in (share, values))
    weights, owner = np.sqrt(counts[filled]), filled // _BINS
    basis, target = fourier_basis(at, orders) * weights[:, None], means * weights

    def fitted(columns: Sequence[int], without: int = -1) -> Complexes:
        chosen = [0, *columns, *(orders + n for n in columns)]
        found = np.zeros(2 * orders + 1)
        rows = owner != without
        found[chosen] = np.linalg.lstsq(basis[np.ix_(rows, chosen)], target[rows])[0]
        return np.append(found[0], found[1 : orders + 1] - 1j * found[orders + 1 :])

    every = range(1, orders + 1)
    raw = fitted(every)
    table = np.resize(waveform(raw, _TABLE), _TABLE + 1)
    scatter = np.var(values - np.interp(share, np.arange(_TABLE + 1) / _TABLE, table))
    noise = np.full(orders + 1, 2 * math.sqrt(scatter / max(len(values) - 2 * orders - 1, 1)))
    if by_cycle:
        noise = np.maximum(noise, _spread(np.array([fitted(every, n) for n in range(groups)])))
    if orders >= _FLOOR_ORDERS:  # a converter's steps repeat with the cycle if the two are in step
        noise = np.maximum(noise, _MEDIAN_TO_RMS * np.median(np.abs(raw[orders // 2 :])))
    kept = _standing_out(np.abs(raw) > _CLEAR * noise + ROUNDING * np.abs(raw[1:]).max())
    return MeanCycle(
        fitted(kept),
        tuple(fitted(kept, n) for n in range(groups)),
        fitted([*kept, *every[kept[-1] : kept[-1] + 2]]),
        raw,
        kept[-1],
        float(scatter / (np.var(values) or 1.0)),
    )


def _drift(phases: Floats, values: Floats, orders: int) -> Floats:
    stride, centred = len(phases) // _DRIFT_POINTS + 1, phases - phases.mean()
    basis = np.column_stack((centred[::stride], fourier_basis(phases[::stride], orders)))
    return np.asarray(np.linalg.lstsq(basis, values[::stride])[0][0] * centred)


def _standing_out(clear: Flags) -> list[int]:
    """The orders to keep, up to the first three in a row that are not clear.

    A symmetric mechanism lacks some orders between those that it has.
    """
    kept = [1]
    for order in np.flatnonzero(clear).tolist():
        step = _LONGEST_FIRST_STEP if kept == [1] and not clear[1] else _LONGEST_STEP
        if kept[-1] < order <= kept[-1] + step:
            kept.append(order)
    return kept


def _spread(replicas: Complexes | Floats) -> Floats:
    """The jackknife's standard error."""
    return np.asarray(np.sqrt((len(replicas) - 1) * np.var(replicas, axis=0)))


def estimated(formula: Callable[..., float], unit: str, *cycles: MeanCycle) -> Quantity:
    """A function of some series, with the uncertainty from their scatter and their cut-off."""
    value = float(formula(*(each.series for each in cycles)))
    cut_off = formula(*(each.fuller for each in cycles)) - value
    groups = {len(each.replicas) for each in cycles}
    if len(groups) == 1:
        sets = [[formula(*row) for row in zip(*(each.replicas for each in cycles), strict=True)]]
    else:  # their groups are not the same cycles, so each is varied on its own
        sets = [
            [
                formula(*(replica if each is own else each.series for each in cycles))
                for replica in own.replicas
            ]
            for own in cycles
        ]
    errors = (student(len(each) - 1) * float(_spread(np.array(each))) for each in sets)
    return Quantity(value, math.hypot(cut_off, *errors), unit)
