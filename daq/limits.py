"""What a rig must not exceed, and the trips that enforce it."""

import math
from dataclasses import dataclass
from typing import Literal

from processing.errors import RigError

HAND_TURNING_RPM = 100  # rpm; a rotor is turned by hand to reach its weights
SET_POINT_TOLERANCE = 0.25  # of the set-point: how far a drive's own idea of speed may be out

TripCode = Literal[
    "overspeed",
    "speed",
    "vibration",
    "clipping",
    "lost-tach",
    "lost-data",
    "guard",
    "drive",
    "drive-link",
    "no-stop",
]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """``max_vibration`` has a 0-peak limit per channel, in that channel's unit.

    Data are lost if none come for ``silence`` seconds, or if more than ``max_lost`` seconds of
    them are missing within one second. ``patience`` is how long a speed may take to reach.
    ``start_rpm`` is the most that the drive is given until the tach follows.
    """

    max_rpm: float = math.inf
    max_vibration: tuple[float, ...] = ()
    silence: float = 0.25
    max_lost: float = 0.05
    patience: float = 180.0
    start_rpm: float | None = None


@dataclass(frozen=True)
class Fault:
    """A reason to trip. One that ``spoils_reading`` also voids a measurement that has ended."""

    code: TripCode
    cause: str
    remedy: str
    spoils_reading: bool = False


class Trip(RigError):
    """A stop that the controller has sent, for ``reason``. No start follows until a reset."""

    def __init__(self, code: TripCode, cause: str, remedy: str) -> None:
        super().__init__(f"TRIP ({code}): {cause}", remedy)
        self.code, self.reason = code, cause


class Alarm(Trip):
    """The motor runs although it should be off. Only the operator can stop it now."""

    def __init__(self, cause: str, remedy: str, earlier: Trip | None) -> None:
        super().__init__("no-stop", cause, remedy)
        if earlier:
            self.cause += f". Before that: {earlier.cause}"


class Halted(Exception):
    """The operator stopped the cycle. Unlike a trip, that is no fault and needs no reset."""
