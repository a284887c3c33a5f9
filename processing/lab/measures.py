"""Readings as people write them down in the lab: a number, its uncertainty and its unit."""

import math
import re

from processing.errors import InputError
from processing.lab.quantity import Quantity
from processing.units import UNITS, Kind, factor_of
from processing.vectors import parse_polar

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[eE][-+]?\d+)?"
_READING = re.compile(rf"({_NUMBER})(?:\s*(?:±|\+/?-)\s*({_NUMBER}))?\s*(\D.*|1/min)?", re.DOTALL)
_EXAMPLES = 4  # units in a message; some kinds have dozens
_LEAST_DIGITS = 3  # whoever writes "2 kg" means 2.00 kg, and not anything from 1.5 to 2.5


def _number(text: str) -> float:
    return parse_polar(text)[0]


def _half_last_digit(text: str) -> float:
    digits, _, exponent = text.casefold().replace(",", ".").partition("e")
    last = int(exponent or 0) - len(digits.partition(".")[2])
    size = abs(_number(text))
    if size:
        last = min(last, math.floor(math.log10(size)) + 1 - _LEAST_DIGITS)
    elif last >= 0:
        return 0.0  # a bare 0 is exact
    return 0.5 * 10.0**last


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
    examples = [*UNITS[kind]][:_EXAMPLES] if kind else []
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
    u95 = abs(_number(match[2])) if match[2] else max(_half_last_digit(match[1]), least / factor)
    return Quantity(factor * _number(match[1]), factor * u95)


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
