"""Every unit that users may write: its size in SI, and its other spellings."""

import functools
import math
import re
from typing import Literal, get_args

RAD_PER_S = math.pi / 30  # of one rpm
GRAVITY = 9.80665  # m/s^2
MAINS_HZ = (50.0, 60.0)
MAINS_DRIFT = 0.3  # Hz that 50 Hz mains may be off; a wider search meets more machine tones

Kind = Literal[
    "length",
    "velocity",
    "acceleration",
    "mass",
    "force",
    "torque",
    "inertia",
    "stiffness",
    "modulus",
    "time",
    "angle",
    "speed",
    "ratio",
    "viscosity",
    "temperature",
    "voltage",
]

MASSES = {"g": 1e-3, "kg": 1.0, "mg": 1e-6, "oz": 0.028349523125, "lb": 0.45359237, "t": 1e3}
FORCES = {"N": 1.0, "kN": 1e3, "kgf": GRAVITY, "gf": 1e-3 * GRAVITY, "lbf": 4.4482216152605}
_ARMS = {"mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048, "thou": 2.54e-5}
_LENGTHS = _ARMS | {"um": 1e-6, "mil": _ARMS["thou"]}
_TORQUES = {"N m": 1.0} | {f"{f} {r}": FORCES[f] * _ARMS[r] for r in _ARMS for f in FORCES}
PER_TURN = dict.fromkeys(("deg", "°", "degree", "degrees"), 360.0)
PER_TURN |= {"rad": 2 * math.pi, "radians": 2 * math.pi, "rev": 1.0}

# Factors to SI. Messages quote the first few of a kind, so the usual ones lead.
UNITS: dict[Kind, dict[str, float]] = {
    "length": _LENGTHS,
    "velocity": {f"{name}/s": size for name, size in _LENGTHS.items()},
    "acceleration": {f"{name}/s^2": size for name, size in _LENGTHS.items()}
    | {"g": GRAVITY, "mg": 1e-3 * GRAVITY},
    # A balance shows mass or weight alike, so a force may stand for a mass.
    "mass": {"kg": 1.0} | MASSES | {name: size / GRAVITY for name, size in FORCES.items()},
    "force": FORCES,
    "torque": _TORQUES,
    "inertia": {"kg m^2": 1.0}
    | {f"{m} {r}^2": MASSES[m] * _ARMS[r] ** 2 for m in MASSES for r in _ARMS}
    | {f"{name} s^2": size for name, size in _TORQUES.items()},
    "stiffness": {f"{name}/rad": size for name, size in _TORQUES.items()} | _TORQUES,
    "modulus": {"GPa": 1e9, "MPa": 1e6, "Pa": 1.0, "N/mm^2": 1e6}
    | {"kgf/cm^2": 1e4 * GRAVITY, "kgf/mm^2": 1e6 * GRAVITY},
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0, "ns": 1e-9},
    "angle": {name: 2 * math.pi / size for name, size in PER_TURN.items()},
    "speed": {"rpm": RAD_PER_S, "rad/s": 1.0, "1/min": RAD_PER_S, "rev/s": 2 * math.pi}
    | dict.fromkeys(("deg/s", "°/s"), math.pi / 180),
    "ratio": {"%": 0.01},
    "viscosity": {"cSt": 1e-6, "mm^2/s": 1e-6, "m^2/s": 1.0},
    "temperature": {"degC": 1.0, "°C": 1.0, "C": 1.0},
    "voltage": {"uV": 1e-6, "mV": 1e-3, "V": 1.0},
}
_SPELLINGS = {"\N{GREEK SMALL LETTER MU}": "u", "²": "2", "mils": "mil", "ips": "in/s"}

# The units that a job or an option may choose.
MassUnit = Literal["g", "kg", "mg", "oz", "lb"]
LengthUnit = Literal["mm", "cm", "m", "in"]
TimeUnit = Literal["s", "ms", "us"]
KILOGRAMS: dict[MassUnit, float] = {name: MASSES[name] for name in get_args(MassUnit)}
METRES: dict[LengthUnit, float] = {name: _LENGTHS[name] for name in get_args(LengthUnit)}
SECONDS: dict[TimeUnit, float] = {name: UNITS["time"][name] for name in get_args(TimeUnit)}


@functools.lru_cache(maxsize=512)  # room for all names in the table
def plain_unit(unit: str) -> str:
    """A unit in the form in which units are compared: no case, blanks or signs, and one spelling.

    >>> plain_unit("µm/s²"), plain_unit("kgf·m"), plain_unit("IPS")
    ('um/s2', 'kgfm', 'in/s')
    """
    plain = re.sub(r"[\s^*·._-]", "", unit).casefold()
    for spelling, usual in _SPELLINGS.items():
        plain = plain.replace(spelling, usual)
    return plain


def factor_of(unit: str, kind: Kind) -> float | None:
    """What turns a number in this unit into SI, or None if the unit is not of this kind.

    >>> factor_of("kgf·m s2", "inertia"), factor_of("V", "length")
    (9.80665, None)
    """
    plain = plain_unit(unit)
    return next((size for name, size in UNITS[kind].items() if plain_unit(name) == plain), None)
