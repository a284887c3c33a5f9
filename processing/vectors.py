"""Vectors as the trade writes them, ``amplitude@degrees``, and as complex numbers."""

import cmath
import math
import numbers
import re
from dataclasses import KW_ONLY, dataclass
from typing import cast

from processing.errors import InputError

SHOWN_DIGITS = 4  # significant digits of a printed number, at most
WEIGHT_DIGITS = 5  # at most, of a weight or a reading that was typed or told
_SMALLEST, _LARGEST = 1e-30, 1e30  # beyond any real value, and far from overflow when multiplied

_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
_VECTOR = re.compile(rf"({_NUMBER})(?:\s*[@∠]\s*({_NUMBER})\s*(?:°|º|deg)?)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class AmbiguousNumberError(InputError):
    """A comma may mark decimals or thousands."""


def polar(amplitude: float, degrees: float) -> complex:
    """The complex number ``amplitude@degrees``.

    Args:
        amplitude: The vector's length, in any unit.
        degrees: Its angle, in degrees.

    >>> polar(2, 0)
    (2+0j)
    """
    return cmath.rect(amplitude, math.radians(degrees))


def angle_of(vector: complex) -> float:
    """A vector's angle in degrees, in [0, 360).

    Args:
        vector: A complex number. The angle of 0 is 0.

    >>> angle_of(-1j)
    270.0
    """
    if vector == 0:
        return 0.0
    # Rounding first keeps an angle of -1e-14 from coming out as 360.
    return round(math.degrees(cmath.phase(vector)), 10) % 360.0 + 0.0


def decimals_for(value: float, digits: int) -> int:
    """The decimal places that show a number to so many significant digits; 0 or more.

    >>> decimals_for(0.04508, 2), decimals_for(9.9996, 4), decimals_for(12345, 2)
    (3, 2, 0)
    """
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return max(digits - 1 - exponent, 0)


def decimals_within(value: float, u95: float) -> int:
    """The decimal place of the second digit of a value's u95, as the GUM rounds a result.

    It is negative for tens and hundreds. However small the u95, a value gets only four digits.

    >>> [decimals_within(32.163, u95) for u95 in (3.1, 0.35, 130, 0.001, 0)]
    [1, 2, -1, 2, 2]
    """
    most = decimals_for(max(abs(value), u95), SHOWN_DIGITS)
    return min(1 - int(f"{u95:.1e}".partition("e")[2]), most) if u95 else most


def angle_u95(size: float, u95: float) -> float:
    """The half-angle, in degrees, under which a 95 % circle is seen from the origin."""
    return math.degrees(math.asin(u95 / size)) if u95 < size else 180.0


def angle_decimals(u95: float) -> int:
    """Whole degrees, unless the angle's u95 is under one degree; then tenths."""
    return 1 if round(u95, 1) < 1 else 0


def parse_polar(text: str) -> tuple[float, float | None]:
    """The amplitude and, if there is one, the angle in degrees of a typed vector.

    >>> parse_polar("3,4 @ -116°"), parse_polar("5")
    ((3.4, -116.0), (5.0, None))
    """
    match = _VECTOR.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        raise InputError(f'"{text}" is not a vector', 'Write amplitude@degrees, like "3.4@116"')
    if _GROUPED.fullmatch(match[1]):
        raise AmbiguousNumberError(
            f'"{match[1]}" can be read in two ways',
            f"Write {match[1].replace(',', '.')} or {match[1].replace(',', '')}",
        )
    numbers = [float(part.replace(",", ".")) for part in match.groups() if part is not None]
    if not all(number == 0 or _SMALLEST < abs(number) < _LARGEST for number in numbers):
        raise InputError(f'"{text}" is too large or too small to be real', "Check its exponent")
    return numbers[0], numbers[1] if len(numbers) > 1 else None


@dataclass(frozen=True)
class Reading:
    """The 1x vibration at one sensor: 0-peak amplitude and lag, as a complex number.

    Attributes:
        vector: ``polar(amplitude, lag)``, in ``unit``. Without phase it is real.
        u95: The radius, in ``unit``, of the circle that holds the true vector 95 % of the time.
            Without phase it is half an interval. None where nobody measured it.
        dof: The degrees of freedom behind ``u95``.
        phased: False if only the amplitude is known.
        name: The sensor's name.
        unit: The sensor's unit, such as ``"mm/s"``.
        background: The RMS of the signal beside 1x, in ``unit``: noise, hum and other orders.
            Balancing hardly changes it, so it shows a sensor that fails. None if it was typed.
        noise_floor: The same for the noise alone, without any tone. Its scale is only for
            comparing runs of one job.

    >>> reading = Reading(polar(3.4, 116))
    >>> round(reading.amplitude, 6), reading.phase
    (3.4, 116.0)
    """

    vector: complex
    _: KW_ONLY
    u95: float | None = None
    dof: float = math.inf
    phased: bool = True
    name: str = ""
    unit: str = ""
    background: float | None = None
    noise_floor: float | None = None

    @classmethod
    def _as_argument(cls, value: object) -> object:
        return cls(cast(complex, value)) if isinstance(value, numbers.Complex) else value

    @property
    def amplitude(self) -> float:
        """The 0-peak amplitude, in ``unit``."""
        return abs(self.vector)

    @property
    def phase(self) -> float | None:
        """Degrees from the tach edge to the next positive peak; None without phase."""
        return angle_of(self.vector) if self.phased else None
