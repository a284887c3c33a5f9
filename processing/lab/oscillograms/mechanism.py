"""The ideal Scotch yoke or slider-crank that is nearest to a measured motion."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import least_squares

from processing.signals import Floats

Mechanism = Literal["yoke", "slider-crank"]

_LEAST_RATIO = 0.02  # crank over rod, under which no rod is seen
_FIRST_RATIO = (0.005, 0.6)  # the fit's first guess stays well inside its bounds
_SMALLEST_RATIO = 1e-3  # of a fitted slider-crank, since the formula divides by it
_MOST_LEAN = 0.7  # offset over rod: the rod then stands at about 45 deg
_TURN = np.linspace(0, 2 * np.pi, 1441)  # in quarter degrees, to find the dead centres


@dataclass(frozen=True)
class Linkage:
    """An ideal Scotch yoke or slider-crank.

    Attributes:
        start: The cycle's angle at which the crank's angle is zero, in radians.
        ratio: Crank over rod. It is 0 for a yoke, and negative if the slider is counted inwards.
        lean: The slider's offset over the rod.
    """

    start: float
    ratio: float = 0.0
    lean: float = 0.0

    def place(self, angle: Floats) -> Floats:
        """The slider's place, in crank radii."""
        crank = angle - self.start
        if not self.ratio:
            return np.cos(crank)
        rod = np.sqrt(np.maximum(1 - (self.ratio * np.sin(crank) - self.lean) ** 2, 0))
        return np.asarray(np.cos(crank) + (rod - 1) / self.ratio)

    def share(self, angle: Floats) -> Floats:
        """The share of the stroke."""
        whole = self.place(_TURN)
        return np.asarray((self.place(angle) - whole.min()) / np.ptp(whole))

    @property
    def stroke(self) -> float:
        """The stroke, in crank radii."""
        return float(np.ptp(self.place(_TURN)))


def nearest_linkage(angle: Floats, share: Floats, mechanism: Mechanism | None) -> Linkage:
    """The linkage that best fits the share of its stroke that a slider has gone at each angle."""

    def residuals(guess: Floats) -> Floats:
        off = Linkage(*guess).share(angle) - share
        return np.asarray(off - off.mean())

    basis = np.column_stack([np.exp(1j * n * angle) for n in (0, 1, -1, 2, -2)])
    _, first, _, second, _ = np.linalg.lstsq(basis, share.astype(complex))[0]
    start, ratio = -float(np.angle(first)), 4 * float(abs(second / first))
    if mechanism == "yoke" or (mechanism is None and ratio < _LEAST_RATIO):
        return Linkage(*least_squares(residuals, [start]).x.tolist())
    sign = 1 if (second * np.exp(2j * start)).real > 0 else -1
    guess = [start, sign * float(np.clip(ratio, *_FIRST_RATIO)), 0.0]
    low, high = sorted((sign, _SMALLEST_RATIO * sign))
    bounds = [-np.inf, low, -_MOST_LEAN], [np.inf, high, _MOST_LEAN]
    return Linkage(*least_squares(residuals, guess, bounds=bounds).x.tolist())
