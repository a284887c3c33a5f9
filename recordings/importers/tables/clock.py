"""Timestamps as a sample rate, gaps, and sample times where they are uneven.

They may be jittered, rounded, drifting or interrupted. They are gone through several times, page
by page, so that their number costs no memory.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from processing.channels.time_columns import longest_step
from processing.errors import InputError
from processing.rounding import significant
from processing.signals import Floats, Samples
from recordings.limits import MOST_GAPS

_SMOOTHING = 64  # samples; more would take out more jitter, but follow a drift less closely
_SMOOTHED_TICKS = 8  # of a coarse clock, at the least, so that its rounding averages out
_MOST_KEPT = 1 << 18  # steps that are looked at together, and points of a smoothed clock
_ROUNDING = 1e-9  # of the longest step; a smaller step back is the noise of floating point
_STANDSTILL = 1e-12  # s; the same, for stamps whose usual step is zero
_STEP_RANGE = (1e-15, 1e9)  # s; no recording lies outside, and inside no sum overflows
_MAX_LOST = 1e12  # samples; 30 years at 1 kHz
_MIN_SKIPS = 4  # fewer long steps are too few to show a regular pattern
_ALIKE = 0.01  # relative difference under which steps count as equal
_MAX_ROUNDING_ERROR = 0.6  # steps; rounding moves a stamp by half a step at most
# Stamps with too few digits: under this share tick, and the jumps give so many gaps, which lose
# this share of the rows. A real dropout seldom does all three.
_COARSE_TICKS, _COARSE_GAPS, _COARSE_LOST = 0.9, 20, 0.2
_JITTER_CORRELATION = -0.25  # of neighbouring steps; halfway between pure jitter (-0.5) and none

# Page by page: the numbers of the complete rows, and their times in seconds from the first.
Stamps = Callable[[], Iterator[tuple[Samples, Floats]]]


@dataclass(frozen=True)
class Clock:
    """The times of a table's complete rows.

    Attributes:
        rate: The sample rate in Hz.
        after_gap: The rows that follow a gap.
        lost: The samples lost up to each of those rows.
        uneven: Whether the samples are unevenly spaced, and so keep their own times.
        knots: For a smoothed clock: sample indices, and how many seconds late it is at each.
    """

    rate: float
    after_gap: Samples
    lost: Samples
    uneven: bool = False
    knots: tuple[Floats, Floats] | None = None

    def indices(self, first: int, count: int) -> Samples:
        """The sample numbers of so many complete rows."""
        rows = np.arange(first, first + count)
        if not len(self.lost):
            return rows
        lost: Samples = np.append(0, self.lost)[np.searchsorted(self.after_gap, rows, side="right")]
        return np.add(rows, lost)

    def times(self, indices: Samples, stamps: Floats) -> Floats | None:
        if self.knots:
            return indices / self.rate + np.interp(indices, *self.knots)
        return stamps if self.uneven else None


def _steps(stamps: Stamps) -> Iterator[tuple[Samples, Floats, Samples]]:
    """For every row but the first: its number, and the seconds and rows since the one before."""
    last: tuple[int, float] | None = None
    for rows, seconds in stamps():
        if len(rows):
            if last:
                rows, seconds = np.append(last[0], rows), np.append(last[1], seconds)
            last = rows[-1], seconds[-1]
            yield rows[1:], np.diff(seconds), np.diff(rows)


def _off_line(points: Stamps, rough: float) -> tuple[float, float]:
    """The step of the best even clock, and the furthest that a stamp lies from it."""
    sums = np.zeros(5)
    for index, seconds in points():
        x, y = index.astype(float), seconds - rough * index
        sums += np.array((len(x), x.sum(), y.sum(), x @ x, x @ y))
    _, x_mean, y_mean, xx, xy = sums / sums[0]
    slope = (xy - x_mean * y_mean) / (xx - x_mean**2)
    step, offset = rough + slope, y_mean - slope * x_mean
    errors = (np.abs(seconds - offset - step * index).max(initial=0) for index, seconds in points())
    return float(step), float(max(errors))


def read_clock(stamps: Stamps, count: int, line_of: Callable[[int], int]) -> Clock:
    """The clock that fits the stamps of ``count`` complete rows."""
    share = min(_MOST_KEPT / count, 1)
    sample = np.concatenate(
        [(spans / strides)[: int(share * len(spans)) + 1] for _, spans, strides in _steps(stamps)]
    )
    typical = float(np.median(sample))
    spread = float(np.percentile(np.abs(sample - typical), 95))
    backward = -2 * spread - _ROUNDING * np.abs(sample).max() if typical > 0 else -_STANDSTILL
    if typical == 0 and np.any(sample > 0):  # coarse stamps stand still, and then jump
        spread = float(np.median(sample[sample > 0]))
    longest = longest_step(typical, spread)

    seconds = rows_apart = unusual = ticks = 0.0
    for rows, spans, strides in _steps(stamps):
        steps = spans / strides
        if np.any(steps < backward) or not np.any(sample > 0):
            line = line_of(rows[np.argmax(steps < backward)])
            raise InputError(
                f"the time does not go forward at line {line}",
                "Keep one recording to a file, in the order in which it was taken; or leave "
                "the time out with --time-column none and --rate",
            )
        usual = steps <= longest
        seconds, rows_apart = seconds + float(spans[usual].sum()), rows_apart + strides[usual].sum()
        unusual, ticks = unusual + np.sum(~usual), ticks + np.sum(spans > 0)
    step = float(seconds / rows_apart)
    if not _STEP_RANGE[0] < step < _STEP_RANGE[1]:
        raise InputError(f"its time steps by {step:.3g} s", "Check the time column, and its unit")
    # Stamps rounded to about one step skip a tick now and then, as regularly as a clock.
    decimal = typical <= 0 or abs(np.log10(typical) - round(np.log10(typical))) < _ALIKE
    may_be_rounded = unusual >= _MIN_SKIPS and (decimal or spread > _ALIKE * typical)
    if may_be_rounded and _off_line(stamps, step)[1] <= _MAX_ROUNDING_ERROR * step:
        longest = np.inf
    clock = Clock(1 / step, *_gaps(stamps, step, longest))
    many_gaps = len(clock.lost) > _COARSE_GAPS and clock.lost[-1] > _COARSE_LOST * count
    if many_gaps and ticks < _COARSE_TICKS * count:
        raise InputError(
            "its time stands still and then jumps, too unevenly to give a rate",
            "Export it with more digits, or leave it out with --time-column none and --rate",
        )

    def points() -> Iterator[tuple[Samples, Floats]]:
        done = 0
        for _, seconds in stamps():
            yield clock.indices(done, len(seconds)), seconds
            done += len(seconds)

    step, deviation = _off_line(points, step)
    if deviation <= max(step, 2 * spread):
        return replace(clock, rate=significant(1 / step, 10))
    # Noise in the stamps makes a long step follow a short one; uneven sampling does not.
    wobble = sample[sample <= longest] - sample[sample <= longest].mean()
    clock = replace(clock, rate=1 / step, uneven=True)
    if ticks < count - 1 or wobble[1:] @ wobble[:-1] < _JITTER_CORRELATION * (wobble @ wobble):
        size = max(_SMOOTHING, _SMOOTHED_TICKS * count // int(ticks), count // _MOST_KEPT)
        return replace(clock, knots=_knots(points, step, count, size))
    duration = max(seconds.max(initial=0) for _, seconds in stamps())
    return replace(clock, rate=float(clock.indices(count - 1, 1)[0] / duration))


def _gaps(stamps: Stamps, step: float, longest: float) -> tuple[Samples, Samples]:
    places, counts, done = list[Samples](), list[Samples](), 1
    for _, spans, strides in _steps(stamps):
        jumps = np.maximum(np.round(np.minimum(spans / step, 2 * _MAX_LOST)), strides + 1)
        lost = np.where(spans <= longest * strides, strides, jumps).astype(np.int64) - 1
        places.append(done + np.flatnonzero(lost))
        counts.append(lost[lost != 0])
        done += len(spans)
        if sum(map(len, places)) > MOST_GAPS:
            raise InputError(
                f"it has more than {MOST_GAPS} gaps",
                "Export all channels at one rate, without holes",
            )
    lost = np.concatenate(counts)
    if lost.sum(dtype=float) > _MAX_LOST:
        raise InputError("its time jumps by years", "Keep one recording to a file")
    return np.concatenate(places), np.cumsum(lost)


def _knots(points: Stamps, step: float, count: int, size: int) -> tuple[Floats, Floats]:
    """The mean index, and the mean drift from an even clock, of each run of ``size`` rows."""
    bins, done = max((count - size // 2 - 1) // size + 1, 1), 0
    sums = np.zeros((3, bins))
    for index, seconds in points():
        which = np.minimum(np.arange(done, done + len(index)) // size, bins - 1)
        for total, weights in zip(sums, (None, index, seconds - step * index), strict=True):
            total += np.bincount(which, weights, bins)
        done += len(index)
    return sums[1] / sums[0], sums[2] / sums[0]
