"""Samples to quantities. The names in ``__all__`` are the public interface."""

from processing.channels.delays import with_delays
from processing.channels.tach_choice import with_tach
from processing.errors import Caution, InputError, RigError, RotorlabError
from processing.meter import measure, measure_rundown
from processing.orders.steady import Measurement
from processing.signals import ArraySource, Block, Channel, Header, Source, Tach
from processing.sweeps.rundown import Curve, Resonance, Rundown, Sweep
from processing.vectors import Reading, angle_of, polar

__all__ = [
    "ArraySource",
    "Block",
    "Caution",
    "Channel",
    "Curve",
    "Header",
    "InputError",
    "Measurement",
    "Reading",
    "Resonance",
    "RigError",
    "RotorlabError",
    "Rundown",
    "Source",
    "Sweep",
    "Tach",
    "angle_of",
    "measure",
    "measure_rundown",
    "polar",
    "with_delays",
    "with_tach",
]
