"""Numbers with their uncertainty, and how it passes through a formula."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from processing.errors import InputError
from processing.signals import Floats

U95_MARGIN = 2  # times its u95: a difference this large is not chance

_NUDGE = 1e-3  # of an input's uncertainty, for its effect on a result
_PLAIN_UNITS = ("m", "kg", "s", "N", "Pa", "J", "W", "rad", "deg", "rpm")


@dataclass(frozen=True)
class Quantity:
    """A number with its uncertainty and its unit.

    Attributes:
        value: The best estimate, in ``unit``.
        u95: The half-width of the range that holds the truth 95 % of the time, in ``unit``.
        unit: An SI unit, rpm or deg. It is empty for a ratio.
    """

    value: float
    u95: float = 0.0
    unit: str = ""

    @classmethod
    def _as_argument(cls, value: object) -> object:
        """No unit is converted, so one that would need it must not pass."""
        unit = value.unit.partition(" per ")[0] if isinstance(value, cls) else ""
        words = re.findall(r"[^\W\d]+|%", unit)
        if foreign := [each for each in words if each not in _PLAIN_UNITS]:
            raise InputError(
                f'a Quantity is given in "{foreign[0]}"', "Give it in SI, or else in rpm or deg"
            )
        return value


Given = Quantity | float


def quantity(given: Given, unit: str = "") -> Quantity:
    """A number or a ``Quantity``, as a ``Quantity`` in this unit. A plain number is exact."""
    if isinstance(given, Quantity):
        return Quantity(float(given.value), float(given.u95), unit or given.unit)
    return Quantity(float(given), 0.0, unit)


def positive(given: Given, name: str, unit: str = "") -> Quantity:
    """The same as ``quantity``, but it refuses a value that is not above zero."""
    found = quantity(given, unit)
    if not 0 < found.value < math.inf:
        raise InputError(f"the {name} is {found.value:g}", "Check it: it must be above zero")
    return found


def propagated(formula: Callable[..., float], unit: str, *inputs: Given) -> Quantity:
    """A formula's value for independent inputs, to first order.

    >>> area = propagated(lambda a, b: a * b, "m^2", Quantity(2, 0.03), Quantity(1, 0.02))
    >>> area.value, round(area.u95, 4)
    (2.0, 0.05)
    """
    given = [quantity(each) for each in inputs]
    values = [each.value for each in given]
    centre = float(formula(*values))
    effects = [
        (formula(*values[:n], each.value + _NUDGE * each.u95, *values[n + 1 :]) - centre) / _NUDGE
        for n, each in enumerate(given)
        if each.u95
    ]
    return Quantity(centre, math.hypot(*effects), unit)


def product(unit: str, *factors: Given) -> Quantity:
    """The product of independent factors."""
    return propagated(lambda *values: math.prod(values), unit, *factors)


def widened(found: Quantity, *more: float) -> Quantity:
    """A quantity with further, independent, uncertainties added to its own."""
    return Quantity(found.value, math.hypot(found.u95, *more), found.unit)


def student(freedom: float) -> float:
    """Student's factor, which turns a standard error into a 95 % half-width."""
    return float(stdtrit(freedom, 0.975))


def mean_of(values: Sequence[float] | Floats, unit: str = "") -> Quantity:
    """The mean of some values. Its uncertainty is from their scatter, so one value has none."""
    count, u95 = len(values), 0.0
    if count > 1:
        u95 = student(count - 1) * (float(np.std(values, ddof=1)) / math.sqrt(count))
    return Quantity(float(np.mean(values)), u95, unit)


def scatter_about_line(residuals: Floats) -> float:
    """The u95 of one point, from all the points' distances to their fitted line."""
    freedom = len(residuals) - 2
    return student(freedom) * math.sqrt(residuals @ residuals / freedom) if freedom else 0.0


def line_through(x: Floats, y: Floats) -> tuple[Quantity, Quantity]:
    """Slope and intercept by least squares. Two points show no scatter."""
    centred = x - x.mean()
    slope = float(centred @ y / (centred @ centred))
    intercept = float(y.mean() - slope * x.mean())
    scatter = scatter_about_line(y - intercept - slope * x)
    of_slope = scatter / math.sqrt(centred @ centred)
    of_intercept = math.hypot(scatter / math.sqrt(len(x)), of_slope * float(x.mean()))
    return Quantity(slope, of_slope), Quantity(intercept, of_intercept)
