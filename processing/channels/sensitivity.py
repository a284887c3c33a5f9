"""A sensor's sensitivity, which turns volts or counts into what it measures."""

import re
from dataclasses import dataclass, replace

from processing.errors import InputError
from processing.signals import Channel
from processing.units import UNITS, plain_unit
from processing.vectors import parse_polar

_VOLTS = UNITS["voltage"]
_SIGNALS = {plain_unit(name): name for name in (*_VOLTS, "FS", "counts")}
_SIGNALS |= dict.fromkeys(("count", "lsb"), "counts")


@dataclass(frozen=True)
class Sensitivity:
    """A sensor's output for one ``unit``: ``size`` times ``signal`` (V, mV, uV, counts or FS)."""

    size: float
    signal: str
    unit: str


def parse_sensitivity(text: str) -> Sensitivity:
    """A sensitivity that is written as its maker gives it.

    >>> parse_sensitivity("7,87 mV/(mm/s)")
    Sensitivity(size=7.87, signal='mV', unit='mm/s')
    """
    match = re.fullmatch(r"(-?\d*[.,]?\d+) ?([^\W\d]+) ?/ ?\(?(.+?)\)?", text.strip())
    if not match or plain_unit(match[2]) not in _SIGNALS or not parse_polar(match[1])[0]:
        remedy = 'Write it like "100 mV/g", "61.4 counts/g", "0.02 FS/g" or "20 mV/(mm/s)"'
        raise InputError(f"{text!r} is no sensitivity", remedy)
    return Sensitivity(parse_polar(match[1])[0], _SIGNALS[plain_unit(match[2])], match[3])


def scaled_by(raw: Channel, sensitivity: Sensitivity, of_a_file: bool) -> Channel:
    """A channel with its sensor's sensitivity applied.

    A device's counts are its raw samples. A file that names no unit is in the signal's.
    """
    size, signal = sensitivity.size, sensitivity.signal
    own = "counts" if not raw.unit and not of_a_file else raw.unit
    if signal in _VOLTS and (own in _VOLTS or not own):
        size *= _VOLTS[signal] / _VOLTS[own or "V"]
    elif signal == "counts" and not of_a_file:
        size *= raw.scale
    elif own not in (signal, ""):
        remedy = f'Write it like "20 {own}/{sensitivity.unit}"'
        raise InputError(
            f"its sensitivity is in {signal}, but the input gives {own}",
            remedy if own in _SIGNALS.values() else "Leave it out: the channel is scaled already",
        )
    return replace(raw, unit=sensitivity.unit, scale=raw.scale / size, offset=raw.offset / size)
