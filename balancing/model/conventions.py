"""Conversion between a user's units and angle senses and ours: SI, lag, against rotation."""

from dataclasses import dataclass, replace
from typing import Literal

from balancing.model.rotor import require_positive
from processing.arguments import checked
from processing.rounding import significant
from processing.units import KILOGRAMS, METRES, LengthUnit, MassUnit
from processing.vectors import Reading, angle_of, polar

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

    Attributes:
        phase: Whether the instrument shows phase as lag or as lead.
        weight_angles: The direction in which the angles on the rotor rise.
        mass_unit: The unit of masses.
        length_unit: The unit of radii and of places along the axis.
        amplitude: How the instrument states an amplitude.
        scale_step: The step of the workshop's scale, in kg. Weights to fit are rounded to it.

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
    scale_step: float | None = None

    def __post_init__(self) -> None:
        require_positive("the scale's step", self.scale_step)

    @property
    def kilograms(self) -> float:
        """The user's unit of mass, in kg."""
        return KILOGRAMS[self.mass_unit]

    @property
    def metres(self) -> float:
        """The user's unit of length, in m."""
        return METRES[self.length_unit]

    def reading(self, amplitude: float, phase: float) -> complex:
        """A reading that the user gave, as a vector of 0-peak amplitude and lag.

        Args:
            amplitude: In the sensor's unit, as the user measures it.
            phase: In degrees, in the user's sense.
        """
        return polar(
            amplitude / _PER_PEAK[self.amplitude], phase if self.phase == "lag" else -phase
        )

    def amplitude_of(self, vector: complex) -> float:
        """A reading's amplitude as the user measures it, in the sensor's unit.

        Args:
            vector: A reading, as 0-peak amplitude and lag.
        """
        return abs(vector) * _PER_PEAK[self.amplitude]

    def phase_of(self, vector: complex) -> float:
        """A reading's phase in the user's sense, in degrees from 0 to 360.

        Args:
            vector: A reading, as 0-peak amplitude and lag.
        """
        return angle_of(vector if self.phase == "lag" else vector.conjugate())

    def angle(self, angle: float) -> float:
        """An angle on the rotor that the user gave, in degrees against rotation.

        Args:
            angle: In degrees, in the user's sense.
        """
        return angle if self.weight_angles == "against-rotation" else -angle

    def weight(self, mass: float, angle: float) -> complex:
        """A weight that the user gave, as a vector in kg with its angle against rotation.

        Args:
            mass: In the user's unit.
            angle: In degrees, in the user's sense.
        """
        return polar(mass * self.kilograms, self.angle(angle))

    def mass_of(self, vector: complex) -> float:
        """A weight's mass in the user's unit.

        Args:
            vector: A weight in kg, with its angle against rotation.
        """
        return abs(vector) / self.kilograms

    def angle_of(self, vector: complex) -> float:
        """A weight's angle in the user's sense, in degrees from 0 to 360.

        Args:
            vector: A weight in kg, with its angle against rotation.
        """
        return angle_of(vector if self.weight_angles == "against-rotation" else vector.conjugate())


def weight_words(conventions: Conventions, weight: complex) -> str:
    """A weight for use in a message."""
    mass, angle = conventions.mass_of(weight), conventions.angle_of(weight)
    return f"{significant(mass, 3):g} {conventions.mass_unit} at {round(angle) % 360} deg"


def per_mass_unit(coefficient: Reading, conventions: Conventions) -> Reading:
    """An influence coefficient per kg, as one per the user's unit of mass."""
    unit, u95 = conventions.kilograms, coefficient.u95
    return replace(coefficient, vector=coefficient.vector * unit, u95=u95 and u95 * unit)
