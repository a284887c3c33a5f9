"""The limits under which a computed number is only floating-point error."""

ROUNDING = 1e-9  # of the inputs' size: far over the error of a float, far under any measurement
FINE_ROUNDING = 1e-10  # the same, where the inputs mix units and so differ widely in size
TINY = 1e-300  # stands in for a divisor of zero
ANGLE_DIGITS = 6  # decimals of a degree: angles that agree so far are one angle
