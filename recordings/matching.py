"""Recordings of one job that list their channels in another order, or in another unit."""

from collections.abc import Sequence
from dataclasses import replace

from processing.signals import Channel
from processing.units import Kind, factor_of
from processing.vectors import Reading
from recordings.sourced_job import Recording

_KINDS: tuple[Kind, ...] = ("length", "velocity", "acceleration", "force", "voltage")


def matched(recording: Recording, wanted: Sequence[Reading], in_own_order: bool) -> Recording:
    """The recording with its channels in the order and the units of the ``wanted`` readings.

    Channels are matched by name, unless they are to stay ``in_own_order``. What does not match is
    left as it is, and solving the job will then say so.
    """
    header, indices = recording.source.header, list(recording.channels)
    if len(wanted) != len(indices):
        return recording
    names = [_bare_name(header.channels[index]) for index in indices]
    wanted_names = [_bare_name(each) for each in wanted]
    same_names = sorted(names) == sorted(wanted_names) and len(set(names)) == len(names)
    if same_names and not in_own_order:
        indices = [indices[names.index(name)] for name in wanted_names]
    channels = list(header.channels)
    for index, reading in zip(indices, wanted, strict=True):
        channels[index] = _in_unit(channels[index], reading.unit)
        if _bare_name(header.channels[index]) == _bare_name(reading):
            channels[index] = replace(channels[index], name=reading.name)
    recording = replace(recording, channels=tuple(indices))
    if tuple(channels) == header.channels:
        return recording
    return recording.under(replace(header, channels=tuple(channels)))


def _bare_name(channel: Channel | Reading) -> str:
    """The name in lower case, without a unit at its end, as in left_mm_s."""
    name, unit = (each.casefold().replace("/", "_") for each in (channel.name, channel.unit))
    return name.removesuffix(unit).rstrip("_ ") or name


def _in_unit(channel: Channel, unit: str) -> Channel:
    for kind in _KINDS:
        own, wanted = factor_of(channel.unit, kind), factor_of(unit, kind)
        if own and wanted and channel.unit != unit:
            ratio = own / wanted
            scale, offset = channel.scale * ratio, channel.offset * ratio
            return replace(channel, unit=unit, scale=scale, offset=offset)
    return channel
