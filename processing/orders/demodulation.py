"""The vectors of the first few orders around each tach mark.

The shaft angle is the parabola through a mark and its two neighbours, so it follows every pulse
and is exact under constant acceleration. The samples of those two turns are weighted with a Hann
window in angle. That window is blind to the offset and to every other whole order, ends smoothly
wherever a mark falls between samples, and adds up to one with its neighbours, so that every
sample counts equally in a mean.

Each function gives raw vectors as (mark, order, signal), and the mean and the variance of each
signal under each window as (mark, signal). The work is done in the samples' own precision.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from processing.signals import CACHED_SAMPLES, Complexes, Floats, Samples

_POINTS_PER_TURN = 16  # at least, after averaging; fewer are faster, but let more fold onto 1x
_POINTS_PER_CYCLE = 8  # of the highest order, which the averaging then weakens by only 5 %


def averaging_step(marks: Floats, orders: int) -> Samples:
    """How many samples may be averaged into one point for each row of marks: a power of two."""
    shortest = np.minimum(marks[:, 1] - marks[:, 0], marks[:, 2] - marks[:, 1])
    points = max(_POINTS_PER_TURN, _POINTS_PER_CYCLE * orders)
    return np.asarray(1 << np.log2(np.maximum(shortest / points, 1)).astype(int))


def window_gain(offset: Floats) -> Floats:
    """How much of a tone this many orders away from 1x gets into the 1x vector."""
    gain: Floats = np.sinc(2 * offset) + (np.sinc(2 * offset - 1) + np.sinc(2 * offset + 1)) / 2
    return gain


@dataclass(frozen=True)
class Signals:
    """Evenly spaced signals. ``take`` gives each one's samples from an index up to another.

    Samples from ``seam`` on are given without a copy.
    """

    take: Callable[[int, int], list[Samples]]
    seam: int


def demodulate(
    signals: Signals, marks: Floats, step: int, finer: int, orders: int
) -> tuple[Complexes, Floats, Floats]:
    """The vectors of signals that cover all the marks.

    The samples are first averaged under a triangle, which keeps noise and tones from folding onto
    the orders. A point stands for ``step`` samples for 1x, and for ``finer`` for the other orders.
    So 1x does not depend on how many orders are asked for.
    """
    points = _points(signals, marks, finer)
    if finer == step:
        return _demodulated(points, marks, orders)
    vectors = _demodulated(points, marks, orders)[0]
    if finer == 1:
        points = _points(signals, marks, step)
    while points.step < step:
        points = _halved(points)
    vectors[:, :1], mean, variance = _demodulated(points, marks, 1)
    return vectors, mean, variance


@dataclass(frozen=True)
class _Points:
    """Signals as (signal, point), of which each stands for ``step`` samples.

    ``origin`` is the first point's number. With a step over 1, point j averages the groups of
    samples j - 1 and j, and so stands at sample j * step - 0.5.
    """

    values: Samples
    origin: int
    step: int


def _span_at(marks: Floats, step: int) -> tuple[Samples, Samples]:
    """For each row of marks: its first point, and the number of its points."""
    if step == 1:
        return _span(np.ceil(marks[:, 0]), np.floor(marks[:, 2]))
    return _span(np.ceil(marks[:, 0] / step) + 1, np.floor(marks[:, 2] / step) - 1)


def _points(signals: Signals, marks: Floats, step: int) -> _Points:
    first, count = _span_at(marks, step)
    origin, end = int(first[0]), int(first[-1] + count[-1])
    sample = signals.take(origin * step, origin * step + 1)
    kind = np.result_type(sample[0], np.float32)
    if step == 1:
        return _Points(np.array(signals.take(origin, end), dtype=kind), origin, 1)
    ramp = (np.arange(step) + 0.5) / step
    slopes = (np.column_stack((ramp, 1 - ramp)) / step).astype(kind)
    points = np.empty((len(sample), end - origin), dtype=kind)
    past_seam = min(max(signals.seam // step + 2, origin), end)
    cuts = {*range(origin, end, max(CACHED_SAMPLES // step, 1)), past_seam, end}
    for low, high in pairwise(sorted(cuts)):
        for signal, row in zip(signals.take((low - 1) * step, high * step), points, strict=True):
            rising, falling = (signal.astype(kind, copy=False).reshape(-1, step) @ slopes).T
            np.add(rising[:-1], falling[1:], out=row[low - origin : high - origin])
    return _Points(points, origin, step)


def _halved(points: _Points) -> _Points:
    """The points of twice the step. Its triangle is exactly three of the narrow ones."""
    origin = (points.origin + 2) // 2
    values = points.values[:, 2 * origin - 1 - points.origin :]
    count = (values.shape[1] - 1) // 2
    left, middle, right = (values[:, n : n + 2 * count : 2] for n in range(3))
    return _Points((left + right + 2 * middle) / 4, origin, 2 * points.step)


def _demodulated(points: _Points, marks: Floats, orders: int) -> tuple[Complexes, Floats, Floats]:
    step, kind = points.step, points.values.dtype
    grid = marks if step == 1 else (marks + 0.5) / step
    first, count = _span_at(marks, step)
    offsets = (first - grid[:, 1]).astype(kind)[:, None] + np.arange(count.max(), dtype=kind)
    rows = _rows(points.values, first - points.origin, count)
    vectors, mean, variance = _project(rows, offsets, count, grid, orders)
    if step > 1:
        half = 2 * np.pi * np.arange(1, orders + 1) / (marks[:, 2:] - marks[:, :1])
        droop = (np.sin(half * step) / (step * np.sin(half))) ** 2 * np.cos(half)
        vectors /= droop[:, :, None]
        variance /= droop[:, :1] ** 2  # so that it still holds the whole of 1x
    return vectors, mean + points.values[:, 0], variance


def demodulate_along(
    samples: list[Samples], scale: Floats, start: int, marks: Floats, orders: int
) -> tuple[Complexes, Floats, Floats]:
    """The vectors of samples on a ``scale`` of their own: uneven times, or a measured angle."""
    first, count = _span(np.ceil(marks[:, 0]), np.floor(marks[:, 2]))
    index = np.minimum((first - start)[:, None] + np.arange(count.max()), len(scale) - 1)
    place, spacing = scale[index], np.gradient(scale)[index]
    at_marks = np.interp(marks - start, np.arange(len(scale)), scale)
    points = _rows(np.array(samples, dtype=float), first - start, count)
    offsets = place - at_marks[:, 1:2]
    vectors, mean, variance = _project(points, offsets, count, at_marks, orders, spacing)
    return vectors, mean + [signal[0] for signal in samples], variance


def _span(first: Floats, last: Floats) -> tuple[Samples, Samples]:
    return first.astype(int), (last - first).astype(int) + 1


def _rows(points: Samples, first: Samples, count: Samples) -> Samples:
    """(signal, mark, point): the points around each mark, and later ones up to a common length.

    The first point is taken off, which leaves all of single precision to the vibration.
    """
    width = int(count.max())
    padded = np.zeros((len(points), points.shape[1] + width), dtype=points.dtype)
    np.subtract(points, points[:, :1], out=padded[:, :-width])
    across, along = padded.strides
    shape = (len(points), points.shape[1] + 1, width)
    rows: Samples = np.ndarray(shape, padded.dtype, padded, 0, (across, along, along))[:, first]
    return rows


def _project(
    points: Samples,
    offsets: Samples,
    count: Samples,
    marks: Floats,
    orders: int,
    spacing: Floats | None = None,
) -> tuple[Complexes, Floats, Floats]:
    before, after = marks[:, 1:2] - marks[:, :1], marks[:, 2:] - marks[:, 1:2]
    bend = 2 * np.pi * (1 / after - 1 / before) / (before + after)
    speed = (2 * np.pi / after - bend * after).astype(offsets.dtype)
    gained = bend.astype(offsets.dtype) * offsets
    pace = speed + gained
    angle = pace * offsets
    pace += gained

    # Every step here is a pass over all points, so each writes over an array that is done with.
    kernel = np.empty((1 + 2 * orders, *offsets.shape), dtype=offsets.dtype)
    weight = np.cos(np.multiply(angle, 0.5, out=gained), out=kernel[0])
    weight += 1
    weight *= pace if spacing is None else pace * spacing
    least = int(count.min())
    weight[:, least:] *= np.arange(least, offsets.shape[1]) < count[:, None]
    for order in range(1, orders + 1):
        turned = angle if order == 1 else order * angle
        np.cos(turned, out=kernel[2 * order - 1])
        np.sin(turned, out=kernel[2 * order])
    kernel[1:] *= weight

    totals = (kernel @ np.ones(offsets.shape[1], dtype=offsets.dtype)).T.astype(float)
    sums = (kernel.transpose(1, 0, 2) @ points.transpose(1, 2, 0)) / totals[:, :1, None]
    mean = sums[:, :1]
    parts = 2 * (sums[:, 1:] - mean * (totals[:, 1:] / totals[:, :1])[:, :, None])
    points *= points
    square = (weight[:, None] @ points.transpose(1, 2, 0)) / totals[:, :1, None]
    return parts[:, ::2] + 1j * parts[:, 1::2], mean[:, 0], (square - mean**2)[:, 0]
