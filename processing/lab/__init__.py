"""The experiments of a mechanisms lab. The names in ``__all__`` are the public interface."""

from processing.lab.cams.cam import Cam, RockingFollower, SlidingFollower, cam
from processing.lab.cams.follower_trace import FollowerTrace, follower_trace
from processing.lab.flywheels.fluctuation import Fluctuation, fluctuation
from processing.lab.flywheels.flywheel import Flywheel, OperatingPoint, flywheel, operating_points
from processing.lab.gears.cutting import CutGear, cut_gear
from processing.lab.gears.pair import GearPair, MeasuredGear, gear_pair
from processing.lab.impacts.impact import Body, Impact, impact
from processing.lab.inertia.falling_weight import falling_weight
from processing.lab.inertia.pendulums import (
    added_pendulum,
    physical_pendulum,
    two_pivots,
    weighed_pendulum,
)
from processing.lab.inertia.result import Inertia
from processing.lab.inertia.swing import Swing, recorded_swing, timed_swing
from processing.lab.inertia.wires import bifilar, torsion_wire, wire_stiffness
from processing.lab.oscillograms.oscillogram import Oscillogram, oscillogram
from processing.lab.quantity import Quantity
from processing.lab.records.pickups import Pickups
from processing.lab.structures.structure import Pair, Structure, mobility, structure
from processing.lab.worms.worm import Gauge, Oil, Worm, calibrate_gauge, worm

__all__ = [
    "Body",
    "Cam",
    "CutGear",
    "Fluctuation",
    "Flywheel",
    "FollowerTrace",
    "Gauge",
    "GearPair",
    "Impact",
    "Inertia",
    "MeasuredGear",
    "Oil",
    "OperatingPoint",
    "Oscillogram",
    "Pair",
    "Pickups",
    "Quantity",
    "RockingFollower",
    "SlidingFollower",
    "Structure",
    "Swing",
    "Worm",
    "added_pendulum",
    "bifilar",
    "calibrate_gauge",
    "cam",
    "cut_gear",
    "falling_weight",
    "fluctuation",
    "flywheel",
    "follower_trace",
    "gear_pair",
    "impact",
    "mobility",
    "operating_points",
    "oscillogram",
    "physical_pendulum",
    "recorded_swing",
    "structure",
    "timed_swing",
    "torsion_wire",
    "two_pivots",
    "weighed_pendulum",
    "wire_stiffness",
    "worm",
]
