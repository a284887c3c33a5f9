"""Learning a tach signal's levels from its samples, and choosing the edge that marks the turn."""

from dataclasses import dataclass, replace

import numpy as np

from processing.signals import Edge, Floats, Lobe, Samples
from processing.tach.levels import (
    HYSTERESIS,
    IN_TRANSIT,
    Levels,
    Trigger,
    facing,
    pulses_in,
    share_in_transit,
)
from processing.tach.lobes import Lobes, lobes_of
from processing.units import MAINS_DRIFT, MAINS_HZ

_LEAST_EDGES, _FEWEST_EDGES = 5, 3  # to rule out chance; to compare two periods at all
_LEAST_PERIOD = 4  # samples: two at each level
_PICKS = 2048  # samples: enough for the noise, and for the share spent at each level
_SPIKES = 20  # picks at each end, 1 %, that may be spikes
_LEAST_SWING = 6  # times the noise, which then seldom crosses the whole band
_LEAST_LOBE = 4.5  # the same for a lobe, whose height is known better: it is a mean of many pulses
_EVEN_RANGE = 3.8  # standard deviations: a sine spans 2.8, a square wave 2, and noise over 6
_LONGEST_SHIFT = 128  # samples: some shift up to there is nearly a whole number of short periods
_REGULAR = 0.2  # of a period, by which the next may differ; loose, so that a run-up passes
_AT_REST_NOISE = 2.5  # standard deviations from the resting level: noise, and hardly any pulse
_NOISE_REACH = 4  # standard deviations that an extreme may lie beyond its level
# A pulse has two lobes if it rests within 0.3 of its range from the middle, and spends 0.3 of the
# time within 0.1 of that level. A sine spends only 0.13 there.
_MIDWAY, _AT_REST, _DWELL = 0.3, 0.1, 0.3
_AT_MAINS = MAINS_DRIFT / MAINS_HZ[0]  # as a share of the mains frequency
# A flat pulse spends far less time in the middle 40 % of its range than in the outer 30 % at
# either end. A bell-shaped one spends 0.83 times as much.
_END, _FLAT = 0.3, 0.25
# Shares of the other lobe. Many pickups give two equal lobes, so no choice may turn on that ratio.
_AS_LARGE = 0.85  # a positive lobe from here on is as dependable as the negative one
_DEPENDABLE = 0.4  # a smaller lobe is used only if its edge is asked for
_BAND_BY_HAND = 0.8  # of the way from a given level to the nearest peak, at most


@dataclass(frozen=True)
class _Pulse:
    """A signal that faces the wanted edge, with its rough levels in raw samples.

    ``low`` and ``high`` are its usual extremes. ``sample`` is a few of its values, in any order.
    """

    signal: Samples
    sample: Floats
    low: float
    high: float
    noise: float

    @property
    def rest(self) -> float:
        return float(np.median(self.sample))


def learn_levels(
    signal: Samples, rate: float, trigger: Trigger, least_edges: int = _LEAST_EDGES
) -> Levels | None:
    """The levels of the pulse train in ``signal``, or None if it holds only noise or hum."""
    if len(signal) < _LEAST_PERIOD * least_edges or not np.ptp(signal) > 0:
        return None
    picks = np.random.default_rng(0).integers(1, len(signal) - 1, _PICKS)
    sample = signal[picks].astype(float)
    # The median second difference of normal noise is 0.6745 * sqrt(6) standard deviations.
    noise = float(np.median(np.abs(2 * sample - signal[picks - 1] - signal[picks + 1]))) / 1.65

    levels = _most_regular(signal, picks, noise, rate, trigger, least_edges)
    if levels or np.ptp(sample) > _EVEN_RANGE * np.std(sample):
        return levels
    # Pulses of under eight samples are all edges, and the edges may have passed for noise.
    if (unrepeated := _noise_between_periods(signal, picks)) < noise:
        return _most_regular(signal, picks, unrepeated, rate, trigger, least_edges)
    return None


def _noise_between_periods(signal: Samples, picks: Samples) -> float:
    """The RMS noise, from the shift at which the signal best repeats itself."""
    shifts = np.arange(_LEAST_PERIOD, min(_LONGEST_SHIFT, len(signal) // 2))
    starts = picks[: _PICKS // 4, None] % (len(signal) - shifts[-1])
    differences = signal[starts + shifts].astype(float) - signal[starts]
    return float(np.sqrt(np.mean(differences**2, axis=0).min() / 2))


def _most_regular(
    signal: Samples, picks: Samples, noise: float, rate: float, trigger: Trigger, least_edges: int
) -> Levels | None:
    """The levels that give the most evenly spaced pulses. ``picks`` are indices of the signal."""
    faced = facing(signal, trigger.edge)
    sample = faced[picks].astype(float)
    # A spike spoils one part's extreme but not the median of all; many spoil no percentile.
    parts = np.array_split(faced, _LEAST_EDGES if least_edges >= _LEAST_EDGES else 1)
    typical = np.median([(part.min(), part.max()) for part in parts], axis=0)
    best, most = None, least_edges - 3  # n edges give n - 2 pairs of periods
    for low, high in (typical, np.sort(sample)[[_SPIKES, -1 - _SPIKES]]):
        levels = _levels_of(_Pulse(faced, sample, float(low), float(high), noise), trigger)
        if levels is None:
            continue
        periods = np.diff(pulses_in(signal, levels))
        regular = int(np.sum(np.abs(np.diff(periods)) < _REGULAR * periods[1:] + 1))
        if regular > most and not _is_hum(signal[picks], levels, periods, rate):
            best, most = levels, 2 * regular  # the percentiles must do much better to win
            if 2 * regular >= len(periods):
                break
    return best


def levels_of_whole(signal: Samples, rate: float, trigger: Trigger) -> Levels | None:
    """As ``learn_levels``, but no more samples will come, so three edges may have to do."""
    return learn_levels(signal, rate, trigger) or learn_levels(signal, rate, trigger, _FEWEST_EDGES)


def _levels_of(pulse: _Pulse, trigger: Trigger) -> Levels | None:
    """The levels of the feature that is asked for; None if it does not stand out of the noise."""
    low, high = _without_noise(pulse)
    rest, span = pulse.rest, high - low
    dwells = np.mean(np.abs(pulse.sample - rest) < _AT_REST * (pulse.high - pulse.low)) > _DWELL
    pointed = bool(dwells) and not _is_flat(pulse.signal, low, high)
    whole = Levels(low, high, low, high, replace(trigger, lobe="plain"), pointed)
    plain = _plain(pulse, whole)
    is_held = trigger.lobe in ("positive", "negative")
    one_sided = min(rest - low, high - rest) < _AT_REST * span / 2
    lobes = None
    if is_held or (dwells and (pointed or not one_sided)):
        # A converter's noise may alternate, and then looks larger from sample to sample.
        at_rest = pulse.sample[np.abs(pulse.sample - rest) <= _AT_REST_NOISE * pulse.noise]
        noise = min(pulse.noise, float(np.std(at_rest))) if len(at_rest) else pulse.noise
        lobes = lobes_of(pulse.signal, pulse.low, rest, pulse.high, noise)
    if trigger.level is not None:
        return _by_hand(pulse, whole, lobes, trigger)

    if trigger.lobe == "span":
        plain = replace(whole, trigger=trigger)
    elif trigger.lobe == "plain":
        if lobes and lobes.are_two:  # name the feature, so that a job can hold its runs to it
            lobe = "span" if plain.foot == low else _lobe_name(trigger.edge, upper=True)
            plain = replace(plain, trigger=replace(trigger, lobe=lobe))
    elif lobes and (chosen := _chosen(lobes, trigger, pointed, noise)):
        return _on_lobe(lobes, chosen, trigger.edge, whole, noise)
    elif is_held:
        return None
    return plain if plain.swing > _LEAST_SWING * pulse.noise else None


def _plain(pulse: _Pulse, whole: Levels) -> Levels:
    """The edge of an ordinary pulse. After AC coupling, it begins at the resting level."""
    rests_midway = abs(pulse.rest - whole.threshold) < _MIDWAY * whole.swing
    dwells = np.mean(np.abs(pulse.sample - pulse.rest) < _AT_REST * whole.swing) > _DWELL
    return replace(whole, foot=pulse.rest) if rests_midway and dwells else whole


def _lobe_name(edge: Edge, upper: bool) -> Lobe:
    """A lobe's name in the signal's own sign, from its side in the signal that faces the edge."""
    return "positive" if upper == (edge == "rising") else "negative"


def _chosen(lobes: Lobes, trigger: Trigger, pointed: bool, noise: float) -> Trigger | None:
    """The edge and the lobe to use; None for an ordinary pulse."""
    if trigger.lobe in ("positive", "negative"):
        return trigger
    upper = replace(trigger, lobe=_lobe_name(trigger.edge, upper=True))
    lower = replace(trigger, lobe=_lobe_name(trigger.edge, upper=False))
    if not lobes.are_two:
        # A lobe that is lost in the noise now may show in the next run.
        return lower if pointed and lobes.down else None
    if lobes.is_ordinary or (lobes.switched and lobes.up > _DEPENDABLE * lobes.down):
        return None
    stands_out = lobes.up > _LEAST_LOBE * noise
    if trigger.lobe == "larger" and trigger.edge == "rising":
        if stands_out and lobes.up >= _AS_LARGE * lobes.down:
            return upper
        return Trigger("falling", "negative")  # a lobe's first edge is its steeper one
    return upper if stands_out else lower


def _on_lobe(
    lobes: Lobes, chosen: Trigger, faced: Edge, whole: Levels, noise: float
) -> Levels | None:
    """The levels at half the height of one lobe. ``lobes`` and ``whole`` face ``faced``."""
    is_upper = chosen.lobe == _lobe_name(faced, upper=True)
    height = lobes.up if is_upper else lobes.down
    if not height > _LEAST_LOBE * noise:
        return None
    low, high = lobes.rest - lobes.down, lobes.rest + lobes.up
    foot, top = (lobes.rest, high) if is_upper else (low, lobes.rest)
    if not lobes.are_two:  # which is an ordinary pulse, and keeps the levels of one
        foot, top = low, high = whole.foot, whole.top
        if not whole.swing > _LEAST_SWING * noise:
            return None
    if chosen.edge == faced:
        return Levels(foot, top, low, high, chosen, whole.pointed, lobes.are_two)
    return Levels(-top, -foot, -high, -low, chosen, whole.pointed, lobes.are_two)


def _by_hand(pulse: _Pulse, whole: Levels, lobes: Lobes | None, trigger: Trigger) -> Levels | None:
    """Levels around a given threshold, with as wide a hysteresis as fits there."""
    assert trigger.level is not None
    level = trigger.level if trigger.edge == "rising" else -trigger.level
    under, over, lobe = whole.foot, whole.top, whole.trigger.lobe
    if lobes and lobes.are_two:
        is_upper = level > lobes.rest
        under, over = (lobes.rest, pulse.high) if is_upper else (pulse.low, lobes.rest)
        lobe = _lobe_name(trigger.edge, is_upper)
    room = min(level - under, over - level)
    if not room > pulse.noise:
        return None
    half = min(over - under, _BAND_BY_HAND * room / HYSTERESIS) / 2
    return Levels(level - half, level + half, whole.low, whole.high, replace(trigger, lobe=lobe))


def _without_noise(pulse: _Pulse) -> tuple[float, float]:
    """The two extremes, with the noise taken off."""
    # The two levels must not share samples.
    reach = min(_NOISE_REACH * pulse.noise, (pulse.high - pulse.low) / 3)
    if not reach > 0:
        return pulse.low, pulse.high
    return _plateau(pulse.signal, pulse.low, reach), _plateau(pulse.signal, pulse.high, reach)


def _plateau(signal: Samples, extreme: float, reach: float) -> float:
    near = signal[np.abs(signal - extreme) <= reach]
    return float(np.median(near[:: 1 + len(near) // _PICKS])) if len(near) else extreme


def _is_flat(signal: Samples, low: float, high: float) -> bool:
    """Whether the signal switches between two levels, and spends little time on the way."""
    end = _END * (high - low)
    at_low, at_high = np.count_nonzero(signal < low + end), np.count_nonzero(signal > high - end)
    return bool(len(signal) - at_low - at_high <= _FLAT * min(at_low, at_high))


def _is_hum(sample: Samples, levels: Levels, periods: Floats, rate: float) -> bool:
    """Whether this is mains on a loose tach lead, which would pass for 3000 or 3600 rpm."""
    frequency = rate / float(periods.mean())
    at_mains = any(abs(frequency / mains - 1) < _AT_MAINS for mains in MAINS_HZ)
    if levels.trigger.level is not None:  # its band may be narrow, or near a crest
        levels = replace(levels, foot=levels.low, top=levels.high)
    return at_mains and share_in_transit(sample, levels) > IN_TRANSIT
