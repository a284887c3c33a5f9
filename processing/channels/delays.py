"""Telling a source how late each of its channels is."""

import re
from collections.abc import Mapping
from dataclasses import replace

from processing.arguments import checked
from processing.channels.names import find_channel
from processing.channels.tach_choice import with_tach
from processing.errors import InputError
from processing.signals import Relabelled, Source
from processing.units import factor_of


def parse_seconds(text: str) -> float:
    """The seconds in a short time that is written with its unit.

    >>> parse_seconds("250 us"), parse_seconds("-1,5ms")
    (0.00025, -0.0015)
    """
    match = re.fullmatch(r"([+-]?\d*[.,]?\d+(?:e[+-]?\d)?) ?(\D+)", text.strip().casefold())
    if not match or (factor := factor_of(match[2], "time")) is None:
        raise InputError(f'"{text}" is not a time with its unit', "Write it like 250us or 1.5ms")
    return float(match[1].replace(",", ".")) * factor


@checked
def with_delays(
    source: Source, *, skew: float = 0.0, delay: float | Mapping[str, float] = 0.0
) -> Source:
    """The source with its channels' timing corrected.

    Whatever timing the source had is replaced, unless both corrections are left out.

    Args:
        source: The recording or rig.
        skew: Seconds by which each channel was sampled later than the one before it.
        delay: Seconds by which the sensors answer late. One number is for all channels but the
            tach. A mapping gives one for each channel, by name or by number from 1.

    Returns:
        The same samples, under a header that holds the delays.

    Raises:
        InputError: A name matches no single channel, or one delay is given and no tach is found.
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
