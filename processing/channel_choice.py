"""Which channel is the tach, and which channel a user means by a name or a number."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from processing.arguments import checked
from processing.errors import InputError
from processing.signals import Channel, Edge, Header, Relabelled, Samples, Source, Tach
from processing.tach.levels import IN_TRANSIT, jumps, levels_of_whole, share_in_transit
from processing.units import PER_TURN

TACH_NAME = re.compile(r"(?<![a-z])(tach|key ?phas|once.per.rev)|(?<![a-z])kph?(?![a-z])")
_LIKELY_NAME = re.compile(r"(?<![a-z])(trig|puls|opto|hall|sync|mark|laser|ref|ir(?![a-z]))")
_INDEX_NAME = re.compile(r"(?<![a-z])(index|idx|once|zero)(?![a-z])")
_ANGLE_NAME = re.compile(r"(?<![a-z])(angle|encoder|theta|winkel)")
_STRETCH = 1 << 19  # samples looked at together: many turns, in a few megabytes
_TWO_LEVELS = 0.9  # of the samples at the two extremes: an angle spends its time between them
_WHOLE_TURN = (0.97, 1.0001)  # an angle's range, in turns: samples miss the ends, and are rounded


class NoTachError(InputError):
    """Nothing in a recording looks like a tach."""


def named_like_a_tach(name: str) -> bool:
    """Whether a channel's name says that it is a tach."""
    return bool(TACH_NAME.search(name.casefold()))


def find_channel(header: Header, wanted: str | int) -> int:
    """The index of the channel with this name, else of the one with this number from 1."""
    text = str(wanted).strip()
    if isinstance(wanted, str):
        exact = [i for i, channel in enumerate(header.channels) if channel.name == text]
        loose = [i for i, channel in enumerate(header.channels) if _plain(text) in _names(channel)]
        for matches in (exact, loose):
            if len(matches) == 1:
                return matches[0]
    if text.isdecimal() and 1 <= int(text) <= len(header.channels):
        return int(text) - 1
    raise InputError(
        f'"{text}" does not name one channel',
        f"Give the name or number of one of: {_listing(header, range(len(header.channels)))}",
    )


@checked
def with_tach(
    source: Source,
    tach: str | int | None = None,
    edge: Edge | None = None,
    *,
    pulses: str | int | None = None,
    counts_per_turn: float | None = None,
) -> Source:
    """The source with its tach settled.

    Args:
        source: The recording or rig.
        tach: A channel's name, its number from 1, or ``"none"`` for a run-down without a tach.
            Left out, it is what the source says, or else is found by name or by pulse shape. That
            reads the source, so it suits files and not live rigs. A channel in degrees or radians
            is taken as the shaft's angle.
        edge: The edge that marks the turn. Left out, it is the source's, or else the rising one.
        pulses: A channel with many pulses a turn. ``tach`` is then its index channel, or the same
            channel if a missing tooth marks the turn.
        counts_per_turn: How much ``tach`` changes in a turn. It is then taken as the shaft's angle.

    Returns:
        The same samples, under a header that names the tach.

    Raises:
        InputError: No channel, or more than one, could be the tach.
    """
    header = source.header
    chosen = header.tach
    if isinstance(tach, str) and tach.strip().casefold() == "none":
        chosen = Tach("none")
    elif tach is not None or chosen is None:
        fine = None if pulses is None else find_channel(header, pulses)
        found = _guess(source, fine) if tach is None else Tach(channel=find_channel(header, tach))
        if chosen is None or chosen.channels[:1] != (found.channel,):
            chosen = found
            if counts_per_turn or _holds_an_angle(header.channels[found.channel]):
                chosen = _encoder(source, found.channel, counts_per_turn)
    if pulses is not None:
        if chosen.kind != "channel":
            raise InputError("pulses need a tach of pulses as their index", "Leave them out")
        chosen = replace(chosen, pulses=find_channel(header, pulses))
    return Relabelled(replace(header, tach=replace(chosen, edge=edge or chosen.edge)), source)


def angle_per_turn(channel: Channel) -> float | None:
    """A whole turn in the channel's unit, if that is one of angle."""
    return PER_TURN.get(channel.unit.casefold())


def _holds_an_angle(channel: Channel) -> bool:
    name = channel.name.casefold()
    named = _ANGLE_NAME.search(name) and not re.search("puls|index", name)
    return channel.unit.casefold() in PER_TURN or bool(named and channel.unit in ("", "counts"))


def _encoder(source: Source, index: int, counts_per_turn: float | None) -> Tach:
    """Find how much the angle changes in a turn, and whether it counts up or down."""
    channel = source.header.channels[index]
    per_turn = counts_per_turn or angle_per_turn(channel)
    for stretch in _stretches(source):
        angle = stretch[index] * channel.scale + channel.offset
        steps, span = np.diff(angle), float(np.ptp(angle))
        if not span:
            continue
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


def _plain(name: str) -> str:
    return re.sub(r"[\s_()\[\]]", "", name).casefold()


def _names(channel: Channel) -> list[str]:
    """The ways to write a channel's name: as it is, with its unit, and without."""
    name, unit = channel.name, channel.unit
    return [_plain(each) for each in (name, name + unit, name.removesuffix("_" + unit))]


def _listing(header: Header, indices: range | list[int]) -> str:
    return ", ".join(f"{index + 1} ({header.channels[index].name})" for index in indices)


def _guess(source: Source, fine: int | None) -> Tach:
    header = source.header
    names = [channel.name.casefold() for channel in header.channels]
    candidates = [i for i, name in enumerate(names) if named_like_a_tach(name) and i != fine]
    indices = [i for i, name in enumerate(names) if _INDEX_NAME.search(name) and i != fine]
    if len(candidates) != 1 or indices:
        pulsed = [index for index in _pulse_channels(source) if index != fine]
        if len(indices := [index for index in indices if index in pulsed]) == 1:
            others = [index for index in pulsed if index not in indices]
            return Tach(channel=indices[0], pulses=others[0] if len(others) == 1 else None)
        likely = [index for index in pulsed if _LIKELY_NAME.search(names[index])]
        angles = [i for i, channel in enumerate(header.channels) if _holds_an_angle(channel)]
        named_and_pulsed = [index for index in candidates if index in pulsed]
        wheel = [] if fine is None else [fine]
        best_first = (named_and_pulsed, candidates, likely, angles, pulsed, wheel)
        candidates = next((group for group in best_first if group), [])
    if len(candidates) == 1:
        return Tach(channel=candidates[0])
    if candidates:
        raise InputError(
            f"several channels could be the tach: {_listing(header, candidates)}",
            "Choose one with --tach, or with the key tach in a job file",
        )
    raise NoTachError(
        f"no channel is named or shaped like a tach among {_listing(header, range(len(names)))}",
        'Choose one with --tach, or with the key tach in a job file; "none" reads the peak of a '
        "run-down instead",
    )


def _pulse_channels(source: Source) -> list[int]:
    """The channels shaped like a pulse train, in the first stretch that has any."""
    for stretch in _stretches(source):
        square, peaked = list[int](), list[int]()
        for index, signal in enumerate(stretch):
            levels = levels_of_whole(signal, source.header.rate)
            if levels and share_in_transit(signal, levels) < IN_TRANSIT:
                # Knocks on an accelerometer also have two lobes, so a plain pulse goes first.
                group = square if levels.foot == levels.bottom else peaked
                group.append(index)
            elif levels and jumps(signal, levels):
                peaked.append(index)
        if square or peaked:
            return square or peaked
    return []


def _stretches(source: Source) -> Iterator[Samples]:
    held: list[Samples] = []
    count = 0
    for block in source.blocks():
        held.append(block.samples)
        count += block.samples.shape[1]
        if count >= _STRETCH:
            yield np.concatenate(held, axis=1, dtype=float)
            held, count = [], 0
    if held:
        yield np.concatenate(held, axis=1, dtype=float)
