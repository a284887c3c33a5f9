"""1x against speed, the resonances on the way, and a speed that is clear of them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.errors import Caution
from processing.motion import senses_runout
from processing.orders.scatter import radius95
from processing.signals import Channel, Complexes, Floats
from processing.sweeps.finding import Direction, SlowRoll, Track, find_sweeps, slow_roll, smoothed
from processing.sweeps.modes import ModalFit, Mode, fit_modes
from processing.vectors import Reading

SLOW = 0.3  # of the first natural speed: the top of slow roll
_CLEAR = 0.2  # of a natural speed, on each side


@dataclass(frozen=True)
class Resonance:
    """A peak as it was seen, at ``rpm``, and the mode behind it, corrected for the sweep rate.

    ``amplification`` is the peak's speed over its width at 0.707 of its height, as seen. Without
    a tach only ``rpm`` and ``peak`` are known.
    """

    rpm: float
    peak: Reading
    amplification: float | None = None
    natural_rpm: float | None = None
    natural_rpm_u95: float | None = None
    damping_ratio: float | None = None
    damping_ratio_u95: float | None = None


@dataclass(frozen=True)
class Curve:
    """One channel over one sweep. ``slow_roll`` has been taken off ``vectors``."""

    name: str
    unit: str
    rpm: Floats
    vectors: Complexes
    u95: float
    resonances: tuple[Resonance, ...]
    slow_roll: Reading | None = None


@dataclass(frozen=True)
class Sweep:
    """``start`` and ``end`` are in seconds."""

    direction: Direction
    start: float
    end: float
    channels: tuple[Curve, ...]


@dataclass(frozen=True)
class Rundown:
    """``clear`` lists the ranges of rpm that are clear of every resonance."""

    sweeps: tuple[Sweep, ...]
    clear: tuple[tuple[float, float], ...] = ()
    balancing_rpm: float | None = None
    warnings: tuple[Caution, ...] = ()


def runout_of(track: Track, channels: list[Channel], below: float) -> SlowRoll:
    """Slow-roll runout; none for sensors of velocity, acceleration or force, which see none."""
    found = slow_roll(track, below) or SlowRoll(
        np.zeros(len(channels), complex), np.zeros(len(channels))
    )
    probes = np.array([senses_runout(channel.unit) for channel in channels])
    return SlowRoll(found.vectors * probes, found.u95 * probes)


def analyse_sweeps(track: Track, channels: list[Channel], slow_roll_rpm: float | None) -> Rundown:
    """``slow_roll_rpm`` is the top of slow roll: None to choose it, 0 for no compensation."""
    fits = [fit_modes(sweep) for sweep in find_sweeps(track)]
    modes = [
        mode
        for fit in fits
        for mode in fit.modes
        if any(_shows(fit, mode, index) for index in range(len(channels)))
    ]
    if slow_roll_rpm is None:
        slow_roll_rpm = SLOW * min([float(track.rpm.max()), *(mode.natural_rpm for mode in modes)])
    runout = runout_of(track, channels, slow_roll_rpm)
    sweeps = tuple(
        Sweep(
            fit.track.direction,
            float(fit.track.time[0]),
            float(fit.track.time[-1]),
            tuple(_curve(fit, index, channel, runout) for index, channel in enumerate(channels)),
        )
        for fit in fits
    )
    swept = np.concatenate([fit.track.rpm for fit in fits])
    unfitted = [speed for fit in fits for speed in _unfitted_peaks(fit, modes)]
    critical_speeds = [mode.natural_rpm for mode in modes] + unfitted
    clear = _clear_ranges(critical_speeds, float(swept.min()), float(swept.max()))
    warnings = [warning for fit in fits for warning in _misfit_warnings(fit, channels)]
    warnings += [warning for fit in fits for warning in _gap_warnings(fit)]
    if unfitted:
        message = (
            f"No mode fits the peak at {unfitted[0]:.0f} rpm. The sweep may be over in too few "
            "turns, or something else may be shaking the machine at that frequency."
        )
        warnings.append(Caution("unstable", message))
    return Rundown(sweeps, clear, _advised(clear, float(swept.max())), tuple(warnings))


def _shows(fit: ModalFit, mode: Mode, channel: int) -> bool:
    """Whether a mode is a resonance of this channel, and not just a bend in its background."""
    size = np.abs(mode.response[:, channel])
    measured = np.abs(
        fit.track.vectors[:, channel] - fit.track.vectors[fit.track.rpm.argmin(), channel]
    )
    near = np.abs(np.log(fit.track.rpm / mode.natural_rpm)) < 0.25
    if not near.any():
        return False
    errors, top = np.abs(fit.track.vectors - fit.model)[near, channel], size[near].max()
    systematic = np.percentile(errors, 95) - 2 * fit.track.noise()[channel]
    at_start = abs(fit.track.rpm[0] / mode.natural_rpm - 1) < 0.025
    return bool(
        max(mode.damping_u95, 0.0012) < mode.damping < 0.3  # a tone rings for ever
        and mode.natural_u95 < 0.05 * mode.natural_rpm
        # A jolt as the sweep begins looks like a small mode there.
        and top > (0.3 if at_start else 0.02) * measured.max()
        and top > 3 * errors.mean() / max(math.sqrt(near.sum()) / 6, 1)
        # A steady tone is there before the sweep meets it, which a mode's ringing is not.
        and top > 3 * systematic
    )


def _unfitted_peaks(fit: ModalFit, modes: list[Mode]) -> list[float]:
    """The speeds of tall peaks that no mode accounts for."""
    track, speeds = fit.track, []
    for size, noise in zip(np.abs(track.vectors.T), track.noise(), strict=True):
        top = int(size.argmax())
        tall = size[top] > 3 * max(size[: top + 1].min(), size[top:].min()) + 5 * noise
        if tall and all(abs(math.log(track.rpm[top] / m.natural_rpm)) > 0.4 for m in modes):
            speeds.append(float(track.rpm[top]))
    return speeds


def _curve(fit: ModalFit, index: int, channel: Channel, runout: SlowRoll) -> Curve:
    track, offset = fit.track, complex(runout.vectors[index])
    vectors, noise = track.vectors[:, index] - offset, float(track.noise()[index])
    label = Reading(0, name=channel.name, unit=channel.unit)
    resonances = [
        _resonance(
            track, vectors, fit.model[:, index] - offset, mode, index, replace(label, u95=noise)
        )
        for mode in fit.modes
        if _shows(fit, mode, index)
    ]
    return Curve(
        channel.name,
        channel.unit,
        track.rpm,
        vectors,
        radius95(noise**2),
        tuple(filter(None, resonances)),
        replace(label, vector=offset, u95=float(runout.u95[index])) if offset else None,
    )


def _resonance(
    track: Track, vectors: Complexes, model: Complexes, mode: Mode, channel: int, noise: Reading
) -> Resonance | None:
    """None if the sweep did not get through it."""
    own = np.abs(mode.response[:, channel])
    top = int(np.argmax(own * (np.abs(np.log(track.rpm / mode.natural_rpm)) < 0.4)))
    if not (track.rpm.min() < mode.natural_rpm < track.rpm.max() and 1 < top < len(own) - 2):
        return None
    first, last = _flanks(own, top)
    half = max((last - first) // 5, 1)
    # Other modes shift the peak, or leave only a shoulder; then the mode's own top stands for it.
    size = np.abs(model)
    highest = first + int(size[first : last + 1].argmax())
    peaked = first < highest < last
    measured = smoothed(track.time, vectors.real, half) + 1j * smoothed(
        track.time, vectors.imag, half
    )
    if peaked:
        near = slice(max(highest - 2 * half, first), min(highest + 2 * half, last) + 1)
        top = near.start + int(np.abs(measured[near]).argmax())
    u95 = radius95((noise.u95 or 0) ** 2 * min(3 / (2 * half + 1), 1))
    return Resonance(
        float(track.rpm[top]),
        replace(noise, vector=complex(measured[top]), u95=u95),
        _amplification(track.rpm, np.abs(measured), top) if peaked else None,
        mode.natural_rpm,
        float(mode.natural_u95),
        mode.damping,
        float(mode.damping_u95),
    )


def _flanks(size: Floats, top: int) -> tuple[int, int]:
    """The nearest rows on each side that are under 0.707 of the top, or else the ends."""
    low = size < size[top] / math.sqrt(2)
    before, after = np.flatnonzero(low[:top]), np.flatnonzero(low[top:])
    return int(before[-1]) if len(before) else 0, top + int(after[0]) if len(after) else len(
        size
    ) - 1


def _amplification(rpm: Floats, size: Floats, top: int) -> float | None:
    level, (first, last) = size[top] / math.sqrt(2), _flanks(size, top)
    if max(size[first], size[last]) > level or size[first:last].max() > 1.1 * size[top]:
        return None
    one = np.interp(level, size[[first, first + 1]], rpm[[first, first + 1]])
    other = np.interp(level, size[[last, last - 1]], rpm[[last, last - 1]])
    return float(rpm[top] / abs(other - one)) if other != one else None


def _misfit_warnings(fit: ModalFit, channels: list[Channel]) -> list[Caution]:
    track, warnings = fit.track, []
    for index, (channel, noise) in enumerate(zip(channels, track.noise(), strict=True)):
        errors = np.abs(track.vectors - fit.model)[:, index] ** 2
        size = np.abs(track.vectors[:, index]) ** 2
        excess = math.sqrt(max(errors.mean() - 2 * noise**2, 0) / (size.mean() or 1))
        if excess > 0.25:
            message = (
                f"{channel.name}, sweep {track.direction}: linear modes miss the vectors by "
                f"{excess:.0%}, so trust the peaks more than the natural speeds and damping. "
                "Look for a loose part or a rub, or sweep more slowly."
            )
            warnings.append(Caution("unstable", message))
    return warnings


def _gap_warnings(fit: ModalFit) -> list[Caution]:
    track = fit.track
    steps = np.diff(track.time) * track.rpm[1:]
    return [
        Caution(
            "gap",
            f"Turns are missing where the sweep {track.direction} passes {mode.natural_rpm:.0f} "
            "rpm, so that resonance may be wrong or may be none. Repeat the run.",
        )
        for row in np.flatnonzero(steps > 6 * np.median(steps))
        for mode in fit.modes
        if 0.95 * track.rpm[row : row + 2].min()
        < mode.natural_rpm
        < 1.05 * track.rpm[row : row + 2].max()
    ][:1]


def _clear_ranges(
    critical_speeds: list[float], low: float, high: float
) -> tuple[tuple[float, float], ...]:
    ranges = []
    for speed in sorted(critical_speeds):
        if low < (edge := min(speed * (1 - _CLEAR), high)):
            ranges.append((low, edge))
        low = max(low, speed * (1 + _CLEAR))
    return (*ranges, (low, high)) if low < high else tuple(ranges)


def _advised(clear: tuple[tuple[float, float], ...], top: float) -> float | None:
    """Signals grow with speed, so the highest clear range is best; in it, keep off both ends."""
    if not clear:
        return None
    low, high = clear[-1]
    best = max(math.sqrt(low * high), 0.95 * high if high == top else 0.8 * high)
    return round(best, 2 - int(math.log10(best)))


def peak_speeds(rundown: Rundown) -> tuple[float, ...]:
    """Where to read sweeps like the last for balancing: at each mode's highest peak."""
    found = [each for curve in rundown.sweeps[-1].channels for each in curve.resonances]
    found.sort(key=lambda each: each.peak.amplitude)
    speeds = {each.natural_rpm: float(round(each.rpm)) for each in found}
    return tuple(sorted(speeds.values()))
