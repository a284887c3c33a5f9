"""The weights that leave the least vibration, given the influence coefficients."""

import numpy as np

from balancing.model.job import Objective
from processing.errors import InputError
from processing.rounding import TINY
from processing.signals import Complexes, Floats

ALIKE = 0.2  # Darlow's limit on a plane's significance
SAME = 0.06  # under this, ordinary reading errors would decide two huge opposed weights
_TIE_DIGITS = 9  # planes as strong as each other to rounding keep their sequence in the job


def least_squares(influence: Complexes, readings: Complexes) -> Complexes:
    """The weights that minimise ``|readings + influence @ weights|``.

    The normal equations are several times faster than a factorisation of the tall matrix. They
    are safe here because planes that others can imitate are dropped before this is called.

    >>> influence = np.array([[3, -2], [5, -2], [5, -3]], dtype=complex)  # Goodman 1964
    >>> (21 * least_squares(influence, np.array([1, -1, 0j]))).real.round(9)
    array([17., 31.])
    """
    adjoint = influence.conj().T
    return np.asarray(np.linalg.solve(adjoint @ influence, adjoint @ -readings), dtype=complex)


def best_weights(
    influence: Complexes, readings: Complexes, objective: Objective, limits: Floats
) -> tuple[Complexes, bool]:
    """The optimum with ``|weights| <= limits``, and whether plain least squares gave it."""
    plain = least_squares(influence, readings)
    exact = len(readings) == len(plain) or not readings.any()
    if (objective == "least-squares" or exact) and np.all(np.abs(plain) <= limits):
        return plain, True
    return _cone_program(influence, readings, objective, limits), False


def _cone_program(
    influence: Complexes, readings: Complexes, objective: Objective, limits: Floats
) -> Complexes:
    """Minimise t, where t bounds the length of all residuals together or of each alone."""
    import clarabel
    from scipy.sparse import csc_matrix  # slow to import, and most jobs never come here

    count, planes = influence.shape
    size = np.abs(readings).max()
    unit = size / np.abs(influence).max(axis=0)  # scales the weight to about 1 in each plane
    scaled, target = influence * unit / size, readings / size

    # Unknowns: t, the weights' real parts, their imaginary parts. Each row of (constant, factors)
    # is one element of a cone, whose first element bounds the length of the others.
    rows = np.zeros((count, 3, 2 + 2 * planes))
    rows[:, 0, 1] = 1
    rows[:, 1, 0], rows[:, 2, 0] = target.real, target.imag
    rows[:, 1, 2:] = np.hstack((scaled.real, -scaled.imag))
    rows[:, 2, 2:] = np.hstack((scaled.imag, scaled.real))
    cones = list(rows) if objective == "min-max" else [np.vstack((rows[0, :1], *rows[:, 1:]))]
    for plane in np.flatnonzero(np.isfinite(limits)):
        cone = np.zeros_like(rows[0])
        cone[0, 0] = limits[plane] / unit[plane]
        cone[1, 2 + plane] = cone[2, 2 + planes + plane] = 1
        cones.append(cone)
    table = np.vstack(cones)

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    unknowns = 1 + 2 * planes
    result = clarabel.DefaultSolver(
        csc_matrix((unknowns, unknowns)),
        np.eye(unknowns)[0],
        csc_matrix(-table[:, 1:]),
        table[:, 0],
        [clarabel.SecondOrderConeT(len(cone)) for cone in cones],
        settings,
    ).solve()
    if result.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise InputError(
            f"the {objective} problem has no clear solution ({result.status})",
            "Check the sizes of the readings and mass limits, or use fewer planes",
        )
    weights: Complexes = unit * np.array([1, 1j]).dot(np.reshape(result.x[1:], (2, planes)))
    # The solver meets a limit only to within its tolerance.
    weights *= np.minimum(limits / np.maximum(np.abs(weights), TINY), 1)
    return weights


def independence(influence: Complexes) -> Floats:
    """For each plane, the share of its effect that stronger planes cannot imitate.

    These are Darlow's significance factors: 1 for a plane of its own, 0 for a copy of others.
    """
    sizes = np.linalg.norm(influence, axis=0)
    shares = np.zeros(len(sizes))
    rest = influence.astype(complex)
    for plane in np.argsort(-(sizes / sizes.max()).round(_TIE_DIGITS), kind="stable"):
        length = np.linalg.norm(rest[:, plane])
        shares[plane] = length / (sizes[plane] or 1)
        if shares[plane] >= SAME:
            direction = rest[:, plane] / length
            rest -= np.outer(direction, direction.conj() @ rest)
    return shares
