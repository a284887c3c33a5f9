"""Balancing a body from the mass properties that a CAD program gives."""

from dataclasses import dataclass
from typing import ClassVar

from balancing.model.estimate import Findings
from balancing.model.job import BaseJob
from balancing.model.rigid_rotor import INPUT_ERROR, Load, balance_rigid
from processing.arguments import checked
from processing.errors import InputError


@checked
@dataclass(frozen=True, kw_only=True)
class MassPropertiesJob(BaseJob):
    """The body spins about z; the job's rotor has its mass and the z of its centre.

    With x at 0 degrees and y at 90, ``eccentricity`` is x + iy of the mass centre, and
    ``products`` is the integral of (x + iy) z dm, all three measured from the mass centre.
    ``acceleration`` is in rad/s^2, and ``input_error`` is the u95 of both, as a share.
    """

    method: ClassVar[str] = "mass-properties"

    eccentricity: complex = 0j
    products: complex = 0j
    acceleration: float = 0.0
    input_error: float = INPUT_ERROR


def solve_mass_properties(job: MassPropertiesJob) -> Findings:
    """An offset centre is a static unbalance there; the products of inertia are a pure couple."""
    rotor = job.rotor
    if rotor.mass is None or rotor.centre is None:
        raise InputError("the rotor's mass or centre is missing", "Give both under [rotor]")
    static = rotor.mass * job.eccentricity
    loads = [Load("mass centre", static, static * rotor.centre), Load("products", 0j, job.products)]
    return balance_rigid(job, loads, job.input_error, job.acceleration)
