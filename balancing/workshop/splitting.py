"""One weight as two, on the blades or holes to either side of it."""

import numpy as np

from processing.vectors import angle_of

_NEGLIGIBLE = 5e-4  # of the weight: a smaller part is not worth fitting
_HALF_TURN = np.pi - 1e-6  # radians, less rounding: positions so far apart need infinite masses


def split(weight: complex, positions: tuple[float, ...]) -> dict[int, float]:
    """The mass for each position, by its index from 0. The positions are in degrees.

    Positions half a turn or more apart cannot make every weight. The nearest then takes as much
    as it can.

    >>> from processing import polar
    >>> {k: round(m, 3) for k, m in split(polar(50, 35), tuple(range(0, 360, 30))).items()}
    {1: 42.262, 2: 8.716}
    """
    ahead = (np.array(positions) - angle_of(weight)) % 360
    behind = -ahead % 360
    one, other = int(behind.argmin()), int(ahead.argmin())
    back, forth = np.radians((behind[one], ahead[other]))
    if one != other and back + forth < _HALF_TURN:
        shares = {
            one: np.sin(forth) / np.sin(back + forth),
            other: np.sin(back) / np.sin(back + forth),
        }
    else:
        shares = {one if back <= forth else other: np.cos(min(back, forth))}
    return {k: float(s * abs(weight)) for k, s in sorted(shares.items()) if s > _NEGLIGIBLE}
