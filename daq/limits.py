"""What a rig must not exceed, and the trips that enforce it."""

import math
from dataclasses import dataclass
from typing import Literal

from processing.errors import RigError

TripCode = Literal["overspeed", "vibration", "lost-tach", "lost-data", "guard", "drive-link"]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """``max_vibration`` has a 0-peak limit per channel, in that channel's unit.

    Data are lost if none come for ``silence`` seconds, or if more than ``max_lost`` seconds of
    them are missing within one second. ``patience`` is how long a speed may take to reach.
    """

    max_rpm: float = math.inf
    max_vibration: tuple[float, ...] = ()
    silence: float = 0.25
    max_lost: float = 0.05
    patience: float = 180.0


class Trip(RigError):
    """The controller has stopped the rig, and will not start it again until it is reset."""

    def __init__(self, code: TripCode, cause: str, remedy: str) -> None:
        super().__init__(f"TRIP ({code}): {cause}", remedy)
        self.code = code


class Halted(Exception):
    """The operator stopped the cycle. Unlike a trip, that is no fault and needs no reset."""
