"""Influence coefficients: ``reading = initial + influence @ weights``, fitted to all runs.

Each reading is a linear regression of its own, ``data = design @ parameters``. Array axes are:

- reading (i): a sensor at a speed.
- datum (k): each run, and then each plane's coefficient if those are known beforehand.
- parameter (p): the initial reading, each plane's coefficient, and then the tooling's part if
  the rotor was indexed.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from balancing.measured.observations import Observations, as_arrays, chi_square_limit
from balancing.model.job import Job, balancing_runs
from processing.errors import InputError
from processing.rounding import ROUNDING
from processing.signals import Complexes, Floats

_RANK_TOLERANCE = 1e-7  # of a column scaled to 1: weights that differ by less count as the same
_SCATTER_TEST = 2.326  # normal deviations: chance alone widens u95 in 1 job of 100
_NO_SCATTER = 1e-12  # chi-square of equal repeats, which show only that the display is coarse
_MOST_DECIMALS = 6  # a number with more decimals was computed, not typed
_WHOLE_STEP = 1e-4  # of the last digit: the error that conversion to a complex number may leave
_FOR_ADVICE = "For a safe trial mass, give rpm, the rotor's mass and each plane's radius"


@dataclass(frozen=True)
class InfluenceFit:
    """The fitted model, kept as a linear map of the data so that errors can be carried through.

    Attributes:
        planes: The number of correction planes.
        design: (datum, parameter) A run's row is 1, its weights in kg, and the tooling's
            direction if the rotor was indexed. A known coefficient's row picks out that
            coefficient.
        data: (reading, datum) In each sensor's unit; per kg for a known coefficient.
        variance: (reading, datum) The mean of ``|error|^2``. The errors are independent.
        dof: (reading, datum) The degrees of freedom of each variance.
        gain: (reading, parameter, datum) ``parameters[i] = gain[i] @ data[i]``.
        shared_dof: Set once one measured factor scales every variance: its degrees of freedom.
    """

    planes: int
    design: Complexes
    data: Complexes
    variance: Floats
    dof: Floats
    gain: Complexes
    shared_dof: float | None = None

    @cached_property
    def parameters(self) -> Complexes:
        """(reading, parameter) The least-squares solution."""
        parameters: Complexes = np.einsum("ipk,ik->ip", self.gain, self.data)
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

    @property
    def parameter_variance(self) -> Floats:
        """(reading, parameter) The variance of each parameter."""
        variance: Floats = np.einsum("ipk,ik->ip", np.abs(self.gain) ** 2, self.variance)
        return variance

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
        """The weighted sum of squared errors. An error's two parts each have half its variance."""
        return float(2 * np.sum(np.abs(self.errors) ** 2 / self.variance))

    def dof_of(self, shares: Floats) -> float:
        """The degrees of freedom of a sum of variances (Welch and Satterthwaite).

        ``shares`` (reading, datum) is what each datum adds to that sum.
        """
        if self.shared_dof:
            return self.shared_dof
        denominator = float(np.sum(shares**2 / self.dof))
        return float(shares.sum()) ** 2 / denominator if denominator else math.inf


def fit_influence(job: Job, observations: Observations) -> InfluenceFit:
    """Fit the model by weighted least squares, one reading at a time.

    Coefficients known beforehand enter as further data, so later runs refine them.

    Raises:
        InputError: The runs are too few, or the known coefficients do not match them.
    """
    planes = len(job.planes)
    design = np.column_stack(
        (np.ones(len(observations.weights), dtype=complex), observations.weights)
    )
    if observations.indexed:
        design = np.column_stack((design, observations.tooling))
    data, variance, dof = observations.readings.T, observations.variance.T, observations.dof.T
    if job.influence:
        if len(job.influence) != len(data) or any(len(row) != planes for row in job.influence):
            raise InputError(
                f"the known influence is not {len(data)} row(s) of {planes} coefficient(s)",
                "Give a row for each reading, with a coefficient for each plane",
            )
        by_plane = list(zip(*job.influence, strict=True))
        known, known_variance, known_dof = as_arrays(by_plane, job.reading_error)
        design = np.vstack((design, np.eye(design.shape[1])[1 : 1 + planes]))
        data = np.hstack((data, known.T))
        variance = np.hstack((variance, known_variance.T))
        dof = np.hstack((dof, known_dof.T))
    else:
        require_trials(job, observations)
    if observations.indexed and not _has_full_rank(design):
        raise InputError(
            "the rotor was indexed and its weights were changed in the same run",
            "Make two runs that differ only in their index",
        )
    # gain = pinv(W X) W, with X the design and W = diag(1 / standard deviation). The columns of
    # W X are scaled to length 1 for the inversion, since weights in kg are far smaller than 1.
    weighting = 1 / np.sqrt(variance)  # (reading, datum)
    weighted = design * weighting[:, :, None]  # (reading, datum, parameter)
    lengths = np.linalg.norm(weighted, axis=1, keepdims=True)
    gain = np.linalg.pinv(weighted / lengths) / lengths.transpose(0, 2, 1) * weighting[:, None, :]
    return InfluenceFit(planes, design, data, variance, dof, gain)


def determines_influence(weights: Complexes) -> bool:
    """Whether runs with these weights (run, plane) tell the effect of every plane apart."""
    changes = weights[1:] - weights[:1]
    size = np.abs(changes).max(axis=0, initial=0)
    all_change = bool(np.all(size > ROUNDING * np.abs(weights).max(initial=0)))
    return all_change and _has_full_rank(changes)


def _has_full_rank(matrix: Complexes) -> bool:
    scaled = matrix / np.abs(matrix).max(axis=0)
    return bool(np.linalg.matrix_rank(scaled, tol=_RANK_TOLERANCE) == matrix.shape[1])


def require_trials(job: Job, observations: Observations) -> None:
    """Refuse a job whose runs leave the effect of a plane unknown."""
    if not job.planes:
        raise InputError(
            "no run has a weight, so there is nothing to learn the rotor's response from",
            "Add a run with a trial weight in each plane, or give known influence coefficients. "
            + _FOR_ADVICE,
        )
    if determines_influence(observations.weights):
        return
    untried = [
        plane.name
        for index, plane in enumerate(job.planes)
        if not determines_influence(observations.weights[:, index : index + 1])
    ]
    if untried:
        raise InputError(
            f"too few runs: the weight in plane {', '.join(untried)} is the same in all of them",
            "The job needs a run of the bare rotor, and one with a trial weight in each plane. "
            + _FOR_ADVICE,
        )
    raise InputError(
        "too few runs: the weights of different planes only ever change together",
        f"{len(job.planes)} planes need {len(job.planes) + 1} runs; change one plane at a time",
    )


def with_observed_scatter(job: Job, observations: Observations, fit: InfluenceFit) -> InfluenceFit:
    """The fit, with its variances corrected by how well the runs agree with each other.

    Repeat runs replace an instrument error that was merely assumed. Beyond that, variances only
    ever grow: when the runs miss the model by more than chance allows.
    """
    repeats = [rows for rows in observations.setups() if len(rows) > 1]
    if repeats and observations.assumed.all() and job.reading_error is None and not job.influence:
        chi_square = sum(_chi_square_of_repeats(observations, rows) for rows in repeats)
        dof = 2 * len(fit.data) * sum(len(rows) - 1 for rows in repeats)
        if chi_square > _NO_SCATTER:
            # Repeats that round the same way do not average their rounding out.
            rounding = max(map(len, repeats)) * _rounding_variance(job, observations)
            least_factor = min(float(np.mean(rounding / observations.variance)), 1.0)
            fit = _rescaled(fit, max(chi_square / dof, least_factor), dof)
    if fit.spare_dof and fit.chi_square > chi_square_limit(fit.spare_dof, _SCATTER_TEST):
        fit = _rescaled(fit, fit.chi_square / fit.spare_dof, fit.spare_dof)
    return fit


def _rounding_variance(job: Job, observations: Observations) -> Floats:
    """The variance (run, reading) due to the last typed digit of the amplitudes and phases."""
    typed = np.array([r.vector for run in balancing_runs(job).values() for r in run.readings])
    per_peak = job.conventions.amplitude_of(1)
    radial = _last_digit(np.abs(typed) * per_peak) / per_peak
    phase_step = math.radians(_last_digit(np.angle(typed, deg=True)))
    tangential = np.abs(observations.readings) * phase_step
    variance: Floats = (radial**2 + tangential**2) / 12  # of an error spread evenly over a step
    return variance


def _last_digit(values: Floats) -> float:
    """The largest of 1, 0.1, 0.01... of which all values are multiples; 0 if there is none."""
    for decimals in range(_MOST_DECIMALS + 1):
        step = 10.0**-decimals
        if np.allclose(values / step, np.round(values / step), rtol=0, atol=_WHOLE_STEP):
            return step
    return 0.0


def _chi_square_of_repeats(observations: Observations, rows: list[int]) -> float:
    readings, variance = observations.readings[rows], observations.variance[rows]
    mean = np.sum(readings / variance, axis=0) / np.sum(1 / variance, axis=0)
    return float(2 * np.sum(np.abs(readings - mean) ** 2 / variance))


def _rescaled(fit: InfluenceFit, factor: float, dof: float) -> InfluenceFit:
    return replace(fit, variance=fit.variance * factor, shared_dof=dof)
