"""The shaking force and moment of a slider-crank."""

from dataclasses import dataclass

import numpy as np

from balancing.model.rotor import require_positive
from processing.arguments import checked
from processing.errors import InputError
from processing.signals import Floats

_SHORTEST_ROD = 1.1  # times the crank: near 1 the accelerations grow without bound


@checked
@dataclass(frozen=True, kw_only=True)
class SliderCrank:
    """The crank turns about +z at the origin, from +x, along which the slider moves.

    ``rod_centre`` is the distance of the rod's mass centre from the crank pin, by default half
    its length, and ``rod_inertia`` is about that centre. ``crank_mass`` is the crank's own
    unbalance, as a mass at the pin. Everything is in kg and m.
    """

    crank: float
    rod: float
    slider_mass: float
    rod_mass: float = 0.0
    rod_centre: float | None = None
    rod_inertia: float = 0.0
    crank_mass: float = 0.0

    def __post_init__(self) -> None:
        require_positive("the length of the crank or the rod", self.crank, self.rod)
        if self.rod < _SHORTEST_ROD * self.crank:
            remedy = f"Make it at least {_SHORTEST_ROD} times the crank"
            raise InputError("the rod is too short for the crank to turn", remedy)


def shaking(engine: SliderCrank, angles: Floats) -> Floats:
    """Fx, Fy, Fz, Mx, My, Mz on the frame at 1 rad/s, a row per crank angle."""
    ratio, sine, cosine = engine.crank / engine.rod, np.sin(angles), np.cos(angles)
    # The rod slants by an angle whose sine is -ratio * sine.
    slant = np.arcsin(-ratio * sine)
    slant_speed = -ratio * cosine / np.cos(slant)
    slant_acceleration = (ratio * sine + np.sin(slant) * slant_speed**2) / np.cos(slant)
    pin, along = engine.crank * np.exp(1j * angles), np.exp(1j * slant)
    centre = engine.rod / 2 if engine.rod_centre is None else engine.rod_centre

    loads = np.zeros((len(angles), 6))
    loads[:, 5] = -engine.rod_inertia * slant_acceleration
    for mass, reach in (
        (engine.crank_mass, 0),
        (engine.rod_mass, centre),
        (engine.slider_mass, engine.rod),
    ):
        force = mass * (pin - reach * along * (1j * slant_acceleration - slant_speed**2))
        loads[:, 0] += force.real
        loads[:, 1] += force.imag
        loads[:, 5] += ((pin + reach * along).conj() * force).imag
    return loads
