"""Telling a source how late each of its channels is."""

import re
from collections.abc import Mapping
from dataclasses import replace

from processing.arguments import checked
from processing.channel_choice import find_channel, with_tach
from processing.errors import InputError
from processing.signals import Relabelled, Source

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "\N{GREEK SMALL LETTER MU}s": 1e-6, "ns": 1e-9}


def parse_seconds(text: str) -> float:
    """A short time with its unit.

    >>> parse_seconds("250 us"), parse_seconds("-1,5ms")
    (0.00025, -0.0015)
    """
    match = re.fullmatch(r"([+-]?\d*[.,]?\d+(?:e[+-]?\d)?) ?(\D+)", text.strip().casefold())
    if not match or match[2] not in _SECONDS:
        raise InputError(f'"{text}" is not a time with its unit', "Write it like 250us or 1.5ms")
    return float(match[1].replace(",", ".")) * _SECONDS[match[2]]


@checked
def with_delays(
    source: Source, *, skew: float = 0.0, delay: float | Mapping[str, float] = 0.0
) -> Source:
    """The source with its channels' timing corrected, in seconds.

    Each channel was sampled ``skew`` later than the one before it. ``delay`` is how late the
    sensors answer: one figure for all but the tach, or one per channel by name or number.
    Whatever timing the source had is replaced, unless both are left out.
    """
    if delay and not isinstance(delay, Mapping):
        source = with_tach(source)  # were the tach delayed too, nothing would change
    header = source.header
    if isinstance(delay, Mapping):
        late = {find_channel(header, name): each for name, each in delay.items()}
    else:
        late = dict.fromkeys(header.sensors, delay) if delay else {}
    if not late and not skew:
        return source
    channels = tuple(
        replace(channel, delay=late.get(index, 0.0) - index * skew)
        for index, channel in enumerate(header.channels)
    )
    return Relabelled(replace(header, channels=channels), source)
