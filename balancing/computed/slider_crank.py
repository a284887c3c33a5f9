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
    """The dimensions and masses of a slider-crank.

    The crank turns about +z at the origin. Its angle counts from +x, along which the slider moves.

    Attributes:
        crank: The crank's radius, in m.
        rod: The connecting rod's length, in m; at least 1.1 times the crank.
        slider_mass: In kg.
        rod_mass: In kg.
        rod_centre: From the crank pin to the rod's mass centre, in m; None for half its length.
        rod_inertia: About that centre, in kg m^2.
        crank_mass: The crank's own unbalance, as a mass at the pin, in kg.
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
