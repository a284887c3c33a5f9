"""A hard-bearing machine, calibrated once so that later rotors need only their dimensions.

Far under its resonances such a machine measures the forces on its bearings, whatever rotor it
carries. Those follow from a weight's place by the lever rule, and grow with the speed squared.
"""

from dataclasses import replace

import numpy as np

from balancing.model.job import Job
from balancing.model.rigid_rotor import bearing_shares
from balancing.model.rotor import require_apart
from processing.errors import InputError
from processing.motion import derivatives
from processing.signals import Floats
from processing.vectors import Reading

Influence = tuple[tuple[Reading, ...], ...]


def transfer(influence: Influence, old: Job, old_rpm: float | None, new: Job) -> Influence:
    """The coefficients of the ``new`` rotor, from those of a two-plane job on the same machine."""
    if len(old.planes) != 2 or old.speeds or not old_rpm or not new.rotor.rpm:
        raise InputError(
            "a calibration is a two-plane job at one known speed, and the new job needs its speed",
            "Give rpm in both",
        )
    require_apart("planes of the calibration", tuple(plane.z or 0.0 for plane in old.planes))
    mixing = np.linalg.solve(_at_bearings(old, "the calibration"), _at_bearings(new, "this job"))
    rows = []
    for row in influence:
        factors = mixing * (new.rotor.rpm / old_rpm) ** (2 + derivatives(row[0].unit))
        vectors = np.array([each.vector for each in row]) @ factors
        u95 = np.sqrt(np.array([each.u95 or 0 for each in row]) ** 2 @ factors**2)
        pairs = zip(vectors.tolist(), u95.tolist(), strict=True)
        rows.append(tuple(replace(row[0], vector=vector, u95=error) for vector, error in pairs))
    return tuple(rows)


def _at_bearings(job: Job, which: str) -> Floats:
    """The unbalance at each bearing (rows) from 1 kg in each plane (columns)."""
    if (shares := bearing_shares(job)) is None:
        raise InputError(
            f"{which} lacks the rotor's dimensions",
            "Give z and radius for each plane, and the z of two bearings in the machine's order",
        )
    return shares
