"""How large an error is taken to be: stated, assumed, or refined by what runs have shown."""

import math
from dataclasses import dataclass, replace
from typing import Self

from balancing.model.job import Job
from processing.orders.scatter import radius95

# A workshop's defaults, each a u95. They fit a mix of machines that scatter by 0.5 to 4 %, with
# weights that are 1 % and 0.5 to 3 deg off (standard deviations). docs/figures.md has the test.
REPEATABILITY = 0.05
MASS_ERROR = 0.02
ANGLE_ERROR = 4.0  # degrees

# Machines differ about as much as estimates from so many degrees of freedom do. One repeat with
# two sensors then counts as much as the default.
DEFAULT_DOF = 4.0


@dataclass(frozen=True)
class Evidence:
    """What runs have shown of an error's size.

    Attributes:
        squares: The sum of the squared errors, scaled so that ``squares / dof`` estimates u95^2.
        dof: The degrees of freedom in that sum.
    """

    squares: float = 0.0
    dof: float = 0.0

    def __add__(self, other: Self) -> Self:
        return type(self)(self.squares + other.squares, self.dof + other.dof)


@dataclass(frozen=True)
class Size:
    """The size of an error.

    Attributes:
        u95: It includes Student's allowance for how little is known of the size.
        dof: The degrees of freedom behind it. They are infinite if it was stated.
        assumed: True if it is a default.
    """

    u95: float
    dof: float = math.inf
    assumed: bool = False

    def refined(self, evidence: Evidence) -> Self:
        """The size after pooling its variance with the evidence. A stated size stays as it is.

        >>> default = Size(0.05, 4)
        >>> [round(default.refined(Evidence(4 * seen**2, 4)).u95, 3) for seen in (0, 0.1)]
        [0.028, 0.091]
        """
        if math.isinf(self.dof):
            return self
        own = self.dof * (self.u95 / _student(self.dof)) ** 2
        dof = self.dof + evidence.dof
        return replace(self, u95=_student(dof) * math.sqrt((own + evidence.squares) / dof), dof=dof)


def _student(dof: float) -> float:
    """The factor by which a 95 % circle grows if its variance is only estimated."""
    return radius95(1.0, dof) / radius95(1.0)


def repeatability_before_runs(job: Job) -> Size:
    """As the job states it, or as earlier jobs on its rig showed it; else the default."""
    if job.repeatability is None:
        return Size(REPEATABILITY, DEFAULT_DOF, assumed=True)
    return Size(job.repeatability, job.repeatability_dof or math.inf)


def fitting_errors(job: Job) -> tuple[float, float]:
    """The u95 of a fitted weight's mass, as a share, and of its angle, in degrees."""
    mass = MASS_ERROR if job.mass_error is None else job.mass_error
    return mass, ANGLE_ERROR if job.angle_error is None else job.angle_error


def fitting_before_runs(job: Job) -> Size:
    """A factor on ``fitting_errors``. The angle is the larger part, so it decides what is known."""
    assumed = job.mass_error is None or job.angle_error is None
    return Size(1.0, DEFAULT_DOF if job.angle_error is None else math.inf, assumed)


def chi_square_limit(dof: float, deviations: float) -> float:
    """The chi-square that is as rare as so many normal deviations (Wilson and Hilferty).

    >>> round(chi_square_limit(10, 2.326), 1)  # the 99 % point is 23.2
    23.2
    """
    spread = 2 / (9 * dof)
    return dof * (1 - spread + deviations * math.sqrt(spread)) ** 3
