"""The turns of a steady run, averaged into one reading per channel, with their warnings."""

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.errors import Caution
from processing.orders.coarse_tach import is_two_valued, retimed, sample_angle, straightened
from processing.orders.hum import vectors_without_hum
from processing.orders.outliers import evenly_timed, far_outside, knocked
from processing.orders.plateau import steady_part
from processing.orders.scatter import (
    NORMAL_95,
    OVERLAP,
    elongation_of,
    noise_floor,
    radius95,
    variance_of_mean,
)
from processing.orders.tach_ratio import ratio_warnings, stated_speed_warnings
from processing.orders.turns import Turns
from processing.signals import Channel, Complexes, Flags, Floats
from processing.tach.health import require_usable, tach_warnings
from processing.tach.pulses import PulseTally
from processing.vectors import Reading

STEADY_RANGE = 0.06  # highest speed less lowest, over the mean; the force then varies by 12 %
_SPEED_TURNS = 5  # averaged for that, so that a tach's jitter does not count
_SAME_SPEED = 0.8  # octaves from the median: just short of twice or half the speed
_MAJORITY = 0.6  # of the turns; with fewer at the median's speed, either speed may be the true one
_LEAST_SAMPLES_PER_CYCLE = 2.5  # so that an order stays well under half the sample rate
_BIAS_KNOWN = 0.6  # share of a fit's gain from noise by which the true gain may differ
_LEAST_ROWS = 8  # fewer cannot tell wander from noise
_CHANCE = 5  # standard deviations of a variance, so that noise alone is never taken for wander
_WANDER = 0.1  # RMS, over the amplitude; it shortens the mean vector by 0.5 %
_LASTING = 10  # turns in a row: a change, and no knock
_DRIFTS = 0.003  # range of the speed, over which its effect on the amplitude is fitted
_WEAK = 0.25  # u95 over the amplitude: about 15 degrees
_MOST_OUTSIDE, _MOST_SPOILED = 0.25, 0.5  # of the turns; more are no outliers, but a second state


@dataclass(frozen=True)
class Measurement:
    """What one run gave: a reading per channel, and the speed at which it was taken.

    Attributes:
        rpm: The mean speed. For the peak of a run-down, its frequency in cycles a minute. For
            readings from a sweep, the highest speed that was read.
        revolutions: The number of turns followed; 0 for the peak of a run-down.
        readings: The 1x reading of each channel. From a sweep, all channels at one speed, and
            then at the next.
        warnings: What may be wrong with the readings.
        set_aside: The number of turns that a knock or a misplaced pulse spoiled, or that
            belong to a run-up or a coast.
        higher_orders: The readings at 2x, 3x, ..., each lag in degrees of its own cycle.
        sweep_rates: For readings from a sweep, its rate at each speed, in rpm/s.
        runout: The runout that is in a sweep's readings, if it went slowly enough to show any.
        span: The first sample and the end of a steady run's turns, without run-up and coast.
    """

    rpm: float
    revolutions: int
    readings: tuple[Reading, ...]
    warnings: tuple[Caution, ...] = ()
    set_aside: int = 0
    higher_orders: tuple[tuple[Reading, ...], ...] = ()
    sweep_rates: tuple[float, ...] = ()
    runout: tuple[Reading, ...] = ()
    span: tuple[int, int] | None = None


@dataclass(frozen=True)
class PhaseFit:
    """What was fitted to turns without phase, to make their vectors point one way.

    Attributes:
        free: For each channel, the number of parameters that its noise has helped to choose.
        hidden: For a line that was not found, the square of the amplitude that it may have had,
            over the variance of the mean.
        pieces: The number of stretches, each of which was turned as a whole.
    """

    free: Floats
    hidden: float = 0.0
    pieces: int = 1


def average_turns(
    turns: Turns, tally: PulseTally | None, channels: list[Channel], fit: PhaseFit | None = None
) -> Measurement:
    """One vector per channel from the steady turns; with a ``fit``, only its amplitude.

    ``tally`` is None if the turns come from the vibration, and not from a tach.
    """
    regular, warnings = np.ones(len(turns.marks), dtype=bool), []
    if tally:
        require_usable(turns.marks, tally)
        turns = retimed(turns)
        regular = _regular(turns, tally)
        warnings = tach_warnings(turns.marks, tally, regular, is_two_valued(turns.marks))
    steady = np.flatnonzero(regular)[steady_part(turns.rpm[regular])]
    good = turns if len(steady) == len(regular) else turns[steady]  # a copy takes memory
    rpm = float(120 / np.mean(good.times[:, 2] - good.times[:, 0]))
    warnings += _speed_warnings(good.rpm, rpm)
    timing = _timing_variance(good.marks)
    highest_order = int(np.diff(good.marks).min() / _LEAST_SAMPLES_PER_CYCLE)
    count = max(1, min(good.orders.shape[1], highest_order))

    orders, spoiled = list[list[Reading]](), np.ones(len(regular), dtype=bool)
    spoiled[steady] = False
    cleaned = vectors_without_hum(good)
    coarse = sample_angle(good.marks) if tally else 0.0
    for index, (as_timed, channel) in enumerate(zip(cleaned.T, channels, strict=True)):
        vectors = straightened(as_timed, coarse)
        knocks = knocked(good.beside_1x[:, index], vectors)
        outside = np.zeros_like(knocks)
        outside[~knocks] = far_outside(vectors[~knocks])
        kept = ~knocks & ~outside
        spoiled[steady] |= ~kept
        series = [each[kept] for each in (vectors, *good.orders[:, 1:count, index].T)]
        if fit:
            free = [float(fit.free[index]), *[fit.pieces] * (count - 1)]
            pairs = zip(series, free, strict=True)
            readings = [_amplitude(z, good.rpm[kept], n, fit.hidden, channel) for z, n in pairs]
        else:
            readings = [_mean(z, timing * n**2, channel) for n, z in enumerate(series, 1)]
        if coarse and not fit:  # the marks' errors are still in the angle of the mean
            u95 = _mean(as_timed[kept], timing, channel).u95
            readings[0] = replace(readings[0], u95=u95)
        background = math.sqrt(np.median(good.beside_1x[:, index]))
        # A tach's jitter turns the vector, so only the noise along it is the sensor's.
        along = (series[0] * np.exp(-1j * np.angle(series[0].mean()))).real
        readings[0] = replace(readings[0], background=background, noise_floor=noise_floor(along))
        warnings += _channel_warnings(readings[0], series[0], knocks, outside)
        orders.append(readings)
    first, *higher = zip(*orders, strict=True)
    if tally and not fit:
        warnings += ratio_warnings(good, (first, *higher), rpm)
    elif not tally:
        warnings += stated_speed_warnings(good, (first, *higher), rpm)
    revolutions = len(np.unique(turns.marks[:, :2]))
    # A spoiled turn lies between two marks, and spoils both their rows.
    set_aside = int(np.sum(spoiled[1:] & spoiled[:-1]) + np.sum(_alone(spoiled)))
    span = int(good.marks[0, 0]), math.ceil(good.marks[-1, 2])
    return Measurement(
        rpm, revolutions, first, tuple(warnings), set_aside, tuple(higher), span=span
    )


def _regular(turns: Turns, tally: PulseTally) -> Flags:
    regular = evenly_timed(turns)
    if tally.breaks and (tally.missing or tally.extra):
        # For a while, false or missing pulses may have passed for twice or half the speed.
        usual = np.abs(np.log2(turns.rpm / np.median(turns.rpm[regular]))) < _SAME_SPEED
        if usual.mean() >= _MAJORITY:
            regular &= usual
    return regular


def _alone(flags: Flags) -> Flags:
    padded = np.pad(flags, 1)
    return flags & ~padded[:-2] & ~padded[2:]


def _speed_warnings(speeds: Floats, rpm: float) -> list[Caution]:
    width = min(_SPEED_TURNS, len(speeds))
    smooth = np.convolve(speeds, np.ones(width) / width, mode="valid")
    if np.ptp(smooth) <= STEADY_RANGE * rpm:
        return []
    message = (
        f"The speed ran from {smooth.min():.0f} to {smooth.max():.0f} rpm, and the reading mixes "
        "all these speeds. For balancing, record at one steady speed."
    )
    return [Caution("speed-varies", message)]


def _timing_variance(marks: Floats) -> float:
    """The variance, in rad^2, of the phase error that no scatter shows.

    A 0/1 tach places its edge midway between two samples, so the error is uniform over a sample,
    with a variance of 1/12. That averages out as the edge slips from sample to sample, but not if
    the speed is locked to the sample clock.
    """
    if not is_two_valued(marks):
        return 0.0
    periods = np.diff(marks, axis=1)
    slips = np.count_nonzero(np.abs(periods[:, 1] - periods[:, 0]) > 0.5) / 2
    return float((2 * np.pi / periods.mean() / (1 + slips)) ** 2 / 12)


def _mean(vectors: Complexes, timing: float, channel: Channel) -> Reading:
    mean = complex(vectors.mean())
    scatter, dof = variance_of_mean(vectors)
    u95 = radius95(scatter, dof, elongation_of(vectors - mean))
    u95 = math.hypot(u95, abs(mean) * radius95(timing))
    return Reading(mean, u95=u95, dof=dof, name=channel.name, unit=channel.unit)


def _amplitude(
    vectors: Complexes, rpm: Floats, free: float, hidden: float, channel: Channel
) -> Reading:
    """The length of vectors whose phase was fitted with ``free`` parameters.

    Each parameter turns a little of the noise into the line. That adds the variance of the mean
    to the square of the amplitude, which is taken off again here.
    """
    mean = complex(vectors.mean())
    along = (vectors * np.exp(-1j * np.angle(mean))).real - abs(mean)
    if np.ptp(rpm) > _DRIFTS * rpm.mean() and len(rpm) >= _LEAST_ROWS:
        # The reading is that at the mean speed, so its change with the speed is no error.
        change = rpm - rpm.mean()
        along -= change * (change @ along) / (change @ change)
    variance, dof = variance_of_mean(along.astype(complex))
    u95 = radius95(variance, dof, elongation=1)
    # One real series has few slow cosines, and by chance they may all be small.
    white = OVERLAP * (noise_floor(along) or 0.0) ** 2 / len(along)
    variance, u95 = max(variance, white), max(u95, NORMAL_95 * math.sqrt(white))
    square = abs(mean) ** 2 - free * variance
    doubt = 2 * abs(mean) * u95 + (_BIAS_KNOWN * free + hidden) * variance
    amplitude = math.sqrt(max(square, 0))
    most, least = math.sqrt(max(square, 0) + doubt), math.sqrt(max(square - doubt, 0))
    u95 = max(most - amplitude, amplitude - least)
    return Reading(amplitude, u95=u95, phased=False, name=channel.name, unit=channel.unit)


def _wander(vectors: Complexes) -> float:
    """The RMS movement of the vector that noise does not explain."""
    errors = vectors - vectors.mean()
    if len(errors) < _LEAST_ROWS:
        return 0.0
    total = float(np.mean(np.abs(errors) ** 2))
    chance = _CHANCE / math.sqrt(len(errors))
    # Noise is new on every second row, and as large along the vector as across it.
    noise = float(np.mean(np.abs(errors[2:] - errors[:-2]) ** 2)) / 2
    # A tone near half speed shows only between neighbours, whose difference has 5/3 of the noise.
    noise = max(noise, float(np.mean(np.abs(np.diff(errors)) ** 2)) * 3 / 5)
    turned = errors * np.exp(-1j * np.angle(vectors.mean()))
    slow = total - noise * (1 + chance)
    across = float(np.var(turned.imag) - np.var(turned.real) * (1 + 2 * chance))
    return math.sqrt(max(slow, across, 0.0))


def weak_signal(reading: Reading) -> list[Caution]:
    """The warning for a reading that hardly stands out of the noise, if this is one."""
    if reading.u95 is None or reading.u95 < _WEAK * reading.amplitude:
        return []
    message = (
        f"{reading.name}: the 1x ({reading.amplitude:.3g} +- {reading.u95:.3g}"
        f"{' ' if reading.unit else ''}{reading.unit}) hardly stands out of the noise. That is as "
        "it should be after balancing; otherwise record for longer, or check the sensor."
    )
    return [Caution("weak-signal", message)]


def _channel_warnings(
    reading: Reading, vectors: Complexes, knocks: Flags, outside: Flags
) -> list[Caution]:
    spoiled = knocks | outside
    warnings = weak_signal(reading)
    advice = "Look for a loose part, a rub, a resonance or a machine running nearby."
    if (wander := _wander(vectors)) > _WANDER * reading.amplitude > 0:
        message = (
            f"{reading.name}: the 1x vector wanders by {wander / reading.amplitude:.0%} of its "
            f"length during the run. {advice}"
        )
        warnings.append(Caution("unstable", message))
    elif (
        outside.mean() > _MOST_OUTSIDE
        or spoiled.mean() > _MOST_SPOILED
        or np.convolve(spoiled, np.ones(_LASTING)).max() == _LASTING
    ):
        message = (
            f"{reading.name}: {spoiled.mean():.0%} of the run differs sharply from the rest, and "
            f"was set aside. {advice}"
        )
        warnings.append(Caution("unstable", message))
    return warnings
