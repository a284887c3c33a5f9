"""The door between a user's units and angle senses and ours: SI, lag, against rotation."""

from dataclasses import dataclass
from typing import Literal

from processing.arguments import checked
from processing.units import KILOGRAMS, METRES, LengthUnit, MassUnit
from processing.vectors import angle_of, polar

PhaseSense = Literal["lag", "lead"]
WeightSense = Literal["against-rotation", "with-rotation"]
Measure = Literal["0-peak", "pk-pk", "rms"]

_PER_PEAK: dict[Measure, float] = {"0-peak": 1.0, "pk-pk": 2.0, "rms": 0.5**0.5}


@checked
@dataclass(frozen=True, kw_only=True)
class Conventions:
    """How a user writes readings and weights.

    Inside, phase is lag and weight angles count against rotation. Then moving a weight by
    +30 degrees moves its effect by +30 degrees, and effects are plain complex products.

    >>> theirs = Conventions(weight_angles="with-rotation")
    >>> weight = theirs.weight(2, 30)
    >>> Conventions().angle_of(weight), theirs.angle_of(weight), round(theirs.mass_of(weight), 9)
    (330.0, 30.0, 2.0)
    """

    phase: PhaseSense = "lag"
    weight_angles: WeightSense = "against-rotation"
    mass_unit: MassUnit = "g"
    length_unit: LengthUnit = "mm"
    amplitude: Measure = "0-peak"

    @property
    def kilograms(self) -> float:
        """The user's unit of mass."""
        return KILOGRAMS[self.mass_unit]

    @property
    def metres(self) -> float:
        """The user's unit of length."""
        return METRES[self.length_unit]

    def reading(self, amplitude: float, phase: float) -> complex:
        """The vector of a reading that the user gave."""
        return polar(
            amplitude / _PER_PEAK[self.amplitude], phase if self.phase == "lag" else -phase
        )

    def amplitude_of(self, vector: complex) -> float:
        """A reading's amplitude as the user measures it."""
        return abs(vector) * _PER_PEAK[self.amplitude]

    def phase_of(self, vector: complex) -> float:
        """A reading's phase as the user counts it."""
        return angle_of(vector if self.phase == "lag" else vector.conjugate())

    def angle(self, angle: float) -> float:
        """An angle on the rotor that the user gave, counted against rotation."""
        return angle if self.weight_angles == "against-rotation" else -angle

    def weight(self, mass: float, angle: float) -> complex:
        """The vector, in kg, of a weight that the user gave."""
        return polar(mass * self.kilograms, self.angle(angle))

    def mass_of(self, vector: complex) -> float:
        """A weight's mass in the user's unit."""
        return abs(vector) / self.kilograms

    def angle_of(self, vector: complex) -> float:
        """An angle on the rotor as the user counts it."""
        return angle_of(vector if self.weight_angles == "against-rotation" else vector.conjugate())


def weight_words(conventions: Conventions, weight: complex) -> str:
    """A weight for use in a message."""
    mass, angle = conventions.mass_of(weight), conventions.angle_of(weight)
    return f"{mass:.3g} {conventions.mass_unit} at {angle:.1f} deg"
