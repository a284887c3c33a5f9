"""1x against speed, the resonances on the way, and a speed that is clear of them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.errors import Caution
from processing.motion import senses_runout
from processing.orders.hum import mains_lines
from processing.orders.scatter import radius95
from processing.signals import Channel, Complexes, Floats
from processing.sweeps.clearance import (
    CURVE_MARGIN,
    MODE_MARGIN,
    Band,
    advised_speed,
    band_of_unfitted,
    clear_ranges,
    outline_of,
)
from processing.sweeps.finding import Direction, SlowRoll, Track, find_sweeps, slow_roll, smoothed
from processing.sweeps.modes import ModalFit, Mode, fit_modes
from processing.vectors import Reading

SLOW_ROLL_SHARE = 0.3  # of the first natural speed: up to there it amplifies by only 10 %

# What makes a fitted mode a resonance. Looser limits show weak modes, and false ones too.
_NEAR, _SAME_PEAK = 0.25, 0.4  # log speed: where a mode is judged; how far a sweep may move a peak
_DAMPING = (0.0012, 0.3)  # just inside the fit's bounds: a tone rings for ever, a bend has no peak
_MOST_SPEED_U95 = 0.05  # of the natural speed; with more, the fit has not found its place
_LEAST_HEIGHT = 0.0005  # of the channel's largest response; the vectors are not much more exact
_AT_START, _LEAST_AT_START = 0.025, 0.3  # a jolt as the sweep begins looks like a small mode there
_NEAR_START, _LEAST_NEAR_START = 0.1, 0.02  # a fast sweep gets this far while the jolt dies away
_OVER_ERRORS = 3  # times the fit's errors, which could otherwise have made the peak
_MANY_ROWS = 36  # from here on, noise is taken to average out with the root of their number
_HUM_WIDTH = 0.005  # of a mains line: the mains drift less, and nearly every mode is broader
_EXPLAINED = 0.5  # of a measured peak's prominence: with less from the modes, it is not theirs

_SMOOTHING = 5  # a peak's width over the rows smoothed on each side; fewer would flatten it
_HIGHER = 1.1  # of a peak: with more than noise above it, the width is another peak's
_MISFIT = 0.25  # RMS error over RMS vector; noise and a fair model leave far less
_GAP, _NEAR_GAP = 6, 0.05  # usual steps, which a knock's few rows do not reach; share of the speed


@dataclass(frozen=True)
class Resonance:
    """A peak as it was measured, and the mode behind it.

    Without a tach only ``rpm`` and ``peak`` are known, and the others are None.

    Attributes:
        rpm: The speed at the peak.
        peak: The 1x reading there.
        amplification: The peak's speed over its width at 0.707 of its height. None if the curve
            shows no such width.
        natural_rpm: The mode's natural speed, corrected for the sweep rate.
        natural_rpm_u95: Half of its 95 % interval, in rpm.
        damping_ratio: The mode's damping, as a share of critical damping.
        damping_ratio_u95: Half of its 95 % interval.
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
    """One channel over one sweep.

    Attributes:
        name: The channel's name.
        unit: The channel's unit.
        rpm: The speed at each point. It is empty without a tach.
        vectors: The 1x vector at each point, in ``unit``, less ``slow_roll``.
        u95: The 95 % radius of one point's noise, in ``unit``.
        resonances: The resonances that this channel shows, slowest first.
        slow_roll: The runout that was taken off, if any.
        phased: False if the tach gives several pulses a turn. Only the vectors' lengths count then.
    """

    name: str
    unit: str
    rpm: Floats
    vectors: Complexes
    u95: float
    resonances: tuple[Resonance, ...]
    slow_roll: Reading | None = None
    phased: bool = True


@dataclass(frozen=True)
class Sweep:
    """One run-up or run-down.

    Attributes:
        direction: Whether the speed rises or falls.
        start: When it begins, in seconds.
        end: When it ends, in seconds.
        channels: A curve for each channel.
    """

    direction: Direction
    start: float
    end: float
    channels: tuple[Curve, ...]


@dataclass(frozen=True)
class Rundown:
    """The sweeps in a recording, and the speeds that suit balancing.

    Attributes:
        sweeps: The run-ups and run-downs, from first to last.
        clear: The ranges of rpm, as (lowest, highest), that are clear of every resonance.
        balancing_rpm: The advised speed; None if no range is clear.
        warnings: What may be wrong with the result.
    """

    sweeps: tuple[Sweep, ...]
    clear: tuple[tuple[float, float], ...] = ()
    balancing_rpm: float | None = None
    warnings: tuple[Caution, ...] = ()


def runout_of(track: Track, channels: list[Channel], below: float) -> SlowRoll:
    """Slow-roll runout; none for sensors of velocity, acceleration or force, which see none."""
    found = slow_roll(track, below)
    if found is None:
        return SlowRoll(np.zeros(len(channels), complex), np.zeros(len(channels)))
    probes = [senses_runout(channel.unit) for channel in channels]
    return SlowRoll(np.where(probes, found.vectors, 0), np.where(probes, found.u95, 0))


def analyse_sweeps(track: Track, channels: list[Channel], slow_roll_rpm: float | None) -> Rundown:
    """The sweeps in a track, with their resonances.

    ``slow_roll_rpm`` is the top of slow roll: None to choose it, 0 for no compensation.
    """
    fits = [fit_modes(sweep) for sweep in find_sweeps(track)]
    modes = [
        mode
        for fit in fits
        for mode in fit.modes
        if any(_shows(fit, mode, index) for index in range(len(channels)))
    ]
    if slow_roll_rpm is None:
        slow_roll_rpm = SLOW_ROLL_SHARE * min(
            [float(track.rpm.max()), *(mode.natural_rpm for mode in modes)]
        )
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
    bands, unfitted = _speeds_to_avoid(fits, sweeps, modes)
    clear = clear_ranges(bands, float(swept.min()), float(swept.max()))
    warnings = [warning for fit in fits for warning in _misfit_warnings(fit, channels)]
    warnings += [warning for fit in fits for warning in _gap_warnings(fit)]
    if unfitted:
        message = (
            f"No mode fits the peak at {unfitted[0]:.0f} rpm. The sweep may be over in too few "
            "turns, or something else may be shaking the machine at that frequency."
        )
        warnings.append(Caution("unstable", message))
    return Rundown(sweeps, clear, advised_speed(clear, float(swept.max())), tuple(warnings))


def _shows(fit: ModalFit, mode: Mode, channel: int) -> bool:
    """Whether a mode is a resonance of this channel, and not just a bend in its background."""
    track, size = fit.track, np.abs(mode.response[:, channel])
    measured = np.abs(track.vectors[:, channel] - track.vectors[track.rpm.argmin(), channel])
    near = np.abs(np.log(track.rpm / mode.natural_rpm)) < _NEAR
    if not near.any() or _is_hum(mode):
        return False
    errors, top = np.abs(track.vectors - fit.model)[near, channel], size[near].max()
    # Noise alone stays under about twice its RMS, 95 % of the time.
    systematic = np.percentile(errors, 95) - 2 * track.noise()[channel]
    from_start, least = abs(track.rpm[0] / mode.natural_rpm - 1), _LEAST_HEIGHT
    if from_start < _AT_START:
        least = _LEAST_AT_START
    elif from_start < _NEAR_START:
        least = _LEAST_NEAR_START
    return bool(
        max(mode.damping_u95, _DAMPING[0]) < mode.damping < _DAMPING[1]
        and mode.natural_u95 < _MOST_SPEED_U95 * mode.natural_rpm
        and top > least * measured.max()
        and top > _OVER_ERRORS * errors.mean() / max(math.sqrt(near.sum() / _MANY_ROWS), 1)
        # A steady tone is there before the sweep meets it, which a mode's ringing is not.
        and top > _OVER_ERRORS * systematic
    )


def _speeds_to_avoid(
    fits: list[ModalFit], sweeps: tuple[Sweep, ...], modes: list[Mode]
) -> tuple[list[Band], list[float]]:
    """The bands that the modes and the curves rule out, and the tall peaks that have no mode."""
    bands = [Band.around(mode.natural_rpm, MODE_MARGIN) for mode in modes]
    unfitted = []
    for fit, sweep in zip(fits, sweeps, strict=True):
        # A mode that is too doubtful to report still shows that something happens at its speed.
        bands += [
            Band.around(mode.natural_rpm, CURVE_MARGIN)
            for mode in fit.modes
            if mode.damping < _DAMPING[1] and fit.track.passes(mode.natural_rpm)
        ]
        for index, curve in enumerate(sweep.channels):
            shown = [mode.response[:, index] for mode in fit.modes if _shows(fit, mode, index)]
            outline = outline_of(fit.track, curve.vectors, index)
            bands += [Band.around(rpm, CURVE_MARGIN) for rpm in outline.swings()]
            for peak in outline.peaks():
                if sum(abs(each[peak.row]) for each in shown) > _EXPLAINED * peak.prominence:
                    bands.append(Band.around(peak.rpm, CURVE_MARGIN))
                    continue
                bands.append(band_of_unfitted(fit.track, peak))
                apart = (abs(math.log(peak.rpm / mode.natural_rpm)) for mode in modes)
                if peak.tall and min(apart, default=math.inf) > _SAME_PEAK:
                    unfitted.append(peak.rpm)
    return bands, unfitted


def _is_hum(mode: Mode) -> bool:
    """Whether a mode is what was left of mains hum where the speed crossed it."""
    on_line = any(abs(mode.natural_rpm / (60 * hz) - 1) < _HUM_WIDTH for hz in mains_lines())
    return on_line and mode.damping < _HUM_WIDTH


def _curve(fit: ModalFit, index: int, channel: Channel, runout: SlowRoll) -> Curve:
    track, offset = fit.track, complex(runout.vectors[index])
    vectors, noise = track.vectors[:, index] - offset, float(track.noise()[index])
    label = Reading(0, name=channel.name, unit=channel.unit)
    model, noise_reading = fit.model[:, index] - offset, replace(label, u95=noise)
    resonances = [
        _resonance(track, vectors, model, mode, index, noise_reading)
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
    """A mode's peak in one channel; None if the sweep did not get through it."""
    own = np.abs(mode.response[:, channel])
    near_mode = np.abs(np.log(track.rpm / mode.natural_rpm)) < _SAME_PEAK
    top = int(np.argmax(np.where(near_mode, own, 0)))
    if not (track.passes(mode.natural_rpm) and 1 < top < len(own) - 2):
        return None
    first, last = _flanks(own, top)
    half = max((last - first) // _SMOOTHING, 1)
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
    # A parabola through n rows leaves 9 / 4 of the variance over n; with their overlap, 3.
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
    first = int(before[-1]) if len(before) else 0
    last = top + int(after[0]) if len(after) else len(size) - 1
    return first, last


def _amplification(rpm: Floats, size: Floats, top: int) -> float | None:
    level, (first, last) = size[top] / math.sqrt(2), _flanks(size, top)
    if max(size[first], size[last]) > level or size[first:last].max() > _HIGHER * size[top]:
        return None
    one = np.interp(level, size[[first, first + 1]], rpm[[first, first + 1]])
    other = np.interp(level, size[[last, last - 1]], rpm[[last, last - 1]])
    return float(rpm[top] / abs(other - one)) if other != one else None


def _misfit_warnings(fit: ModalFit, channels: list[Channel]) -> list[Caution]:
    track, warnings = fit.track, []
    for index, (channel, noise) in enumerate(zip(channels, track.noise(), strict=True)):
        errors = np.abs(track.vectors - fit.linear_model)[:, index] ** 2
        size = np.abs(track.vectors[:, index]) ** 2
        excess = math.sqrt(max(errors.mean() - 2 * noise**2, 0) / (size.mean() or 1))
        if excess > _MISFIT:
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
    for row in np.flatnonzero(steps > _GAP * np.median(steps)):
        low, high = sorted(track.rpm[row : row + 2])
        for mode in fit.modes:
            if (1 - _NEAR_GAP) * low < mode.natural_rpm < (1 + _NEAR_GAP) * high:
                message = (
                    f"Turns are missing where the sweep {track.direction} passes "
                    f"{mode.natural_rpm:.0f} rpm, so that resonance may be wrong or may be none. "
                    "Repeat the run."
                )
                return [Caution("gap", message)]
    return []


def peak_speeds(rundown: Rundown) -> tuple[float, ...]:
    """Where to read sweeps like the last for balancing: at each mode's highest peak."""
    found = [each for curve in rundown.sweeps[-1].channels for each in curve.resonances]
    found.sort(key=lambda each: each.peak.amplitude)
    speeds = {each.natural_rpm: float(round(each.rpm)) for each in found}
    return tuple(sorted(speeds.values()))
