"""A cam's law, fitted to a follower's displacements at known angles."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares, minimize_scalar

from processing.lab.cams.rise_laws import LAWS, Law, Programme
from processing.lab.records.cycles import PERIOD_RANGE
from processing.rounding import ROUNDING, TINY
from processing.signals import Floats

_SEARCH_POINTS, _SEARCH_STEP = 1000, 3  # points and deg: coarse, to search a whole turn fast
_FINE_REACH = 4  # deg to each side of the best rough start: a little over one step
_FAR_BETTER = 0.5  # of the sum of squares; noise alone does not halve it


@dataclass(frozen=True, eq=False)
class Fit:
    """A law fitted to a trace.

    The trace is ``height`` times the law from ``begins`` (deg) on, plus a level and ``residuals``.
    """

    programme: Programme
    begins: float
    height: float
    residuals: Floats

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)


def _fit_at(programme: Programme, degrees: Floats, values: Floats, begins: float) -> Fit:
    shape = programme.lift(degrees - begins)[0]
    shape, values = shape - shape.mean(), values - values.mean()
    height = float(shape @ values / (shape @ shape + TINY))
    return Fit(programme, begins, height, values - height * shape)


def _fit_near(programme: Programme, degrees: Floats, values: Floats, rough: float) -> Fit:
    found = minimize_scalar(
        lambda turned: _fit_at(programme, degrees, values, rough + turned).squares,
        bounds=(-_FINE_REACH, _FINE_REACH),
        options={"xatol": 1e-5},
    )
    return _fit_at(programme, degrees, values, rough + float(found.x))


def _and_other_laws(programme: Programme) -> list[Programme]:
    alike = (replace(programme, law=law, return_law=law) for law in LAWS)
    return [programme, *(each for each in alike if each != programme)]


def fitted(programme: Programme, degrees: Floats, values: Floats) -> Fit:
    """Fit the law's start, height and level to a trace.

    A pickup counts as reversed only if that fits far better, since a symmetric cam cannot tell.
    """
    some = slice(None, None, len(values) // _SEARCH_POINTS + 1)
    starts = range(0, 360, _SEARCH_STEP)
    tried = [_fit_at(programme, degrees[some], values[some], each) for each in starts]

    def best(sign: int) -> Fit:
        rough = min(tried, key=lambda fit: (fit.height * sign <= 0, fit.squares))
        return _fit_near(programme, degrees, values, rough.begins)

    def least(fit: Fit) -> float:  # under any law, since the stated one may be wrong
        return min(
            _fit_near(each, degrees[some], values[some], fit.begins).squares
            for each in _and_other_laws(programme)
        )

    upright, inverted = best(1), best(-1)
    rounding = ROUNDING * float(np.var(values)) * len(values)
    return inverted if least(inverted) < _FAR_BETTER * least(upright) - rounding else upright


def best_laws(own: Fit, degrees: Floats, values: Floats) -> tuple[Fit, dict[Law, tuple[Fit, Fit]]]:
    """The best pair of laws; and each law on the rise and on the return, beside the other best."""

    def trying(key: str, beside: Fit) -> dict[Law, Fit]:
        changed = {law: replace(beside.programme, **{key: law}) for law in LAWS}  # type: ignore[arg-type]
        return {law: _fit_near(each, degrees, values, own.begins) for law, each in changed.items()}

    best, found = own, {}
    for key in ("law", "return_law", "law"):
        found[key] = trying(key, best)
        best = min(found[key].values(), key=lambda fit: fit.squares)
    return best, {law: (found["law"][law], found["return_law"][law]) for law in LAWS}


def speed_factor(fit: Fit, degrees: Floats, values: Floats) -> float:
    """The factor on the angles with which some law fits best, where the speed is known roughly.

    A wrong law and a wrong speed can partly make up for each other, so every law is tried.
    """

    def tried(programme: Programme) -> tuple[float, float]:
        def residuals(x: Floats) -> Floats:
            return _fit_at(programme, degrees * x[0], values, x[1]).residuals / fit.height

        ends = [1 - PERIOD_RANGE, -np.inf], [1 + PERIOD_RANGE, np.inf]
        found = least_squares(residuals, [1.0, fit.begins], bounds=ends, x_scale=[1, 360])
        return float(found.cost), float(found.x[0])

    return min(tried(each) for each in _and_other_laws(fit.programme))[1]
