"""The units that users may choose, as factors to SI."""

import math
from typing import Literal

MassUnit = Literal["g", "kg", "mg", "oz", "lb"]
LengthUnit = Literal["mm", "cm", "m", "in"]
TimeUnit = Literal["s", "ms", "us"]

KILOGRAMS: dict[MassUnit, float] = {
    "g": 1e-3,
    "kg": 1.0,
    "mg": 1e-6,
    "oz": 0.028349523125,
    "lb": 0.45359237,
}
METRES: dict[LengthUnit, float] = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254}
SECONDS: dict[TimeUnit, float] = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
PER_TURN = dict.fromkeys(("deg", "°", "degree", "degrees"), 360.0)
PER_TURN |= {"rad": 2 * math.pi, "radians": 2 * math.pi, "rev": 1.0}

RAD_PER_S = math.pi / 30  # of one rpm
GRAVITY = 9.80665  # m/s^2
MAINS_HZ = (50.0, 60.0)
