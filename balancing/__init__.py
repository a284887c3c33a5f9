"""Readings to corrections. The names in ``__all__`` are the public interface."""

from balancing.computed.bearing_forces import BearingForcesJob
from balancing.computed.known_masses import KnownMassesJob, PointMass
from balancing.computed.linkage import LinkageJob, Shaft
from balancing.computed.mass_properties import MassPropertiesJob
from balancing.computed.slider_crank import SliderCrank
from balancing.methods import solve
from balancing.model.conventions import Conventions
from balancing.model.job import Job, Run, Weight
from balancing.model.rotor import Drill, Plane, Rotor, Stock, Tolerance
from balancing.model.solution import Correction, Piece, Solution, Verdict

__all__ = [
    "BearingForcesJob",
    "Conventions",
    "Correction",
    "Drill",
    "Job",
    "KnownMassesJob",
    "LinkageJob",
    "MassPropertiesJob",
    "Piece",
    "Plane",
    "PointMass",
    "Rotor",
    "Run",
    "Shaft",
    "SliderCrank",
    "Solution",
    "Stock",
    "Tolerance",
    "Verdict",
    "Weight",
    "solve",
]
