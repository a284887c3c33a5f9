"""The experiments of a mechanisms lab. The names in ``__all__`` are the public interface."""

from processing.lab.cam import Cam, RockingFollower, SlidingFollower, cam
from processing.lab.falling_weight import falling_weight
from processing.lab.fluctuation import Fluctuation, fluctuation
from processing.lab.flywheel import Flywheel, OperatingPoint, flywheel, operating_points
from processing.lab.follower_trace import FollowerTrace, follower_trace
from processing.lab.gear_cutting import CutGear, cut_gear
from processing.lab.gear_pair import GearPair, MeasuredGear, gear_pair
from processing.lab.impact import Body, Impact, impact
from processing.lab.inertia import (
    Inertia,
    added_pendulum,
    bifilar,
    physical_pendulum,
    torsion_wire,
    two_pivots,
    weighed_pendulum,
    wire_stiffness,
)
from processing.lab.oscillogram import Oscillogram, oscillogram
from processing.lab.pickups import Pickups
from processing.lab.quantity import Quantity
from processing.lab.structure import Pair, Structure, mobility, structure
from processing.lab.swing import Swing, recorded_swing, timed_swing
from processing.lab.worm import Gauge, Oil, Worm, calibrate_gauge, worm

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
