"""Rounding, and the limits under which a computed number is only floating-point error."""

ROUNDING = 1e-9  # of the inputs' size: far over the error of a float, far under any measurement
FINE_ROUNDING = 1e-10  # the same, where the inputs mix units and so differ widely in size
TINY = 1e-300  # stands in for a divisor of zero
ANGLE_DIGITS = 6  # decimals of a degree: angles that agree so far are one angle


def significant(value: float, digits: int) -> float:
    """The value, rounded to so many significant digits.

    >>> significant(1234.5, 2), significant(0.045081, 3)
    (1200.0, 0.0451)
    """
    return float(f"{value:.{digits}g}")
