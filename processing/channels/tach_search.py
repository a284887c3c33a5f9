"""Finding a recording's tach among its channels, by name and by shape."""

import math
import re
from collections.abc import Iterator

import numpy as np

from processing.channels.names import listing, named_like_a_tach
from processing.errors import InputError
from processing.signals import Channel, Samples, Source, Tach
from processing.tach.learning import levels_of_whole
from processing.tach.levels import (
    IN_TRANSIT,
    JUMP_STEPS,
    Levels,
    Trigger,
    find_edges,
    jumps,
    pulses_in,
    share_in_transit,
)
from processing.units import PER_TURN

_LIKELY_NAME = re.compile(r"(?<![a-z])(trig|puls|opto|hall|sync|mark|laser|ref|ir(?![a-z]))")
_INDEX_NAME = re.compile(r"(?<![a-z])(index|idx|once|zero)(?![a-z])")
_ANGLE_NAME = re.compile(r"(?<![a-z])(angle|encoder|theta|winkel)")
_STRETCH = 1 << 19  # samples looked at together: many turns, in a few megabytes
_TWO_LEVELS = 0.9  # of the samples at the two extremes: an angle spends its time between them
_WHOLE_TURN = (0.97, 1.0001)  # an angle's range, in turns: samples miss the ends, and are rounded
_SPEED_NAME = re.compile(r"(?<![a-z])(rpm|drehzahl)(?![a-z])|^((shaft|rotor|motor).)?speed$")
_SPEED_UNITS = ("rpm", "1/min", "min-1", "u/min", "r/min")
_LEAST_SPEED = 20  # a speed in rpm stays over this for long, and a pulse in volts does not
_PICKS = 2048  # samples, for a quick look
_MIDDLE, _SMOOTH = 0.2, 0.22  # of the range on each side; a sine spends 0.26 of its time there
_AT_REST, _RESTING = 0.05, 0.25  # of the range, and of the time: noise alone spends 0.18 there
_PEAKED = 2  # times the range of most samples: noise reaches that, and narrow pulses go beyond
_RINGING, _MOST_SWINGS = 0.3, 2.7  # of the highest peak; swings over that level for each pulse
_ALIKE = 0.25  # by which the heights of a tach's pulses differ, at most; knocks differ more


class NoTachError(InputError):
    """Nothing in a recording looks like a tach."""


def angle_per_turn(channel: Channel) -> float | None:
    """A whole turn in the channel's unit, if that is one of angle."""
    return PER_TURN.get(channel.unit.casefold())


def holds_an_angle(channel: Channel) -> bool:
    name = channel.name.casefold()
    named = _ANGLE_NAME.search(name) and not re.search("puls|index", name)
    return channel.unit.casefold() in PER_TURN or bool(named and channel.unit in ("", "counts"))


def encoder_of(source: Source, index: int, counts_per_turn: float | None) -> Tach:
    """Find how much the angle changes in a turn, and whether it counts up or down."""
    channel = source.header.channels[index]
    per_turn = counts_per_turn or angle_per_turn(channel)
    for stretch in _stretches(source):
        angle = stretch[index].astype(float) * channel.scale + channel.offset
        steps, span = np.diff(angle), float(np.ptp(angle))
        if not span:
            continue
        if counts_per_turn and _pulse_levels(stretch[index], source.header.rate):
            raise InputError(
                f'"{channel.name}" holds pulses, and --counts-per-turn is for an angle',
                f"Give --pulses-per-turn {abs(counts_per_turn):g} instead (pulses_per_turn in a "
                "job or rig file)",
            )
        if not per_turn:
            wraps = np.abs(steps) > span / 2
            if np.mean(np.isin(angle, (angle.min(), angle.max()))) > _TWO_LEVELS:
                return Tach(channel=index)  # pulses after all
            near = [n for n in (360, 2 * np.pi) if _WHOLE_TURN[0] < span / n < _WHOLE_TURN[1]]
            if not (wraps.any() and near):
                raise InputError(
                    f'"{channel.name}" looks like an angle, but its unit is not clear',
                    "Give --counts-per-turn (360 for degrees), or that key in a job file",
                )
            per_turn = near[0]
        travel = float(np.sum((steps / per_turn + 0.5) % 1 - 0.5))
        if abs(travel) > 1:
            return Tach("angle", index, counts_per_turn=math.copysign(per_turn, travel))
    return Tach("angle", index, counts_per_turn=per_turn or 360.0)


def find_tach(source: Source, fine: int | None) -> Tach:
    """The tach, or else a channel that holds the speed. ``fine`` is that of a toothed wheel."""
    header = source.header
    names = [channel.name.casefold() for channel in header.channels]
    speeds = _speed_channels(source)
    named = [i for i, name in enumerate(names) if named_like_a_tach(name)]
    candidates = [index for index in named if index != fine and index not in speeds]
    indices = [i for i, name in enumerate(names) if _INDEX_NAME.search(name) and i != fine]
    if len(candidates) != 1 or indices:
        pulsed = [index for index in _pulse_channels(source) if index not in (fine, *speeds)]
        if len(indices := [index for index in indices if index in pulsed]) == 1:
            others = [index for index in pulsed if index not in indices]
            return Tach(channel=indices[0], pulses=others[0] if len(others) == 1 else None)
        likely = [index for index in pulsed if _LIKELY_NAME.search(names[index])]
        angles = [i for i, channel in enumerate(header.channels) if holds_an_angle(channel)]
        named_and_pulsed = [index for index in candidates if index in pulsed]
        wheel = [] if fine is None else [fine]
        best_first = (named_and_pulsed, candidates, likely, angles, pulsed, wheel)
        candidates = next((group for group in best_first if group), [])
    if len(candidates) == 1:
        return Tach(channel=candidates[0])
    if candidates:
        raise InputError(
            f"several channels could be the tach: {listing(header, candidates)}",
            "Choose one with --tach, or with the key tach in a job file",
        )
    if len(speeds) == 1 and len(names) > 1:
        return Tach("none", rpm_channel=speeds[0])
    raise NoTachError(
        f"no channel is named or shaped like a tach among {listing(header, range(len(names)))}",
        "Choose one with --tach. Without a tach, give a steady run's speed with --rpm, or "
        "--tach none for the peak of a run-down. A job file has the keys tach and rpm",
    )


def _speed_channels(source: Source) -> list[int]:
    """The channels that hold the speed in rpm. One that is only named so may hold pulses."""
    found = []
    for index, channel in enumerate(source.header.channels):
        if channel.unit.casefold() in _SPEED_UNITS or (
            not channel.unit and _SPEED_NAME.search(channel.name.casefold())
        ):
            signal = next(_stretches(source), np.zeros((index + 1, 1)))[index]
            fast = np.abs(signal * channel.scale + channel.offset).max() > _LEAST_SPEED
            if not _pulse_levels(signal, source.header.rate) and (fast or channel.unit):
                found.append(index)
    return found


def _pulse_channels(source: Source) -> list[int]:
    """The channels shaped like a pulse train, in the first stretch that has any."""
    if len(source.header.channels) == 1:  # a lone channel is the vibration
        return []
    for stretch in _stretches(source):
        square, peaked = list[int](), list[int]()
        for index, signal in enumerate(stretch):
            if _is_smooth(signal):
                continue
            levels = levels_of_whole(signal, source.header.rate, Trigger())
            if levels is None or _is_knocking(signal, levels):
                continue
            # A plain pulse goes first: a vibration is more easily taken for any other.
            if share_in_transit(signal, levels) < IN_TRANSIT:
                is_plain = (levels.foot, levels.top) == (levels.low, levels.high)
                (square if is_plain else peaked).append(index)
            elif jumps(signal, levels):
                peaked.append(index)
        if square or peaked:
            return square or peaked
    return []


def _is_smooth(signal: Samples) -> bool:
    """Whether a signal plainly has no levels, peaks or steps. That saves a search for pulses."""
    picks = np.random.default_rng(0).integers(0, max(len(signal) - 1, 1), _PICKS)
    low, high = np.percentile(signal[picks], [1, 99])
    in_middle = np.mean(np.abs(signal[picks] - (low + high) / 2) < _MIDDLE * (high - low))
    at_rest = np.mean(np.abs(signal[picks] - np.median(signal[picks])) < _AT_REST * (high - low))
    if in_middle < _SMOOTH or at_rest > _RESTING or np.ptp(signal) > _PEAKED * (high - low):
        return False
    usual = np.median(np.abs(signal[picks + 1] - signal[picks]))
    return bool(np.ptp(np.diff(signal)) < 2 * JUMP_STEPS * usual)


def _pulse_levels(signal: Samples, rate: float) -> Levels | None:
    """The levels of a signal that is a train of pulses; None for any other."""
    levels = levels_of_whole(signal, rate, Trigger())
    return levels if levels and share_in_transit(signal, levels) < IN_TRANSIT else None


def _is_knocking(signal: Samples, levels: Levels) -> bool:
    """Whether the pulses are a bearing's or a gear's knocks, each of which rings."""
    if not levels.pointed:
        return False
    marks = pulses_in(signal, levels).astype(int)
    signal = signal[marks[0] : marks[-1]] - np.median(signal)
    reach = _RINGING * (levels.high - levels.low) / 2
    swings = sum(len(find_edges(each, reach, reach / 2)[1]) for each in (signal, -signal))
    heights = np.maximum.reduceat(np.abs(signal), marks[:-1] - marks[0])
    uneven = np.median(np.abs(np.diff(heights))) > _ALIKE * np.median(heights)
    return bool(swings > _MOST_SWINGS * (len(marks) - 1) or uneven)


def _stretches(source: Source) -> Iterator[Samples]:
    held: list[Samples] = []
    count = 0
    for block in source.blocks():
        held.append(block.samples)
        count += block.samples.shape[1]
        if count >= _STRETCH:
            yield np.concatenate(held, axis=1, dtype=np.result_type(held[0], np.float32))
            held, count = [], 0
    if held:
        yield np.concatenate(held, axis=1, dtype=np.result_type(held[0], np.float32))
