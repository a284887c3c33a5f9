"""One use of the rig, and the states that it goes through."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal


class State(StrEnum):
    """The states of the controller."""

    IDLE = "idle"
    SPIN_UP = "spin up"
    SETTLE = "settle"
    MEASURE = "measure"
    COAST = "coast"
    BRAKE = "brake"
    STANDSTILL = "standstill"
    TRIPPED = "tripped"


DRIVEN = (State.SPIN_UP, State.SETTLE, State.MEASURE)
SLOWING = (State.COAST, State.BRAKE)


@dataclass(frozen=True)
class Cycle:
    """One use of the rig.

    Attributes:
        kind: ``"steady"`` measures at ``rpm``, ``"rundown"`` measures the coast from there, and
            ``"listen"`` records without touching the drive.
        rpm: The set-point. With a manual drive it may be None.
        seconds: The longest measurement.
        settle_seconds: For which the speed must be steady before the measurement.
        spin_up_seconds: The time to reach the speed. Without a tach, the spin-up lasts so long.
        coast_seconds: The time to come to rest. Without a tach, the coast lasts so long.
    """

    kind: Literal["steady", "rundown", "listen"] = "steady"
    rpm: float | None = None
    seconds: float = math.inf
    settle_seconds: float = 2.0
    spin_up_seconds: float = 10.0
    coast_seconds: float = 60.0


@dataclass(frozen=True)
class Status:
    """What the rig is doing, for a display.

    Attributes:
        state: The controller's state.
        seconds: The time spent in this state.
        rpm: The speed; None without a tach.
        vibration: The 0-peak amplitude of each channel, in the channel's unit.
    """

    state: State
    seconds: float
    rpm: float | None
    vibration: tuple[float, ...]


@dataclass(frozen=True)
class Snapshot:
    """Where the controller stands, for the checks. ``elapsed`` is the time in this ``state``.

    Speeds are in rpm: the operator's ``set_point``, the ``command`` that the drive has now, and the
    drive's own ``output_rpm``. ``gentle``, ``ramping`` and ``blind_seconds`` are the governor's.
    """

    state: State
    elapsed: float
    listening: bool
    manual: bool
    set_point: float
    command: float
    output_rpm: float | None
    reports_status: bool
    gentle: bool
    ramping: bool
    blind_seconds: float
