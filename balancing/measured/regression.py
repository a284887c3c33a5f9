"""The least-squares fit of ``reading = initial + influence @ weights``, and its errors.

Each reading is a linear regression of its own, ``data = design @ parameters``. Array axes are:

- reading (i): a sensor at a speed.
- datum (k): each run, and then each plane's coefficient if those are known beforehand.
- parameter (p): the initial reading, each plane's coefficient, and then the tooling's part if
  the rotor was indexed.
- error (m): an error that several data share, such as that of a weight.

The shared errors are estimated from what the regressions leave, and taken off the data. That is
generalised least squares, without a matrix over all pairs of data.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from balancing.uncertainty.budget import Effect
from balancing.uncertainty.sizes import Evidence, Size, chi_square_limit
from balancing.uncertainty.sources import ErrorSource
from processing.orders.scatter import CIRCLE_95
from processing.signals import Complexes, Floats

_SCATTER_TEST = 2.326  # normal deviations: chance alone widens u95 in 1 job of 100
_REFINEMENTS = 3  # rounds of fitting and sizing the errors; a fourth changes u95 by about 1 %
_UNKNOWN = 10  # times the heaviest weight: an error so large says that nothing is known


@dataclass(frozen=True)
class InfluenceFit:
    """The fitted model, kept as a linear map of the data so that errors can be carried through.

    Attributes:
        planes: The number of correction planes.
        design: (datum, parameter) A run's row is 1, its weights in kg, and the tooling's
            direction if the rotor was indexed. A known coefficient's row picks out that
            coefficient.
        data: (reading, datum) In each sensor's unit; per kg for a known coefficient.
        sources: The errors of the data, each at its full size.
    """

    planes: int
    design: Complexes
    data: Complexes
    sources: tuple[ErrorSource, ...]

    @cached_property
    def variance(self) -> Floats:
        """(reading, datum) The mean of ``|error|^2``, for the errors that are independent."""
        variance: Floats = np.sum([source.variance for source in self.sources], axis=0)
        return variance

    @cached_property
    def patterns(self) -> Complexes:
        """(error, reading, datum) What one standard deviation of each shared error does."""
        return np.concatenate([source.patterns for source in self.sources])

    @cached_property
    def gain(self) -> Complexes:
        """(reading, parameter, datum) ``parameters[i] = gain[i] @ cleaned(data)[i]``."""
        # gain = pinv(W X) W, with X the design and W = diag(1 / standard deviation). The columns
        # of W X are scaled to length 1 for the inversion, as weights in kg are far smaller than 1.
        weighting = 1 / np.sqrt(self.variance)
        weighted = self.design * weighting[:, :, None]  # (reading, datum, parameter)
        lengths = np.linalg.norm(weighted, axis=1, keepdims=True)
        inverse = np.linalg.pinv(weighted / lengths) / lengths.transpose(0, 2, 1)
        gain: Complexes = inverse * weighting[:, None, :]
        return gain

    @cached_property
    def _shared(self) -> tuple[Floats, Complexes]:
        """The covariance that the shared errors keep, and their gain (error, reading, datum).

        The errors ``a`` minimise ``2 sum |misfit(data - a patterns)|^2 / variance + |a|^2``.
        """
        count = len(self.patterns)
        if not self.spare_dof or not count:
            return np.eye(count), np.zeros_like(self.patterns)
        misfits = self._misfit(self.patterns).reshape(count, -1)
        weighted = 2 * misfits.conj() / self.variance.ravel()
        covariance = np.linalg.inv((weighted @ misfits.T).real + np.eye(count))
        gain: Complexes = covariance @ weighted
        return covariance.astype(float), gain.reshape(self.patterns.shape)

    def _misfit(self, data: Complexes) -> Complexes:
        """What the regressions leave of data (..., reading, datum)."""
        return data - (self.gain @ data[..., None])[..., 0] @ self.design.T

    def shared_errors(self, data: Complexes) -> Floats:
        """(error,) The shared errors that these data show, in standard deviations."""
        return np.tensordot(self._shared[1], data, 2).real

    def cleaned(self, data: Complexes) -> Complexes:
        """(reading, datum) The data, less the shared errors that they show."""
        return data - np.tensordot(self.shared_errors(data), self.patterns, 1)

    @cached_property
    def parameters(self) -> Complexes:
        """(reading, parameter) The least-squares solution."""
        parameters: Complexes = np.einsum("ipk,ik->ip", self.gain, self.cleaned(self.data))
        return parameters

    @property
    def initial(self) -> Complexes:
        """(reading,) What the bare rotor reads."""
        return self.parameters[:, 0]

    @property
    def influence(self) -> Complexes:
        """(reading, plane) The coefficients, in each sensor's unit per kg."""
        return self.parameters[:, 1 : 1 + self.planes]

    @property
    def tooling(self) -> Complexes:
        """(reading,) The tooling's part of each reading. It exists only in an indexed job."""
        return self.parameters[:, -1]

    @property
    def influence_gain(self) -> Complexes:
        """(reading, plane, datum) The part of ``gain`` that gives the coefficients."""
        return self.gain[:, 1 : 1 + self.planes]

    def weights_in(self, row: int) -> Complexes:
        """(plane,) The weights of a run, in kg."""
        return self.design[row, 1 : 1 + self.planes]

    @property
    def errors(self) -> Complexes:
        """(reading, datum) The data less the model."""
        return self.data - self.parameters @ self.design.T

    @property
    def spare_dof(self) -> int:
        """The data less the parameters, counting two for each complex number."""
        data, parameters = self.design.shape
        return int(2 * len(self.data) * (data - parameters))

    @property
    def chi_square(self) -> float:
        """The weighted sum of squared errors, the shared ones included."""
        return float(np.sum(self._chi_squares()) + np.sum(self.shared_errors(self.data) ** 2))

    def _chi_squares(self) -> Floats:
        """(reading, datum) An error's two parts each have half its variance."""
        squares: Floats = 2 * np.abs(self._misfit(self.cleaned(self.data))) ** 2 / self.variance
        return squares

    def u95_of(self, gain: Complexes) -> Floats:
        """(reading, result) The u95 of sums over each reading's own data, by this ``gain``."""
        shared = gain @ self.patterns.transpose(1, 2, 0)  # (reading, result, error)
        variance = (np.abs(gain) ** 2 @ self.variance[:, :, None])[..., 0]
        variance += np.sum((shared @ self._shared[0] * shared.conj()).real, axis=2)
        u95: Floats = CIRCLE_95 * np.sqrt(np.maximum(variance, 0))
        return u95

    def effects(self, raw: Complexes, fitted: Complexes, crossed: Complexes) -> list[Effect]:
        """What each source does to some results. The arrays are (result, reading, datum).

        A result changes by ``raw * e + fitted * c + crossed * conj(c)``, summed over the data,
        where ``e`` is a datum's error and ``c`` is ``cleaned(e)``.
        """
        shape = (len(raw), self.data.size)
        raw, fitted, crossed = (each.reshape(shape) for each in (raw, fitted, crossed))
        patterns = self.patterns.reshape(-1, self.data.size)
        shared_gain = self._shared[1].reshape(patterns.shape)
        cleaning = fitted @ patterns.T + crossed @ patterns.conj().T  # (result, error)
        by_real = raw + fitted + crossed - cleaning @ shared_gain.real
        by_imaginary = 1j * (raw + fitted - crossed) + cleaning @ shared_gain.imag
        effects = []
        for source in self.sources:
            own = source.patterns.reshape(-1, self.data.size).T
            errors = [by_real @ own.real + by_imaginary @ own.imag]
            if source.variance.any():
                deviation = np.sqrt(source.variance.ravel() / 2)
                errors += [by_real * deviation, by_imaginary * deviation]
            effects.append(Effect(source.name, source.size.assumed, np.hstack(errors)))
        return effects

    def evidence(self) -> list[Evidence]:
        """Each source's part of the chi-square and of the spare degrees of freedom (Helmert)."""
        shared_squares = self.shared_errors(self.data) ** 2
        shared_dof = 1 - np.diag(self._shared[0])
        spare = 1 - np.einsum("kp,ipk->ik", self.design, self.gain).real  # of each datum
        spare *= (self.spare_dof - shared_dof.sum()) / spare.sum()
        chi_squares, first, found = self._chi_squares(), 0, []
        for source in self.sources:
            own, share = slice(first, first + len(source.patterns)), source.variance / self.variance
            squares = np.sum(share * chi_squares) + shared_squares[own].sum()
            dof = np.sum(share * spare) + shared_dof[own].sum()
            found.append(Evidence(float(squares), float(dof)))
            first = own.stop
        return found

    def with_sizes(self, sizes: Sequence[float]) -> Self:
        """The fit with each source's errors so many times larger."""
        pairs = zip(self.sources, sizes, strict=True)
        return replace(self, sources=tuple(source.scaled(size) for source, size in pairs))


def with_observed_scatter(fit: InfluenceFit) -> InfluenceFit:
    """The fit, with its errors sized by how well the runs agree with each other.

    Repeat and check runs refine the sizes that nobody stated. Beyond that, all errors grow alike
    if the runs miss the model by more than chance allows.
    """
    if not fit.spare_dof:
        return fit
    refined, sizes = fit, [source.size for source in fit.sources]
    factors = [1.0] * len(sizes)
    for _ in range(_REFINEMENTS):
        for index, (size, seen) in enumerate(zip(sizes, refined.evidence(), strict=True)):
            if size.u95:
                squares = seen.squares * (factors[index] * size.u95) ** 2
                factors[index] = size.refined(Evidence(squares, seen.dof)).u95 / size.u95
        refined = fit.with_sizes(factors)
    if refined.chi_square > chi_square_limit(fit.spare_dof, _SCATTER_TEST):
        return refined.with_sizes([math.sqrt(refined.chi_square / fit.spare_dof)] * len(sizes))
    return refined


def without_weights_of(fit: InfluenceFit, rows: list[int]) -> InfluenceFit:
    """The fit if nobody knows which weights were on in these runs: they tell nothing of it."""
    patterns = np.zeros((fit.planes, *fit.data.shape), dtype=complex)
    heaviest = np.abs(fit.design[fit.design[:, 0] != 0, 1 : 1 + fit.planes]).max()
    patterns[:, :, rows] = _UNKNOWN * heaviest * fit.influence.T[:, :, None]
    both = np.concatenate((patterns, 1j * patterns))
    unknown = ErrorSource("trial-weights", Size(1.0), np.zeros(fit.data.shape), both)
    return replace(fit, sources=(*fit.sources, unknown))
