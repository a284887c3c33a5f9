"""The period of a swing, from a stopwatch or a recording, and its damping."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import curve_fit
from scipy.signal import savgol_filter
from scipy.special import ellipk

from processing.arguments import checked
from processing.errors import Caution, InputError
from processing.lab.quantity import (
    Given,
    Quantity,
    line_through,
    mean_of,
    positive,
    propagated,
    quantity,
    student,
    widened,
)
from processing.lab.records.marks import crossings
from processing.lab.records.traces import Choice, Record, Trace, clipping, record_of
from processing.signals import Floats, Source
from processing.units import factor_of

REACTION = 0.2  # seconds by which one timing by hand may be out
_SMALLEST = 0.08  # of the largest swing; under it, dry friction and noise rule
_FEWEST_SWINGS = 3  # with fewer, the decay's line shows no scatter
_WIDEST = 3.1  # rad; at pi a pendulum's period is infinite
_MISCOUNT = 0.4  # periods between timings: just under the half swing that is easily miscounted
_GROWTH = 1e-3  # of the amplitude in a swing; less may be an error of the sampled peaks
_LOWEST_BIN = 8  # of the padded spectrum: two swings in the record; slower ones are a drift
_UNSTEADY = 0.02  # u95 over the period, which a free swing stays far under
# From one free swing to the next, the logs of the period and of the decay change by less.
_PERIOD_STEP, _DECAY_STEP = 0.08, 0.25
# To extrapolate, there must be swings enough, the last under this share of the largest.
_EXTRAPOLATED_SWINGS, _EXTRAPOLATED_DECAY = 4, 0.9
_STRAIGHT = 0.01  # under this lengthening, the period is straight in the amplitude's square
# The two kinds of friction look alike in fewer swings, or until the swing is down to this share.
_FRICTION_SWINGS, _FRICTION_DECAY = 6, 0.7


@dataclass(frozen=True, eq=False)
class Decay:
    """Each whole swing of a recording.

    Attributes:
        time: Its middle, in s.
        period: In s.
        amplitude: In ``unit``.
        unit: ``"deg"`` if the amplitude is known as an angle, and else the channel's unit.
    """

    time: Floats
    period: Floats
    amplitude: Floats
    unit: str


@dataclass(frozen=True, eq=False)
class Swing:
    """The period of a swing. Only a recording gives its damping.

    Attributes:
        period: As measured, in s.
        free_period: That of a small swing without damping, in s.
        swings: How many whole swings were used.
        amplitude: The mean one, in deg, if it is known as an angle.
        channel: The name of the recorded channel.
        log_decrement: The natural log of one amplitude over the next.
        damping_ratio: The damping over the critical damping.
        friction: Whether it dies away more like ``"viscous"`` or ``"dry"`` friction, if that shows.
        timings: The stopwatch's readings, in s.
        decay: Each recorded swing.
        warnings: Reasons to doubt the result.
    """

    period: Quantity
    free_period: Quantity
    swings: int
    amplitude: Quantity | None = None
    channel: str | None = None
    log_decrement: Quantity | None = None
    damping_ratio: Quantity | None = None
    friction: str | None = None
    timings: tuple[float, ...] = field(default=(), repr=False)
    decay: Decay | None = field(default=None, repr=False)
    warnings: tuple[Caution, ...] = ()


def lengthening(amplitude: Floats | float) -> Floats:
    """A pendulum's period at an amplitude in radians, over that of a small swing.

    >>> round(100 * float(lengthening(math.radians(20)) - 1), 3)
    0.767
    """
    return np.asarray(ellipk(np.sin(np.minimum(amplitude, _WIDEST) / 2) ** 2) * 2 / np.pi)


def mean_timing(timings: Sequence[Given], name: str = "timing") -> Quantity:
    """The mean of a stopwatch's readings. One alone is as good as a person's reaction."""
    if not timings:
        raise InputError(f"there is no {name}", "Give one or more")
    given = [positive(each, name) for each in timings]
    reading = max(each.u95 for each in given)
    if len(given) == 1:
        return Quantity(given[0].value, max(reading, REACTION), "s")
    return widened(mean_of([each.value for each in given], "s"), reading)


@checked
def timed_swing(timings: Sequence[Given], swings: int = 10, *, amplitude: Given = 0.0) -> Swing:
    """Find the period of a swing from a stopwatch's readings.

    Args:
        timings: In s.
        swings: The whole swings in each timing.
        amplitude: A pendulum's mean amplitude, in deg. The period is corrected for it.

    Raises:
        InputError: If there is no timing, or a number is out of its range.

    >>> round(timed_swing([12.1, 12.2, 12.3], amplitude=8).free_period.value, 4)
    1.2185
    """
    positive(swings, "number of swings")
    period = propagated(lambda time: time / swings, "s", mean_timing(timings))
    amplitude, warnings = quantity(amplitude, "deg"), []
    if not 0 <= amplitude.value < 180:
        raise InputError(f"the amplitude is {amplitude.value:g} deg", "Give one under 180 deg")
    typed = tuple(quantity(each).value for each in timings)
    if (spread := float(np.ptp(typed))) > _MISCOUNT * period.value:
        message = f"The timings differ by {spread:.3g} s. Were the swings miscounted in one?"
        warnings.append(Caution("inconsistent", message))
    free = propagated(
        lambda period, angle: period / float(lengthening(math.radians(angle))),
        "s",
        period,
        amplitude,
    )
    shown = amplitude if amplitude.value else None
    return Swing(
        period, free, swings * len(timings), shown, timings=typed, warnings=tuple(warnings)
    )


@checked
def recorded_swing(
    source: Source, channel: Choice = None, *, unit: str | None = None, pendulum: bool = True
) -> Swing:
    """Find the period and damping of a free swing in a recording.

    Args:
        source: A recording of anything that follows the swing.
        channel: A name, or a number from 1. By default it is found.
        unit: The channel's unit, if it names none.
        pendulum: Whether to correct the period for its amplitude. A torsion wire needs no such
            correction.

    Raises:
        InputError: If the channel is not clear, or shows fewer than three whole swings.
    """
    record = record_of(source)
    trace = _swinging(record, record.chosen(channel))
    unit = unit or trace.unit
    if factor := factor_of(unit, "angle"):  # an encoder may wrap round at the position of rest
        trace = replace(trace, values=np.unwrap(trace.values, period=2 * np.pi / factor))
    time, periods, sizes = _swings(trace)
    decrement = line_through(np.arange(len(sizes), dtype=float), -np.log(sizes))[0]
    warnings = [*record.warnings, *clipping(trace)]
    if decrement.value < -decrement.u95 - _GROWTH:
        message = "The swing grows, so it is not free. Let it go sooner."
        warnings.append(Caution("unstable", message))
    angles = _angles(sizes, periods, unit, pendulum)
    if not pendulum:
        small = mean_of(periods)
    elif angles is not None:
        small = mean_of(periods / lengthening(angles))
    else:
        small = _extrapolated(sizes, periods)
    if small.u95 > _UNSTEADY * small.value:
        message = (
            "The period differs from swing to swing. Check the channel, and let it swing freely."
        )
        warnings.append(Caution("unstable", message))
    ratio = propagated(lambda d: d / math.hypot(2 * math.pi, d), "", decrement)
    return Swing(
        mean_of(periods, "s"),
        propagated(lambda period, ratio: period * math.sqrt(1 - ratio**2), "s", small, ratio),
        len(periods),
        None if angles is None else mean_of(np.degrees(angles), "deg"),
        trace.name,
        decrement,
        ratio,
        _friction(sizes),
        (),
        Decay(time, periods, *((sizes, unit) if angles is None else (np.degrees(angles), "deg"))),
        tuple(warnings),
    )


def _swinging(record: Record, index: int | None) -> Trace:
    """The trace of the swing. A gyroscope's axes are joined into the one about which it swings."""
    sensors = list(record.header.sensors)
    if index is not None or len(sensors) == 1:
        return record.moving(sensors[0] if index is None else index)
    if len(angles := record.in_unit("angle")) == 1:
        return record.moving(angles[0])
    axes = record.in_unit("speed")
    if not 1 <= len(axes) <= 3 or not np.isfinite(values := record.values[axes]).all():
        raise InputError(
            f"several channels could show the swing: {record.listing(sensors)}",
            "Choose one with --channel, or with the key channel",
        )
    axis = np.linalg.eigh(np.atleast_2d(np.cov(values)))[1][:, -1]
    channels = [record.header.channels[n] for n in axes]
    return Trace(" + ".join(c.name for c in channels), channels[0].unit, record.at, axis @ values)


def _swings(trace: Trace) -> tuple[Floats, Floats, Floats]:
    """Middle, period and amplitude of each swing in the longest stretch of like ones."""
    too_short = InputError(
        f"{trace.name} shows fewer than three whole swings", "Check that channel, or record longer"
    )
    # A sparse record is made up to 8 times finer, and a smoothing window is a quarter of a swing.
    grid, values = trace.evenly(max(len(trace.at), min(8 * len(trace.at), 1 << 16)))
    spectrum = np.abs(np.fft.rfft(values - values.mean(), 4 * len(values)))
    lag = 4 * len(values) / (_LOWEST_BIN + int(spectrum[_LOWEST_BIN:].argmax()))
    values = savgol_filter(values, max(int(lag / 8) * 2 + 1, 5), 4)
    level = float(np.median(values))
    for _ in range(2):  # the level at rest is best seen from whole swings
        band = _SMALLEST / 2 * float(np.ptp(values)) / 2
        marks = crossings(grid, values, level, band)
        if len(marks) <= _FEWEST_SWINGS:
            raise too_short
        cuts = np.searchsorted(grid, marks)
        tops, lows = (each.reduceat(values, cuts)[:-1] for each in (np.maximum, np.minimum))
        # Three extremes in a row that shrink by a like share tell where they are heading.
        one, low, other = tops[:-1], lows[:-1], tops[1:]
        level = float(np.median((one * other - low**2) / (one + other - 2 * low)))
    periods = np.diff(marks)
    sizes = (tops - lows) / 2
    # A swing that a hand held or pushed stands out from the next, in length or in size.
    steps = np.diff(np.log(sizes))
    alike = np.abs(np.diff(np.log(periods))) < _PERIOD_STEP
    alike &= np.abs(steps - np.median(steps)) < _DECAY_STEP
    alike &= sizes[1:] > _SMALLEST * sizes.max()
    ends = np.flatnonzero(np.diff(np.concatenate(([0], alike, [0])))).reshape(-1, 2)
    start, end = max(ends.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    if end + 1 - start < _FEWEST_SWINGS:
        raise too_short
    kept = slice(start, end + 1)
    return (marks[:-1] + periods / 2)[kept], periods[kept], sizes[kept]


def _angles(sizes: Floats, periods: Floats, unit: str, pendulum: bool) -> Floats | None:
    """The amplitudes in radians, from an angle or from its rate."""
    if factor := factor_of(unit, "angle"):
        angles = sizes * factor
    elif factor := factor_of(unit, "speed"):
        reach = angles = sizes * factor * periods / (2 * np.pi)
        if pendulum:
            for _ in range(20):  # by energy, the top rate is 2 w0 sin(amplitude / 2)
                angles = 2 * np.arcsin(np.minimum(reach / lengthening(angles) / 2, 1))
    else:
        return None
    if pendulum and angles.max() >= np.pi:
        raise InputError(
            f"the pendulum would swing {np.degrees(angles.max()):.0f} deg each way",
            f"Check the channel's unit, {unit}",
        )
    return np.asarray(angles)


def _extrapolated(sizes: Floats, periods: Floats) -> Quantity:
    """The period of a small swing, where only the amplitudes' proportions are known."""
    shares = sizes / sizes.max()
    if shares.min() > _EXTRAPOLATED_DECAY or len(sizes) < _EXTRAPOLATED_SWINGS:
        return mean_of(periods)
    slope, straight = line_through(shares**2, periods)
    if slope.value < _STRAIGHT * straight.value:
        return straight

    def model(shares: Floats, period: float, largest: float) -> Floats:
        return period * lengthening(largest * shares)

    guess = [straight.value, min(4 * math.sqrt(slope.value / straight.value), 2.5)]
    best, covariance = curve_fit(model, shares, periods, guess, bounds=(0, [np.inf, _WIDEST]))
    return Quantity(float(best[0]), student(len(sizes) - 2) * math.sqrt(covariance[0, 0]))


def _friction(sizes: Floats) -> str | None:
    """Viscous friction takes a like share from each swing, and dry friction a like amount."""
    if len(sizes) < _FRICTION_SWINGS or sizes[-1] > _FRICTION_DECAY * sizes[0]:
        return None
    count = np.arange(len(sizes))
    dry = np.polyval(np.polyfit(count, sizes, 1), count)
    viscous = np.exp(np.polyval(np.polyfit(count, np.log(sizes), 1, w=sizes), count))
    return "dry" if np.std(sizes - dry) < np.std(sizes - viscous) else "viscous"
