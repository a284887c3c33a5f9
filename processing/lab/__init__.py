"""The experiments of a mechanisms lab. The names in ``__all__`` are the public interface."""

from processing.lab.falling_weight import falling_weight
from processing.lab.fluctuation import fluctuation
from processing.lab.flywheel import flywheel, operating_points
from processing.lab.inertia import (
    added_pendulum,
    bifilar,
    physical_pendulum,
    torsion_wire,
    two_pivots,
    weighed_pendulum,
    wire_stiffness,
)
from processing.lab.oscillogram import oscillogram
from processing.lab.pickups import Pickups
from processing.lab.quantity import Quantity
from processing.lab.swing import recorded_swing, timed_swing
from processing.lab.worm import Oil, calibrate_gauge, worm

__all__ = [
    "Oil",
    "Pickups",
    "Quantity",
    "added_pendulum",
    "bifilar",
    "calibrate_gauge",
    "falling_weight",
    "fluctuation",
    "flywheel",
    "operating_points",
    "oscillogram",
    "physical_pendulum",
    "recorded_swing",
    "timed_swing",
    "torsion_wire",
    "two_pivots",
    "weighed_pendulum",
    "wire_stiffness",
    "worm",
]
