"""ROSS's half of outside_rotors.py, run in its own environment. It knows nothing of rotorlab.

It prints how each bearing moves under 1 kg m at each disc, in ROSS's own senses: the rotor turns
from x towards y, and ``x(t) = Re(X exp(i omega t))`` for an unbalance that points along x at t = 0.
"""

import json
import sys
from typing import Any

import numpy as np
import ross

_ELEMENT = 0.05  # m


def rotor_of(name: str) -> tuple[Any, list[int], list[int]]:
    """The rotor, and the nodes of its discs and of its bearings."""
    # Lengths are in m. A disc is its mass, and its diametral and polar inertia.
    if name == "three discs":
        length, diameter, discs, bearings = 1.2, 0.045, [0.3, 0.6, 0.9], [0, 1.2]
        disc = (14, 0.06, 0.11)
        support = {"kxx": 1.5e6, "kyy": 4e6, "cxx": 1500, "cyy": 2500}
    else:
        length, diameter, discs, bearings = 1.0, 0.07, [0.9, 1.0], [0.1, 0.6]
        disc = (30, 0.7, 1.35)
        support = {"kxx": 8e7, "kyy": 1.2e8, "cxx": 1.5e4, "cyy": 1.5e4}
    steel = ross.materials.steel
    shaft = [
        ross.ShaftElement(_ELEMENT, 0, diameter, material=steel)
        for _ in range(round(length / _ELEMENT))
    ]
    at_discs, at_bearings = ([round(z / _ELEMENT) for z in places] for places in (discs, bearings))
    rotor = ross.Rotor(
        shaft,
        [ross.DiskElement(node, *disc) for node in at_discs],
        [ross.BearingElement(node, **support) for node in at_bearings],
    )
    return rotor, at_discs, at_bearings


def main() -> None:
    name, speeds = sys.argv[1], np.array(sys.argv[2:], dtype=float) * np.pi / 30
    rotor, discs, bearings = rotor_of(name)
    probes = [node * rotor.number_dof + axis for node in bearings for axis in (0, 1)]
    responses = [rotor.run_unbalance_response(node, 1.0, 0.0, speeds) for node in discs]
    motion = np.array([each.forced_resp[probes] for each in responses]).T  # (speed, probe, disc)
    found = {
        "mass": rotor.m,
        "centre": rotor.CG,
        "motion": [motion.real.tolist(), motion.imag.tolist()],
    }
    print(json.dumps(found))


if __name__ == "__main__":
    main()
