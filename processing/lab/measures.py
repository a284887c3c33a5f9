"""The units of the lab, technical ones included, and readings as people write them down."""

import math
import re
from typing import Literal

from processing.errors import InputError
from processing.lab.quantity import Quantity
from processing.motion import conversion, quantity_of
from processing.units import GRAVITY, KILOGRAMS, METRES, PER_TURN, RAD_PER_S, SECONDS
from processing.vectors import parse_polar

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
]

_FORCES = {"N": 1.0, "kN": 1e3, "kgf": GRAVITY, "gf": 1e-3 * GRAVITY, "lbf": 4.4482216152605}
_LENGTHS: dict[str, float] = dict([*METRES.items(), ("ft", 0.3048), ("thou", 2.54e-5)])
_MASSES: dict[str, float] = dict([*KILOGRAMS.items(), ("t", 1e3)])
_TORQUES = {f"{f} {r}": a * b for r, b in _LENGTHS.items() for f, a in _FORCES.items()}
_TORQUES = {"N m": 1.0} | _TORQUES

# Factors to SI. A balance shows mass or weight alike, so either may stand for the other.
_UNITS: dict[Kind, dict[str, float]] = {
    "length": _LENGTHS,
    "velocity": {f"{name}/s": size for name, size in _LENGTHS.items()},
    "acceleration": {f"{name}/s^2": size for name, size in _LENGTHS.items()},
    "mass": {"kg": 1.0} | _MASSES | {name: size / GRAVITY for name, size in _FORCES.items()},
    "force": _FORCES,
    "torque": _TORQUES,
    "inertia": {"kg m^2": 1.0}
    | {f"{m} {r}^2": a * b**2 for m, a in _MASSES.items() for r, b in _LENGTHS.items()}
    | {f"{name} s^2": size for name, size in _TORQUES.items()},
    "stiffness": {f"{name}/rad": size for name, size in _TORQUES.items()} | _TORQUES,
    "modulus": {"GPa": 1e9, "MPa": 1e6, "Pa": 1.0, "N/mm^2": 1e6}
    | {"kgf/cm^2": 1e4 * GRAVITY, "kgf/mm^2": 1e6 * GRAVITY},
    "time": dict([*SECONDS.items(), ("min", 60.0)]),
    "angle": {name: 2 * math.pi / size for name, size in PER_TURN.items()},
    "speed": {"rpm": RAD_PER_S, "rad/s": 1.0, "1/min": RAD_PER_S, "rev/s": 2 * math.pi}
    | dict.fromkeys(("deg/s", "°/s"), math.pi / 180),
    "ratio": {"%": 0.01},
    "viscosity": {"cSt": 1e-6, "mm^2/s": 1e-6, "m^2/s": 1.0},
    "temperature": {"degC": 1.0, "°C": 1.0, "C": 1.0},
}
_MOTIONS: dict[Kind, tuple[str, str]] = {
    "length": ("displacement", "m"),
    "velocity": ("velocity", "m/s"),
    "acceleration": ("acceleration", "m/s^2"),
}
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eE][-+]?\d+)?"
_READING = re.compile(rf"({_NUMBER})(?:\s*(?:±|\+/?-)\s*({_NUMBER}))?\s*(\D.*|1/min)?", re.DOTALL)
_LEAST_DIGITS = 3


def _plain(unit: str) -> str:
    return re.sub(r"[\s^*·._-]", "", unit.replace("²", "2")).casefold()


def factor_of(unit: str, kind: Kind) -> float | None:
    """What turns a number in this unit into SI, if the unit is of this kind.

    >>> factor_of("kgf·m s2", "inertia"), factor_of("V", "length")
    (9.80665, None)
    """
    if kind in _MOTIONS and quantity_of(unit) == _MOTIONS[kind][0]:
        return conversion(unit, _MOTIONS[kind][1])[1]
    return next((size for name, size in _UNITS[kind].items() if _plain(name) == _plain(unit)), None)


def _number(text: str) -> float:
    return parse_polar(text)[0]


def _half_last_digit(text: str) -> float:
    digits, _, exponent = text.casefold().replace(",", ".").partition("e")
    last = int(exponent or 0) - len(digits.partition(".")[2])
    size = abs(_number(text))
    first = math.floor(math.log10(size)) if size else math.inf if last < 0 else -math.inf
    return 0.5 * 10.0 ** min(last, first + 1 - _LEAST_DIGITS)


def parse_reading(
    text: str, kind: Kind | None, bare: str | None = None, least: float = 0.0
) -> Quantity:
    """A reading in SI. ``bare`` is the unit of one that names none, where that is allowed.

    Without a stated uncertainty it is good to half its last digit, taken to three digits or more,
    but to no less than ``least``.

    >>> parse_reading("2 kg", "mass"), parse_reading("1,5 +- 0.25 kN", "force").u95
    (Quantity(value=2.0, u95=0.005, unit=''), 250.0)
    """
    if kind == "ratio" and (part := re.fullmatch(r"\s*1\s*[/:]\s*([1-9]\d*)\s*", text)):
        return Quantity(1 / int(part[1]))
    match = _READING.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    examples = [*_UNITS[kind]][:4] if kind else []
    if not match or (match[3] and (kind is None or match[3][0] in ",.")):
        like = " ".join(["12.5 +- 0.1", *examples[:1]])
        raise InputError(
            f'"{text}" is not a reading', f'Write it like "{like}", and put blanks between several'
        )
    unit = (match[3] or bare or "").strip()
    factor = 1.0 if kind is None or (kind == "ratio" and not unit) else factor_of(unit, kind)
    if factor is None:
        raise InputError(
            f'"{unit}" is no unit of {kind}' if unit else f"{text} has no unit",
            f'Write it like "{match[1]} {examples[0]}"; units include {", ".join(examples)}',
        )
    doubt = abs(_number(match[2])) if match[2] else max(_half_last_digit(match[1]), least / factor)
    return Quantity(factor * _number(match[1]), factor * doubt)


def parse_readings(
    text: str, kind: Kind | None, bare: str | None = None, least: float = 0.0
) -> list[Quantity]:
    """A row or column of readings. A unit at its end is for all.

    >>> [each.value for each in parse_readings("0,5; 1  2, 4 kN", "force")]
    [500.0, 1000.0, 2000.0, 4000.0]
    """
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    match = re.fullmatch(rf"((?>{_NUMBER}(?:\s*;\s*|,?\s+))*{_NUMBER})\s*([^\d\s,;].*|)", text)
    if not match:
        return [
            parse_reading(each, kind, bare, least) for each in re.split(r"[;\n]|, ", text) if each
        ]
    numbers = re.split(r"\s*;\s*|,?\s+", match[1])
    return [parse_reading(f"{each} {match[2]}", kind, bare, least) for each in numbers]
